# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.max3010x_bench import assert_fast_mode, compiled, scl_rises

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.sim.simulation import Simulation

SLOW_HZ = 460_800
DEPTHS = {"max30102": 32, "max30100": 16}
PARTS = ["max30102", pytest.param("max30100", marks=pytest.mark.slow)]


class OximeterHarness:
    """Plays counts that never repeat, so that each sample tells its place in the recording."""

    def __init__(self, part="max30102", clock_hz=SLOW_HZ, swap=False, counts=None, **controls):
        self.clock_hz, self.scale = clock_hz, 4 if part == "max30100" else 1
        if counts is None:
            # A MAX30100's LEDs are dimmed from 15/16 of full scale.
            brightest = 15 << 14 if part == "max30100" else 1 << 18
            lit = np.arange(20_000, brightest)[:: self.scale] // self.scale
            counts = np.random.default_rng(0).choice(lit, (3000, 2), replace=False)
        self.places = {tuple(row): n for n, row in enumerate((counts * self.scale).tolist())}
        self.sim = Simulation(compiled(clock_hz, part, swap), controls)
        self.sim.feed(counts)
        self.count, self.rows = len(counts), np.empty((0, 4), np.int64)

    def run(self, ms=0.0, cycles=0, **controls):
        """The statuses that come in this time."""
        self.sim.set_controls(controls)
        self.last = self.sim.run_for(cycles + round(ms * self.clock_hz / 1000))
        self.rows = np.r_[self.rows, self.last["o"]]
        assert not self.sim.probe("broke_handshake")
        return self.last["o"][:, 1].tolist()

    @property
    def fault(self):
        return self.sim.probe("fault")

    def present(self):
        """Where each present sample came, and where it was recorded."""
        came = np.flatnonzero(self.rows[:, 1] == Status.PRESENT)
        counts = [tuple(row) for row in self.rows[came][:, [0, 3]].tolist()]
        assert set(counts) <= set(self.places), "a sample was made up"
        return came, np.array([self.places[each] for each in counts])

    def assert_up_to_date(self):
        assert self.fault == Fault.NONE
        assert self.present()[1][-1] >= self.count - self.sim.waiting() - 3
        assert self.rows[:, 2].all()

    def assert_keeps_time(self):
        came, recorded = self.present()
        assert len(set(recorded - came)) == 1
        self.assert_up_to_date()

    def assert_exact(self):
        assert not self.rows[:, 1].any()
        self.assert_keeps_time()

    def assert_flags_every_break(self):
        came, recorded = self.present()
        assert (np.diff(recorded) > 0).all()
        assert (np.diff(recorded)[np.diff(came) == 1] == 1).all()
        self.assert_up_to_date()


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("oddity", [None, "interrupt_unwired", "stuck_interrupt", "stretch"])
def test_samples_are_exact_and_at_the_rate(part, oddity):
    harness = OximeterHarness(part, **({oddity: 1} if oddity else {}))
    harness.run(100)
    assert len(harness.run(500)) == pytest.approx(Max3010x.rate_hz / 2, abs=1)
    harness.assert_exact()


def test_interrupt_brings_each_sample_at_once():
    lateness = {}
    for unwired in (0, 1):
        harness = OximeterHarness(interrupt_unwired=unwired)
        # A reset moves the core's polling to the middle of the part's period.
        harness.run(5, reset_core=1)
        harness.run(200, reset_core=0)
        lateness[unwired] = harness.sim.arrival_cycles["o"][-5:] / SLOW_HZ * 1000 % 10
    assert lateness[0].max() < 5 < lateness[1].min()


@pytest.mark.slow
@pytest.mark.parametrize("part", DEPTHS)
def test_swap_undoes_swapped_leds(part):
    harness = OximeterHarness(part, swap=True, swapped=1)
    harness.run(200)
    harness.assert_exact()


@pytest.mark.parametrize("part", PARTS)
def test_holding_back_loses_nothing_while_the_fifo_has_room(part):
    harness = OximeterHarness(part)
    harness.run(105)
    # One sample waits in the core, so the longest hold leaves the FIFO just full.
    for periods in (1, 9, DEPTHS[part] - 7, DEPTHS[part], DEPTHS[part] + 1):
        harness.run(10 * periods, hold=1)
        harness.run(300, hold=0)
    harness.assert_exact()


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("lost", [1, 6, 15, 40])
def test_overflow_gives_missing_samples_in_their_place(part, lost):
    harness, depth = OximeterHarness(part), DEPTHS[part]
    harness.run(105)
    harness.run(10 * (1 + depth + lost), hold=1)
    counted = min(lost, depth - 1)
    expected = [Status.PRESENT] * (1 + depth) + [Status.MISSING] * counted + [Status.PRESENT]
    assert harness.run(400, hold=0)[: len(expected)] == expected
    harness.assert_flags_every_break()
    if counted == lost:
        harness.assert_keeps_time()


@pytest.mark.parametrize("part", PARTS)
def test_a_second_overflow_before_the_first_gap_keeps_time(part):
    harness = OximeterHarness(part)
    harness.run(105)
    harness.run(10 * (DEPTHS[part] + 4), hold=1)
    harness.run(20, hold=0)
    harness.run(100, hold=1)
    assert Status.MISSING in harness.run(500, hold=0)
    harness.assert_keeps_time()


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("from_the_start", [False, True])
@pytest.mark.parametrize(
    ("cause", "fault"),
    [
        ("unplugged", Fault.SILENT),
        ("brown_out", Fault.SILENT),
        ("nack", Fault.SILENT),
        ("stalled", Fault.SILENT),
        ("stuck_sda", Fault.STUCK_BUS),
        ("stuck_scl", Fault.STUCK_BUS),
        ("no_finger", Fault.NO_FINGER),
    ],
)
def test_a_fault_is_named_keeps_time_moving_and_ends(part, from_the_start, cause, fault):
    harness = OximeterHarness(part)
    harness.run(0 if from_the_start else 81)
    harness.run(125, **{cause: 1})
    assert harness.fault == fault
    statuses = harness.run(200)
    assert set(statuses) == {Status.SENSOR_OFF}
    assert len(statuses) == pytest.approx(20, abs=1)
    harness.run(160, **{cause: 0})
    harness.assert_flags_every_break()


@pytest.mark.parametrize("part", PARTS)
def test_a_wrong_part_is_named(part):
    harness = OximeterHarness(part, wrong_id=1)
    assert set(harness.run(100)) == {Status.SENSOR_OFF}
    assert harness.fault == Fault.WRONG_PART
    harness.run(100, wrong_id=0)
    harness.assert_flags_every_break()


def test_holding_back_during_a_fault_loses_no_time():
    harness = OximeterHarness(unplugged=1)
    harness.run(55)
    harness.run(250, hold=1)
    assert harness.run(50, hold=0) == [Status.SENSOR_OFF] * 30


@pytest.mark.parametrize("stride", [199, pytest.param(23, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("cause", "cycles"),
    [("unplugged", 2000), ("brown_out", 1), ("stuck_sda", 2000), ("stuck_scl", 12_000)],
)
def test_a_fault_at_any_point_of_a_transfer_lets_no_garbage_through(cause, cycles, stride):
    harness = OximeterHarness()
    harness.run(60)
    for offset in range(0, 1900, stride):
        harness.run(cycles=(offset - harness.sim.cycle) % (SLOW_HZ // 100))
        harness.run(cycles=cycles, **{cause: 1})
        harness.run(70, **{cause: 0})
        harness.assert_flags_every_break()


@pytest.mark.parametrize("line", ["stuck_sda", "stuck_scl"])
def test_a_glitch_that_the_part_takes_for_an_edge_spoils_no_sample(line):
    counts, flagged = np.random.default_rng(0).integers(20_000, 1 << 18, (60, 2)), 0
    harness = OximeterHarness(counts=counts, watch=1)
    harness.run(60)
    harness.run(3)
    # A pulse of one cycle cannot be told from a spike, nor can one that leaves a single cycle
    # between itself and an edge of SCL.
    for rise in scl_rises(harness.last["edges"][:, 0], harness.sim.arrival_cycles["edges"])[::2]:
        harness = OximeterHarness(counts=counts)
        harness.run(cycles=int(rise) + 2)
        harness.run(cycles=2, **{line: 1})
        flagged += any(harness.run(70, **{line: 0}))
        harness.assert_flags_every_break()
    assert flagged


def test_a_part_left_in_the_midst_of_a_read_is_freed():
    harness, left_low = OximeterHarness(watch=1), 0
    harness.run(60)
    for offset in range(800, 1200, 50):
        harness.run(cycles=(offset - harness.sim.cycle) % (SLOW_HZ // 100))
        lines = harness.last["edges"][-1:, 0].tolist()
        harness.run(1, reset_core=1)
        left_low += [*lines, *harness.last["edges"][:, 0]][-1] == 0b01
        assert harness.run(80, reset_core=0)[-1] == Status.PRESENT
        harness.assert_up_to_date()
    assert left_low


def test_a_stuck_sda_gets_nine_clocks_and_a_stop():
    harness = OximeterHarness(stuck_sda=1, watch=1)
    harness.run(5)
    harness.run(10)
    assert (harness.last["edges"][:, 0] == 0b01).sum() == 9 + 1


@pytest.mark.parametrize("part", PARTS)
def test_the_finger_threshold_has_hysteresis(part):
    levels = np.array([*[90_000] * 9, 8192, 8188, 12_000, 16_380, 16_384, 9000, 0, 245_756])
    counts = np.column_stack([levels, levels]) // (4 if part == "max30100" else 1)
    statuses = OximeterHarness(part, counts=counts).run(185)
    assert [status == Status.PRESENT for status in statuses[-8:]] == [1, 0, 0, 0, 1, 1, 0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("clock_hz", [12_000_000, 125_000_000])
def test_the_bus_keeps_to_fast_mode_timing(clock_hz):
    harness = OximeterHarness(clock_hz=clock_hz, watch=1, nack=1)
    edges, cycles = [], []
    for ms, controls in [(15, {}), (30, {"nack": 0}), (10, {"stretch": 1})]:
        harness.run(ms, **controls)
        edges += harness.last["edges"][:, 0].tolist()
        cycles += harness.sim.arrival_cycles["edges"].tolist()
    harness.assert_flags_every_break()
    assert_fast_mode(edges, cycles, clock_hz)


@pytest.mark.parametrize(
    ("options", "words"), [({"part": "max30105"}, "max30102 or"), ({"clock_hz": 1e5}, "at least")]
)
def test_bad_parameters_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        Max3010x(**{"clock_hz": 12e6, **options})
