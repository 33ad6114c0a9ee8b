"""The checker notices each broken rule, and lets pass what the hardware does as Python does."""

from math import isqrt

import numpy as np
import pytest
from support.programs import Answer, Pair

from pulsegate.design.language.checker import BrokenRuleError, run_checked
from pulsegate.design.language.program import Program, RingBuffer

TOP = (1 << 31) - 1


class Faulty(Program):
    """``a`` picks an operation, which is sound when ``b`` is 1."""

    def __init__(self):
        self.i, self.o, self.past = Pair(), Answer(), RingBuffer(8)
        self.table, self.clock = [0] * 2, TOP

    def step(self):
        case, b = self.i.a, self.i.b
        self.clock += b
        if case == 0:
            self.o.value = (b << 30) >> 30
        elif case == 1:
            self.o.value = b // 2 + 2 // b
        elif case == 2:
            self.o.value = isqrt(b)
        elif case == 3:
            self.table[b] = self.table[b]
        elif case == 4:
            self.o.value = self.past[b]
        elif case == 5:
            self.o.value = b < TOP
        else:
            self.o.value = max(TOP, b)
        self.send(self.o)


def run(case, b):
    run_checked([Faulty], [], np.array([[case, b]]), np.array([4]), [np.arange(4)], reach=3)


@pytest.mark.parametrize(
    ("case", "b", "blamed"),
    [
        (0, 2, "2147483648 overflows"),
        (1, -1, "divide -1 by 2"),
        (1, 0, "divide 2 by 0"),
        (2, -1, "root of -1"),
        (3, -1, "table has no index -1"),
        (3, 2, "table has no index 2"),
        (4, 4, "sample 4"),
        (4, 0, "sample 0"),
        (5, -2, "overflows"),
        (6, -1, "overflows"),
    ],
)
def test_a_broken_rule_is_named(case, b, blamed):
    run(case, 1)
    with pytest.raises(BrokenRuleError, match=blamed):
        run(case, b)
