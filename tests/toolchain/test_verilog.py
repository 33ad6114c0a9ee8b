import json

from amaranth import Module
from amaranth.back import rtlil
from amaranth.lib.memory import Memory

from pulsegate.toolchain.tools import run_yosys
from pulsegate.toolchain.verilog import with_an_initial_for_each_word, write_verilog


def test_a_memory_keeps_its_words_when_each_gets_its_own_initial(tmp_path):
    m, words = Module(), [3, 1, 4, 15]
    m.submodules.table = table = Memory(shape=4, depth=4, init=words)
    port = table.read_port()
    write_verilog(rtlil.convert(m, ports=[port.addr, port.data]), tmp_path / "whole.v")
    verilog = with_an_initial_for_each_word((tmp_path / "whole.v").read_text())
    assert verilog.count("initial ") == len(words)
    (tmp_path / "split.v").write_text(verilog)
    run_yosys("read_verilog split.v; proc; memory_collect; write_json top.json", tmp_path)
    cells = json.loads((tmp_path / "top.json").read_text())["modules"]["top"]["cells"]
    assert cells["table"]["parameters"]["INIT"] == "".join(f"{w:04b}" for w in reversed(words))
