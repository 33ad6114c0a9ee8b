"""Turns the measured figures into the rows of the page's tables."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from benchmarks import targets
from benchmarks.accuracy.contest import DATABASES, MAIN_DATABASES, OURS
from benchmarks.accuracy.peers import PEERS
from benchmarks.hardware import fits
from benchmarks.hardware.cores import CORES
from benchmarks.hardware.figures import BUILDS, MONITORS, SEEDS
from benchmarks.report.published import DESIGNS, Design
from pulsegate.boards.known import find_board

Results = dict[str, Any]
Rows = Iterator[Sequence[str]]

NOT_MEASURED = "not measured"
_XC7_KINDS = ("LUT6", "flip-flops", "DSP blocks")


def at(results: Results, *keys: str | int) -> Any:
    """A figure, or ``None`` if it or its section is absent."""
    return reduce(_part_of, keys, results)


def _part_of(whole: Any, key: str | int) -> Any:
    if whole is None:
        return None
    return whole.get(key) if isinstance(whole, dict) else whole[key]


def figure(value: float | None, form: str = ",.0f") -> str:
    return NOT_MEASURED if value is None else format(value, form)


def _best_in_bold(values: Sequence[float | None], best: Any, form: str = ",.0f") -> list[str]:
    known = [value for value in values if value is not None]
    winner = best(known) if len(known) > 1 else None
    return [f"**{v:{form}}**" if v is not None and v == winner else figure(v, form) for v in values]


def _ratio(first: float | None, second: float | None) -> float | None:
    return first / second if first and second else None


def target_rows(results: Results) -> Rows:
    def row(what: str, value: float | None, form: str, limit: float, is_most: bool) -> list[str]:
        is_met = value is not None and (value <= limit if is_most else value >= limit)
        verdict = "" if value is None else "Met" if is_met else "**Missed**"
        return [what, f"{'≤' if is_most else '≥'} {limit:,g}", figure(value, form), verdict]

    for signal, least in targets.MIN_SPEED_RATIOS.items():
        rival, speeds = next(iter(PEERS[signal])), at(results, "speed", "twin", signal)
        what = f"`pulsegate.analyze` on `{MAIN_DATABASES[signal]}`, × the speed of {rival}"
        yield row(what, _ratio(at(speeds, OURS), at(speeds, rival)), ".2f", least, False)
    process_s = at(results, "speed", "process_s")
    ratio = _ratio(at(process_s, "ours"), at(process_s, "peer"))
    what = "`pulsegate analyze`, whole process, × the time of a script"
    yield row(what, ratio, ".2f", targets.MAX_PROCESS_RATIO, True)
    for signal in MONITORS:
        what, value = f"RTL engine, {signal.upper()}", at(results, "speed", "rtl", signal)
        yield row(f"{what}, × real time", value, ",.0f", targets.MIN_TIMES_REAL_TIME, False)
    for kind, most in targets.MAX_CELLS[MONITORS["ecg"], "ice40"].items():
        count = at(results, "sizes", "cores", MONITORS["ecg"], "ice40", kind)
        yield row(f"ECG path on iCE40, {kind}", count, ",.0f", most, True)
    for chip, least in targets.MIN_MHZ.items():
        for signal in MONITORS:
            what = f"{signal.upper()} monitor on the {chip}, MHz, with seed {SEEDS[0]}"
            yield row(what, at(results, "monitor-clocks", signal, chip, 0), ".1f", least, False)


def accuracy_rows(results: Results, signal: str) -> Rows:
    names = (OURS, *PEERS[signal])
    error = "timing error, ms" if signal == "ecg" else "interval error, ms"
    measures = (
        ("F1, %", "f1_percent", max, ".2f"),
        ("false beats", "false", min, ",.0f"),
        ("missed beats", "missed", min, ",.0f"),
        (error, "error_ms", min, ".1f"),
    )
    for title in (title for title, each in DATABASES.items() if each.signal == signal):
        scores = at(results, "accuracy", "scores", signal, title)
        folder, comma, rest = title.partition(",")
        for place, (label, key, best, form) in enumerate(measures):
            values = [at(scores, name, key) for name in names]
            heading = "" if place else f"`{folder}`{comma}{rest}"
            yield [heading, label, *_best_in_bold(values, best, form)]
    speeds = [at(results, "speed", "twin", signal, name) for name in names]
    yield [f"`{MAIN_DATABASES[signal]}`", "million samples/s", *_best_in_bold(speeds, max, ".2f")]


def delay_rows(results: Results) -> Rows:
    for signal, folder in MAIN_DATABASES.items():
        delays = at(results, "delay", signal)
        times = [figure(at(delays, key)) for key in ("median_ms", "longest_ms", "first_ms")]
        yield [
            f"{signal.upper()}, `{folder}`",
            *times,
            figure(at(delays, "held_back_percent"), ".1f"),
        ]


def core_rows(results: Results, family: str) -> Rows:
    kinds = ("LUT4" if family == "ice40" else "LUT6", "flip-flops", "DSP blocks", "block RAMs")
    for name, core in CORES.items():
        if family not in core.families:
            continue
        size, count = at(results, "sizes", "cores", name, family), at(results, "cycles", name)
        cells = [figure(at(size, kind)) for kind in kinds]
        if large := at(size, "large RAMs"):
            cells[-1] += f", and {large} SPRAM"
        cycles = f"{count:,.{int(count < 100)}f} a {core.per}" if count else NOT_MEASURED
        kind, comma, rest = name.partition(",")
        yield [
            f"`{kind}`{comma}{rest}",
            cycles if core.cycles else "",
            *cells,
            _clock(results, name),
        ]


def _clock(results: Results, name: str) -> str:
    chip = CORES[name].chip
    if chip is None:
        return ""
    if name in MONITORS.values():
        return "[below](#the-monitors-clock)"
    mhz = at(results, "core-clocks", name)
    return figure(mhz, ".1f") + (f" ({chip.name})" if mhz and chip.name != "ECP5 25F" else "")


def seed_rows(results: Results) -> Rows:
    for chip in targets.MIN_MHZ:
        each = (at(results, "monitor-clocks", signal, chip) or [None] for signal in MONITORS)
        yield [chip, *(", ".join(figure(mhz, ".1f") for mhz in clocks) for clocks in each)]


def board_rows(results: Results) -> Rows:
    for name, options in BUILDS.items():
        outcome = at(results, "boards", name)
        clocks = figure(at(outcome, "runs_mhz"), "g"), figure(at(outcome, "top_mhz"), ".1f")
        yield [find_board(name).title, f"`{fits.flags_of(options)}`", *_cells(outcome), *clocks]


def fit_rows(results: Results) -> Rows:
    for name, options in fits.BUILDS:
        flags = fits.flags_of(options)
        outcome = at(results, "fits", f"{name} {flags}")
        logic, _, blocks, rams = _cells(outcome)
        if refusal := at(outcome, "refused"):
            verdict, logic = f"**No:** {refusal}", ""
        else:
            verdict = f"Yes, program in {outcome['program_in']}" if outcome else ""
        yield [find_board(name).title, f"`{flags}`", verdict, logic, blocks, rams]


def _cells(outcome: Any) -> list[str]:
    """A build's logic, flip-flops, DSP blocks and RAM."""
    size = at(outcome, "size") or {}
    uses = {kind: f"{used:,} of {room:,}" for kind, (used, room) in size.items()}
    logic = next((f"{uses[k]} {k}" for k in ("logic cells", "LUT4", "LUT6") if k in uses), "")
    others = [uses.get(kind, "") for kind in ("flip-flops", "DSP blocks", "block RAMs")]
    if "large RAMs" in uses:
        others[-1] += f", and {uses['large RAMs']} SPRAM"
    return [logic or NOT_MEASURED, *others]


def ours_beside(results: Results, design: Design) -> list[float | None]:
    """LUT6, flip-flops, DSP blocks and cycles."""
    if design.ours in BUILDS:
        return [*(at(results, "boards", design.ours, "size", k, 0) for k in _XC7_KINDS), None]
    size = at(results, "sizes", "cores", design.ours, "xc7")
    return [*(at(size, kind) for kind in _XC7_KINDS), at(results, "cycles", design.ours)]


def published_rows(results: Results) -> Rows:
    for design in DESIGNS:
        theirs = design.luts, design.flip_flops, design.dsp_blocks, design.cycles
        pairs = [
            ["", ""] if pair[0] is None else _best_in_bold(pair, min)
            for pair in zip(theirs, ours_beside(results, design), strict=True)
        ]
        is_board = design.ours in BUILDS
        ours = find_board(design.ours).title if is_board else f"`{design.ours.partition(',')[0]}`"
        yield [design.job, design.source, *(pair[0] for pair in pairs)]
        yield ["", f"{OURS}: {ours}", *(pair[1] for pair in pairs)]
