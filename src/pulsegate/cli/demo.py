"""``pulsegate demo``"""

from pathlib import Path
from typing import Annotated

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    EngineOption,
    FilterOption,
    JsonOption,
    MethodOption,
    Waveform,
)
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind

_USUAL_REPORT = Path("pulsegate-demo.html")


def demo(
    signal: Annotated[
        Waveform, typer.Option(case_sensitive=False, help="Which sensor the patient wears.")
    ] = Waveform.ECG,
    method: MethodOption = RateMethod.BEATS,
    filter: FilterOption = FrontEndFilter.DEFAULT,
    engine: EngineOption = Engine.RTL,
    as_json: JsonOption = False,
    report: Annotated[
        Path, typer.Option(metavar="OUT.html", help="Where the report goes.")
    ] = _USUAL_REPORT,
) -> None:
    """Run a synthetic patient through the gateware, print the vitals and write a report."""
    from pulsegate.cli.vitals_view import print_vitals
    from pulsegate.host.analysis.analyzing import analyze_source
    from pulsegate.host.inputs.demo import STORY, demo_source, verdict
    from pulsegate.host.output.files import Outputs

    outputs = Outputs(report=report)
    outputs.check([])
    source, true_beats_s = demo_source(SignalKind(signal))
    notify(STORY)
    analysis = analyze_source(source, engine=engine, method=method, filter=filter)
    if as_json:
        print_json(analysis.to_dict())
    else:
        print_vitals(analysis, "Synthetic patient")
    notify(verdict(analysis, true_beats_s, "gateware" if engine == Engine.RTL else "twin"))
    for path in outputs.write(analysis, source):
        notify(f"Wrote {path}: open it in a browser.")
