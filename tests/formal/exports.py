"""A proof for each core of the export catalogue: what is cut away, and what induction needs.

The invariants are asserted with the rest, so they are proved and not assumed.
"""

from functools import partial

from formal.handshakes import answers_once, axis_outputs_hold, outputs_hold
from formal.model import Model
from formal.proof import Proof

from pulsegate.design.streams.payloads import Status
from pulsegate.export.catalogue import CORES
from pulsegate.gateware.eeg.monitor import EegMonitor
from pulsegate.gateware.spectral.fft_butterfly import LATENCY_CYCLES


def any_program(model, path, *histories):
    """The sequencer at ``path`` fetches any instruction, and reads any value."""
    model.cut(*(f"{path}.{name}" for name in ("rom", "ram", *histories)))


def _low_pass(model):
    model.cut("core.line", "core.taps")
    reading, multiplying, adding, busy, valid = (
        model[f"core.{name}"] for name in ("reading", "multiplying", "adding", "busy", "o__valid")
    )
    model.check(~(reading | multiplying | adding), when=valid | ~busy)
    model.check(busy, when=valid)
    model.check(multiplying, when=reading & adding)


def _float_biquads(model):
    model.cut("core.multiplier", "core.adder", "core.table", "core.states")
    busy, at_start = model["core.busy"], model["core.cycle"] == 0
    model.free("core.cycle", when=busy & at_start)
    model.check(~busy, when=model["core.o__valid"])
    model.check(at_start, when=~busy)


def _fft(model):
    model.cut("core.butterfly")
    count, draining = model["core.count"], model["core.draining"]
    in_pass = model.in_state("core", "pass")
    model.free("core.count", "core.stage", when=model.in_state("core", "load"))
    model.check(model.in_state("core", "unload"), when=model["core.o__valid"])
    model.check(in_pass & (count < LATENCY_CYCLES), when=draining)
    # No write is still on its way once a pass has ended.
    for cycle in range(LATENCY_CYCLES):
        is_write = model[f"core.late_{cycle}"][-1]
        model.check(in_pass & ~(draining & (count > cycle)), when=is_write)


def _fft_band_pass(model):
    model.cut("core.fft", "core.bins", "core.mask")
    before_output = ~model.in_state("core", "unload", "give")
    model.free("core.oldest", "core.index", "core.filled", when=before_output)


def _band_power(model, path="core"):
    levels = f"{path}.levels"
    model.cut(*(f"{path}.{name}" for name in ("clock", "kernels", "spectra")))
    model.cut(f"{levels}.saved", f"{levels}.leaks")
    giving = model.in_state(levels, "give")
    model.free(f"{path}.number", f"{levels}.number", f"{levels}.square")
    model.free(f"{levels}.band", f"{levels}.octave", when=~giving)
    model.check(model.in_state(path, "read"), when=~model.in_state(levels, "idle"))
    model.check(~model[f"{levels}.has_part"] & ~model[f"{levels}.has_square"], when=giving)


def _neighbours(model, path="core"):
    model.cut(f"{path}.header", f"{path}.search", f"{path}.chain")


def _detector(model):
    model.cut("core.peaks")
    any_program(model, "core.sequencer", "raw", "wave")


def _spectral_rate(model):
    model.cut("core.value", "core.core.window", "core.core.periodogram")
    any_program(model, "core.core.program", "magnitudes", "powers")


def _autocorrelation(model):
    model.cut("core.value", "core.core.window", "core.core.correlator")
    any_program(model, "core.core.program", "lags", "wave")


def _max3010x(model):
    o, between = model.core.core.o, model.in_state("core.bus", "idle", "done")
    model.free("core.step", "core.resting", "core.has_sample", "core.owed")
    model.free("core.bus.fsm_state", "core.first", "core.second", when=~between)
    model.check(model.in_state("core.bus", "idle"), when=o.valid)
    model.cover("a present sample", o.valid & (o.payload.status == Status.PRESENT))


def _peripheral(model):
    """The shell keeps the rules whatever the core inside it does."""
    model.cut("core.core")
    answers_once(model, model.core.core.registers, "core.bridge")


_PREPARATIONS = {
    "monitor": _peripheral,
    "eeg-monitor": _peripheral,
    "classifier": _peripheral,
    "detector": _detector,
    "rhythm": lambda model: any_program(model, "core.sequencer"),
    "spo2": lambda model: any_program(model, "core.sequencer"),
    "spectral-rate": _spectral_rate,
    "autocorrelation": _autocorrelation,
    "band-power": _band_power,
    "neighbours": _neighbours,
    "low-pass": _low_pass,
    "float-biquads": _float_biquads,
    "fft": _fft,
    "fft-band-pass": _fft_band_pass,
    "delta-sigma": lambda model: model.cut("core.adc"),
    "max3010x": _max3010x,
}


def _export(name):
    core = CORES[name]
    # Each run-time input that a user can ask for is a port.
    model = Model(core.wrapped(ports=() if core.sensor else core.wrapped().defaults))
    # The wrapper's register would hide a core that changes its mind, so both sides are held to it.
    outputs_hold(model, model.core.core)
    axis_outputs_hold(model)
    if name in _PREPARATIONS:
        _PREPARATIONS[name](model)
    return model


def _eeg_monitor():
    model = Model(EegMonitor(rate_hz=250))
    outputs_hold(model, model.core)
    model.cut("scaler")
    _band_power(model, "band_power")
    _neighbours(model, "classifier")
    return model


PROOFS = (
    *(
        Proof(
            name,
            "Hold, Answer" if _PREPARATIONS.get(name) is _peripheral else "Hold",
            "The export",
            partial(_export, name),
            depth=3,
        )
        for name in CORES
    ),
    Proof("bare-eeg-monitor", "Hold", "`EegMonitor`", _eeg_monitor),
)
