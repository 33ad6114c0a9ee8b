"""From beats to rates, variability and alarms. Times are in ms, and rates in bpm.

An NN interval is one between two normal beats.
"""
