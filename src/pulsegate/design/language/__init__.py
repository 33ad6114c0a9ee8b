"""The integer subset of Python in which programs are written, and its compiler."""
