"""``pulsegate eeg``"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    BaudOption,
    ChannelsOption,
    EngineOption,
    JsonOption,
    PortArgument,
    RateOption,
    ReportOption,
    UnitOption,
    parse_channels,
)
from pulsegate.design.signals import Engine
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.errors import InputError

app = typer.Typer(no_args_is_help=True, help="Band powers of EEG, and mental state or emotion.")


class MetricName(StrEnum):
    CANBERRA = "canberra"
    MANHATTAN = "manhattan"


ModelOption = Annotated[
    Path, typer.Option("--model", metavar="MODEL", help="What 'eeg train' wrote.")
]


@app.command()
def bands(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="EDF, an OpenBCI or Muse export, or a table; - for standard input."
        ),
    ],
    channels: ChannelsOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    engine: EngineOption = Engine.MODEL,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Measure the delta, theta, alpha, beta and gamma power of each channel."""
    from pulsegate.cli.eeg_view import print_bands
    from pulsegate.host.eeg.playing import play
    from pulsegate.host.output.files import Outputs
    from pulsegate.recordings.eeg import open_eeg
    from pulsegate.recordings.writing import write_atomically

    Outputs(report=report).check([file])
    source = open_eeg(file, channels=parse_channels(channels), rate=rate, unit=unit)
    for notice in source.notices:
        notify(notice)
    powers = play(source, engine=engine).powers
    if report:
        from pulsegate.host.eeg.report import render_report  # Bokeh is slow to load.

        write_atomically(report, render_report(powers, source.notices).encode())
        notify(f"Wrote {report}")
    if as_json:
        print_json(powers.to_dict())
    else:
        print_bands(powers)


@app.command()
def train(
    table_file: Annotated[
        str,
        typer.Argument(
            metavar="LABELS.csv",
            help="A list of recordings in a column 'file', or a table of ready-made features.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="MODEL", help="Write the model, made from all rows.")
    ] = None,
    label: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The class. By default label, or valence and arousal."),
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Measure accuracy, leaving out one group at a time."),
    ] = None,
    per: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="With --group: measure each person on their own."),
    ] = None,
    ratings: Annotated[
        str | None,
        typer.Option(metavar="LOW:HIGH", help="The scale of valence and arousal, if not 1:9."),
    ] = None,
    neighbours: Annotated[
        int | None, typer.Option(metavar="K", help="How many examples vote. By default 21.")
    ] = None,
    metric: Annotated[
        MetricName, typer.Option(case_sensitive=False, help="The distance between examples.")
    ] = MetricName.CANBERRA,
    channels: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="Use only these channels, or columns of features."),
    ] = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    engine: EngineOption = Engine.MODEL,
    as_json: JsonOption = False,
) -> None:
    """Make a model from labelled recordings, and measure its accuracy."""
    from pulsegate.cli.eeg_view import print_training
    from pulsegate.design.eeg.neighbours import Metric
    from pulsegate.host.eeg.emotion import RatingScale
    from pulsegate.host.eeg.evaluation import evaluate
    from pulsegate.host.eeg.examples import gather_examples
    from pulsegate.host.eeg.labels import listed_files, read_labels
    from pulsegate.host.eeg.model_file import check_model_path, save_model
    from pulsegate.host.eeg.training import Voting, fit_model, training_notices, training_summary
    from pulsegate.recordings.eeg_tables import read_table

    if not out and not group:
        raise InputError("nothing to do; pass --out MODEL, or --group COLUMN to measure accuracy")
    if per and not group:
        raise InputError("--per needs groups to leave out; add --group COLUMN, such as the trial")
    voting = Voting(neighbours, Metric[metric.name])
    scale = None if ratings is None else RatingScale.parse(ratings)
    table = read_table(table_file)
    for notice in table.notices:
        notify(notice)
    labels = read_labels(table, label=label, group=group, per=per, ratings=scale)
    files = listed_files(table)
    if out:
        check_model_path(out, [table_file, *(files or [])])
    examples = gather_examples(
        table,
        labels,
        files,
        channels=parse_channels(channels),
        rate=rate,
        unit=unit,
        engine=engine,
    )
    for notice in (*labels.notices, *examples.notices, *training_notices(examples, voting)):
        notify(notice)

    model = fit_model(examples, voting)
    evaluation = evaluate(examples, labels, voting, engine=engine) if group else None
    for notice in evaluation.notices if evaluation else ():
        notify(notice)
    if out:
        save_model(out, model)
    if as_json:
        scores = evaluation.to_dict() if evaluation else None
        saved_as = str(out) if out else None
        print_json({"model": saved_as, **training_summary(model, examples), "evaluation": scores})
    else:
        print_training(model, evaluation, group=group, per=per)
    if out:
        notify(f"Wrote {out}" + (f": one model, from all rows and not per {per}" if per else ""))


@app.command()
def classify(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A recording, or a table of features if the model is of those."
        ),
    ],
    model_file: ModelOption,
    rate: RateOption = None,
    unit: UnitOption = None,
    engine: EngineOption = Engine.MODEL,
    as_json: JsonOption = False,
) -> None:
    """Name the class of each window of a recording, and of the whole."""
    from pulsegate.cli.eeg_view import print_classification
    from pulsegate.host.eeg.classifying import classify_file
    from pulsegate.host.eeg.model_file import load_model

    result = classify_file(file, load_model(model_file), rate=rate, unit=unit, engine=engine)
    for notice in result.notices:
        notify(notice)
    if as_json:
        print_json(result.to_dict())
    else:
        print_classification(result)


@app.command()
def load(
    port: PortArgument,
    model_file: ModelOption,
    microvolts_per_count: Annotated[
        float | None,
        typer.Option(metavar="N", help="Required: the ADC's step over the amplifier's gain."),
    ] = None,
    baud: BaudOption = USUAL_BAUD,
) -> None:
    """Load a model into a board that was built with --signal eeg."""
    from rich.progress import Progress

    from pulsegate.cli.console import console
    from pulsegate.host.eeg.model_file import load_model
    from pulsegate.host.link.port import open_port
    from pulsegate.host.link.upload import SILENCE_S, upload_model

    if microvolts_per_count is None:
        raise InputError(
            "the class depends on the size of the board's counts: pass --microvolts-per-count, "
            "the ADC's step in µV over the amplifier's gain (an MCP3008 on 3.3 V steps by 3223 µV, "
            "so a gain of 5000 gives 0.64), or what 'simulate' printed"
        )
    model = load_model(model_file)
    if not model.channels:
        raise InputError(f"{model_file} is a model of ready-made features: train one on recordings")
    blocks = model.blocks(microvolts_per_count)
    bar = Progress(console=console(stderr=True), transient=True)
    with open_port(port, baud, timeout_s=SILENCE_S) as line, bar:
        task = bar.add_task("Loading", total=sum(len(block) for _, block in blocks))
        upload_model(line, blocks, len(model.channels), lambda size: bar.advance(task, size))
    notify(f"Loaded. The channels must come in this order: {', '.join(model.channels)}.")
    notify("Classes: " + ", ".join(f"{n} {name}" for n, name in enumerate(model.classes)))
