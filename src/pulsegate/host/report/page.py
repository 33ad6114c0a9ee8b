"""Put the plots and the words together on one page."""

from bokeh.document import Document
from bokeh.embed import components
from bokeh.plotting import figure

from pulsegate.host.analysis.result import Analysis
from pulsegate.host.output import wording
from pulsegate.host.report.rendering import render
from pulsegate.host.report.rhythm_plots import (
    MAX_POINTS,
    events_plot,
    poincare_plot,
    rate_plot,
    spo2_plot,
)
from pulsegate.host.report.thinning import store_trace
from pulsegate.host.report.trace_plots import add_navigation, overview_plot, trace_plot
from pulsegate.recordings.source import Source

_MAX_EVENTS_LISTED = 300


def render_report(analysis: Analysis, source: Source) -> str:
    """Return the report on ``source``, which is read once more for its trace.

    Text from the file reaches only the template, which escapes it. Bokeh would take it for TeX.
    """
    document = Document()
    events = wording.events(analysis)
    plots: dict[str, figure] = {}
    rate = rate_plot(analysis, events)
    if rate is not None:
        plots["rate"] = rate
    if events:
        plots["events"] = events_plot(events, analysis.duration_s, rate)
    if (spo2 := spo2_plot(analysis, events)) is not None:
        plots["spo2"] = spo2
    if (poincare := poincare_plot(analysis)) is not None:
        plots["poincare"] = poincare

    trace = None
    if source.rate_hz is not None:
        sample_count = round(analysis.duration_s * source.rate_hz)
        trace = store_trace(source.chunks(), source.rate_hz, sample_count)
    if trace is not None:
        plots["trace"] = trace_plot(trace, analysis, events, document)
        plots["overview"] = overview_plot(trace, analysis.duration_s, events, plots["trace"])
        maps = [plots[name] for name in ("overview", "rate", "events", "spo2") if name in plots]
        add_navigation(plots["trace"], maps, document)

    for plot in plots.values():
        document.add_root(plot)
    script, places = components({**plots}) if plots else ("", {})
    return render(
        "page.html",
        script,
        analysis=analysis,
        source=source,
        notices=(*source.notices, *analysis.notices),
        title=wording.title(analysis),
        figures=wording.figures(analysis),
        events=events[:_MAX_EVENTS_LISTED],
        event_count=len(events),
        trace=trace,
        max_rate_points=MAX_POINTS,
        plots=places,
    )
