"""A program's ``//`` and ``isqrt`` take too many cycles for a solver, so every case is run."""

from dataclasses import dataclass
from math import isqrt

import numpy as np
import pytest

from pulsegate.design.language.program import Program
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

DIVIDEND_BITS, DIVISOR_BITS = 9, 7


@dataclass
class Question(Payload):
    dividend: int = bit_field(DIVIDEND_BITS)
    divisor: int = bit_field(DIVISOR_BITS)


@dataclass
class Answer(Payload):
    quotient: int = bit_field(32)
    root: int = bit_field(32)


class Calculator(Program):
    def __init__(self):
        super().__init__()
        self.i, self.o = Question(), Answer()

    def step(self):
        self.o.quotient = self.i.dividend // self.i.divisor
        self.o.root = isqrt((self.i.dividend << DIVISOR_BITS) + self.i.divisor)
        self.send(self.o)


@pytest.mark.slow
def test_the_sequencer_divides_and_takes_roots_of_all_small_numbers():
    numbers = range(1 << DIVIDEND_BITS + DIVISOR_BITS)
    questions = [divmod(number, 1 << DIVISOR_BITS) for number in numbers]
    got = Simulation(compile_core(Sequencer(Calculator))).run(np.array(questions))["o"]
    assert got[:, 0].tolist() == [a // b if b else 2**31 - 1 for a, b in questions]
    assert got[:, 1].tolist() == [isqrt(number) for number in numbers]
