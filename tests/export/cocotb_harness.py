"""Gives an export and its words to ``cocotb_bench``. Words are packed as the datasheet says."""

import json
import re

from amaranth.lib.wiring import Out
from cocotb_tools.runner import get_results, get_runner

from pulsegate.export.core import SENSOR_PREFIX
from pulsegate.export.datasheet import datasheet
from pulsegate.export.latency import Latency
from pulsegate.export.vectors import packed
from pulsegate.export.verilog import verilog


class CocotbHarness:
    def __init__(self, design, folder):
        self.design, self._folder = design, folder
        self.verilog = verilog(design, design.top, design.name, design.core.summary)
        self._page = datasheet(design, Latency([], None))

    def places(self, stream):
        """The lowest bit and the width of each field."""
        rows = self._page.split(f"| **`{stream.prefix}_*`:")[1]
        rows = re.split(r"\| \*\*|\n\n", rows)[0]
        found = re.findall(r"(?:^\| |; )`(\w+)` (?:(\d+):)?(\d+)", rows, re.M)
        return {name: (int(low), int(high or low) - int(low) + 1) for name, high, low in found}

    def packets(self, stream, rows):
        length = stream.block_words or 1
        length *= 1 if stream.is_input else self.design.top.packet_length
        places, found = self.places(stream).items(), [[]]
        for row in rows.tolist():
            fields = dict(zip((field.name for field in stream.layout), row, strict=True))
            found[-1].append(sum(fields[name] % (1 << bits) << low for name, (low, bits) in places))
            if fields["last"] if stream.has_last else len(found[-1]) == length:
                found.append([])
        return found[:-1]

    def play(self, rows, counts, **steps):
        """Return the first ``counts`` packets of each output, or None if the bench objects."""
        design, top = self.design, self.design.top
        job = {"before_reset": [], "after_reset": [], "at_end": []} | steps
        job |= {"counts": counts, "received": str(self._folder / "received.json")}
        job["outputs"] = [name for name, port in top.signature.members.items() if port.flow == Out]
        job["is_endless"] = design.core.sensor is not None
        source, toplevel = self.verilog, design.name
        if design.core.sensor:
            model = design.core.sensor.wrapped(design.values)
            source += verilog(design, model, "sensor", "The sensor") + _board(design, model)
            toplevel, words = "board", packed(model.streams[0].fields, rows)
            job["inputs"] = {f"{SENSOR_PREFIX}s_axis": [[word] for word in words]}
        else:
            given = design.stimulus | {"i": rows}
            inputs = [each for each in top.streams if each.is_input]
            job["inputs"] = {each.prefix: self.packets(each, given[each.member]) for each in inputs}

        (self._folder / "job.json").write_text(json.dumps(job))
        (self._folder / "design.v").write_text(source)
        runner = get_runner("icarus")
        where = {"hdl_toplevel": toplevel, "build_dir": self._folder / "build"}
        runner.build(sources=[self._folder / "design.v"], timescale=("1ns", "1ps"), **where)
        environment = {"JOB": str(self._folder / "job.json")}
        if get_results(runner.test("cocotb_bench", extra_env=environment, **where)) != (1, 0):
            return None
        return json.loads((self._folder / "received.json").read_text())


def _board(design, model):
    """A module that wires the core to its sensor. As on a board, the reset spares the sensor."""
    lines = ["module board;", "reg aclk, aresetn;"]
    for module, top, prefix in ((design.name, design.top, ""), ("sensor", model, SENSOR_PREFIX)):
        ports = [name for name in top.signature.members if name not in ("aclk", "aresetn")]
        lines += [f"wire [{len(getattr(top, name)) - 1}:0] {prefix}{name};" for name in ports]
        links = [".aclk(aclk)", ".aresetn(1'b1)" if prefix else ".aresetn(aresetn)"]
        links += [f".{name}({prefix}{name})" for name in ports]
        lines.append(f"{module} the_{module} ({', '.join(links)});")
    lines += [f"assign {net} = {value};" for net, value in design.core.sensor.wires.items()]
    return "\n".join([*lines, "endmodule", ""])
