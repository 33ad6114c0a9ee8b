"""``pulsegate analyze``"""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pulsegate.cli.console import complain, notify, print_json
from pulsegate.cli.options import (
    ChannelOption,
    EngineOption,
    FilterOption,
    InfraredOption,
    JobsOption,
    JsonOption,
    MethodOption,
    RateOption,
    RecordedSignal,
    RedOption,
    ReportOption,
    SchedulerOption,
    SetOption,
    TableOption,
    parse_settings,
)
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.host.analysis.result import Analysis


def analyze(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="PATH",
            help="WFDB, EDF, CSV or other text, .xlsx, .npy, .mat or WAV; a folder of them; "
            "- for standard input.",
        ),
    ],
    signal: Annotated[
        RecordedSignal | None,
        typer.Option(case_sensitive=False, help="The kind of signal; rr is a list of intervals."),
    ] = None,
    channel: ChannelOption = None,
    red: RedOption = None,
    infrared: InfraredOption = None,
    rate: RateOption = None,
    method: MethodOption = RateMethod.BEATS,
    filter: FilterOption = FrontEndFilter.DEFAULT,
    engine: EngineOption = Engine.MODEL,
    as_json: JsonOption = False,
    report: ReportOption = None,
    beats: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Write the beats: CSV (.csv) or WFDB annotations (.qrs)."),
    ] = None,
    intervals: Annotated[
        Path | None, typer.Option(metavar="OUT.txt", help="Write RR intervals in ms, for Kubios.")
    ] = None,
    assignments: SetOption = None,
    table: TableOption = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Find the beats, heart rate, variability, alarms and uncalibrated SpO2 of recordings."""
    from pulsegate.cli.vitals_view import print_vitals
    from pulsegate.host.analysis.analyzing import analyze_source
    from pulsegate.host.output.files import Outputs
    from pulsegate.recordings.reading import open_source

    outputs = Outputs(report=report, beats=beats, intervals=intervals)
    open_file = partial(
        open_source,
        channel=channel,
        signal=SignalKind(signal) if signal else None,
        rate=rate,
        red=red,
        infrared=infrared,
    )
    run = partial(
        analyze_source,
        engine=engine,
        settings=parse_settings(assignments),
        method=method,
        filter=filter,
    )

    def show(file: str, analysis: "Analysis", prefix: str = "") -> None:
        for notice in analysis.notices:
            notify(prefix + notice)
        if as_json:
            print_json(analysis.to_dict())
        else:
            print_vitals(analysis, "standard input" if file == "-" else file)

    is_one_file = len(files) == 1 and not os.path.isdir(files[0])  # noqa: PTH112
    # Start-up is most of the time that one file takes, so this loads nothing that many need.
    if is_one_file and (table, jobs, scheduler) == (None, 1, None):
        outputs.check(files)
        source = open_file(files[0])
        for notice in source.notices:
            notify(notice)
        analysis = run(source)
        show(files[0], analysis)
        for path in outputs.write(analysis, source):
            notify(f"Wrote {path}")
        return

    from pulsegate.cli.batch import Batch
    from pulsegate.host.batch import analyses

    def on_result(file: str, analysis: "Analysis") -> dict[str, Any]:
        show(file, analysis, "" if is_one_file else f"{file}: ")
        return analyses.figures(analysis)

    if outputs.paths and scheduler is not None:
        raise InputError("--report, --beats and --intervals are written here: drop --scheduler")
    batch = Batch(files, table)
    outputs.check(list(batch.recordings), table)
    task = partial(analyses.analyze_file, open_file, run, outputs)
    batch.run(task, on_result, complain, jobs=jobs, scheduler=scheduler)
    batch.save_table(analyses.COLUMNS)
    batch.exit_if_failed()
