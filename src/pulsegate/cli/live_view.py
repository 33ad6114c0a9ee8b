"""Shows a session on standard output, for people or for scripts."""

import time
from collections.abc import Iterator, Sequence

from rich.console import Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from pulsegate.cli.console import console, notify, print_json
from pulsegate.design.readings import OPTIONAL, all_readings
from pulsegate.host.link.events import is_series
from pulsegate.host.link.session import Session
from pulsegate.host.live.channel_readout import ShownReadings
from pulsegate.host.live.lines import FIRST_LINE, line_for
from pulsegate.host.live.readout import ChannelView, LiveReadings, LiveView

_POLL_S = 0.1
# Each level has its own mark, so that none rests on colour.
_BANNERS = {
    "calm": ("", "bold"),
    "notice": ("? ", "bold white on blue"),
    "warning": ("! ", "bold black on yellow"),
    "danger": ("!!! ", "bold white on red"),
}
_RATE, _LAST_MINUTE = "average_bpm", "last minute {minute_bpm}"
# The panel that a row belongs to, its reading, and what follows the reading's own note.
_ROWS = (
    ("heart", _RATE, _LAST_MINUTE),
    ("second_rate", "second_bpm", ""),
    ("spo2", "spo2_percent", ""),
    ("heart", "rmssd_ms", "SDNN {sdnn_ms} ms"),
    ("heart", "stress", ""),
    ("eeg", "eeg_class", "{eeg_votes} votes"),
    *((g.name, each.name, "") for g in OPTIONAL for each in g.readings if each.is_displayed),
)


def print_lines(session: Session, class_names: Sequence[str], *, with_samples: bool) -> None:
    print_json(FIRST_LINE)
    while True:
        for event in session.poll(_POLL_S):
            if with_samples or not is_series(event):
                print_json(line_for(event, class_names))


def show_in_terminal(session: Session, readout: LiveReadings) -> None:
    """Redraw in place, or add a line for each change if the output is a file or a pipe."""
    out = console()
    if not out.is_interactive:
        notify("Not a medical device. SpO2 is uncalibrated, and stress is a rule of thumb.")
        for view in _changes(session, readout):
            print(time.strftime("%H:%M:%S"), as_line(view), flush=True)
        return
    # The last numbers are wiped at the end, as they would look current.
    with Live(console=out, auto_refresh=False, transient=True) as screen:
        for view in _changes(session, readout):
            screen.update(as_panel(view), refresh=True)


def as_panel(view: LiveView) -> Group:
    mark, style = _BANNERS[view.banner.level]
    table = Table(box=None, show_header=False, padding=(0, 1))
    table.add_column()
    table.add_column(justify="right", style="bold", min_width=8)
    table.add_column()
    table.add_column(style="dim")
    for row in _rows(view):
        table.add_row(*map(Text, row))
    return Group(
        Text.assemble((f" {mark}{view.banner.words.upper()} ", style), " ", view.banner.detail),
        table,
        Text(f" {view.source} · {view.losses}", "dim"),
        Text(" Not a medical device. Ctrl-C stops.", "dim"),
    )


def as_line(view: LiveView) -> str:
    banner = _BANNERS[view.banner.level][0] + view.banner.words
    readings = (f"{label} {value} {unit}".rstrip() for label, value, unit, _ in _rows(view))
    return " | ".join(filter(None, (banner, *readings, view.losses, view.banner.detail)))


def _rows(view: LiveView) -> Iterator[tuple[str, str, str, str]]:
    """The label, value, unit and note of each row that the source has."""
    shown, readings = _as_text(view.readings), all_readings()
    for channel in view.channels:
        yield from _channel_rows(channel)
    for panel, name, more in _ROWS:
        if panel in view.panels and not (view.channels and name == _RATE):
            reading = readings[name]
            note = "; ".join(filter(None, (reading.note, more.format_map(shown))))
            yield reading.title, shown[name], reading.unit, note
    if "heart" in view.panels and not view.channels:
        yield "Signal", shown["quality"], "", ""


def _channel_rows(channel: ChannelView) -> Iterator[tuple[str, str, str, str]]:
    """Its rate, if it has one, and then its own alarm or else the quality of its signal."""
    shown, banner, rate = _as_text(channel.readings), channel.banner, all_readings()[_RATE]
    if "heart" in channel.panels:
        note = _LAST_MINUTE.format_map(shown)
        yield f"{channel.label} {rate.title.lower()}", shown[_RATE], rate.unit, note
    if "heart" in channel.panels or channel.readings["quality"]:
        yield f"{channel.label} signal", shown["quality"], "", ""
    if banner.level in ("warning", "danger"):
        yield f"{channel.label} alarm", _BANNERS[banner.level][0] + banner.words, "", banner.detail


def _as_text(readings: ShownReadings) -> dict[str, str]:
    return {name: "--" if value is None else str(value) for name, value in readings.items()}


def _changes(session: Session, readout: LiveReadings) -> Iterator[LiveView]:
    shown = None
    while True:
        readout.take(session.poll(_POLL_S), time.monotonic())
        view = readout.view(time.monotonic())
        if view != shown:
            shown = view
            yield view
