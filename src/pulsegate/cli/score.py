"""``pulsegate score``"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import typer

from pulsegate.cli.console import FAILED_TOOL, complain, console, notify, print_json
from pulsegate.cli.options import (
    ChannelOption,
    EngineOption,
    FilterOption,
    JobsOption,
    JsonOption,
    RateOption,
    SchedulerOption,
    TableOption,
    Waveform,
)
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.errors import InputError, ToolError


def score(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH", help="Recordings with reference beats, or their folders."),
    ],
    signal: Annotated[
        Waveform | None,
        typer.Option(case_sensitive=False, help="By default, the one that the labels are for."),
    ] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    start: Annotated[
        float, typer.Option(metavar="SECONDS", help="Score from this time on; nstdb takes 300.")
    ] = 0.0,
    method: Annotated[
        RateMethod,
        typer.Option(case_sensitive=False, help="Score the beats, or a method's rate by window."),
    ] = RateMethod.BEATS,
    filter: FilterOption = FrontEndFilter.DEFAULT,
    engine: EngineOption = Engine.MODEL,
    as_json: JsonOption = False,
    table: TableOption = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Measure accuracy against reference beats, by record and in total."""
    from rich.progress import Progress

    from pulsegate.cli.batch import Batch
    from pulsegate.host.analysis.analyzing import analyze_source
    from pulsegate.host.scoring.beats import Skipped, check_start

    check_start(start)
    score_record, total, print_scores = _scorer(method)
    task = partial(
        score_record,
        analyze=partial(analyze_source, engine=engine, method=method, filter=filter),
        signal=SignalKind(signal) if signal else None,
        channel=channel,
        rate=rate,
        start_s=start,
    )
    batch = Batch(paths, table)
    scores: dict[str, Any] = {}
    skipped: dict[str, Skipped] = {}
    terminal = console(stderr=True)
    progress = Progress(console=terminal, transient=True, disable=not terminal.is_terminal)
    bar = progress.add_task("Scoring", total=len(batch.recordings))

    def on_result(file: str, result: Any) -> dict[str, Any]:
        progress.advance(bar)
        if isinstance(result, Skipped):
            skipped[file] = result
            return {"status": "skipped", "cause": result.notice, "record": result.record}
        scores[file] = result
        return dict(result.to_dict())

    with progress:
        batch.run(task, on_result, lambda _: progress.advance(bar), jobs=jobs, scheduler=scheduler)

    notices = [each.notice for each in skipped.values()]
    causes = [each.cause for each in batch.failures.values()]
    if scores:
        for notice in notices:
            notify(notice)
        for cause in causes:
            complain(cause)
        if as_json:
            print_json(
                {
                    "method": method,
                    "records": _with_files(scores),
                    "total": total(scores.values()).to_dict(),
                    "skipped": _with_files(skipped),
                    "failed": [{"file": f, "cause": e.cause} for f, e in batch.failures.items()],
                }
            )
        else:
            print_scores(_told_apart(scores))
    batch.save_table(["record", "channel", "signal", *total([]).to_dict()])
    if not scores:
        error = ToolError if batch.exit_status == FAILED_TOOL else InputError
        raise error(f"nothing in {', '.join(paths)} can be scored: {(causes or notices)[0]}")
    batch.exit_if_failed()


def _with_files(results: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"file": file} | result.to_dict() for file, result in results.items()]


def _told_apart(scores: dict[str, Any]) -> list[Any]:
    """Return the scores, each named by its file's path if any two records share a name."""
    if len({each.record for each in scores.values()}) == len(scores):
        return list(scores.values())
    return [replace(each, record=file) for file, each in scores.items()]


def _scorer(
    method: RateMethod,
) -> tuple[Callable[..., Any], Callable[..., Any], Callable[..., None]]:
    """What scores a record, what pools the scores, and what prints them."""
    from pulsegate.cli import score_view
    from pulsegate.host.scoring import beats, rates

    if method == RateMethod.BEATS:
        return beats.score_record, beats.total, score_view.print_scores
    return rates.score_rates, rates.total, score_view.print_rate_scores
