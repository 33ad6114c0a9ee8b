"""``pulsegate live``"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    BaudOption,
    JsonOption,
    LineRateOption,
    SetOption,
    Waveform,
    parse_settings,
)
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.errors import InputError
from pulsegate.host.output.text import printable

if TYPE_CHECKING:
    from pulsegate.host.link.events import SessionEvent
    from pulsegate.host.link.session import Session
    from pulsegate.host.live.readout import LiveReadings


def live(
    port: Annotated[
        str | None,
        typer.Argument(metavar="PORT", help="A serial port. With none, list the likely ones."),
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Watch a synthetic patient, with no hardware.")
    ] = False,
    terminal: Annotated[
        bool, typer.Option("--terminal", help="Show a compact view here, with no browser.")
    ] = False,
    as_json: JsonOption = False,
    samples: Annotated[
        bool, typer.Option("--samples", help="With --json, print the samples too.")
    ] = False,
    baud: BaudOption = USUAL_BAUD,
    signal: Annotated[
        Waveform | None,
        typer.Option(case_sensitive=False, help="The kind of signal, for an Arduino or the demo."),
    ] = None,
    rate: LineRateOption = None,
    model: Annotated[
        Path | None,
        typer.Option("--model", metavar="MODEL", help="Name the EEG classes as this model does."),
    ] = None,
    assignments: SetOption = None,
    http_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The page's port, on this machine only."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the page's address, and do not open it.")
    ] = False,
) -> None:
    """Watch a board, an Arduino or a synthetic patient, in the browser or the terminal."""
    if demo and port is not None:
        raise InputError("--demo takes no port: leave out one of them")
    if demo and rate is not None:
        raise InputError("--demo has a rate of its own: leave out --rate")
    if terminal and as_json:
        raise InputError("--terminal and --json both use standard output: choose one")
    if samples and not as_json:
        raise InputError("--samples goes with --json: add that, or leave it out")
    if port is None and not demo:
        _list_ports(as_json)
        return

    from pulsegate.cli.live_view import print_lines, show_in_terminal
    from pulsegate.host.link.session import demo_session, open_session
    from pulsegate.host.live.readout import LiveReadings

    # With no --set, a board keeps the settings that it has.
    settings = parse_settings(assignments) if assignments else None
    class_names = _class_names(model)
    kind = SignalKind(signal) if signal else None
    if port is None:
        session = demo_session(kind or SignalKind.ECG, settings=settings)
    else:
        session = open_session(port, baud=baud, signal=kind, rate_hz=rate, settings=settings)
    readout = LiveReadings(port or "Synthetic patient", class_names)
    # Ctrl-C is the usual way to end, and no failure.
    with suppress(KeyboardInterrupt), session:
        if as_json:
            print_lines(session, class_names, with_samples=samples)
        elif terminal:
            show_in_terminal(session, readout)
        else:
            _show_in_browser(session, readout, http_port, opens_browser=not no_browser)


def _class_names(model: Path | None) -> Sequence[str]:
    if model is None:
        return ()
    from pulsegate.host.eeg.model_file import load_model

    return load_model(model).classes


def _list_ports(as_json: bool) -> None:
    from pulsegate.host.link.port import likely_ports

    ports = likely_ports()
    width = max((len(port.name) for port in ports), default=0)
    for port in ports:
        if as_json:
            print_json({"port": port.name, "description": port.description})
        else:
            print(printable(f"{port.name:{width}}  {port.description}"))
    if ports:
        notify("The likeliest is first. Watch one with: pulsegate live PORT")
    else:
        notify("No serial port found. Plug a board in, or try: pulsegate live --demo")


def _show_in_browser(
    session: "Session", readout: "LiveReadings", http_port: int | None, *, opens_browser: bool
) -> None:
    import asyncio
    import threading
    import webbrowser

    from pulsegate.host.link.events import LinkEvent
    from pulsegate.host.live.feed import PageFeed
    from pulsegate.host.live.guard import LOOPBACK, listen
    from pulsegate.host.live.server import Server

    told: str | None = None

    def tell_problems(events: "list[SessionEvent]") -> None:
        nonlocal told
        for event in events:
            if isinstance(event, LinkEvent) and event.problem != told:
                told = event.problem
                if told:
                    notify(told)

    with listen(http_port) as listening:
        server = Server(session, PageFeed(readout), tell_problems)
        address = f"http://{LOOPBACK}:{listening.getsockname()[1]}/"
        print(address, flush=True)
        notify("The monitor is at that address. Ctrl-C stops it. Not a medical device.")
        if opens_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        asyncio.run(server.serve(listening))
