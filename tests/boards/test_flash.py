"""An iCEBreaker whose program comes from a model of its flash."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from support.board_testbench import BoardTestbench, options_of
from support.large_program import IN_A_MONITOR, large_program

from pulsegate import InputError, Settings
from pulsegate.boards import building
from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.outcome import Outcome, Use, check_fit
from pulsegate.boards.virtual import SCALED_CLOCK_HZ, VirtualBoard
from pulsegate.design.devices.flash import program_bytes
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.streams.records import payloads_in
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.telemetry import BoardStatus, Restart, Sample
from pulsegate.model.monitor import HeartMonitor
from pulsegate.sim.build import compile_core

pytestmark = pytest.mark.usefixtures("unbuilt_cores")

ICEBREAKER = find_board("icebreaker")
OWN, ANOTHER_BUILDS, BLANK = range(3)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A board whose monitor runs 12,000 instructions, and two of its twin."""
    another = lay_out(ICEBREAKER, options_of(sensor="max30102")).plan.instructions
    program = large_program(
        tmp_path_factory.mktemp("p"), blocks=245, tables=10, wiring=IN_A_MONITOR
    )
    with mock.patch.dict(CHAINS, ecg_monitor=(CHAINS["ecg_monitor"][0], program)):
        layout = lay_out(ICEBREAKER, options_of(program_in="flash"), SCALED_CLOCK_HZ)
        own, rate_hz = layout.plan.instructions, layout.plan.sensor.rate_hz
        assert len(own) >= 12_000
        core = compile_core(VirtualBoard(layout, flash=[*map(program_bytes, (own, another))]))
        twins = [HeartMonitor(signal="ecg", rate_hz=rate_hz, settings=Settings()) for _ in "12"]
    return (layout, core), twins


def assert_same_as_twin(testbench, twin):
    samples = testbench.all(Sample)
    values = np.array([each.value for each in samples], np.int32)
    expected = twin.process(values, np.array([each.status for each in samples], np.uint8))
    for kind, records in ((Beat, expected.beats), (Vitals, expected.vitals)):
        assert len(records) > 6
        assert testbench.all(kind)[: len(records) - 2] == payloads_in(records, kind)[:-2]
    assert testbench.last(BoardStatus).fault == Fault.NONE


@pytest.mark.slow
def test_a_program_of_12000_instructions_gives_the_twins_bits_and_is_loaded_once(large):
    compiled, twins = large
    testbench = BoardTestbench.of(*compiled)
    testbench.wait(9)
    assert_same_as_twin(testbench, twins.pop())
    testbench.send(testbench.encoder.encode(Restart(from_host=0)))
    testbench.wait(9, flash_holds=BLANK)
    restarted = [isinstance(each, BoardStatus) and each.restarts for each in testbench.frames]
    del testbench.frames[: restarted.index(1)]
    assert_same_as_twin(testbench, twins.pop())
    assert testbench.board.probe("flash_reads") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault", [{"flash_holds": BLANK}, {"flash_holds": ANOTHER_BUILDS}, {"flash_stays_asleep": 1}]
)
def test_a_failed_load_is_a_fault_that_no_restart_or_replay_hides(large, fault):
    testbench = BoardTestbench.of(*large[0])
    testbench.wait(3, **fault)
    assert testbench.last(BoardStatus).fault == Fault.LOAD_FAILED
    assert testbench.text == "Err"
    (lit,) = testbench.lit_leds(2)
    assert "no signal" in lit
    assert len(testbench.all(Sample)) > 4 * testbench.layout.plan.sensor.rate_hz
    testbench.send(*testbench.encoder.samples(np.arange(50), rate_hz=250))
    testbench.wait(0.5, flash_holds=OWN, flash_stays_asleep=0)
    status = testbench.last(BoardStatus)
    assert (status.replaying, status.fault, testbench.last(Sample).value) == (1, 6, 49)
    assert testbench.all(Beat) + testbench.all(Vitals) == []


@pytest.fixture
def tried(monkeypatch):
    """Stands in for the tools: a ROM takes 16 block RAMs, beside those that a test sets."""
    layouts, others = [], {"block RAMs": Use(14, 30), "logic cells": Use(4000, 5280)}

    def build(layout, folder):
        layouts.append(layout.plan.loads_program)
        rams = others["block RAMs"].used + 16 * (not layout.plan.loads_program)
        check_fit("chip", others | {"block RAMs": Use(rams, 30)})
        return Outcome({}, {}, None)

    monkeypatch.setattr(building, "build", build)
    return layouts, others


@pytest.mark.parametrize(("others", "loads"), [(14, [False]), (15, [False, True])])
def test_a_rom_is_used_whenever_it_fits(tried, others, loads, tmp_path):
    tried[1]["block RAMs"] = Use(others, 30)
    layout, _ = building.build_to_fit(lay_out(ICEBREAKER, options_of()), tmp_path)
    assert (tried[0], layout.plan.loads_program) == (loads, loads[-1])
    flash_balls = {pin.ball for wire, pin in layout.wires if wire.name.startswith("flash")}
    assert flash_balls == ({"12", "13", "14", "15", "16", "17"} if loads[-1] else set())


@pytest.mark.parametrize(
    ("board", "options", "short_of"),
    [
        (replace(ICEBREAKER, flash=None), {}, {"block RAMs": Use(15, 30)}),
        (ICEBREAKER, {"program_in": "rom"}, {"block RAMs": Use(15, 30)}),
        (ICEBREAKER, {}, {"logic cells": Use(6000, 5280)}),
    ],
)
def test_no_loader_is_tried_where_it_cannot_help(tried, board, options, short_of, tmp_path):
    tried[1].update(short_of)
    with pytest.raises(InputError, match=next(iter(short_of))):
        building.build_to_fit(lay_out(board, options_of(**options)), tmp_path)
    assert tried[0] == [False]


@pytest.mark.parametrize("board", [replace(ICEBREAKER, flash=None), find_board("ulx3s")])
def test_a_board_without_the_pins_gets_rom_only(board):
    with pytest.raises(InputError, match="cannot load a program"):
        lay_out(board, options_of(program_in="flash"))
