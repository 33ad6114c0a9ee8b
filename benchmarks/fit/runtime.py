"""Makes a program's weights state of its twin, so that one compilation serves every trial."""

from collections.abc import Callable, Sequence

from benchmarks.fit.problem import Weights
from pulsegate.design.language.ir import flat_name
from pulsegate.design.language.program import Part, Program
from pulsegate.design.streams.payloads import Payload
from pulsegate.model.sequencer import Sequencer

_PART = "fitted_weights"


class RuntimeTwin:
    """Starts twins of ``make(weights)`` for any weights that have the fields of ``like``.

    The program is given a :class:`Part` in place of the dataclass, whose integers are therefore
    variables. Its methods must read each weight from that object: a constructor that computes with
    one would freeze the result, and is refused with a ``TypeError``.
    """

    def __init__(self, make: Callable[[Weights], Program], like: Weights) -> None:
        self._names = {name: flat_name(_PART, name) for name in vars(like)}

        def make_program() -> Program:
            part = Part()
            program = _built_without_values(make, part)
            vars(part).update(dict.fromkeys(self._names, 0))
            # A part is named by the first path that reaches it.
            program.__dict__ = {_PART: part} | vars(program)
            return program

        self._make_program = make_program

    def start(self, weights: Weights, controls: Sequence[Payload] = ()) -> Sequencer:
        state = {self._names[name]: value for name, value in vars(weights).items()}
        return Sequencer(self._make_program, controls=controls, state=state, must_fit=False)


def _built_without_values(make: Callable[[Weights], Program], empty: Part) -> Program:
    try:
        return make(empty)
    except AttributeError as error:
        if error.obj is not empty:
            raise
        raise TypeError(
            f"the weight {error.name} is read while the program is built, so no trial could "
            "change it: read it in the method that uses it"
        ) from error
