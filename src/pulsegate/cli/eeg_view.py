"""Prints band powers, training results and classes for people."""

import math
from collections.abc import Iterable
from itertools import groupby

from rich import box
from rich.table import Table

from pulsegate.cli.console import console
from pulsegate.design.eeg.bands import BANDS, WINDOW_S
from pulsegate.host.eeg.classifying import Classification
from pulsegate.host.eeg.evaluation import Evaluation
from pulsegate.host.eeg.model_file import TrainedModel
from pulsegate.host.eeg.powers import BandPowers
from pulsegate.host.output.text import printable
from pulsegate.host.output.wording import clock, duration

_DISCLAIMER = "Not a medical device."


def print_bands(powers: BandPowers) -> None:
    table = _table(["Channel"], [*(band.name.capitalize() for band in BANDS), "Usable windows"])
    for number, (channel, means) in enumerate(zip(powers.channels, powers.mean_db(0), strict=True)):
        cells = ("-" if math.isnan(mean_db) else f"{mean_db:.1f}" for mean_db in means)
        table.add_row(printable(channel), *cells, powers.usable_text(number))
    out = console()
    facts = f"EEG, {powers.rate_hz:g} Hz, {duration(powers.duration_s)}"
    out.print(f"{printable(powers.file)} ({facts})", style="bold", soft_wrap=True)
    out.print(table)
    if all(map(math.isnan, powers.mean_db((0, 1)))):
        out.print(f"No signal: no channel has a usable window of {WINDOW_S} s.")
    out.print(f"Mean dB of {WINDOW_S} s windows; 0 dB is 1 µV². {_DISCLAIMER}", style="dim")


def print_training(
    model: TrainedModel, evaluation: Evaluation | None, *, group: str | None, per: str | None
) -> None:
    out, core = console(), model.core
    classes = list(map(printable, model.classes))
    counts = ", ".join(f"{name} {count:,}" for name, count in model.example_counts().items())
    out.print(f"Examples: {len(core.labels):,} ({printable(counts)})")
    source = f", from {len(model.channels)} channels" if len(model.channels) > 1 else ""
    out.print(f"Features: {core.features}{source}")
    out.print(f"Vote: the {core.voters} nearest by {core.metric.name.capitalize()} distance")
    if evaluation is None:
        out.print("Accuracy is not measured; --group COLUMN does that.", style="dim")
        return
    total = evaluation.total
    method = printable(f"one {group} left out at a time" + (f", a model per {per}" if per else ""))
    out.print(f"\nAccuracy: {total.accuracy_percent:.1f} % of {total.count:,}", style="bold")
    out.print(f"With {method}. Chance is {total.chance_percent:.1f} %.\n")
    confusion = _table(["True class, found as"], classes)
    for name, row in zip(classes, total.confusion.tolist(), strict=True):
        confusion.add_row(name, *(f"{count:,}" for count in row))
    out.print(confusion)
    if evaluation.people:
        people = _table([printable(per or "")], ["Examples", "Accuracy %"])
        for person, score in evaluation.people.items():
            people.add_row(printable(person), f"{score.count:,}", f"{score.accuracy_percent:.1f}")
        out.print()
        out.print(people)


def print_classification(result: Classification) -> None:
    out, label = console(), result.label
    is_table = any(window.start_s is None for window in result.windows)
    verdict = "no signal"
    if label is not None:
        share = f"{result.counts[label]:,} of {len(result.windows):,}"
        verdict = f"{label} ({share} {'rows' if is_table else 'windows'})"
    out.print(printable(f"{result.file}: {verdict}"), style="bold", soft_wrap=True)
    table = _table(["Rows" if is_table else "Time", "Class"], ["Votes %"])
    start = 0
    for name, run in groupby(result.windows, lambda window: window.label):
        shares = [window.confidence or 0 for window in run]
        stop = start + len(shares)
        span = f"{clock(start * WINDOW_S)}–{clock(stop * WINDOW_S)}"
        if is_table:
            span = f"{start + 1}–{stop}" if len(shares) > 1 else str(stop)
        if name is None:
            table.add_row(span, "no signal", "-")
        else:
            table.add_row(span, printable(name), f"{100 * sum(shares) / len(shares):.0f}")
        start = stop
    if result.windows:
        out.print(table)
    out.print(_DISCLAIMER, style="dim")


def _table(text_headings: Iterable[str], number_headings: Iterable[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in text_headings:
        table.add_column(heading, overflow="fold")
    for heading in number_headings:
        table.add_column(heading, justify="right", overflow="fold")
    return table
