"""Which records the classifier is fitted to, and which it is judged on."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import Reference, load_reference
from pulsegate.recordings.source import Source

# The two halves of mitdb, after de Chazal et al., IEEE TBME 51:1196 (2004).
DS1 = (101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122)
DS1 += (124, 201, 203, 205, 207, 208, 209, 215, 220, 223, 230)
DS2 = (100, 103, 105, 111, 113, 117, 121, 123, 200, 202, 210)
DS2 += (212, 213, 214, 219, 221, 222, 228, 231, 232, 233, 234)


class Labelled(NamedTuple):
    source: Source
    reference: Reference


def names_in(data: Path, database: str) -> list[str]:
    """The labelled records of a database, spelt as ``mitdb/100``."""
    names = [f"{database}/{path.stem}" for path in sorted((data / database).glob("*.atr"))]
    if not names:
        raise InputError(
            f"{data / database} holds no labelled record: docs/accuracy.md says where to get it"
        )
    return names


def open_lead(data: Path, name: str, lead: int = 0) -> Source:
    return open_source(data / f"{name}.hea", channel=str(lead), signal=SignalKind.ECG, rate=None)


def open_record(data: Path, name: str, lead: int = 0) -> Labelled:
    source, reference = open_lead(data, name, lead), load_reference(data / name)
    if reference is None:
        raise InputError(f"{data / name} has no labels: put its .atr file beside it")
    return Labelled(source, reference)


def with_samples(source: Source, samples: NDArray[np.float64], rate_hz: float) -> Source:
    return replace(source, rate_hz=rate_hz, chunks=lambda: iter([samples]))
