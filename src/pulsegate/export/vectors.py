"""Rows of fields as the words that travel on the wires."""

from collections.abc import Sequence

import numpy as np

from pulsegate.design.streams.payloads import Field
from pulsegate.export.core import Rows
from pulsegate.gateware.axi.stream import AxiStream


def packed(layout: Sequence[Field], rows: Rows) -> list[int]:
    words = []
    for row in rows.tolist():
        word = 0
        for field, value in reversed(list(zip(layout, row, strict=True))):
            word = word << field.bits | value & (1 << field.bits) - 1
        words.append(word)
    return words


def transfers(stream: AxiStream, rows: Rows, packet_length: int = 1) -> list[int]:
    """Return each row as one AXI4-Stream transfer, packed as ``{tlast, tdata}``.

    ``tlast`` is set at the end of every ``packet_length`` blocks.
    """
    names = [field.name for field in stream.layout]
    if stream.has_last:
        ends_block = rows[:, names.index("last")] != 0
    else:
        ends_block = np.arange(1, len(rows) + 1) % (stream.block_words or 1) == 0
    lasts = ends_block & (np.cumsum(ends_block) % packet_length == 0)
    data = packed(stream.fields, rows[:, [names.index(field.name) for field in stream.fields]])
    return [int(last) << stream.data_bits | word for last, word in zip(lasts, data, strict=True)]
