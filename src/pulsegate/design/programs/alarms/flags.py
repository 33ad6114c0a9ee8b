"""Sets of alarms as bits of a word. The language has ``&``, but no ``|`` and no ``~``."""


def without(flags: int, others: int) -> int:
    return flags - (flags & others)


def together(flags: int, others: int) -> int:
    return without(flags, others) + others
