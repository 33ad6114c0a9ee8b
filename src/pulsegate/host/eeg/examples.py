"""Gathers what there is to learn from: the windows of listed recordings, or a table's rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import BANDS, NO_LEVEL, WINDOW_S, BandQuality
from pulsegate.design.signals import Engine
from pulsegate.errors import InputError
from pulsegate.host.eeg.features import Values, feature_names, feature_values
from pulsegate.host.eeg.labels import Labels
from pulsegate.host.eeg.playing import play
from pulsegate.host.eeg.powers import BandPowers
from pulsegate.recordings.eeg import EegSource, open_eeg
from pulsegate.recordings.eeg_names import name_key
from pulsegate.recordings.eeg_tables import Table
from pulsegate.recordings.names import listed

_MAX_FILES_NAMED = 3


@dataclass(frozen=True, eq=False)
class Examples:
    """Labelled training examples.

    ``values`` is examples × features, NaN where unusable: band levels, or a table's own numbers.
    For each example, ``labels`` has its index in ``classes``, and ``rows`` the row of the table
    that it comes from. ``names`` are the channels, or the columns. For a list of recordings,
    ``open_row`` opens a row's file again.
    """

    values: Values
    labels: NDArray[np.int64]
    rows: NDArray[np.int64]
    classes: tuple[str, ...]
    names: tuple[str, ...]
    open_row: Callable[[int], EegSource] | None = None
    notices: tuple[str, ...] = ()

    def only(self, chosen: NDArray[np.bool_]) -> "Examples":
        """Return the examples for which ``chosen`` is true."""
        return replace(
            self, values=self.values[chosen], labels=self.labels[chosen], rows=self.rows[chosen]
        )


def gather_examples(
    table: Table,
    labels: Labels,
    files: Sequence[str] | None,
    *,
    channels: Sequence[str] | None = None,
    rate: float | None = None,
    unit: str | None = None,
    engine: Engine = Engine.MODEL,
) -> Examples:
    """Return the usable examples of ``files`` or, if there are none, of the table itself."""
    notices: list[str] = []
    open_row = None
    if files is None:
        if channels is None:
            channels, others = feature_names(table, labels.columns)
            if others:
                notices.append(f"Columns that are not taken for features: {listed(others)}.")
        elif given_away := [name for name in channels if table.find(name) in labels.columns]:
            raise InputError(
                f"{listed(given_away)} cannot be a feature too; drop it from --channels"
            )
        names, values = tuple(channels), feature_values(table, channels)
        rows = np.arange(len(values))
    else:
        opener = partial(open_eeg, rate=rate, unit=unit)
        measured = _measure(files, opener, channels, engine, notices)
        names = measured[0].channels
        levels = np.concatenate([each.levels for each in measured])
        levels = levels.reshape(-1, len(names) * len(BANDS))
        values = np.where(levels == NO_LEVEL, np.nan, levels)
        rows = np.repeat(np.arange(len(files)), [len(each.levels) for each in measured])
        notices += _signal_notices(measured)

        def open_row(row: int) -> EegSource:
            return opener(files[row], channels=names)

    classes = tuple(sorted(set(labels.labels), key=str.casefold))
    numbers = np.array([classes.index(label) for label in labels.labels])
    # The classifier's own rule for a query.
    is_usable = 2 * np.isfinite(values).sum(axis=1) >= values.shape[1]
    if left_out := np.count_nonzero(~is_usable):
        notices.append(f"Examples left out, as over half of each is unusable: {left_out:,}.")
    examples = Examples(values, numbers[rows], rows, classes, names, open_row, tuple(notices))
    examples = examples.only(is_usable)
    if empty := [name for number, name in enumerate(classes) if number not in examples.labels]:
        remedy = f"each needs {WINDOW_S} s of signal on half the channels: see 'eeg bands', and "
        raise InputError(
            f"{table.file}: has no usable example of {listed(empty)}; "
            f"{remedy if files else 'fill in its rows, or '}keep the good ones with --channels"
        )
    return examples


def _measure(
    files: Sequence[str],
    opener: Callable[..., EegSource],
    channels: Sequence[str] | None,
    engine: Engine,
    notices: list[str],
) -> list[BandPowers]:
    """Measure each file, with its channels in the order of the first. Adds to ``notices``."""
    measured: list[BandPowers] = []
    files_by_notice: dict[str, list[str]] = {}
    for file in files:
        source = opener(file, channels=channels)
        for notice in source.notices:
            files_by_notice.setdefault(notice, []).append(file)
        if measured and channels is None and source.channels != measured[0].channels:
            _check_same_channels(source, measured[0])
            source = opener(file, channels=measured[0].channels)
        measured.append(play(source, engine=engine).powers)
    notices += [f"{_some(them)}: {notice}" for notice, them in files_by_notice.items()]
    return measured


def _check_same_channels(source: EegSource, first: BandPowers) -> None:
    def beyond(names: Sequence[str], others: Sequence[str]) -> str:
        keys = set(map(name_key, others))
        return listed([name for name in names if name_key(name) not in keys])

    lacks, adds = beyond(first.channels, source.channels), beyond(source.channels, first.channels)
    if differences := [f"lacks {lacks}"] * bool(lacks) + [f"adds {adds}"] * bool(adds):
        raise InputError(
            f"{source.file}: {' and '.join(differences)}, against {first.file}; "
            "name the channels that all files share with --channels"
        )


def _signal_notices(measured: Sequence[BandPowers]) -> list[str]:
    notices = []
    if short := [each.file for each in measured if not len(each.levels)]:
        notices.append(f"{_some(short)}: shorter than a window of {WINDOW_S} s, so left out.")
    is_flagged = np.concatenate([each.qualities for each in measured]) != BandQuality.GOOD
    if is_flagged.any():
        names = [measured[0].channels[index] for index in np.flatnonzero(is_flagged.any(axis=0))]
        notices.append(
            f"Windows with a flat, railed or missing channel: {is_flagged.any(axis=1).sum():,} of "
            f"{len(is_flagged):,} ({listed(names)}); --channels can leave a bad one out."
        )
    return notices


def _some(files: Sequence[str]) -> str:
    if len(files) <= _MAX_FILES_NAMED:
        return ", ".join(files)
    return f"{files[0]} and {len(files) - 1} more"
