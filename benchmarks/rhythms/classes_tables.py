"""The figures of beat classes and of patterns, as Markdown tables."""

from collections.abc import Iterable, Mapping
from typing import Any

from pulsegate.host.scoring.classes import SCORED_CLASSES

_CLASS_COLUMNS = {
    "reference_count": "Beats",
    "missed_count": "Missed",
    "false_count": "False",
    "sensitivity_percent": "Se",
    "positive_predictivity_percent": "+P",
    "f1_percent": "F1",
}


def table(heads: Iterable[str], rows: Mapping[str, Iterable[float | None]]) -> str:
    first, *others = heads
    lines = [[first, *others], ["---", *["--:"] * len(others)]]
    lines += [[name, *map(_cell, values)] for name, values in rows.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def class_table(scores: Mapping[str, Mapping[str, Any]]) -> str:
    """A row for each name, from its ``ClassScore.to_dict()``."""
    heads = [f"{each} {head}" for each in SCORED_CLASSES for head in _CLASS_COLUMNS.values()]
    rows = {
        name: [score[each][key] for each in SCORED_CLASSES for key in _CLASS_COLUMNS]
        for name, score in scores.items()
    }
    return table(["Data", *heads], rows)


def _cell(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,}" if isinstance(value, int) else f"{value:.1f}"
