"""Every program, and how programs are chained on a sequencer. Both engines build from this list.

In a chain, each program takes the output ``o`` of the one before as its input.
"""

from collections.abc import Collection

from pulsegate.design.language.network import Network
from pulsegate.design.language.program import MakeProgram
from pulsegate.design.programs.detector.program import pulse_detector, qrs_detector
from pulsegate.design.programs.rate.program import AutocorrelationProgram, SpectrumProgram
from pulsegate.design.programs.rhythm.program import RhythmProgram
from pulsegate.design.programs.spo2.program import Spo2Program
from pulsegate.design.readings import OPTIONAL, optional_groups
from pulsegate.design.signals import RateMethod, SignalKind

Chain = tuple[MakeProgram, ...]

CHAINS: dict[str, Chain] = {
    "ecg_detector": (qrs_detector,),
    "ppg_detector": (pulse_detector,),
    "rhythm": (RhythmProgram,),
    "ecg_monitor": (qrs_detector, RhythmProgram),
    "ppg_monitor": (pulse_detector, RhythmProgram),
    RateMethod.SPECTRUM: (SpectrumProgram,),
    RateMethod.AUTOCORRELATION: (AutocorrelationProgram,),
    "spo2": (Spo2Program,),
    **{group.name: (group.program,) for group in OPTIONAL},
}


def detector_chain(signal: SignalKind) -> Chain:
    """From peaks to marks."""
    return CHAINS[f"{signal}_detector"]


def monitor_chain(signal: SignalKind) -> Chain:
    """From peaks to beats and vitals."""
    return CHAINS[f"{signal}_monitor"]


def monitor_network(
    signal: SignalKind, readings: Collection[str] = (), *, has_spo2: bool = False
) -> Network:
    """The monitor's chain, with the optional groups named in ``readings`` and perhaps SpO2.

    The twin runs those on sequencers of their own. Each program has one input, so the order in
    which they take turns changes no word.
    """
    programs = dict(zip(("detector", "rhythm"), monitor_chain(signal), strict=True))
    wires = {"rhythm.i": "detector.o", "vitals": "rhythm.vitals", "beats": "rhythm.beats"}
    sources = {group.name: f"rhythm.{group.follows}" for group in optional_groups(readings)}
    for name, source in (sources | {"spo2": "i_counts"} if has_spo2 else sources).items():
        (programs[name],) = CHAINS[name]
        wires |= {f"{name}.i": source, name: f"{name}.o"}
    return Network(programs, wires)
