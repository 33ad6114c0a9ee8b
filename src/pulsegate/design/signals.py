"""The kinds of signal, the rate methods, the front-end filters and the engines.

Each member equals its string, and public entry points take either, so compare with ``==`` and never
with ``is``. The command line loads this module at start-up: it imports only the standard library.
"""

from enum import StrEnum


class Choice(StrEnum):
    """A set of options, each of which equals its string."""

    def __repr__(self) -> str:
        """Return the string's ``repr``, so that a message or a cache key is the same for both."""
        return repr(self.value)


class SignalKind(Choice):
    """What a recording or a sensor gives: a waveform, or beat-to-beat (``RR``) intervals in ms."""

    ECG = "ecg"
    PPG = "ppg"
    EEG = "eeg"
    RR = "rr"


class RateMethod(Choice):
    """How the rate is tracked: from the detector's beats, or over windows by a core of its own."""

    BEATS = "beats"
    SPECTRUM = "spectrum"
    AUTOCORRELATION = "autocorrelation"


class FrontEndFilter(Choice):
    """A band-pass ahead of the ECG detector. ``DEFAULT`` adds none; cores take ``None`` for it."""

    DEFAULT = "default"
    FFT = "fft"
    FLOAT = "float"


class Engine(Choice):
    """What runs a core: its software twin (``MODEL``), or its compiled netlist (``RTL``)."""

    MODEL = "model"
    RTL = "rtl"
