"""The alarm manager behind the programs that feed it, in the twin and in the gateware."""

import numpy as np
import pytest
from amaranth.lib import wiring
from support.streams import as_rows
from support.stress_stimulus import detector_inputs, stress_marks, stress_samples

from benchmarks.rhythms.alarms_run import Outcome, controls_of, played
from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs import networks
from pulsegate.design.settings import Settings
from pulsegate.design.streams.alarms import HIGH_ALARMS, AlarmFlag
from pulsegate.design.wire.heart import Vitals
from pulsegate.gateware.monitor import HeartMonitor
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.sequencer import Sequencer as Twin
from pulsegate.recordings.synthetic import Episode, Patient
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

# The twin of the ECG network takes a minute to compile, so one worker does it.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("alarm networks")]

RATE_HZ = 250
ANY_ALARM = sum(AlarmFlag)


def outcome_of(signal, *episodes):
    record = Patient(rate_bpm=80, variability_ms=5, episodes=episodes).record(60, RATE_HZ)
    samples = record.ecg_mv if signal == "ecg" else record.infrared_counts
    return played(samples, RATE_HZ, signal), record


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
@pytest.mark.parametrize(
    ("kind", "bpm", "flag"),
    [("slow", 40, AlarmFlag.EXTREME_BRADYCARDIA), ("fast", 120, AlarmFlag.TACHYCARDIA)],
)
def test_a_step_shows_in_the_rate_and_the_alarm_within_10_s(signal, kind, bpm, flag):
    outcome, _ = outcome_of(signal, Episode(kind, 30, 60, bpm))
    assert 30 < outcome.alarms_s(ANY_ALARM)[0, 0] <= outcome.alarms_s(flag)[0, 0] <= 40
    vitals = outcome.words("vitals", Vitals)
    assert vitals[vitals["time_ms"] <= 39_500]["average_bpm"][-1] == pytest.approx(bpm, abs=2)


@pytest.mark.parametrize("end_s", [31.85, 32.4, 33.0])
def test_a_pause_is_announced_within_half_a_second_of_its_limit(end_s):
    outcome, record = outcome_of("ecg", Episode("pause", 29.9, end_s))
    last = np.argmax(np.diff(record.beats_s))
    assert 2.1 < np.diff(record.beats_s)[last] < 3.5
    ((start_s, shown_until_s),) = outcome.alarms_s(AlarmFlag.PAUSE, "shown")
    assert 2 <= start_s - record.beats_s[last] <= 2.5
    assert shown_until_s - start_s >= 5
    assert len(outcome.alarms_s(HIGH_ALARMS)) == 0


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_a_steady_heart_raises_nothing_and_a_flat_line_only_a_lost_signal(signal):
    outcome, _ = outcome_of(signal, Episode("leads_off", 30, 60))
    assert outcome.alarms_s(AlarmFlag.SIGNAL_LOST)[:, 0].tolist() == [pytest.approx(41, abs=1.5)]
    assert len(outcome.alarms_s(ANY_ALARM - AlarmFlag.SIGNAL_LOST)) == 0


def words_for(network, rows):
    return np.column_stack((np.full(len(rows), list(assemble(network).ir.steps).index("i")), rows))


@pytest.mark.parametrize("name", ["ECG_ALARMS", "OXIMETER_ALARMS", "INTERVAL_ALARMS"])
def test_a_network_fits_an_icebreaker_and_breaks_no_rule(name):
    network = getattr(networks, name)
    controls = [*controls_of(network, Settings()), spo2_inputs(100, Settings())]
    assert len(assemble(network).ram) <= 2048
    if name == "INTERVAL_ALARMS":
        run_checked([network], controls, words_for(network, stress_marks(0, 600, 2**32 - 99_000)))
        return
    signal = "ecg" if name == "ECG_ALARMS" else "ppg"
    peaks, ends, taps = detector_inputs(signal, stress_samples(signal, RATE_HZ, 1, 100))
    taps = (*taps, taps[1]) if signal == "ecg" else taps
    run_checked([network], controls, words_for(network, peaks), ends, taps)


class AlarmingMonitor(HeartMonitor):
    """The ECG monitor's filters, in front of the whole network."""

    def __init__(self):
        self.sequencer = Sequencer(networks.ECG_ALARMS)
        super().__init__(rate_hz=RATE_HZ)

    def _members(self, settings):
        own, all_members = super()._members(settings), self.sequencer.signature.members
        left_out = (*own, "i_commands", *self.sequencer.image.ir.ring_buffers)
        self.added = {name: all_members[name] for name in all_members if name not in left_out}
        return own | self.added

    def _add_sequencer(self, m):
        m.submodules.sequencer = sequencer = self.sequencer
        for name, member in self.added.items():
            if member.is_signature:
                wiring.connect(m, getattr(sequencer, name), wiring.flipped(getattr(self, name)))
            else:
                m.d.comb += getattr(sequencer, name).eq(getattr(self, name))
        m.d.comb += sequencer.history.payload.eq(sequencer.wave.payload)
        m.d.comb += sequencer.history.valid.eq(sequencer.wave.valid)
        return sequencer


def test_the_gateware_gives_the_twins_bits():
    network, episodes = networks.ECG_ALARMS, [Episode("bigeminy", 25, 40), Episode("pause", 45, 55)]
    patient = Patient(episodes=episodes).record(60, RATE_HZ).ecg_mv
    values, statuses = stress_samples("ecg", RATE_HZ, 1, 120)
    samples = Samples(
        np.r_[np.rint(5000 * patient).astype(np.int32), values],
        np.r_[np.zeros(len(patient), np.uint8), statuses],
    )
    controls = controls_of(network, Settings())
    named = {name: value for each in controls for name, value in vars(each).items()}
    got = Simulation(compile_core(AlarmingMonitor()), named, 0.3).run(as_rows(samples))
    twin = Twin(network, controls=controls)
    peaks, ends, (raw, wave) = detector_inputs("ecg", samples)
    sent = twin.process(words_for(network, peaks), ends, (raw, wave, wave))
    assert len(Outcome(sent, twin.outputs, 180).alarms_s(AlarmFlag.ASYSTOLE)) >= 1
    for place, name in enumerate(twin.outputs):
        np.testing.assert_equal(got[name], sent[sent[:, 0] == place, 1 : 1 + got[name].shape[1]])
    assert min(len(got[name]) for name in ("classes", "patterns", "arrests", "alarms")) >= 2
