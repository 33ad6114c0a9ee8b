"""The plots of docs/performance.md."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.accuracy.contest import MAIN_DATABASES, OURS
from benchmarks.accuracy.peers import PEERS
from benchmarks.report.published import DESIGNS
from benchmarks.report.tables import NOT_MEASURED, Results, at, ours_beside

_OUR_COLOUR, _THEIR_COLOUR = "#c8402f", "#8493a3"


def draw_peers(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    for row, (signal, folder) in zip(figure.subplots(2, 2), MAIN_DATABASES.items(), strict=True):
        names = (OURS, *PEERS[signal])
        scores = [at(results, "accuracy", "scores", signal, folder, name) for name in names]
        errors = [score and score["false"] + score["missed"] for score in scores]
        speeds = [at(results, "speed", "twin", signal, name) for name in names]
        colours = [_OUR_COLOUR if name == OURS else _THEIR_COLOUR for name in names]
        titles = "false and missed beats", "million samples a second"
        for axes, values, title in zip(row, (errors, speeds), titles, strict=True):
            bars = axes.barh(range(len(names)), np.array(values, float), color=colours)
            axes.set_yticks(range(len(names)), names)
            axes.bar_label(bars, fmt="{:,.0f}" if values is errors else "{:.3g}", padding=3)
            axes.set_ylim(-0.6, len(names) - 0.4)
            for place in np.flatnonzero(np.isnan(np.array(values, float))):
                axes.text(0, place, f" {NOT_MEASURED}", va="center", color=_THEIR_COLOUR)
            axes.set_title(f"{signal.upper()}, {folder}: {title}", loc="left", fontsize=10)
            _plain(axes)
        row[1].tick_params(labelleft=False)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def draw_published(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    places = np.arange(len(DESIGNS))
    theirs = np.array([(each.luts, each.flip_flops, each.dsp_blocks) for each in DESIGNS])
    ours = np.array([ours_beside(results, each) for each in DESIGNS], float)
    row = figure.subplots(1, 3)
    for column, (axes, title) in enumerate(zip(row, ("LUT6", "Flip-flops", "DSP"), strict=True)):
        for offset, counts, colour, label in (
            (-0.2, theirs, _THEIR_COLOUR, "Published, by Vivado"),
            (0.2, ours, _OUR_COLOUR, f"{OURS}, by Yosys"),
        ):
            bars = axes.barh(places + offset, counts[:, column], 0.4, color=colour, label=label)
            axes.bar_label(bars, fmt="{:,.0f}", padding=3, fontsize=8)
        axes.set_yticks(places, ["" if column else each.job for each in DESIGNS])
        axes.set_title(title, loc="left", fontsize=10)
        _plain(axes)
    legend = row[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def _plain(axes) -> None:
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.set_xticks([])
    axes.tick_params(left=False)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
