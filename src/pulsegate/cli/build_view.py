"""Tells what a build is, how to wire it and what came of it."""

from typing import TYPE_CHECKING, Any

from pulsegate.boards.layout import Layout
from pulsegate.boards.outcome import Outcome
from pulsegate.boards.sensors import find_sensor
from pulsegate.design.channels import signal_of
from pulsegate.design.signals import SignalKind

if TYPE_CHECKING:
    from pulsegate.host.virtual.verification import Verification

_ISOLATION = (
    "Anyone who wears electrodes must be isolated from the mains: run the board from a battery,\n"
    "with no USB or VGA cable to anything that is plugged in."
)
_UNTRIED = "Not a medical device. Nothing of this has been tried on a physical board."


def wiring_text(layout: Layout) -> str:
    plan = layout.plan
    sent = "samples and readings" if plan.traced else "readings only"
    if plan.traced and (left_out := [name for name in plan.channels if name not in plan.traced]):
        sent += f", but no samples of {' or '.join(left_out)}: raise --baud, or lower --rate"
    sources = (
        f"{signal.upper()} from {layout.sensors[signal]} at {sensor.rate_hz:.5g} Hz"
        + f" on {sensor.channels} channels" * (sensor.channels > 1 and signal == SignalKind.EEG)
        for signal, sensor in plan.sensors.items()
    )
    optional = {
        "uncalibrated SpO2": plan.has_spo2,
        f"the rate by {plan.method}": plan.method,
        f"the {plan.filter} filter": plan.filter,
        f"VGA at {plan.vga}": plan.vga,
    }
    extras = [words for words, is_built in optional.items() if is_built]
    sections = [
        f"{layout.board.title}: {' and '.join(sources)}"
        + f", with {', '.join(extras)}" * bool(extras)
        + f"\nTelemetry at {plan.baud} baud: {sent}"
    ]
    if any(
        signal_of(signal) in (SignalKind.ECG, SignalKind.EEG) and find_sensor(sensor).harness
        for signal, sensor in layout.sensors.items()
    ):
        sections.append(_ISOLATION)
    rows = [(pin.label, pin.ball, lead.goes_to) for lead, pin in layout.wires if lead.goes_to]
    if rows:
        notes = "".join(f"\n  {note}" for note in layout.notes)
        sections.append(f"Wiring\n{_table([('Header', 'FPGA pin', 'Goes to'), *rows])}{notes}")
    return "\n\n".join([*sections, f"LEDs and buttons\n{_table(layout.legend)}", _UNTRIED])


def outcome_text(layout: Layout, outcome: Outcome) -> str:
    rows = [
        (name, f"{used:,}" + (f" of {available:,}" if available else ""))
        for name, (used, available) in outcome.size.items()
    ]
    for name, (runs_mhz, top_mhz) in outcome.clocks.items():
        top = f"up to {top_mhz:.1f} MHz" if top_mhz else "only Vivado can tell its top"
        rows.append((f"{name} clock", f"{runs_mhz:.4g} MHz; {top}"))
    if layout.plan.loads_program:
        rows.append(("program", f"{len(layout.plan.instructions):,} instructions, in the flash"))
    if outcome.memories:
        rows.append(("memories", f"{outcome.memories.memories} in RAM cells, all as designed"))
    return f"Size (by Yosys) and speed\n{_table(rows)}"


def verification_text(verification: "Verification") -> str:
    rows = [(kind, f"{count} frames") for kind, count in verification.frames.items()]
    return (
        f"\nVerified: {verification.simulated_s:g} s of the synthesized board gave the twin's "
        f"frames\n{_table(rows)}"
    )


def as_dict(
    layout: Layout,
    outcome: Outcome | None,
    folder: str | None,
    verification: "Verification | None" = None,
) -> dict[str, Any]:
    plan = layout.plan
    return {
        "board": layout.board.name,
        "sensors": layout.sensors,
        "rate_hz": plan.sensor.rate_hz,
        "baud": plan.baud,
        "vitals_only": plan.signal not in plan.traced,
        "channels": [
            {
                "name": name,
                "signal": signal_of(name),
                "sensor": layout.sensors[name],
                "rate_hz": plan.sensors[name].rate_hz,
                "vitals_only": name not in plan.traced,
            }
            for name in plan.channels
        ],
        "wiring": [
            {
                "name": lead.name,
                "label": pin.label,
                "pin": pin.ball,
                "goes_to": lead.goes_to or None,
            }
            for lead, pin in layout.wires
        ],
        "notes": layout.notes,
        "folder": folder,
        "bitstream": str(outcome.bitstream) if outcome and outcome.bitstream else None,
        "program_in": "flash" if plan.loads_program else (outcome and "rom"),
        "size": outcome and {name: use._asdict() for name, use in outcome.size.items()},
        "clocks": outcome and {name: each._asdict() for name, each in outcome.clocks.items()},
        "memories": outcome and outcome.memories and outcome.memories._asdict(),
        "verified": verification and verification._asdict(),
    }


def _table(rows: list[Any]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(f"  {line}" for line in lines)
