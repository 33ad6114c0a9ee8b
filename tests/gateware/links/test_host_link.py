from dataclasses import astuple, replace

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from cobs import cobs

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import BoardSettings
from pulsegate.design.wire.telemetry import (
    BoardStatus,
    RedSample,
    Restart,
    SampleRun,
    SetSetting,
    SetVitalsOnly,
    Signals,
    highest_rate_to_host_hz,
)
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.host.telemetry import Decoder, Encoder
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.serial import SerialSink, SerialSource, byte_rows
from pulsegate.sim.simulation import Simulation

BAUD, CLOCK_HZ = 9600, 8 * 9600
OWN_STEP = resampler_step(40)


class LinkHarness(wiring.Component):
    """A link with the far end of its line, and a monitor that can be made to stall."""

    def __init__(self):
        self.link = HostLink(
            clock_hz=CLOCK_HZ, baud=BAUD, signals=Signals.PPG, rate_hz=40, has_red=True
        )
        self.source = SerialSource(clock_hz=CLOCK_HZ, baud=BAUD)
        self.sink = SerialSink(clock_hz=CLOCK_HZ, baud=BAUD)
        self.passed = dict(self.link.signature.members.items())
        del self.passed["rx"], self.passed["tx"]
        ends = {"i": self.source.signature.members["i"], "o": self.sink.signature.members["o"]}
        super().__init__({**self.passed, **ends, "stalled": In(1), "pulses": Out(8)})

    def elaborate(self, platform):
        m = Module()
        m.submodules += [self.link, self.source, self.sink]
        wiring.connect(m, wiring.flipped(self.i), self.source.i)
        wiring.connect(m, self.sink.o, wiring.flipped(self.o))
        m.d.comb += [self.link.rx.eq(self.source.line), self.sink.line.eq(self.link.tx)]
        for name, member in self.passed.items():
            outer, inner = getattr(self, name), getattr(self.link, name)
            if member.is_signature:
                wiring.connect(m, wiring.flipped(outer), inner)
            else:
                m.d.comb += inner.eq(outer) if member.flow == In else outer.eq(inner)
        with m.If(self.stalled):
            m.d.comb += [self.replayed.valid.eq(0), self.link.replayed.ready.eq(0)]
        m.d.sync += self.pulses.eq(self.pulses + self.link.restart)
        return m


class Bench(Simulation):
    def __init__(self, core):
        super().__init__(core)
        self.encoder, self.decoder = Encoder(), Decoder()
        self.heard, self.replayed = [], []

    def wait(self, seconds):
        got = self.run_for(round(seconds * CLOCK_HZ))
        self.heard += [each.payload for each in self.decoder.decode(bytes(got["o"][:, 0].tolist()))]
        self.replayed += got["replayed"].tolist()
        assert self.decoder.rejected == self.decoder.lost == 0

    def send(self, *frames):
        line = b"".join(frames)
        self.feed(byte_rows(line))
        self.wait(10 * len(line) / BAUD + 0.12)

    def command(self, payload):
        self.send(self.encoder.encode(payload))

    def all(self, kind):
        return [each for each in self.heard if type(each) is kind]

    @property
    def status(self):
        return self.all(BoardStatus)[-1]

    @property
    def values(self):
        return [value if status == 0 else None for value, status, _, _ in self.replayed]


@pytest.fixture(scope="module")
def core():
    return compile_core(LinkHarness())


@pytest.fixture
def bench(core):
    return Bench(core)


def random_rows(layout, count):
    """Many bytes are zero, and one row all zeros and one all ones, to exercise COBS."""
    rng = np.random.default_rng(count)
    columns = []
    for _, bits, signed in layout:
        column = rng.integers(0, 1 << bits, count) * (rng.random(count) < 0.6)
        column[:2] = 0, (1 << bits) - 1
        columns.append(column - (column >> bits - 1 << bits) * signed)
    return np.column_stack(columns)


def test_every_word_arrives_whole(core, bench):
    rows = {name: random_rows(layout, 150) for name, layout in core.input_layouts.items()}
    for name in ("samples", "beats", "vitals"):
        bench.feed(rows[name], name)
    bench.wait(10)
    assert [list(astuple(each)) for each in bench.all(Beat)] == rows["beats"].tolist()
    assert [list(astuple(each)) for each in bench.all(Vitals)] == rows["vitals"].tolist()
    last = rows["samples"][:, 2]
    expected = np.insert(rows["samples"], 3, np.cumsum(last) - last, axis=1)
    assert [list(astuple(each)) for each in bench.all(RedSample)] == expected.tolist()


def test_status_and_settings_come_each_second(bench):
    bench.set_controls({"fault": Fault.NO_FINGER})
    bench.wait(3.2)
    assert bench.all(BoardSettings) == 3 * [controls_from(Settings(), BoardSettings)]
    assert len(bench.all(BoardStatus)) == 3
    assert replace(bench.status, reached=0) == BoardStatus(
        step=OWN_STEP, fault=Fault.NO_FINGER, has_red=1, signals=Signals.PPG
    )


def test_status_is_whole_while_its_fields_change(bench):
    bench.feed(byte_rows(b"\x07\0" * 1500))
    for turn in range(3000):
        bench.set_controls({"fault": turn % 6, "sensor_step": OWN_STEP + turn * 0x10101})
        bench.wait(0.0011)
    assert len(bench.all(BoardStatus)) == 3


def test_each_setting_is_set_alone(bench):
    expected = controls_from(Settings(), BoardSettings)
    for number, (name, bits, _) in enumerate(BoardSettings.layout()):
        setattr(expected, name, getattr(expected, name) ^ (1 << bits) - 1)
        bench.command(SetSetting(number=number, value=getattr(expected, name)))
        assert bench.all(BoardSettings)[-1] == expected
        assert bench.probe(name) == getattr(expected, name)
        assert bench.status.reached == number
    bench.command(SetSetting(number=0x81, value=5))
    assert bench.all(BoardSettings)[-1] == expected


def test_commands_back_to_back_on_a_full_line(core, bench):
    bench.feed(random_rows(core.input_layouts["vitals"], 40), "vitals")
    wanted = Settings(refractory_ms=300, pause_ms=9000, stress_high_rmssd_ms=1)
    bench.send(*bench.encoder.settings(wanted))
    assert bench.all(BoardSettings)[-1] == controls_from(wanted, BoardSettings)
    assert bench.status.rejected == 0


def test_no_damaged_command_acts(bench):
    frame = Encoder().encode(SetSetting(number=0, value=777))
    for place in range(len(frame) - 1):
        bench.send(frame[:place] + bytes([frame[place] ^ 0x10]) + frame[place + 1 :])
        bench.send(frame[:place] + frame[place + 1 :])
    bench.wait(1)
    assert bench.probe("refractory_ms") == 250
    assert bench.status.rejected == 2 * (len(frame) - 1)


@pytest.mark.parametrize(
    ("stray", "rejected"),
    [
        (b"\0\0\0", 0),
        (cobs.encode(b"\0\0") + b"\0", 1),
        (b"\x55" * 128 + Encoder().encode(Restart(from_host=1)), 1),
        (Encoder().encode(SampleRun(step=1, value_bytes=1), bytes(118)), 1),
        (Encoder().encode(Restart(from_host=1), b"\x01"), 0),
        (Encoder().encode(SetSetting(value=1), b"\x01"), 0),
        (Encoder().encode(Vitals(time_ms=99)), 0),
    ],
    ids=["zeros", "only a CRC", "endless", "too long", "long restart", "long setting", "own kind"],
)
def test_strays_do_nothing(bench, stray, rejected):
    bench.send(stray)
    bench.command(SetVitalsOnly(on=1))
    assert (bench.status.rejected, bench.status.vitals_only) == (rejected, 1)
    assert (bench.probe("pulses"), bench.probe("refractory_ms")) == (0, 250)


@pytest.mark.parametrize("bits", [8, 16, 24])
@pytest.mark.parametrize("has_red", [False, True])
def test_replay_of_each_width(bench, bits, has_red):
    rng = np.random.default_rng(bits)
    values = rng.integers(-(1 << bits - 1), 1 << bits - 1, 300)
    red = rng.integers(0, 1 << min(bits, 18), 300) * has_red
    statuses = np.repeat([0, 1, 0, 2, 0], [250, 1, 9, 30, 10])
    bench.send(*Encoder(200).samples([1], rate_hz=50, red=[0x3FFFF]))
    bench.send(
        *Encoder(201).samples(values, rate_hz=360, statuses=statuses, red=red if has_red else None)
    )
    assert bench.replayed[1:] == np.column_stack([values, statuses, [1] * 300, red]).tolist()
    assert (bench.probe("step"), bench.probe("pulses")) == (resampler_step(360), 1)


def test_channels_of_one_period(bench):
    table = np.arange(64).reshape(2, 32) * 100_000
    bench.send(*bench.encoder.samples(table, rate_hz=128))
    assert bench.values == table.ravel().tolist()
    assert [row[2] for row in bench.replayed] == 2 * ([0] * 31 + [1])


def test_a_lost_frame_is_one_missing_sample(bench):
    frames = list(Encoder(254).samples(range(8), rate_hz=100, max_per_frame=2))
    bench.send(frames[0], frames[2], frames[3])
    assert bench.values == [0, 1, None, 4, 5, 6, 7]
    assert bench.replayed[2][1] == Status.MISSING


def test_overrun_keeps_four_frames_and_shows(bench):
    frames = list(bench.encoder.samples(range(7), rate_hz=100, max_per_frame=1))
    bench.set_controls({"stalled": 1})
    bench.send(*frames[:6])
    bench.set_controls({"stalled": 0})
    bench.send(frames[6])
    assert bench.values == [0, 1, 2, 3, 4, None, 6]
    assert bench.status.rejected == 1


def test_a_paced_replay_never_overruns(bench):
    bench.command(Restart(from_host=1))
    rng = np.random.default_rng(0)
    frames = bench.encoder.samples(range(120), rate_hz=100, max_per_frame=3)
    for _ in range(200):
        while bench.encoder.has_room(bench.status) and (frame := next(frames, None)):
            bench.feed(byte_rows(frame))
        bench.set_controls({"stalled": int(rng.random() < 0.7)})
        bench.wait(0.05)
    assert bench.values == list(range(120))


@pytest.mark.parametrize("after_s", [0.1, 0.11, 0.12, 0.13])
def test_restart_is_marked_and_breaks_no_frame(bench, after_s):
    bench.feed(np.ones((8, 3), np.int64), "beats")
    bench.feed(np.tile([7, 0, 1, 0], (40, 1)), "samples")
    bench.wait(after_s)
    bench.set_controls({"restart_request": 1})
    bench.wait(1 / CLOCK_HZ)
    bench.set_controls({"restart_request": 0})
    bench.wait(0.75)
    mark = sum(type(each) is RedSample for each in bench.heard[: bench.heard.index(bench.status)])
    assert (bench.status.restarts, bench.probe("pulses"), bench.status.replaying) == (1, 1, 0)
    assert [each.index for each in bench.all(RedSample)] == [*range(mark), *range(40 - mark)]


def test_restart_forgets_the_last_hosts_numbers(bench):
    bench.send(*Encoder(90).samples([1], rate_hz=100))
    bench.command(Restart(from_host=1))
    bench.send(*bench.encoder.samples([2], rate_hz=100))
    assert (bench.values, bench.probe("pulses")) == ([1, 2], 2)
    bench.command(Restart(from_host=0))
    assert (bench.status.replaying, bench.status.restarts) == (0, 3)


@pytest.mark.parametrize("stalled", [0, 1])
def test_the_sensor_returns_when_the_hosts_samples_stop(bench, stalled):
    bench.set_controls({"stalled": stalled})
    bench.send(*bench.encoder.samples([1, 2], rate_hz=360))
    bench.wait(1.8)
    assert (bench.probe("replaying"), bench.probe("pulses")) == (1, 1)
    bench.wait(0.7)
    assert (bench.probe("replaying"), bench.probe("pulses")) == (0, 2)
    assert bench.probe("step") == bench.status.step == OWN_STEP


def test_vitals_only_fits_9600_baud_at_299_bpm(bench):
    bench.command(SetVitalsOnly(on=1))
    for number in range(50):
        bench.feed(np.ones((1, 3), np.int64), "beats")
        bench.feed(np.ones((1 + (number % 5 == 0), len(Vitals.layout())), np.int64), "vitals")
        bench.feed(np.ones((200, 4), np.int64), "samples")
        bench.wait(60 / 299)
        assert bench.waiting("beats") == bench.waiting("vitals") == bench.waiting("samples") == 0
    assert [len(bench.all(kind)) for kind in (Beat, Vitals, RedSample)] == [50, 60, 0]


def test_the_line_carries_the_rate_that_is_promised(bench):
    count = int(10 * highest_rate_to_host_hz(BAUD, has_red=True))
    bench.feed(np.ones((50, 3), np.int64), "beats")
    bench.feed(np.ones((60, len(Vitals.layout())), np.int64), "vitals")
    bench.feed(np.tile([0x123456, 0, 1, 0x12345], (count, 1)), "samples")
    bench.wait(10.5)
    assert len(bench.all(RedSample)) == count


def test_samples_faster_than_the_line_are_not_sent_and_hold_nothing_up(bench):
    for rate_hz, is_carried in [(100, False), (40, True)]:
        bench.set_controls({"sensor_step": resampler_step(rate_hz)})
        bench.wait(0.1)
        bench.feed(np.ones((rate_hz, 4), np.int64), "samples")
        bench.wait(1)
        assert (bench.waiting("samples"), bench.status.vitals_only) == (0, not is_carried)
        assert len(bench.all(RedSample)) == rate_hz * is_carried
