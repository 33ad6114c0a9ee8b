"""Prints scores as a table."""

from rich import box
from rich.table import Table

from pulsegate.cli.console import console
from pulsegate.design.signals import SignalKind
from pulsegate.host.output.text import printable
from pulsegate.host.scoring import rates as rate_scoring
from pulsegate.host.scoring.beats import RecordScore, total
from pulsegate.host.scoring.score import DetectionScore


def print_scores(scores: list[RecordScore]) -> None:
    is_ecg = all(score.signal == SignalKind.ECG for score in scores)
    table = _table("Beats", "False", "Missed", "Se %", "PPV %", "F1 %", "Error ms")
    for score in scores:
        names = printable(score.record), printable(score.channel or "")
        table.add_row(*names, *_cells(score.detection, is_ecg))
    table.add_row("Total", "", *_cells(total(scores), is_ecg), style="bold")
    out = console()
    out.print(table)
    error = "95th percentile of the timing error" if is_ecg else "mean interval error"
    out.print(f"Se: sensitivity. PPV: positive predictivity. Error: {error}.", style="dim")


def print_rate_scores(scores: list[rate_scoring.RateScore]) -> None:
    table = _table("Windows", "Invalid", "Within 2 bpm %", "Median error bpm")
    for score in scores:
        names = printable(score.record), printable(score.channel or "")
        table.add_row(*names, *_rate_cells(score.errors))
    table.add_row("Total", "", *_rate_cells(rate_scoring.total(scores)), style="bold")
    out = console()
    out.print(table)
    out.print("Against the mean rate of each window's beats. Invalid is a miss.", style="dim")


def _table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    table.add_column("Record", overflow="fold")
    table.add_column("Channel", overflow="fold")
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _shown(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def _rate_cells(errors: rate_scoring.RateErrors) -> list[str]:
    figures = errors.within_2_bpm_percent, errors.median_error_bpm
    return [f"{errors.windows:,}", f"{errors.invalid:,}", *(_shown(each, 2) for each in figures)]


def _cells(detection: DetectionScore, is_ecg: bool) -> list[str]:
    counts = detection.reference_count, detection.false_count, detection.missed_count
    shares = (
        detection.sensitivity_percent,
        detection.positive_predictivity_percent,
        detection.f1_percent,
    )
    error_ms = detection.timing_error_p95_ms if is_ecg else detection.interval_error_mean_ms
    return [
        *(f"{n:,}" for n in counts),
        *(_shown(share, 2) for share in shares),
        _shown(error_ms, 1),
    ]
