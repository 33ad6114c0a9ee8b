"""What the catalogue says of a core."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from amaranth.lib import wiring
from numpy.typing import NDArray

from pulsegate.errors import InputError
from pulsegate.export.parameters import Parameter, Setting, Values, values_of
from pulsegate.gateware.axi.stream import AxiWrapper

# A row of payload fields for each word.
Rows = NDArray[np.int64]
# By the name that each stream has on the core.
Words = dict[str, Rows]

# Starts the name of each net that belongs to the model of a sensor.
SENSOR_PREFIX = "sensor_"

_PACKET_LENGTH = Parameter("packet_length", 1, "Words or blocks per output `tlast`")


class SensorModel(NamedTuple):
    """What stands at a core's pins in its testbench.

    ``model`` takes the stimulus. ``wires`` has a Verilog expression for each input pin of the core
    and, with ``sensor_`` before its name, of the model. ``compared`` has the bits of each expected
    field that the model decides.
    """

    model: Callable[[Values], wiring.Component]
    wires: Mapping[str, str]
    compared: Callable[[Values], Rows] | None = None

    @property
    def core_inputs(self) -> list[str]:
        return [net for net in self.wires if not net.startswith(SENSOR_PREFIX)]

    def wrapped(self, values: Values) -> AxiWrapper:
        pins = self.wires.keys() - self.core_inputs
        return AxiWrapper(self.model(values), inputs={p.removeprefix(SENSOR_PREFIX) for p in pins})


@dataclass(frozen=True, kw_only=True)
class Core:
    """A catalogue entry: how to build a core, drive it and predict its output.

    ``stimulus`` gives words for each input stream or register, to be sent one after the other.

    ``twin`` gives the answers to any words on ``i``. ``blocks``, ``constants`` and ``omitted`` are
    as for :class:`AxiWrapper`. ``meanings`` explains the fields that mean something special here.
    ``delay_samples`` is for linear phase.
    """

    name: str
    summary: str
    own_parameters: tuple[Parameter, ...]
    build: Callable[[Values], wiring.Component]
    stimulus: Callable[[Values], Words]
    twin: Callable[[Values, Rows], Words]
    blocks: Callable[[Values], Mapping[str, int]] = lambda _: {}
    constants: Callable[[Values], Mapping[str, int]] = lambda _: {}
    omitted: Callable[[Values], Collection[str]] = lambda _: ()
    meanings: Mapping[str, str] = field(default_factory=dict)
    sensor: SensorModel | None = None
    input_hz: Callable[[Values], float | None] = lambda values: getattr(values, "rate_hz", None)
    delay_samples: Callable[[Values], float] | None = None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (*self.own_parameters, _PACKET_LENGTH)

    @property
    def module_name(self) -> str:
        return f"pulsegate_{self.name.replace('-', '_')}"

    def values(self, changes: Mapping[str, Setting] | None = None) -> Values:
        return values_of(self.parameters, changes or {})

    def wrapped(self, values: Values | None = None, ports: Collection[str] = ()) -> AxiWrapper:
        """The design that is exported. ``ports`` are the run-time inputs that stay inputs."""
        values = values or self.values()
        pins = self.sensor.core_inputs if self.sensor else []
        try:
            core = self.build(values)
            _check_ports(core, ports, pins)
            return AxiWrapper(
                core,
                inputs=(*ports, *pins),
                constants=self.constants(values),
                blocks=self.blocks(values),
                omitted=self.omitted(values),
                packet_length=values.packet_length,
            )
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from None


def _check_ports(core: wiring.Component, ports: Collection[str], pins: Collection[str]) -> None:
    known = [
        name
        for name, member in core.signature.members.items()
        if member.is_port and member.flow == wiring.In and name not in pins
    ]
    if unknown := [name for name in ports if name not in known]:
        remedy = f"use one of {', '.join(known)}" if known else "this core has none"
        if hasattr(core, "registers"):
            remedy += ", as its settings are registers"
        raise ValueError(f"there is no run-time input {unknown[0]!r}; {remedy}")
