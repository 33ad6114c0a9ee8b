"""The programs that can be listed, and what each is given while its cycles are counted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.language.network import Network, as_network
from pulsegate.design.language.rom.assembler import Image
from pulsegate.design.programs.catalogue import CHAINS, monitor_network
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.errors import InputError
from pulsegate.host.inputs.stress import stress_samples
from pulsegate.model.cardiac.detector import Detector
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.optional import OptionalReadings
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.model.rates.monitor import RateMonitor
from pulsegate.model.sequencer import Feed, overheard

STRESS_S = 600
_RATE_HZ = 100
_OXIMETER = "oximeter"


def networks() -> dict[str, Network]:
    """Each core's chain, and what a board with an oximeter runs."""
    chains = {str(name): as_network(chain) for name, chain in CHAINS.items()}
    return chains | {_OXIMETER: monitor_network(SignalKind.PPG, has_spo2=True)}


def network_named(name: str, *, has_multiplier: bool) -> Network:
    known = networks()
    if name not in known:
        raise InputError(f"there is no program {name!r}: use one of {', '.join(known)}")
    return replace(known[name], has_multiplier=has_multiplier)


def stress_feeds(name: str, image: Image) -> Iterator[tuple[str, Feed]]:
    """The words that reach each input of a program while the twin runs on the stress signal."""
    with overheard() as feeds:
        _run_twin(name)
    controls = {key: value for feed in feeds for key, value in feed.controls.items()}
    for port in image.ir.steps:
        own = [feed for feed in feeds if feed.layout == image.ir.inputs[port]]
        yield from ((port, f._replace(controls=controls)) for f in own if f.twin is own[0].twin)


def _run_twin(name: str) -> None:
    is_ppg = name.startswith("ppg") or name in (_OXIMETER, "spo2", *RateMethod)
    signal, settings = SignalKind.PPG if is_ppg else SignalKind.ECG, Settings()
    values, statuses = samples = stress_samples(signal, _RATE_HZ, 0, STRESS_S)
    level = np.int32(1 << (RED_BITS - 1))
    infrared, red = level + (values >> 7), level + (values >> 8)
    if name in tuple(RateMethod):
        monitor = RateMonitor(signal=signal, method=RateMethod(name), rate_hz=_RATE_HZ)
        monitor.process(values, statuses, red)
        return
    if name in (_OXIMETER, "spo2"):
        Spo2(rate_hz=_RATE_HZ, settings=settings).process(infrared, statuses, red)
    if name != "spo2":
        plan = front_end(signal)
        resampled = Resampler(rate_hz=plan.rate_hz, step=plan.step(_RATE_HZ)).process(samples)
        marks = Detector(signal=signal, settings=settings).process(resampled)
        readings = Rhythm(settings=settings).process(marks)
        for group in (each for each in OPTIONAL if each.name == name):
            OptionalReadings(group, settings=settings).process(readings)
