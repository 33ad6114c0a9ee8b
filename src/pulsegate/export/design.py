"""One core with its parameters chosen: what each file of an export is made from."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from pulsegate.design.wire.registers import RegisterMap
from pulsegate.export.core import Core, Words
from pulsegate.export.parameters import Setting, spelled
from pulsegate.export.rendering import render


class Design:
    """``name`` is the module's. ``ports`` are the run-time inputs that stay inputs."""

    def __init__(
        self, core: Core, changes: Mapping[str, Setting], name: str, ports: Collection[str] = ()
    ) -> None:
        self.core, self.name, self.ports = core, name, sorted(set(ports))
        self.values = core.values(changes)
        self.top = core.wrapped(self.values, self.ports)
        self.registers: RegisterMap | None = getattr(self.top.core, "registers", None)

    @cached_property
    def stimulus(self) -> Words:
        return self.core.stimulus(self.values)

    @cached_property
    def expected(self) -> Words:
        return self.core.twin(self.values, self.stimulus["i"])

    @property
    def command(self) -> str:
        """The command line that would export the same files again."""
        words = ["pulsegate export", self.core.name]
        for parameter in self.core.parameters:
            if (value := getattr(self.values, parameter.name)) != parameter.default:
                words.append(f"--set {parameter.name}={spelled(value)}")
        words += [f"--port {port}" for port in self.ports]
        return " ".join([*words, f"--name {self.name} --out ."])

    def render(self, template: str, **facts: Any) -> str:
        return render(template, design=self, name=self.name, **facts)
