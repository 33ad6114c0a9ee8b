"""Where a program lies in a board's SPI configuration flash, and the commands that read it."""

from collections.abc import Sequence

import numpy as np

WAKE = 0xAB
READ = 0x03
ERASED = 0xFF
ADDRESS_BITS = 24
# The first 64 KiB block past an iCE40 UP5K's bitstream of 104,090 bytes.
PROGRAM_ADDRESS = 0x20000
# A Winbond W25Q wakes in 3 µs, and slower parts in about 30.
WAKE_S = 100e-6


def program_bytes(instructions: Sequence[int]) -> bytes:
    """Two bytes an instruction, the high one first."""
    return np.array(instructions, ">u2").tobytes()


def with_program(bitstream: bytes, instructions: Sequence[int]) -> bytes:
    """The whole contents of the flash."""
    if len(bitstream) > PROGRAM_ADDRESS:
        raise ValueError(f"a bitstream of {len(bitstream):,} bytes would overlap the program")
    return bitstream.ljust(PROGRAM_ADDRESS, bytes([ERASED])) + program_bytes(instructions)
