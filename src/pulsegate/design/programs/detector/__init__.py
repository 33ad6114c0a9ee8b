"""The decision stage of the QRS and pulse detectors: which peaks of the envelope are beats.

Three conventions hold throughout.

- A moment is kept as an age, in ms before now, so that nothing wraps however long it runs.
- An amplitude, a level and a ``log_interval`` are binary logarithms in 1/256 octave. A difference
  of two is a ratio, such as an SNR, and the gain of the sensor drops out.
- Entry 0 of the candidate list is the last beat, so an index of 0 also means "no candidate".
"""
