"""The registers of the MAX30102 and the MAX30100, and what we write to them."""

from dataclasses import dataclass

I2C_ADDRESS = 0x57
RATE_HZ = 100

STATUS_REGISTER = 0x00
ID_REGISTER = 0xFF
RESET_BIT = 6
_BOTH_LEDS = 0x03

# In infrared counts of 18 bits. A finger gives over 50,000, and an uncovered part next to nothing.
FINGER_ON_COUNTS = 1 << 14
FINGER_OFF_COUNTS = 1 << 13

# The MAX30100's codes for 4.4, 7.6, 14.2, 27.1 and 50 mA. Each is under twice the one before.
LED_CODES = (1, 2, 4, 8, 15)
# An LED's count is kept between these, in sixteenths of full scale. They are far more than a step
# apart, so the control cannot hunt. The lower is low because a pulse that suddenly doubles can
# have its dicrotic wave taken for a beat.
DIM_16THS, BRIGHT_16THS = 2, 15


@dataclass(frozen=True)
class Oximeter:
    """The register map and sample format of one oximeter chip.

    The overflow counter, read pointer and FIFO are the three registers after the write pointer.

    If there is a ``led_register``, its LED currents are adjusted to the light received, up to the
    values in ``settings``.
    """

    part_id: int
    count_bits: int
    red_first: bool
    pointer_bits: int
    enable_register: int
    write_pointer_register: int
    mode_register: int
    interrupts: int
    settings: dict[int, int]
    led_register: int | None = None

    @property
    def fifo_register(self) -> int:
        return self.write_pointer_register + 3

    @property
    def count_bytes(self) -> int:
        return (self.count_bits + 7) // 8

    @property
    def set_up(self) -> list[tuple[int, int]]:
        """The registers and values that take a part from its reset state to sampling."""
        emptied = [(self.write_pointer_register + n, 0) for n in range(3)]
        enabled = (self.enable_register, self.interrupts)
        return [enabled, *self.settings.items(), *emptied, (self.mode_register, _BOTH_LEDS)]


OXIMETERS = {
    "max30102": Oximeter(
        part_id=0x15,
        count_bits=18,
        red_first=True,
        pointer_bits=5,
        enable_register=0x02,
        write_pointer_register=0x04,
        mode_register=0x09,
        interrupts=0xC0,  # each sample, and a full FIFO
        settings={
            0x0A: 0x27,  # 4096 nA, 100 Hz, 411 us
            0x0C: 0x24,  # red 7.2 mA
            0x0D: 0x24,  # infrared 7.2 mA
        },
    ),
    "max30100": Oximeter(
        part_id=0x11,
        count_bits=16,
        red_first=False,
        pointer_bits=4,
        enable_register=0x01,
        write_pointer_register=0x02,
        mode_register=0x06,
        interrupts=0x90,  # each sample, and an almost full FIFO
        settings={
            0x07: 0x47,  # 16 bits, 100 Hz, 1600 us
            0x09: 0x8F,  # red 27 mA, infrared 50 mA
        },
        led_register=0x09,
    ),
}
