"""The EEG bands, their spectrum, and the nearest-neighbour classifier's words and limits."""

from pulsegate.design.eeg.bands import SCALING

__all__ = ["SCALING"]
