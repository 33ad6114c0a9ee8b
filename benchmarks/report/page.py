"""Writes docs/performance.md from the figures in benchmarks/results."""

import json
from functools import partial
from pathlib import Path

import jinja2

from benchmarks import targets
from benchmarks.accuracy.contest import OURS
from benchmarks.accuracy.peers import PEERS
from benchmarks.hardware.figures import SEEDS
from benchmarks.report import plots, tables

_HERE = Path(__file__).parent
RESULTS = _HERE.parent / "results"
PAGE = _HERE.parents[1] / "docs" / "performance.md"


def load_results() -> tables.Results:
    return {path.stem: json.loads(path.read_text("utf-8")) for path in RESULTS.glob("*.json")}


def _table(rows: tables.Rows, *headings: str, words: int = 1) -> str:
    """The first ``words`` columns hold text, and the rest numbers."""
    rule = ["---" if place < words else "--:" for place in range(len(headings))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))


def text_of(results: tables.Results) -> str:
    source = (_HERE / "performance.md.jinja").read_text("utf-8")
    template = jinja2.Template(source, undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    return template.render(
        results=results,
        at=partial(tables.at, results),
        table=_table,
        tables=tables,
        figure=tables.figure,
        targets=targets,
        names={signal: (OURS, *peers) for signal, peers in PEERS.items()},
        seeds=SEEDS,
    )


def write() -> Path:
    results = load_results()
    plots.draw_peers(results, PAGE.parent / "images" / "peers.png")
    plots.draw_published(results, PAGE.parent / "images" / "published.png")
    PAGE.write_text(text_of(results), "utf-8")
    return PAGE
