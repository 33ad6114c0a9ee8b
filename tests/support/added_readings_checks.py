"""What each outlet must show of the made-up readings. `test_new_reading.py` runs this file."""

import ctypes
import pickle
import sys
from pathlib import Path

import numpy as np

from support.added_readings import Copy, Spare

# isort: split
import pulsegate
from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.wire.heart import Beat, Quality, Vitals
from pulsegate.design.wire.registers_monitor import monitor_registers
from pulsegate.design.wire.telemetry import BoardStatus, SetSetting, Signals
from pulsegate.recordings.synthetic import Patient

SETTINGS = pulsegate.Settings(pause_ms=3000)
ECG_MV = Patient(rate_bpm=75).record(20, 250).ecg_mv


def analysis(folder):
    from pulsegate.host.output.wording import figures

    result = pulsegate.analyze(ECG_MV, 250, settings=SETTINGS)
    spare_ms = 3000 - result.intervals_ms[1:]
    keys = pickle.loads(pickle.dumps(result)).to_dict()
    assert keys["spare_ms"] == result.spare_ms == np.median(spare_ms) > 2000
    assert [point["ms"] for point in keys["spare_track"]] == [None, *spare_ms]
    assert [point["time_s"] for point in keys["spare_track"]] == keys["beats_s"]
    assert keys["copy_state"] == "good"
    assert ("Time to spare", f"{result.spare_ms:,.0f}", "ms, median", True) in figures(result)

    monitor = pulsegate.Monitor(250, counts_per_unit=1000, settings=SETTINGS)
    events = [*monitor.push(ECG_MV), *monitor.finish()]
    beats = [each for each in events if isinstance(each, pulsegate.BeatEvent)]
    spares = [each.values["ms"] for each in events if getattr(each, "name", "") == "spare"]
    assert spares[1:] == [3000 - beat.interval_ms for beat in beats[1:]] != []


def live(folder):
    from pulsegate.cli.live_view import as_line
    from pulsegate.host.capture.rows import RowWriter
    from pulsegate.host.link.board import BoardListener
    from pulsegate.host.live.lines import line_for
    from pulsegate.host.live.readout import LiveReadings
    from pulsegate.host.live.server import page_html
    from pulsegate.host.telemetry import Encoder

    status = BoardStatus(step=resampler_step(250), signals=Signals.ECG, vitals_only=1)
    words = (status, Vitals(800, Quality.GOOD), Spare(800, 1, 1234))
    listener, readout = BoardListener(0), LiveReadings("port")
    events = listener.feed(b"".join(map(Encoder().encode, words)), 0)
    assert line_for(events[-1]) == {"event": "spare", "time_s": 0.8, "ms": 1234}
    assert RowWriter(listener.link, (), 9).rows(events[-1]).endswith(",spare,ms=1234\n")

    readout.take([listener.link, *events], 0)
    assert readout.view(4).panels == ("heart", "spare")
    assert "Time to spare 1234 ms" in as_line(readout.view(4))
    assert readout.view(4.1).readings["spare_ms"] is None
    for part in ('data-panel="spare"', "<h2>Time to spare</h2>", 'data-reading="spare_ms"'):
        assert part in page_html()


def registers(folder):
    from pulsegate.export.c_driver import c_files

    header = c_files(monitor_registers(rate_hz=250, readings=["spare"]), "heart")["heart.h"]
    assert "#define HEART_SPARE_1_OFFSET 0xE0Cu" in header
    assert "heart_read_spare(" in header
    assert "copy" not in header
    assert "spare" not in c_files(monitor_registers(rate_hz=250), "heart")["heart.h"]


def rtl_engine(folder):
    twin, rtl = (
        pulsegate.analyze(ECG_MV, 250, settings=SETTINGS, engine=engine).to_dict()
        for engine in ("model", "rtl")
    )
    assert rtl == twin
    assert rtl["spare_ms"] > 2000


def board(folder):
    from support.board_testbench import BoardTestbench

    testbench = BoardTestbench("icebreaker", sensor="demo")
    testbench.send(testbench.encoder.encode(SetSetting(value=3000, number=8)))
    testbench.wait(10)
    beats, spares = testbench.all(Beat), testbench.all(Spare)
    assert len(spares) >= max(len(beats) - 1, 5)
    for beat, spare in zip(beats, spares, strict=False):
        assert spare == Spare(beat.time_ms, beat.interval_ms != 0, 3000 - beat.interval_ms)
    copies = [Copy(each.time_ms, 1, each.quality) for each in testbench.all(Vitals)]
    assert testbench.all(Copy)[:8] == copies[:8] != []


def driver(folder):
    from pulsegate.gateware.axi.monitor import MonitorPeripheral
    from support.peripherals import PERIPHERALS, Processor

    PERIPHERALS["heart"] = lambda: MonitorPeripheral(rate_hz=250, readings=["spare", "copy"])
    heart, fields = Processor("heart", folder), (ctypes.c_uint32 * 3)()
    assert heart.call("open", False)
    assert heart.call("set_pause_ms", 3000)
    heart.simulation.run(np.outer(np.rint(1000 * ECG_MV), [1, 0]).astype(np.int64))
    beats = [Beat(*row) for row in heart.drain()]
    assert heart.number("read_spare", fields) == len(beats) > 15
    assert Spare(*fields) == Spare(beats[-1].time_ms, 1, 3000 - beats[-1].interval_ms)


def export(folder):
    from pulsegate.export.catalogue import CORES
    from pulsegate.export.datasheet import datasheet
    from pulsegate.export.exporting import chosen, source_files
    from pulsegate.export.latency import Latency

    design = chosen(CORES["monitor"], {"spare": True}, "heart")
    files = source_files(design)
    assert "m_axis_spare_tdata" in files["heart.v"]
    assert "m_axis_copy" not in files["heart.v"]
    assert len(files["heart_m_axis_spare.mem"].split()) == len(design.expected["beats"]) > 3
    assert "| `valid` 32 | The other readings are known |\n| `ms` 46:33 | Left over |" in datasheet(
        design, Latency([], None)
    )


if __name__ == "__main__":
    for check in sys.argv[2:]:
        globals()[check](Path(sys.argv[1]))
