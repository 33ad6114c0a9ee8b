"""Runs a ROM instruction by instruction, to count the cycles that the gateware takes."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.language.ir import CONTROLS, flat_name
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.assembler import Image
from pulsegate.design.language.rom.compiler import done_of, valid_of
from pulsegate.design.language.rom.isa import Op
from pulsegate.model.jit import kernel
from pulsegate.model.sequencer import Feed, Rows

# The account of an instruction whose cycles go to that of the last one.
CALLER = -1

_NUMBER, _RAM, _PORT, _ACCUMULATOR, _RING = range(5)


class Processor:
    """A sequencer whose outputs are always ready. ``accounts`` says who pays for each address."""

    def __init__(self, image: Image, accounts: NDArray[np.int64]) -> None:
        self._image, self._accounts = image, accounts
        self._decoded = np.array([_decode(image, at) for at in range(len(image.rom))], np.int64)
        self._ram = np.zeros(1 << image.address_bits, np.int32)
        self._ram[: len(image.ram)] = image.ram
        self._rings = np.zeros((len(image.slots) + 1, len(self._ram)), np.int32)
        self._stored = [0] * len(image.slots)
        self._places = {name: place for place, name in enumerate(image.read_ports)}
        # Two spare places: the product if nothing reads it, and the ports that nothing reads.
        self._ports = np.zeros(len(self._places) + 2, np.int32)
        self._counter = 0

    def cycles(self, port: str, feed: Feed) -> Rows:
        """Give ``feed`` to an input. Returns each account's cycles, in a row for each word."""
        image, places = self._image, self._places
        for name, value in feed.controls.items():
            self._ports[places.get(flat_name(CONTROLS, name), -1)] = value
        for each in image.ir.steps:
            self._ports[places.get(valid_of(each), -1)] = each == port
        fields = [places.get(flat_name(port, field.name), -1) for field in image.ir.inputs[port]]
        done, product = image.signals.index(done_of(port)), places.get(isa.PRODUCT_PORT, -2)
        spent = np.zeros((len(feed.words), self._accounts.max() + 1), np.int64)
        end = 0
        for number, word in enumerate(feed.words):
            self._store(feed, end, end := max(end, feed.ends[number]))
            self._ports[fields] = word[: len(fields)]
            memories = self._ram, self._rings, self._ports
            self._counter = _step(
                self._decoded, self._accounts, memories, self._counter, done, product, spent[number]
            )
        self._store(feed, end, None)
        return spent

    def _store(self, feed: Feed, start: int, end: int | None) -> None:
        for number, (name, shape) in enumerate(self._image.ir.ring_buffers.items()):
            if name in feed.taps:
                samples, first = feed.taps[name][start:end], self._stored[number]
                self._rings[number, (first + np.arange(len(samples))) % shape.length] = samples
                self._stored[number] += len(samples)


def _decode(image: Image, at: int) -> tuple[int, int, int, int, int, int]:
    """The operation; and the operand's space, number or address, two masks, and ring buffer."""
    op, argument = image.code[at].op, image.rom[at] % isa.PAGE_INSTRUCTIONS
    is_far = at and image.code[at - 1].op == Op.PREFIX
    bank, upper = divmod(image.rom[at - 1] if is_far else 0, 1 << isa.BANK_BIT)
    if op == Op.WAIT:
        return op, _NUMBER, argument, 0, 0, 0
    if image.code[at].target:
        page = (at + 1) // isa.PAGE_INSTRUCTIONS ^ upper
        return op, _NUMBER, page * isa.PAGE_INSTRUCTIONS + argument, 0, 0, 0
    if argument >> isa.NUMBER_BIT:
        return op, _NUMBER, image.code[at].operand.offset, 0, 0, 0
    address = upper << isa.ADDRESS_BITS | argument % (1 << isa.ADDRESS_BITS)
    index_mask = -(argument >> isa.INDEXED_BIT)
    if not argument >> isa.OUTSIDE_BIT & 1:
        return op, _RAM, address, index_mask, (1 << (len(image.ram) - 1).bit_length()) - 1, 0
    if not index_mask:
        is_accumulator = address == isa.ACCUMULATOR_PORT or op == Op.STORE
        return op, _ACCUMULATOR if is_accumulator else _PORT, address, 0, 0, 0
    slots = ((bank, None), (bank, argument >> isa.RING_BUFFER_BIT & 1))
    name = next(name for name, slot in image.slots.items() if slot in slots)
    buffers = image.ir.ring_buffers
    return op, _RING, address, index_mask, buffers[name].length - 1, list(buffers).index(name)


@kernel
def _step(
    decoded: Rows,
    accounts: NDArray[np.int64],
    memories: tuple[NDArray[np.int32], ...],
    counter: int,
    done: int,
    product: int,
    spent: NDArray[np.int64],
) -> int:
    """Run until the wait for the signal ``done``; return the address after it."""
    ram, rings, ports = memories
    accumulator = index = account = 0
    while True:
        op, space, operand, index_mask, mask, ring = decoded[counter]
        account = account if accounts[counter] < 0 else accounts[counter]
        counter += 1
        address = (operand + (index & index_mask)) & mask
        if space == _RAM:
            operand = ram[address]
        elif space == _RING:
            operand = rings[ring, address]
        elif space == _PORT:
            operand = ports[operand]
        elif space == _ACCUMULATOR:
            operand = accumulator
        is_jump = _is_jump(op, accumulator)
        spent[account] += 1 + is_jump
        if op == Op.WAIT and operand == done:
            return counter
        if op == Op.STORE and space == _RAM:
            ram[address] = accumulator
        elif op == Op.INDEX:
            index = operand
        elif op == Op.MULTIPLY:
            ports[product] = accumulator * operand
        accumulator = counter if op == Op.CALL else _result(op, accumulator, operand)
        counter = operand if is_jump else counter


@kernel
def _is_jump(op: int, accumulator: int) -> bool:
    if op == Op.IF_ZERO or op == Op.IF_NOT_ZERO:
        return (accumulator == 0) == (op == Op.IF_ZERO)
    if op == Op.IF_NEGATIVE or op == Op.IF_NOT_NEGATIVE:
        return (accumulator < 0) == (op == Op.IF_NEGATIVE)
    return Op.JUMP.value <= op <= Op.RETURN.value


@kernel
def _result(op: int, accumulator: int, operand: int) -> int:
    if op == Op.LOAD:
        return operand
    if op == Op.AND:
        return accumulator & operand
    if op == Op.ADD:
        return int(np.int32(accumulator + operand))
    if op == Op.SUBTRACT:
        return int(np.int32(accumulator - operand))
    return accumulator >> 1 if op == Op.HALVE else accumulator
