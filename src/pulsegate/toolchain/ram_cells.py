"""Reads the first contents of each family's RAM cells from a netlist's parameters.

The order of the bits is the vendors': Lattice's memory guides for iCE40 and ECP5, and AMD's UG473
and UG474 for 7-series. An undefined bit reads 0, as it does in a bitstream.
"""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

# Words × bits. A column is a lane: one bit of every word.
Bits = NDArray[np.uint8]
Parameters = Mapping[str, str]

_RAM_CELL = re.compile(r"SB_RAM|SB_SPRAM|DP16KD|TRELLIS_DPR|RAM[B\d]")
_BYTE_BITS = 9


def is_ram(cell_type: str) -> bool:
    return bool(_RAM_CELL.match(cell_type))


def contents(cell_type: str, parameters: Parameters) -> list[Bits]:
    """The cell's words, once for each width that such a cell can be read at."""
    if cell_type.startswith("SB_RAM"):
        rows = _joined(parameters, r"INIT_[0-9A-F]", 256).reshape(256, 16)
        # Yosys wires the address so that a row's words and their bits lie in bit-reversed order.
        flat = rows[:, [int(f"{n:04b}"[::-1], 2) for n in range(16)]]
        return [flat.reshape(-1, width) for width in (2, 4, 8, 16)]
    if cell_type == "DP16KD":
        rows = _joined(parameters, r"INITVAL_\w\w", 320).reshape(-1, 20)
        return _with_parity(rows[:, :18].reshape(-1, _BYTE_BITS))
    if cell_type.startswith("RAMB"):
        data = _joined(parameters, r"INIT_\w\w", 256).reshape(-1, 8)
        parity = _joined(parameters, r"INITP_\w\w", 256)
        return _with_parity(np.column_stack((data, np.resize(parity, len(data)))))
    if cell_type == "TRELLIS_DPR16X4":
        return [_joined(parameters, "INITVAL", 64).reshape(16, 4)]
    if shape := re.match(r"RAM(\d+)(M|X1)", cell_type):
        depth = int(shape[1])
        tables = _joined(parameters, r"INIT(_[A-D])?", 64 if shape[2] == "M" else depth)
        lanes_each = 64 // depth if shape[2] == "M" else 1
        return [np.hstack(list(tables.reshape(-1, depth, lanes_each)))]
    # An iCE40's large RAM has no first contents.
    return [np.zeros((1, 0), np.uint8)]


def _with_parity(nine_bit_bytes: Bits) -> list[Bits]:
    """Words of under 9 bits leave the ninth bit of each byte unused."""
    narrow = [nine_bit_bytes[:, :8].reshape(-1, width) for width in (1, 2, 4)]
    return narrow + [nine_bit_bytes.reshape(-1, _BYTE_BITS * count) for count in (1, 2, 4, 8)]


def _joined(parameters: Parameters, pattern: str, bits_each: int) -> Bits:
    """The parameters whose names match, in their order, lowest bit first."""
    names = sorted(name for name in parameters if re.fullmatch(pattern, name))
    return bits_of("".join(parameters[name].zfill(bits_each) for name in reversed(names)))


def bits_of(binary: str) -> Bits:
    """A constant as Yosys spells it, lowest bit first."""
    return np.equal(np.frombuffer(binary[::-1].encode(), np.uint8), ord("1")).astype(np.uint8)
