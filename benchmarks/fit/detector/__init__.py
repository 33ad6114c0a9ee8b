"""The QRS and pulse detectors as problems to fit."""
