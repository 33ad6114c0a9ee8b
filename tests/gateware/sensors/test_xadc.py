# amaranth: UnusedElaboratable=no
import json

import numpy as np
import pytest
from amaranth import Module
from amaranth.hdl import IOPort
from amaranth.lib import wiring
from support.adcs import SCALED_HZ, Wired, cell_counts, column

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.sensors.xadc import Xadc, XadcPrimitive
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.xadc import XadcModel
from pulsegate.sim.simulation import Simulation

CHANNELS = (6, 14, 7, 15)
SCALED_PERIOD, PERIOD, INPUT_HZ = 922, 50_000, 100_000


def compiled(clock_hz, channels, **model):
    core = Xadc(clock_hz=clock_hz, channels=channels)
    block = XadcModel(clock_hz=clock_hz, init=core.init, channels=channels, **model)

    def wire(m, core, block):
        wiring.connect(m, core.primitive, block.primitive)

    return compile_core(Wired(core, block, wire, probes=["violation"]))


@pytest.fixture(scope="module")
def four_scaled():
    return compiled(SCALED_HZ, CHANNELS, input_hz=500, scaled=True)


@pytest.fixture(scope="module")
def one_at_25_mhz():
    return compiled(25e6, (6,), input_hz=INPUT_HZ)


def test_channels_come_in_the_order_given_once_a_period(four_scaled):
    simulation = Simulation(four_scaled, stall=0.3)
    levels = [0xFFF0, 0, 0x1230, 0x8000]
    simulation.feed(column(levels))
    rows = simulation.run_for(101 * SCALED_PERIOD - 100)["o"].reshape(100, 4, -1)
    assert set(rows[0, :, 1]) == {Status.MISSING}
    assert (rows[1:, :, :3] == np.c_[levels, [Status.PRESENT] * 4, [0, 0, 0, 1]]).all()
    assert Xadc(clock_hz=SCALED_HZ).rate_hz == SCALED_HZ / SCALED_PERIOD
    assert not simulation.probe("violation")


def test_a_block_that_stops_at_any_moment_is_silent_and_recovers(four_scaled):
    # One conversion's worth of moments, so that some leave a read unanswered.
    for moment in range(52):
        simulation = Simulation(four_scaled)
        simulation.feed(column([0x4000] * 4))
        simulation.run_for(2 * SCALED_PERIOD + 400 + moment)
        simulation.set_controls({"unplugged": 1})
        assert simulation.run_for(3 * SCALED_PERIOD)["o"][4:, 1].tolist() == [Status.SENSOR_OFF] * 8
        assert simulation.probe("fault") == Fault.SILENT
        simulation.set_controls({"unplugged": 0})
        rows = simulation.run_for(3 * SCALED_PERIOD)["o"]
        assert rows[rows[:, 1] == Status.PRESENT, 0].tolist() == [0x4000] * 8
        assert simulation.probe("fault") == Fault.NONE
        assert not simulation.probe("violation")


@pytest.mark.slow
@pytest.mark.parametrize("hz", [10, 450, 500, 550, 1000, 3050])
def test_a_sample_is_the_mean_of_its_period(one_at_25_mhz, hz):
    simulation = Simulation(one_at_25_mhz)
    wave = 0x8000 + 0x7000 * np.sin(2 * np.pi * hz * np.arange(2200) / INPUT_HZ + 1)
    simulation.feed(column(wave))
    values = simulation.run_for(11 * PERIOD + 9)["o"][1:, 0]
    np.testing.assert_allclose(values, wave.reshape(11, -1).mean(axis=1)[1:], atol=100)
    assert set(np.diff(simulation.arrival_cycles["o"])) == {PERIOD}


@pytest.mark.slow
def test_no_read_starts_before_a_slow_one_is_answered():
    simulation = Simulation(compiled(SCALED_HZ, (6,), input_hz=500, scaled=True, read_cycles=70))
    simulation.feed(column([0x1230]))
    assert simulation.run_for(5 * SCALED_PERIOD + 9)["o"][1:, 0].tolist() == [0x1230] * 4
    assert not simulation.probe("violation")


@pytest.mark.parametrize(
    "wrong",
    [{"channels": each} for each in [(), (16,), (6, 6), (0, 1, 2, 3, 4)]] + [{"rate_hz": 1e5}],
)
def test_impossible_parameters_are_refused(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be"):
        Xadc(clock_hz=25e6, **wrong)


@pytest.mark.slow
def test_the_primitive_synthesizes_with_its_settings_and_pins(tmp_path):
    m, shared = Module(), {"clock_hz": 25e6, "channels": CHANNELS}
    pins = {name: IOPort(4, name=name) for name in ("vauxp", "vauxn")}
    m.submodules.core = core = Xadc(**shared)
    m.submodules.block = block = XadcPrimitive(**shared, **pins)
    wiring.connect(m, core.primitive, block.primitive)
    ports = [core.o.valid, core.o.ready, core.o.payload.as_value()]
    synthesis = "synth_xilinx -family xc7 -flatten -noiopad -top top; check -assert"
    assert cell_counts(m, synthesis, tmp_path, ports=ports)["XADC"] == 1

    top = json.loads((tmp_path / "core.json").read_text())["modules"]["top"]
    (cell,) = (cell for cell in top["cells"].values() if cell["type"] == "XADC")
    assert {name: int(bits, 2) for name, bits in cell["parameters"].items()} == core.init
    for name in pins:
        bus = cell["connections"][name.upper()]
        assert [bus[channel] for channel in CHANNELS] == top["ports"][name]["bits"]
