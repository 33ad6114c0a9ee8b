"""The filters that can stand between the resampler and the ECG detector."""

from pulsegate.errors import InputError

# How long each holds a sample back at most, rounded up. This module stays free of NumPy.
_FLUSH_S = {"fft": 1.3, "float": 0.01}
FILTERS = tuple(_FLUSH_S)


def check_filter(filter: str | None, signal: str = "ecg") -> None:
    """Raise ``InputError`` unless ``filter`` is ``None``, or one of ``FILTERS`` on an ECG."""
    if filter is None:
        return
    if filter not in FILTERS:
        raise InputError(f"filter must be {' or '.join(map(repr, FILTERS))}, not {filter!r}")
    if signal != "ecg":
        raise InputError(f"the {filter} filter is for ECG, not {signal.upper()}: leave it out")


def flush_s(filter: str | None) -> float:
    """Return the seconds of extra padding that push a recording's end through ``filter``."""
    check_filter(filter)
    return 0.0 if filter is None else _FLUSH_S[filter]
