"""Writes a session to a file as it goes."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import Any

from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError, ToolError
from pulsegate.host.capture.channel_rows import ChannelRowWriter
from pulsegate.host.capture.files import GrowingFile, check_free
from pulsegate.host.capture.rows import RowWriter, column_names
from pulsegate.host.link.events import LinkEvent, SamplesEvent, SessionEvent, SettingsEvent
from pulsegate.host.link.faults import technical_alarm
from pulsegate.host.link.session import Session

_POLL_S = 0.1
# An Arduino restarts as its port opens, and is silent for a while.
_SILENCE_TIMEOUT_S = 4

_Output = tuple[GrowingFile, RowWriter | ChannelRowWriter]


class CaptureRecorder:
    """The file is made only once there is something to put in it.

    For a name that ends in ``.edf``, the rows go to that name plus ``.csv`` until the end.
    """

    def __init__(self, path: Path, *, force: bool = False, duration_s: float | None = None) -> None:
        if duration_s is not None and not duration_s > 0:
            raise InputError(f"--duration cannot be {duration_s:g}: give it in seconds, above 0")
        self._path, self._force, self._limit_s = path, force, duration_s or math.inf
        self._is_edf = path.suffix.lower() == ".edf"
        self._rows_path = path.with_name(f"{path.name}.csv") if self._is_edf else path
        for each in (path, self._rows_path):
            check_free(each, force=force)
        self._output: _Output | None = None
        self._link = self._first_link = LinkEvent()
        self._settings: list[SessionEvent] = []
        self._started, self._moved_s = datetime.now(), time.monotonic()

    def record(
        self, session: Session, stop: Event, notify: Callable[[str], None]
    ) -> dict[str, Any]:
        """Go on until stopped or for the duration, and return what the file holds."""
        try:
            while not stop.is_set() and not self._is_over():
                before = self._link
                self.take(session.poll(_POLL_S))
                if message := self._status_message(before):
                    notify(message)
        finally:
            self._close()
        if self._output is None:
            raise InputError("stopped before anything came from the port: no file was written")
        if self._is_edf:
            self._convert()
        link, writer = self._first_link, self._output[1]
        several = (
            {"channels": writer.channel_counts} if isinstance(writer, ChannelRowWriter) else {}
        )
        return {
            "file": str(self._path),
            "source": link.source,
            "signal": link.signal,
            "rate_hz": link.rate_hz,
            **asdict(writer.counts),
            "lost_frames": self._link.lost,
            "rejected_frames": self._link.rejected,
            **several,
        }

    def take(self, events: list[SessionEvent]) -> None:
        text = ""
        try:
            for event in events:
                text += self._rows(event)
        finally:
            if self._output and text:
                self._output[0].add(text)

    def _rows(self, event: SessionEvent) -> str:
        if isinstance(event, LinkEvent):
            self._link = event
            if self._output and event.state == "live" and _form(event) != _form(self._first_link):
                raise ToolError(
                    f"the signal or its rate has changed: {self._rows_path} holds all up to now; "
                    "capture the rest to a new file"
                )
        if self._output is None:
            if isinstance(event, SettingsEvent):
                self._settings = [event]
            link = self._link
            needs_channels = link.signal == SignalKind.EEG and not link.vitals_only
            if link.state != "live" or (needs_channels and not isinstance(event, SamplesEvent)):
                return ""
            self._output = self._begin(
                len(event.channels) if isinstance(event, SamplesEvent) else 1
            )
        writer, now_s = self._output[1], time.monotonic()
        before_s = writer.counts.duration_s
        text = writer.rows(event, now_s - self._moved_s)
        if writer.counts.duration_s > before_s:
            self._moved_s = now_s
        return text

    def _begin(self, channels: int) -> _Output:
        link = self._first_link = self._link
        if self._is_edf and link.vitals_only and all(each.vitals_only for each in link.channels):
            raise InputError("this board sends no samples, which EDF+ needs: capture to a .csv")
        self._started, self._moved_s = datetime.now().astimezone(), time.monotonic()
        writer = (
            ChannelRowWriter(link, self._limit_s)
            if link.channels
            else RowWriter(link, column_names(link, channels), self._limit_s)
        )
        file = GrowingFile(self._rows_path, force=self._force)
        heading = writer.heading(self._started.isoformat(timespec="seconds"))
        file.add(heading + "".join(map(writer.rows, self._settings)))
        return file, writer

    def _is_over(self) -> bool:
        quiet_s = time.monotonic() - self._moved_s
        if self._output is None:
            if self._link.problem and quiet_s > _SILENCE_TIMEOUT_S:
                raise InputError(self._link.problem)
            return False
        writer = self._output[1]
        # With no samples, only the wall clock can tell.
        is_untimed = (
            self._link.state != "live" or not writer.columns or quiet_s > _SILENCE_TIMEOUT_S
        )
        return writer.is_full or (
            is_untimed and writer.counts.duration_s + quiet_s >= self._limit_s
        )

    def _status_message(self, before: LinkEvent) -> str | None:
        link = self._link
        faults = _faults(link)
        if (link.state, link.problem, faults) == (before.state, before.problem, _faults(before)):
            return None
        if link.state != "live":
            return f"Waiting, as {link.problem}." if link.problem and self._output else None
        if faults:
            return f"Recording, but the board reports: {faults}"
        if link.channels:
            what = ", ".join(
                each.name + " (no samples: they need a higher baud rate)" * each.vitals_only
                for each in link.channels
            )
        else:
            how = "readings, with no samples," if link.vitals_only else f"at {link.rate_hz:g} Hz"
            what = f"{str(link.signal).upper()} {how}"
        return f"Recording {what} to {self._rows_path}; Ctrl-C ends it."

    def _close(self) -> None:
        if self._output:
            file, writer = self._output
            try:
                file.add(writer.ending())
            finally:
                file.close()

    def _convert(self) -> None:
        from pulsegate.host.capture.edf import write_edf

        if not self._force and self._path.exists():
            raise ToolError(f"{self._path} has appeared since: the capture is in {self._rows_path}")
        names = [each.name for each in self._first_link.channels]
        write_edf(self._rows_path, self._path, self._started, names)
        self._rows_path.unlink()


def _form(link: LinkEvent) -> tuple[object, ...]:
    channels = [(each.name, each.rate_hz, each.has_red) for each in link.channels]
    return link.signal, link.rate_hz, link.has_red, channels


def _faults(link: LinkEvent) -> str:
    """The cause and the remedy of each."""
    faults = {f" on {each.name}": each.fault for each in link.channels} or {"": link.fault}
    alarms = {where: technical_alarm(fault) for where, fault in faults.items() if fault}
    return " ".join(f"{each.cause}{where}. {each.remedy}" for where, each in alarms.items())
