"""The range of heart rates that the monitor follows."""

SLOWEST_BPM = 20
FASTEST_BPM = 299
# The intervals at those rates, with room for jitter.
SLOWEST_INTERVAL_MS = 3100
FASTEST_INTERVAL_MS = 180
