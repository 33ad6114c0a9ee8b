"""The heart rate from a window of samples, with no beat detected.

A method finds peaks in the window's spectrum or autocorrelation, and a tracker chooses among them.
A ``place`` is a peak's bin or lag, and a ``strength`` its share of the window's power. Both are in
256ths, and a place of 0 means "none". A rate is in 16ths of a bpm.
"""
