"""What a sequencer cannot run as Python would is refused, by the gateware and the twin alike."""

import importlib.util
from unittest import mock

import pytest

from pulsegate.design.language.rom import assembler
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.model.sequencer import Sequencer

SOURCE = """
from support.programs import Answer, Knobs, Pair, weigh
from pulsegate.design.language.program import Part, Program, RingBuffer

HALF = 0.5
TABLE = (1, 2, 3)

def clamp(value):
    return value

class Inner(Part):
    def __init__(self, held=None):
        self.count, self.table, self.held = 0, [0] * 4, held

    def bump(self):
        self.count += 1

    @property
    def twice(self):
        return 2 * self.count

class Trial(Program):
    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Pair(), Knobs(), Answer()
        self.count, self.table, self.past, self.gain = 0, [0] * 4, RingBuffer(8), 1.5
        self.inner = Inner()
        {declaration}

    def step(self):
        a = {a}
        {statement}
        self.o.value = a
        self.send(self.o)

    def clamp(self, value):
        return 0

    def again(self, value):
        return self.again(value - 1) if value else 0

    def optional(self, value=3):
        return value
"""


@pytest.fixture(params=[assemble, Sequencer], ids=["gateware", "twin"])
def build(request):
    return request.param


@pytest.fixture
def trial(tmp_path, monkeypatch):
    monkeypatch.setenv("PULSEGATE_CACHE", str(tmp_path / "cache"))

    def make(statement="pass", declaration="pass", a="self.i.a"):
        # Programs are compiled from their source, so this one needs a file.
        path = tmp_path / f"trial{len(list(tmp_path.glob('*.py')))}.py"
        path.write_text(SOURCE.format(statement=statement, declaration=declaration, a=a))
        spec = importlib.util.spec_from_file_location("trial", path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module.Trial

    return make


def test_the_program_without_a_fault_is_accepted(trial, build):
    build(trial("self.inner.bump(); a = clamp(self.table[3] + self.past[-1] + self.inner.count)"))


def test_the_twin_assembles_a_program_once_and_again_when_it_changes(trial):
    with mock.patch.object(assembler, "assemble", wraps=assemble) as spy:
        Sequencer(trial())
        Sequencer(trial())
        assert spy.call_count == 1
        with pytest.raises(ValueError, match="overfill"):
            Sequencer(trial(declaration="self.table = [0] * 65536"))


def test_programs_that_fit_alone_may_not_fit_together(trial, build):
    first = trial(declaration="self.table = [0] * 40_000")
    second = trial(
        declaration="self.table, self.i = [0] * 40_000, Answer(); del self.past, self.controls",
        a="0",
    )
    build(first)
    build(second)
    with pytest.raises(ValueError, match="overfill"):
        build(first, second)


@pytest.mark.parametrize(
    "statement",
    [
        "a = a % 3",
        "a = a | 1",
        "a = ~a",
        "a = a / 2",
        "a = a + 3 / 2",
        "a = 1 << a",
        "a = a << -1",
        "a = a + (1 << 32)",
        "a = a // 0",
        "a = a * 0.5",
        "a = a + HALF",
        "a = a * self.gain",
        "a = TABLE[a]",
        "a = a in TABLE",
        "a = a is a",
        "a = unknown",
        "a = min(a, 1, 2)",
        "a = max(a, 1, key=abs)",
        "a = int(a)",
        "a = weigh(a, 1)",
        "a = weigh(a, 1, third=2)",
        "a = self.optional()",
        "a = self.again(a)",
        "a = clamp(a) + self.clamp(a)",
        "a = self.o.value",
        "a = self.i.c",
        "a = self.table",
        "a = self.count[0]",
        "a = self.table[-1]",
        "a = self.table[4]",
        "a = self.table[1:]",
        "a, b = 1, 2",
        "self.o.value += 1",
        "self.i.a = 1",
        "self.controls.limit = 1",
        "self.past[a] = 1",
        "self.gain = 2",
        "self.undeclared = 2",
        "self.send(self.i)",
        "self.inner.count = 1",
        "self.inner.count += 1",
        "self.inner.table[0] = 1",
        "a = self.inner",
        "a = self.inner.twice",
        "a = self.inner.unknown()",
        "assert a",
        "for a in TABLE: pass",
        "for a in range(5, 0, -1): pass",
        "for a in range(0, 5, a): pass",
        "while a: a -= 1\n        else: a = 2",
    ],
)
def test_refuses_a_statement(trial, build, statement):
    with pytest.raises(SyntaxError, match="a sequencer cannot"):
        build(trial(statement))


@pytest.mark.parametrize(
    "declaration",
    [
        "self.table = [0, 1]",
        "self.count = 1 << 31",
        "self.i_more = Pair()",
        "self.i_more, self.step_more = Pair(), self.step",
        "self.unsent = Answer()",
        "self.inner = Inner(self)",
        "self.inner = Inner(RingBuffer(8))",
        "self.inner = Inner(self.table)",
        "self.inner__count = 0",
        "self.o__value = 0",
    ],
)
def test_refuses_a_declaration(trial, build, declaration):
    with pytest.raises(SyntaxError, match="a sequencer cannot"):
        build(trial(declaration=declaration))


@pytest.mark.parametrize(
    "change", [{"declaration": "self.table = [0] * 65536"}, {"statement": "a = a >> 17_000"}]
)
def test_refuses_a_program_that_does_not_fit(trial, build, change):
    with pytest.raises(ValueError, match="overfill"):
        build(trial(**change))
