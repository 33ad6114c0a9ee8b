"""Measures the figures of the manual: ``python -m benchmarks --help``."""
