"""Writes docs/performance.md and its plots."""
