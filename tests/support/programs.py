"""Programs that use the whole language, and a way to run any program as plain Python."""

from dataclasses import astuple, dataclass, field
from enum import IntEnum
from math import isqrt

import numpy as np

from pulsegate.design.language.arithmetic import clamp, divide_rounded, log2, multiply
from pulsegate.design.language.program import Part, Program, RingBuffer, take_sent
from pulsegate.design.streams.payloads import Payload

LARGE = 1_000_003
# Some functions below have a local of this name.
shadowed = 99


def bits(width, signed=False):
    return field(default=0, metadata={"bits": width, "signed": signed})


class Colour(IntEnum):
    RED = 3


@dataclass(frozen=True)
class Weights:
    heavy: int = 37


@dataclass
class Pair(Payload):
    a: int = bits(20, signed=True)
    b: int = bits(20, signed=True)


@dataclass
class Knobs(Payload):
    limit: int = bits(6)


@dataclass
class Answer(Payload):
    value: int = bits(32, signed=True)


@dataclass
class Narrow(Payload):
    unsigned: int = bits(5)
    signed: int = bits(5, signed=True)


def weigh(first, second, third):
    return first + 2 * second - 3 * third


def is_odd(value):
    if value & 1:
        return True
    return value == 1 << 19


def unshadow(shadowed):
    return shadowed + 1


@dataclass
class Ledger(Part):
    """Its arguments are values that change while it runs, which a compiler must copy first."""

    total: int = 5
    last: int = 0
    recent: list = field(default_factory=lambda: [0] * 4)

    def add(self, value):
        self._store(self.total + value)
        self.recent[value & 3] = value

    def _store(self, total):
        self.total = total & 0xFFFF

    def swap(self, total, last):
        self.total = last
        self.last = total

    def halve(self, value):
        value >>= 1
        return value + self.last


@dataclass
class Clerk(Part):
    """Shares a part and the ports with the program, and has a part of its own."""

    i: Pair
    o: Answer
    shared: Ledger
    own: Ledger = field(default_factory=Ledger)

    def book(self, place):
        self.own.add(self.i.b)
        self.shared.add(self.shared.total)
        self.o.value = self.own.total - self.shared.total + self.shared.recent[place]
        self.send(self.o)


class Base(Program):
    def _inherited(self):
        return self._read_b() + 1

    def _read_b(self):
        shadowed = self.i.b
        return shadowed


class Everything(Base):
    """Says the value of each construct in turn."""

    def __init__(self):
        super().__init__()
        self.i = Pair()
        self.controls = Knobs()
        self.o = Answer()
        self.narrow = Narrow()
        self.weights = Weights()
        self.total = -LARGE
        self.head = 0
        self.flag = True
        self.table = [0] * 8
        self.ledger = Ledger()
        self.clerk = Clerk(self.i, self.o, self.ledger)

    def step(self):
        self._arithmetic(self.i.a, self.i.b)
        self._logic(self.i.a, self.i.b)
        self._loops(self.i.a & 7, self.i.b & 7)
        self._storage(self.i.a, self.i.b)
        self._calls(self.i.a, self.i.b)
        self._parts(self.i.a)
        self.narrow.unsigned = self.i.a
        if self.i.b & 1:
            self.narrow.signed = self.i.b
        self.send(self.narrow)

    def _say(self, value):
        self.o.value = value
        self.send(self.o)

    def _arithmetic(self, a, b):
        self._say(a - (b - (a + LARGE)) + -b - (a - 1024) + 1023 + -1025 + 0)
        self._say((a & b) + (a & -8) + (b & 0xFFFF) + (a & 0))
        self._say((a << 11) + (b >> 3) + (a >> 0) + (a - b >> 2))
        self._say(a * 10 + self.weights.heavy * (b - 1) + 0 * a + b * 1 + Colour.RED * (2 + 3))
        self._say((a >> 9) * (b >> 8) + a * -3 + (b >> 6) * (b >> 6) + -5 * (a - b))
        self._say(min(a, b) + 2 * max(a + 1, b - 1) + min(0, a) + max(b, 0) + max(7, a - b))
        self._say(abs(a) + abs(b - a) + min(a, self.controls.limit))
        self._say((abs(a) << 11) // ((b & 0xFFFF) or 1) + abs(b) // 7 + LARGE // ((a & 7) + 1))
        self._say(isqrt(abs(a) << 6) + isqrt(b & 15))

    def _logic(self, a, b):
        self._say((a < b) + 2 * (a <= b) + 4 * (a > b) + 8 * (a >= b) + 16 * (a == b))
        self._say((a != b) + 2 * (a > 1) + 4 * (a <= 1) + 8 * (a >= -1) + 16 * (-2 < a <= b < 1023))
        self._say(a and b)
        self._say(a or b)
        self._say(a < 0 or b or 5)
        self._say((a > 0 and b > 0) or not (a or b == 1))
        self._say(a if a > b else b + 1 if b else -7)
        if not (a and b) or (a < 0 and not b < 0):
            self._say(1)
        elif a & 1:
            pass
        else:
            self._say(2)

    def _loops(self, a, b):
        total = 0
        for outer in range(a):
            if outer == b:
                continue
            for inner in range(outer, a + b, 3):
                if inner > 8:
                    break
                total += inner
            # The range was fixed at the start.
            a -= 1
        while True:
            total += 100
            b -= 2
            if b <= 0:
                break
        self._say(total)
        last = -1
        for last in range(b + 1):
            total -= last
        self._say(last)
        for turn in range(4):
            turn += 2
            total += turn
        self._say(total)

    def _storage(self, a, b):
        self.total += a
        self.flag = not self.flag
        self.table[self.head] = first = b
        self.table[a & 7] += 1
        self.table[(b & 3) + 1] -= self.table[7]
        self.head = (self.head + 3) & 7
        self.table[self.head] = self.table[0] = a >> 4
        self._say(self.table[self.table[self.head] & 7] + first + self.total + self.flag)
        place = (a & 3) + 1
        self._say(self.table[place - 1] - self.table[place + 2] + self.table[self.i.b & 7])
        # A read straight after a store, of the same word under another name.
        place = 2
        self.table[place] = a - b
        self._say(self.table[2])
        # The value comes first, then each target from left to right.
        place = self.table[(place + 1) & 7] = b & 7
        self.table[self.head & 7] = self._advance()
        self._say(self.table[0] + 2 * self.table[1] + 3 * self.table[4] + 5 * self.table[7])

    def _advance(self):
        self.head = (self.head + 1) & 7
        return self.head

    def _calls(self, a, b):
        self._say(weigh(weigh(a, b, 1), weigh(b, 2, a), weigh(3, a, b)) - weigh(a, a, b))
        self._say(clamp(a, -9, log2(b)) + multiply(a, b & 63) + divide_rounded(abs(a), 10))
        self._say(self._inherited() + unshadow(a))
        if is_odd(a) and not self._has_bit(b):
            self._say(3)
        self._maybe_say(a)

    def _parts(self, a):
        self.clerk.book(2)
        self.ledger.swap(self.ledger.total, self.ledger.last)
        self.ledger.swap(self.ledger.last, a & 255)
        self._say(self.ledger.halve(a) + a + self.clerk.own.recent[a & 3] + self.ledger.total)

    def _has_bit(self, value):
        while value > 0:
            if value & 7 == 5:
                return 1
            value >>= 3
        return 0

    def _maybe_say(self, value):
        if is_odd(value >> 1):
            return
        self._say(4)


class LookBack(Program):
    """Reads two ring buffers, by every kind of index, and keeps a sum that wraps."""

    def __init__(self):
        super().__init__()
        self.i = Pair()
        self.controls = Knobs()
        self.o = Answer()
        self.wide = RingBuffer(26)
        self.slim = RingBuffer(4)
        self.clock = 0

    def step(self):
        at = self.i.a
        self.clock += 1_500_000_000
        self.o.value = self.wide[at] - self.wide[at - 200] + self.wide[at + self.i.b + 1]
        self.send(self.o)
        self.o.value = self.slim[self.i.b] + 16 * self.slim[5] + (self.clock & 0xFFFF00)
        self.send(self.o)


def pairs(count):
    """Rows for :class:`Everything`: first around zero and at the limits, then at random."""
    edges = [(0, 0), (0, 1), (1, 0), (1, 1), (-1, 2), (2, -1), (2, 1023), (-1, -1)]
    edges += [(-(1 << 19), (1 << 19) - 1), ((1 << 19) - 1, -(1 << 19))]
    rng = np.random.default_rng(1)
    others = rng.integers(-(1 << 19), 1 << 19, (count, 2)) >> rng.integers(0, 19, (count, 2))
    return np.r_[edges, others][:count]


def run_as_python(program, controls, rows, ends=None, taps=()):
    """The rows that each output sends, cut to the widths of its fields."""
    vars(program.controls).update(vars(controls))
    buffers = [each for each in vars(program).values() if isinstance(each, RingBuffer)]
    ports = {
        name: port
        for name, port in vars(program).items()
        if isinstance(port, Payload) and name not in ("i", "controls")
    }
    sent = {name: [] for name in ports}
    stored = 0
    for number, row in enumerate(rows.tolist()):
        while buffers and stored < ends[number]:
            for buffer, tap in zip(buffers, taps, strict=True):
                buffer.values[stored % len(buffer.values)] = int(tap[stored])
            stored += 1
        vars(program.i).update(vars(type(program.i)(*row)))
        program.step()
        for name, port in ports.items():
            sent[name] += [list(map(_cut, astuple(w), w.layout())) for w in take_sent(port)]
    return {name: np.array(words, np.int64) for name, words in sent.items()}


def _cut(value, layout):
    bias = 1 << (layout.bits - 1) if layout.signed else 0
    return (value + bias) % (1 << layout.bits) - bias


def look_back_case():
    """Rows, ends and taps for :class:`LookBack`. The buffers have filled before the first row."""
    rng = np.random.default_rng(2)
    taps = (rng.integers(-(1 << 25), 1 << 25, 300, np.int32), rng.integers(-8, 8, 300, np.int32))
    return rng.integers(-600, 600, (20, 2)), np.full(20, 300), taps
