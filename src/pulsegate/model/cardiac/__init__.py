"""Twins of the detectors and of the rhythm core."""
