"""A ROM whose contents survive Yosys's mapping to iCE40 block RAM.

Yosys 0.71 reorders each 16-bit row of a block's first contents by exclusive-or. An undefined bit
then wipes out the defined bits that it is swapped with. Bits are undefined where a memory does not
fill a row: past its last word, or beside its last bit if the block is wider. So a ROM is safe,
whichever width Yosys gives the blocks, if its words fill whole rows both ways. Yosys first drops
the bits that are the same in every word, so zeros are no padding.
"""

import operator
from collections.abc import Sequence
from functools import reduce

from amaranth import Cat, Const, Module, Shape, Signal, Value
from amaranth.lib.memory import Memory

_ROW_BITS = 16
# The narrowest mode of a block is 2 bits wide.
_MAX_WORDS_A_ROW = _ROW_BITS // 2
# Yosys prices a ROM of this size in logic as it does one block, and then chooses logic.
_MAX_BITS_IN_LOGIC = 1024


class Rom:
    """Adds a memory called ``name`` to ``m``, padded so that no row is partly undefined.

    The padding is never read, so synthesis removes the blocks and logic that hold nothing else.
    It can make block RAM look cheaper than logic, though; ``in_logic`` forbids that instead.
    """

    def __init__(
        self,
        m: Module,
        name: str,
        shape: Shape | int,
        words: Sequence[int],
        *,
        in_logic: bool = False,
    ) -> None:
        self._m, self._name, self._shape = m, name, Shape.cast(shape)
        stored = [int(word) % (1 << self._shape.width) for word in words]
        self._first_word = stored[0]
        self._varying = reduce(operator.or_, (word ^ stored[0] for word in stored))
        width = self._shape.width
        is_large = self._varying.bit_count() * len(stored) > _MAX_BITS_IN_LOGIC
        attributes = {"rom_style": "logic"} if is_large and in_logic else {}
        if is_large and not in_logic:
            width += -width % _ROW_BITS
            stored = _filled(stored, self._varying, width)
        m.submodules[name] = self._memory = Memory(
            shape=width, depth=len(stored), init=stored, attrs=attributes
        )

    def read(self, address: Value, *, domain: str = "sync", enable: Value | None = None) -> Value:
        """The word at ``address``, a cycle of ``domain`` later; at once if that is ``comb``."""
        port = self._memory.read_port(domain=domain)
        word = Signal(self._shape, name=f"{self._name}_word")
        bits = (
            port.data[n] if self._varying >> n & 1 else Const(self._first_word >> n & 1, 1)
            for n in range(len(word))
        )
        self._m.d.comb += [port.addr.eq(address), word.eq(Cat(bits))]
        if enable is not None:
            self._m.d.comb += port.en.eq(enable)
        return word


def _filled(words: list[int], varying: int, width: int) -> list[int]:
    """Repeat the last word to a whole row, and put a bit that varies in each bit that does not."""
    lowest, spare = varying & -varying, ~varying % (1 << width)
    words = words + words[-1:] * (-len(words) % _MAX_WORDS_A_ROW)
    return [word & varying | (spare if word & lowest else 0) for word in words]
