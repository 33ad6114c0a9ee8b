"""The heart monitor's registers."""

from collections.abc import Collection, Iterable, Iterator

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.readings import VITALS, optional_groups
from pulsegate.design.settings import SETTINGS, Settings, checked_settings
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import (
    DetectorControls,
    Payload,
    RhythmControls,
    Status,
    sample_layout,
)
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Vitals
from pulsegate.design.wire.registers import (
    Access,
    Port,
    Register,
    RegisterMap,
    number,
    peripheral_map,
    step_register,
)

BEAT_FIFO_DEPTH = 64

_TAGS = {SignalKind.ECG: b"PGEC", SignalKind.PPG: b"PGPP"}


def monitor_registers(
    *,
    signal: SignalKind | str = SignalKind.ECG,
    rate_hz: float,
    settings: Settings | None = None,
    readings: Collection[str] = (),
) -> RegisterMap:
    """The map of a monitor that has the optional groups named in ``readings``."""
    plan, groups = front_end(signal), optional_groups(readings)
    controls = (DetectorControls, RhythmControls, *(group.controls for group in groups))
    coded = (each for group in (VITALS, *groups) for each in group.readings)
    codes = {each.name: each.codes for each in coded if each.codes}
    return peripheral_map(
        f"{signal.upper()} monitor",
        tag=_TAGS[plan.signal],
        feed=Port("sample", sample_layout()),
        snapshot=Port("vitals", Vitals.layout()),
        fifo=Port("beat", Beat.layout()),
        fifo_depth=BEAT_FIFO_DEPTH,
        outputs=("beats", "vitals"),
        events={
            "beat": "a beat came",
            "vitals": "new vitals came",
            "alarm": "the alarm or the pause flag changed",
            "no_signal": "the quality became neither good nor settling",
        },
        codes={"status": Status, "quality": Quality, "alarm": Alarm, **codes},
        own=[
            step_register(plan.step(rate_hz), plan.accepted_hz),
            *_setting_registers(checked_settings(settings), controls),
        ],
        blocks={Port(each.name, each.payload.layout()): each.register_offset for each in groups},
    )


def _setting_registers(settings: Settings, controls: Iterable[type[Payload]]) -> Iterator[Register]:
    """A register for each of these cores' run-time inputs, at its offset in the table."""
    for name in {field.name for each in controls for field in each.layout()}:
        row, init = SETTINGS[name], int(getattr(settings, name))
        if row.offset is None:
            raise ValueError(f"the setting {name} needs a register offset in the table of settings")
        limits = (row.lowest, row.highest)
        yield Register(
            name, row.offset, Access.SETTING, number(row.bits), "A setting", init, limits
        )
