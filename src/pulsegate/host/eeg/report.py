"""The band powers of a recording as one HTML page that opens offline."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
from bokeh.embed import components
from bokeh.models import BoxZoomTool
from bokeh.plotting import figure

from pulsegate.design.eeg.bands import BANDS, TOP_HZ, WINDOW_S
from pulsegate.host.eeg.powers import BandPowers
from pulsegate.host.output import wording
from pulsegate.host.output.text import printable
from pulsegate.host.report import look
from pulsegate.host.report.rendering import render

# From Okabe and Ito's palette, which stays distinct for colour-blind readers.
_COLOURS = (look.COLOURS["ink"], "#56b4e9", "#009e73", "#e69f00", "#cc79a7")
_BAND_COLOURS = {band.name: colour for band, colour in zip(BANDS, _COLOURS, strict=True)}
# Any darker, and the figures on it would be hard to read.
_DARKEST_PERCENT = 60


class _Row(NamedTuple):
    """``cells`` has the power and the shade of each band, or nothing if there is no signal."""

    channel: str
    cells: list[tuple[float, int]]
    usable: str


def render_report(powers: BandPowers, notices: Sequence[str] = ()) -> str:
    """Return the page as HTML. Text from the file reaches only the template, which escapes it."""
    gaps = _gaps(powers)
    script = place = ""
    if np.isfinite(powers.power_db).any():
        script, place = components(_time_plot(powers, gaps))
    return render(
        "bands.html",
        script,
        powers=powers,
        title=printable(PurePath(powers.file).name),
        figures=_figures(powers),
        rows=_rows(powers),
        plot=place,
        has_gaps=bool(gaps),
        window_s=WINDOW_S,
        notices=notices,
        band_colours=_BAND_COLOURS,
    )


def _figures(powers: BandPowers) -> list[wording.Figure]:
    means_db = powers.mean_db((0, 1))
    means_uv2 = 10 ** (means_db / 10)
    figures = []
    for band, mean_db, share in zip(BANDS, means_db, means_uv2 / means_uv2.sum(), strict=True):
        label = f"{band.name.capitalize()}, {band.low_hz}–{min(band.high_hz, TOP_HZ)} Hz"
        if np.isnan(mean_db):
            figures.append(wording.Figure(label, "no signal", is_known=False))
        else:
            figures.append(wording.Figure(label, f"{mean_db:.1f} dB", f"{share:.0%} of the power"))
    return figures


def _rows(powers: BandPowers) -> list[_Row]:
    means_db = powers.mean_db(0)
    known = means_db[np.isfinite(means_db)]
    lowest, span = (known.min(), np.ptp(known) or 1) if len(known) else (0, 1)
    return [
        _Row(
            channel,
            [(db, round(_DARKEST_PERCENT * (db - lowest) / span)) for db in row if np.isfinite(db)],
            powers.usable_text(number),
        )
        for number, (channel, row) in enumerate(zip(powers.channels, means_db, strict=True))
    ]


def _gaps(powers: BandPowers) -> list[wording.EventSpan]:
    """The spans in which no channel is usable."""
    is_lost = np.isnan(powers.mean_db(1)[:, 0])
    edges_s = WINDOW_S * np.flatnonzero(np.diff(is_lost, prepend=False, append=False))
    return [
        wording.EventSpan(start, end, "", False) for start, end in edges_s.reshape(-1, 2).tolist()
    ]


def _time_plot(powers: BandPowers, gaps: Sequence[wording.EventSpan]) -> figure:
    means_db = powers.mean_db(1)
    plot = look.time_figure(look.time_range(WINDOW_S * len(means_db)), height=300)
    look.add_zoom(plot, BoxZoomTool(dimensions="width"))
    look.shade_events(plot, gaps)
    # A level stretch for each window shows one that lies between two gaps, as a point would not.
    edges_s = WINDOW_S * np.ceil(np.arange(2 * len(means_db)) / 2)
    for colour, series in zip(_COLOURS, means_db.T, strict=True):
        plot.line(edges_s, series.repeat(2).astype(np.float32), color=colour, line_width=2)
    return plot
