"""The files that an analysis can be saved as."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pulsegate.errors import InputError
from pulsegate.host.analysis.result import Analysis
from pulsegate.recordings import writing
from pulsegate.recordings.source import Source


@dataclass(frozen=True, kw_only=True)
class Outputs:
    report: Path | None = None
    beats: Path | None = None
    intervals: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.report, self.beats, self.intervals) if path]

    def check(self, inputs: Sequence[str], table: Path | None = None) -> None:
        """Refuse, before any work is done, what would fail or would destroy something."""
        if self.paths and len(inputs) > 1:
            raise InputError("--report, --beats and --intervals are for one file: pass only one")
        paths = [*self.paths, table] if table else self.paths
        if len({os.path.realpath(path) for path in paths}) < len(paths):
            raise InputError("two outputs have the same name: give each its own")
        for path in self.paths:
            writing.check_writable(path, inputs)
        if self.beats:
            writing.check_beats_name(self.beats)
        # `--report *.csv` would otherwise put a page in place of the first recording.
        if self.report and self.report.is_file() and not _is_page(self.report):
            raise InputError(f"{self.report}: exists and is no .html file; choose another name")

    def write(self, analysis: Analysis, source: Source) -> Iterator[Path]:
        """Write each file that was asked for, and yield its path."""
        if self.beats:
            writing.write_beats(
                self.beats,
                analysis.beats,
                analysis.beats_normal,
                analysis.intervals_ms,
                rate_hz=analysis.rate_hz,
                file=analysis.file,
                channel=analysis.channel,
            )
            yield self.beats
        if self.intervals:
            writing.write_intervals(self.intervals, analysis.intervals_ms)
            yield self.intervals
        if self.report:
            from pulsegate.host.report import render_report  # Bokeh is slow to load.

            writing.write_atomically(self.report, render_report(analysis, source).encode())
            yield self.report


def _is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")
