import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.sensors.uart import UartSensor
from pulsegate.host.telemetry import Encoder
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.serial import SerialSource, bridge_rows, byte_rows
from pulsegate.sim.simulation import Simulation

BAUD, CLOCK_HZ = 115200, 460800
SIGNALS = {
    "any": np.random.default_rng(0).integers(0, 8192, 30),
    # Either byte could be the high one.
    "ambiguous": np.arange(30) * 256 + np.arange(30)[::-1],
    "constant": np.full(30, 0x0102),
}


class UartHarness(wiring.Component):
    def __init__(self):
        self.source = SerialSource(clock_hz=CLOCK_HZ, baud=BAUD)
        self.sensor = UartSensor(clock_hz=CLOCK_HZ)
        passed = {name: self.sensor.signature.members[name] for name in ("o", "fault", "step")}
        super().__init__({"i": self.source.signature.members["i"], **passed, "switches": Out(8)})

    def elaborate(self, platform):
        m = Module()
        m.submodules += [self.source, self.sensor]
        wiring.connect(m, wiring.flipped(self.i), self.source.i)
        wiring.connect(m, self.sensor.o, wiring.flipped(self.o))
        m.d.comb += [self.sensor.rx.eq(self.source.line), self.step.eq(self.sensor.step)]
        m.d.comb += self.fault.eq(self.sensor.fault)
        m.d.sync += self.switches.eq(self.switches + self.sensor.switched)
        return m


@pytest.fixture(scope="module")
def core():
    return compile_core(UartHarness())


@pytest.fixture
def harness(core):
    return Simulation(core)


def play(harness, rows):
    harness.feed(rows)
    return harness.run_for((int(rows[:, 1].sum()) + 10 * len(rows)) * CLOCK_HZ // BAUD + 2000)["o"]


def values(rows):
    return [value if status == Status.PRESENT else None for value, status, _, _ in rows.tolist()]


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("rate_hz", [95, 105])
def test_a_jittery_sender_off_its_rate_loses_and_gains_nothing(harness, name, rate_hz):
    rows = bridge_rows(SIGNALS[name], rate_hz=rate_hz)
    rows[::2, 1] += np.random.default_rng(1).integers(-1000, 1000, 30)
    assert play(harness, rows).tolist() == [[value, 0, 1, 0] for value in SIGNALS[name]]
    assert (harness.probe("fault"), harness.probe("step")) == (Fault.NONE, resampler_step(100))


@pytest.mark.parametrize("name", SIGNALS)
def test_joining_between_the_bytes(harness, name):
    assert values(play(harness, bridge_rows(SIGNALS[name])[1:])) == SIGNALS[name][1:].tolist()


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("place", [20, 21])
@pytest.mark.parametrize("extra", [None, (0x03, 0), (0xC3, 0), (0x03, 500)])
def test_a_dropped_or_extra_byte_is_flagged_and_spoils_one_sample(harness, name, place, extra):
    sent, rows = SIGNALS[name].tolist(), bridge_rows(SIGNALS[name])
    if extra is None:
        rows[place + 1, 1] += rows[place, 1]
    rows = (
        np.delete(rows, place, axis=0) if extra is None else np.insert(rows, place, extra, axis=0)
    )
    got = values(play(harness, rows))
    assert (got[:9], got[-19:]) == (sent[:9], sent[-19:])
    assert None in got
    assert len(got) in (30, 31)


@pytest.mark.parametrize("idle_bits", [0, 566])
def test_evenly_spaced_bytes_pair_up_by_their_top_bits(harness, idle_bits):
    sent = SIGNALS["any"] | 0x40
    rows = bridge_rows(sent)[1:]
    rows[:, 1] = idle_bits
    assert values(play(harness, rows))[-28:] == sent[2:].tolist()


def test_silence_shows_and_time_moves_on(harness):
    play(harness, bridge_rows([5] * 3))
    assert len(harness.run_for(CLOCK_HZ // 2)["o"]) == 0
    off = harness.run_for(CLOCK_HZ)["o"]
    assert harness.probe("fault") == Fault.SILENT
    assert set(off[:, 1]) == {Status.SENSOR_OFF}
    assert len(off) in (99, 100)
    assert values(play(harness, bridge_rows([6] * 3)))[-3:] == [6] * 3
    assert harness.probe("fault") == Fault.NONE


def test_frames_take_over_and_give_way_again(harness):
    sent, red = SIGNALS["any"] * -1000, SIGNALS["any"] * 30
    frames = list(Encoder().samples(sent, red=red, rate_hz=360, max_per_frame=10))
    got = play(harness, byte_rows(b"".join(frames)))
    assert got[-30:].tolist() == np.column_stack([sent, [0] * 30, [1] * 30, red]).tolist()
    assert (harness.probe("step"), harness.probe("switches")) == (resampler_step(360), 1)
    assert values(play(harness, byte_rows(frames[1]))) == [None, *sent[10:20]]

    harness.run_for(CLOCK_HZ * 6 // 10)
    assert len(harness.run_for(CLOCK_HZ // 2)["o"]) in (180, 181)
    assert play(harness, bridge_rows([0x0102] * 140))[-10:].tolist() == [[0x0102, 0, 1, 0]] * 10
    assert (harness.probe("step"), harness.probe("switches")) == (resampler_step(100), 2)
