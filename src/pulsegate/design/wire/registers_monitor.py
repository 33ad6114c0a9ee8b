"""The heart monitor's registers."""

from collections.abc import Iterator
from dataclasses import fields

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.streams.payloads import (
    Alarm,
    Beat,
    DetectorControls,
    Payload,
    Quality,
    RhythmControls,
    Status,
    Trend,
    Vitals,
    sample_layout,
)
from pulsegate.design.wire.registers import (
    SETTINGS_BLOCK,
    WORD_BYTES,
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
_CONTROL_BLOCKS: dict[type[Payload], int] = {
    DetectorControls: SETTINGS_BLOCK + 0x20,
    RhythmControls: SETTINGS_BLOCK + 0x40,
}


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
            *_setting_registers(checked_settings(settings)),
        ],
    )


def _setting_registers(settings: Settings) -> Iterator[Register]:
    limits = {each.name: each.metadata["range"] for each in fields(Settings)}
    for controls, block in _CONTROL_BLOCKS.items():
        for place, (name, bits, _) in enumerate(controls.layout()):
            offset, init = block + place * WORD_BYTES, int(getattr(settings, name))
            yield Register(
                name, offset, Access.SETTING, number(bits), "A setting", init, limits[name]
            )
