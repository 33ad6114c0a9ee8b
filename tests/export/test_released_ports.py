"""Users wire these ports and slice these bits. A line of released_ports.txt never changes."""

from pathlib import Path

import pytest
from amaranth import Shape

from pulsegate.export.catalogue import CORES


def port_lines(core):
    """Each stream with its fields from bit 0 up, then the plain ports, and those on request."""
    top = core.wrapped()
    for each in top.streams:
        yield " ".join([core.name, each.prefix, *(f"{f.name}:{f.bits}" for f in each.fields)])
    members = top.core.signature.members.items()
    if plain := [
        f"{name}:{Shape.cast(each.shape).width}" for name, each in members if each.is_port
    ]:
        yield " ".join([core.name, "plain", *plain])


@pytest.mark.usefixtures("unbuilt_cores")
def test_nothing_released_has_moved():
    released = Path(__file__).with_name("released_ports.txt").read_text().splitlines()
    assert [line for core in CORES.values() for line in port_lines(core)] == released
