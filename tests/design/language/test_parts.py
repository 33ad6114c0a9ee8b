"""Parts are flattened at compile time, and cost nothing."""

from dataclasses import dataclass

from support.programs import Answer, Everything, Pair

from pulsegate.design.language.lowering import lower
from pulsegate.design.language.program import Part, Program
from pulsegate.design.language.rom.assembler import assemble


def test_a_shared_part_has_one_set_of_words_and_each_other_instance_its_own():
    totals = {name for name in lower(Everything()).scalars if name.endswith("total")}
    assert totals == {"total", "ledger__total", "clerk__own__total"}


@dataclass
class Peak(Part):
    highest: int = 0

    def offer(self, value, margin):
        self.highest = max(self.highest, value + margin)

    def clear(self):
        self.highest = 0


class Composed(Program):
    def __init__(self):
        self.i, self.o, self.peak = Pair(), Answer(), Peak()

    def step(self):
        value = self.i.a
        if value < 0:
            self.peak.clear()
        self.peak.offer(value, 3)
        self.o.value = self.peak.highest
        self.send(self.o)
        if self.i.b:
            self.peak.clear()


class Flat(Program):
    def __init__(self):
        self.i, self.o, self.highest = Pair(), Answer(), 0

    def step(self):
        value = self.i.a
        if value < 0:
            self.highest = 0
        self.highest = max(self.highest, value + 3)
        self.o.value = self.highest
        self.send(self.o)
        if self.i.b:
            self.highest = 0


def test_a_program_of_parts_compiles_to_the_rom_of_a_flat_one():
    assert assemble(Composed).rom == assemble(Flat).rom


class Outdented(Flat):
    def step(self):
        # fmt: off
        self.o.value = (self.i.a +
    1)
        # fmt: on
        self.send(self.o)


def test_a_function_is_read_to_its_end_whatever_its_indentation():
    assert len(lower(Outdented()).functions["step"].body) == 2
