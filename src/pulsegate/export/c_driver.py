"""Writes the C header and driver of a register map."""

from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS
from pulsegate.design.eeg import neighbours
from pulsegate.design.eeg.bands import CONSTANT_BYTES_PER_FEATURE
from pulsegate.design.wire.registers import RegisterMap
from pulsegate.export.rendering import render


def c_files(registers: RegisterMap, name: str) -> dict[str, str]:
    """The texts of ``name.h`` and ``name.c``. All that they define starts with ``name``."""
    facts = {
        "registers": registers,
        "settings": [each for each in registers if each.limits],
        "p": name,
        "P": name.upper(),
        "model": neighbours,
        "scaling_bytes": CONSTANT_BYTES_PER_FEATURE,
        "grid_millihertz": 1000 * GRID_HZ,
        "step_bits": STEP_FRACTION_BITS,
    }
    return {f"{name}.{kind}": render(f"driver.{kind}", **facts) for kind in ("h", "c")}
