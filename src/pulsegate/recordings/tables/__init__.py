"""Recordings kept as columns of numbers: text, workbooks and arrays."""
