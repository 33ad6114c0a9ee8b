"""Prints an analysis for people."""

from rich.table import Table
from rich.text import Text

from pulsegate.cli.console import console
from pulsegate.host.analysis.result import Analysis
from pulsegate.host.output import wording
from pulsegate.host.output.text import printable

_MAX_EVENTS_LISTED = 12


def print_vitals(analysis: Analysis, title: str) -> None:
    out = console()
    facts = [analysis.signal.upper(), wording.duration(analysis.duration_s)]
    if analysis.rate_hz:
        facts.insert(1, f"{analysis.rate_hz:g} Hz")
    if analysis.channel:
        facts.insert(0, f"channel {printable(analysis.channel).removeprefix('channel ')}")
    out.print(Text(printable(title), "bold"), f"({', '.join(facts)})", soft_wrap=True)

    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    table.add_column()
    table.add_column(justify="right", style="bold")
    table.add_column()
    for figure in wording.figures(analysis):
        table.add_row(figure.label, figure.value, figure.unit)
    out.print(table)

    events = wording.events(analysis)
    for event in events[:_MAX_EVENTS_LISTED]:
        length = wording.duration(event.end_s - event.start_s)
        label = f"{event.label} alarm" if event.is_alarm else event.label
        line = f"  {wording.clock(event.start_s):>8}  {label} for {length}"
        out.print(Text(line, "red" if event.is_alarm else "yellow"))
    if len(events) > _MAX_EVENTS_LISTED:
        out.print(f"  and {len(events) - _MAX_EVENTS_LISTED} more: --json lists them all")
    out.print("Not a medical device.", style="dim")
