"""The frames' CRC, a byte at a time.

``amaranth.lib.crc`` measures a little larger: with it, ``HostLink`` takes 866 LUT4 of an iCE40 in
place of 857. It spells out each bit's sum, where this shares the quotient among them.
"""

from binascii import crc_hqx

from amaranth import Cat, Const, Module, Signal, Value

from pulsegate.design.wire.telemetry import CRC_BYTES, CRC_INVERSION

# What a whole frame leaves in the register, whatever it says.
RESIDUE = crc_hqx(CRC_INVERSION.to_bytes(CRC_BYTES), 0)


def crc_after(m: Module, crc: Value, byte: Value) -> Value:
    """Return the CRC-16 after one more byte: x^16 + x^12 + x^5 + 1, highest bit first."""
    top, quotient = crc[8:] ^ byte, Signal(8)
    m.d.comb += quotient.eq(top ^ top[4:])
    return (Cat(Const(0, 8), crc[:8]) ^ quotient << 12 ^ quotient << 5 ^ quotient)[:16]
