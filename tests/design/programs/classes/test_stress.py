"""The classifier and the patterns keep the language's rules and their budget on any signal."""

import pytest
from support.stress_stimulus import detector_inputs, stress_samples

from benchmarks.fit.detector.twin import CONTROLS
from benchmarks.rhythms.classes_twin import NETWORK
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.detector.program import qrs_detector
from pulsegate.design.programs.patterns.tachycardia import DEFAULT_CONTROLS

pytestmark = pytest.mark.slow

WITH_DETECTOR = Network(
    {**NETWORK.programs, "detector": qrs_detector},
    {
        sink: "detector.o" if source == "i_marks" else source
        for sink, source in (*NETWORK.wires.items(), ("detector.i", "i"))
    },
    has_multiplier=True,
)


@pytest.mark.parametrize("seed", range(4))
def test_no_value_breaks_a_rule_under_stress(seed):
    peaks, ends, (raw, wave) = detector_inputs("ecg", stress_samples("ecg", 250, seed, 150))
    run_checked([WITH_DETECTOR], [*CONTROLS, DEFAULT_CONTROLS], peaks, ends, [wave, raw, wave])


def test_both_programs_fit_their_share_of_the_sequencer():
    image = assemble(NETWORK)
    assert len(image.rom) <= 4500
    assert len(image.ram) <= 520
