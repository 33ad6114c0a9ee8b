"""What a training table says of each row: its class, group and person, and its file."""

import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from pulsegate.design.eeg.neighbours import CLASSES
from pulsegate.errors import InputError
from pulsegate.host.eeg.emotion import RatingScale
from pulsegate.recordings.eeg_tables import Table
from pulsegate.recordings.names import listed, short_name

FILE_COLUMN = "file"
_DEFAULT_LABEL_COLUMN = "label"
_RATING_COLUMNS = ("valence", "arousal")
_WAYS_TO_ASK_FOR_EMOTION = ("emotion", "valence,arousal", "arousal,valence")


@dataclass(frozen=True)
class Labels:
    """The class of each row of a training table and, if asked for, its group and person.

    ``columns`` has the positions of the columns that say so, which therefore hold no features.
    """

    labels: list[str]
    groups: list[str] | None
    people: list[str] | None
    columns: frozenset[int]
    notices: tuple[str, ...]


def read_labels(
    table: Table,
    *,
    label: str | None = None,
    group: str | None = None,
    per: str | None = None,
    ratings: RatingScale | None = None,
) -> Labels:
    """Read the columns that the options name. With no ``label``, use ``label`` or the ratings."""
    rating_columns = [c for c in map(table.find, _RATING_COLUMNS) if c is not None]
    label_column = table.find(label or _DEFAULT_LABEL_COLUMN)
    may_be_emotion = not label or label.lower().replace(" ", "") in _WAYS_TO_ASK_FOR_EMOTION
    is_asked_for = label_column is None or (ratings is not None and not label)
    notices = []
    if may_be_emotion and is_asked_for and len(rating_columns) == len(_RATING_COLUMNS):
        scale = ratings or RatingScale()
        labels, label_column = _emotions(table, rating_columns, scale), None
        if ratings is None:
            notices.append(f"Ratings are taken to run from {scale}; --ratings gives another scale.")
    elif ratings is not None:
        raise InputError(
            f"{table.file}: --ratings needs the columns valence and arousal, and no --label"
        )
    else:
        label_column = table.position(label or _DEFAULT_LABEL_COLUMN, "--label")
        labels = _categories(table, label_column)
    _check_classes(table, labels)

    group_column = table.position(group, "--group") if group else None
    person_column = table.position(per, "--per") if per else None
    used = [column for column in (label_column, group_column, person_column) if column is not None]
    if len(set(used)) < len(used):
        raise InputError("--label, --group and --per must each name a different column")
    return Labels(
        labels,
        None if group_column is None else _categories(table, group_column),
        None if person_column is None else _categories(table, person_column),
        frozenset(used + rating_columns),
        tuple(notices),
    )


def listed_files(table: Table) -> list[str] | None:
    """Return the recordings that a list names, from its folder; ``None`` if it is no list."""
    column = table.find(FILE_COLUMN)
    if column is None:
        return None
    folder, files = Path(table.file).parent, []
    first_rows: dict[str, int] = {}
    for row, name in enumerate(table.texts(column)):
        # The second is for a list that was written on Windows.
        spellings = [str(folder / name), str(folder / name.replace("\\", "/"))]
        file = next(filter(os.path.exists, spellings), None)
        if file is None:
            raise table.error(row, f"there is no file {spellings[0]}; give its path from the list")
        # A recording on both sides of a split would pass for accuracy.
        first = first_rows.setdefault(os.path.realpath(file), row)
        if first != row:
            raise table.error(row, f"{name} is also on line {table.lines[first]}; list it once")
        files.append(f"./{file}" if file == "-" else file)
    return files


def _categories(table: Table, column: int) -> list[str]:
    """Return a column's texts. ``Relax`` and ``relax.``, or 1 and 1.0, take the first form."""
    spellings: dict[str, str] = {}

    def first_spelling(text: str) -> str:
        key = unicodedata.normalize("NFKC", text).casefold()
        return spellings.setdefault(re.sub(r"(?<=\d)[.,]0$|\.$", "", key), text)

    return [first_spelling(" ".join(text.split())) for text in table.texts(column)]


def _emotions(table: Table, columns: list[int], scale: RatingScale) -> list[str]:
    ratings = []
    for column in columns:
        cells, values = table.texts(column), table.numbers(column).tolist()
        for row, value in enumerate(values):
            if not scale.holds(value):
                raise table.error(
                    row,
                    f"{table.names[column]} is {short_name(cells[row])}, outside {scale}; "
                    "correct it, or give the scale with --ratings LOW:HIGH",
                )
        ratings.append(values)
    return list(map(scale.emotion, *ratings))


def _check_classes(table: Table, labels: list[str]) -> None:
    classes = list(dict.fromkeys(labels))
    if len(classes) == 1:
        raise InputError(f"{table.file}: every row is {classes[0]!r}; add another class")
    if len(classes) > CLASSES:
        raise InputError(
            f"{table.file}: has {len(classes)} classes ({listed(classes)}) and a model holds "
            f"{CLASSES}; merge some, or pass another --label"
        )
