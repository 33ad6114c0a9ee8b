"""A session's events as the objects of ``live --json``. ``docs/live.md`` describes them."""

from collections.abc import Sequence
from typing import Any

from pulsegate.host.link.events import SessionEvent, VerdictEvent, event_fields, event_name
from pulsegate.host.live.readout import class_name

FIRST_LINE = {"event": "start", "format": "pulsegate-live", "version": 1}


def line_for(event: SessionEvent, class_names: Sequence[str] = ()) -> dict[str, Any]:
    line = {"event": event_name(event)} | event_fields(event)
    if isinstance(event, VerdictEvent):
        number = event.class_number
        line["label"] = None if number is None else class_name(number, class_names)
    return line
