"""The filters that can stand between the resampler and the ECG detector."""

from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.errors import InputError

# How long each holds a sample back at most, rounded up. This module stays free of NumPy.
_FLUSH_S = {FrontEndFilter.FFT: 1.3, FrontEndFilter.FLOAT: 0.01}
FILTERS = tuple(_FLUSH_S)


def checked_filter(
    filter: FrontEndFilter | str | None, signal: SignalKind | str = SignalKind.ECG
) -> FrontEndFilter | None:
    """Return ``filter``. Raise ``InputError`` unless it is ``None``, or in ``FILTERS`` on ECG."""
    if filter is None:
        return None
    if filter not in FILTERS:
        raise InputError(f"filter must be {' or '.join(map(repr, FILTERS))}, not {filter!r}")
    if signal != SignalKind.ECG:
        raise InputError(f"the {filter} filter is for ECG, not {signal.upper()}: leave it out")
    return FrontEndFilter(filter)


def flush_s(filter: FrontEndFilter | None) -> float:
    """Return the seconds of extra padding that push a recording's end through ``filter``."""
    checked_filter(filter)
    return 0.0 if filter is None else _FLUSH_S[filter]
