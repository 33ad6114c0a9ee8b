"""Writes weights as the module that a program imports them from."""

from benchmarks.fit.problem import Weights


def source_of(program: str, constant: str, weights: Weights) -> str:
    """The text of a module that sets ``constant``, as ruff would format it."""
    kind = type(weights)
    lines = [
        f'"""Generated: `python -m benchmarks fit {program}` rewrites this file."""',
        "",
        f"from {kind.__module__} import {kind.__name__}",
        "",
        f"{constant} = {kind.__name__}(",
        *(f"    {name}={value:d}," for name, value in vars(weights).items()),
        ")",
    ]
    return "\n".join(lines) + "\n"
