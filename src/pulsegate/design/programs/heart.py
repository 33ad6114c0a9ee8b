"""Facts about the heart that the programs and the host share."""

SLOWEST_BPM = 20
FASTEST_BPM = 299
# The intervals at those rates, with room for jitter.
SLOWEST_INTERVAL_MS = 3100
FASTEST_INTERVAL_MS = 180
# In a list of intervals, a longer wait is a hole, and no heartbeat.
LONGEST_LISTED_INTERVAL_MS = 30_000
# pNN50 counts the steps between intervals that are larger than this.
PNN_MS = 50

MINUTE_MS = 60_000
# Time wraps round. Under this mask, the difference of two times is right for up to 12 days.
TIME_MASK = (1 << 30) - 1
HALF_TURN_MS = (TIME_MASK + 1) // 2
