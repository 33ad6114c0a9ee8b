"""The heart monitor's registers."""

from collections.abc import Iterable, Iterator

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import SETTINGS, Settings, checked_settings
from pulsegate.design.streams.payloads import (
    DetectorControls,
    Payload,
    RhythmControls,
    Status,
    sample_layout,
)
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Trend, Vitals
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

_TAGS = {"ecg": b"PGEC", "ppg": b"PGPP"}


def monitor_registers(
    *, signal: str = "ecg", rate_hz: float, settings: Settings | None = None
) -> RegisterMap:
    plan = front_end(signal)
    return peripheral_map(
        f"{signal.upper()} monitor",
        tag=_TAGS[signal],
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
        codes={"status": Status, "quality": Quality, "alarm": Alarm, "trend": Trend},
        own=[
            step_register(plan.step(rate_hz), plan.accepted_hz),
            *_setting_registers(checked_settings(settings), (DetectorControls, RhythmControls)),
        ],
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
