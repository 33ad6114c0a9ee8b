"""Finds and opens serial ports, and says why one cannot be used."""

import errno
import re
from typing import NamedTuple

import serial
from serial.tools import list_ports

from pulsegate.errors import InputError

_REMEDIES = {
    errno.EACCES: "no permission to use it: on Linux, join the group that owns it (often dialout) "
    "and log in again; on Windows, close the program that has it open",
    errno.EBUSY: "another program has it open: close that, such as a serial monitor",
    errno.EAGAIN: "another program has it open: close that, such as a serial monitor",
    errno.ENOENT: "there is no such port: check the cable and the name",
    errno.ECONNREFUSED: "nothing listens there: start the virtual board, and check the number",
    errno.ENOTTY: "that is no serial port: check the name",
}
_BLUETOOTH = re.compile(r"rfcomm|hc-?0[56]|over bluetooth", re.IGNORECASE)
_FTDI = 0x0403
_WRITE_S = 1

SILENT = "nothing comes from the port: check that the board is on and programmed, and its TX wire"
UNHEARD = "the board does not hear us: check the wire to its RX pin"
UNPLUGGED = "the port has gone: plug the cable in again"


class PortInfo(NamedTuple):
    name: str
    description: str


def likely_ports() -> list[PortInfo]:
    """The USB and Bluetooth serial ports, the likeliest first."""
    ports = [p for p in list_ports.comports() if p.vid or _BLUETOOTH.search(str(p))]
    # Most FPGA boards have a double FTDI bridge, whose first port is for programming.
    ports.sort(reverse=True)
    ports.sort(key=lambda port: (port.vid != _FTDI, not port.vid))
    return [PortInfo(p.device, "" if p.description == "n/a" else p.description) for p in ports]


def wrong_baud(baud: int) -> str:
    usual = " or ".join(str(each) for each in (115200, 9600) if each != baud)
    return f"what comes makes no sense at {baud} baud: pass the sender's --baud, often {usual}"


def open_port(name: str, baud: int, *, timeout_s: float) -> serial.SerialBase:
    """``name`` is a device, or a URL that pyserial knows, such as ``socket://localhost:7000``."""
    if baud <= 0:
        raise InputError(f"{baud} is no baud rate: pass a positive --baud, such as 115200")
    try:
        return serial.serial_for_url(
            name, baudrate=baud, timeout=timeout_s, write_timeout=_WRITE_S, exclusive=True
        )
    except (OSError, ValueError, OverflowError) as error:
        remedy = _REMEDIES.get(_error_number(error))
        raise InputError(
            f"{name}: {remedy or f'cannot open it ({error}): check the name'}"
        ) from None


def _error_number(error: BaseException) -> int:
    """pyserial often keeps it only in the error that it caught, or on Windows in its text."""
    for each in (error, error.__context__):
        if each and each.args and isinstance(each.args[0], int):
            return each.args[0]
    in_text = {"PermissionError": errno.EACCES, "FileNotFoundError": errno.ENOENT}
    return next((number for name, number in in_text.items() if name in str(error)), 0)
