"""The tables of readings, alarms and settings. Run this file to renew them in docs/vitals.md."""

import re
from dataclasses import fields, replace
from pathlib import Path

import pytest

from pulsegate import InputError, Spo2Event, VitalsEvent
from pulsegate.design.alarms import ALARMS, TECHNICAL_ALARMS
from pulsegate.design.readings import SPO2, VITALS, all_groups, all_readings, optional_groups
from pulsegate.design.settings import SETTINGS
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality

PAGE = Path(__file__).parents[2] / "docs/vitals.md"


def reading_rows():
    yield "Reading", "Label", "Range", "Bits", "Meaning", "Known after", "Fresh for"
    for group in all_groups():
        for each in group.readings:
            span = "{:g} to {:g} {}".format(*each.span, each.unit).removesuffix("of 3").strip()
            if each.codes:
                span = ", ".join(code.name.lower() for code in each.codes)
            facts = (each.label, span, group.bits(each), each.meaning, each.known_after)
            yield f"`{each.name}`", *facts, f"{group.fresh_s} s"


def alarm_rows():
    yield "Alarm", "Priority", "On when", "Limit"
    for name, each in ALARMS.items():
        rule = each.rule.format(each.shown_limit(SETTINGS[each.limit].default))
        yield f"`{name}`", each.priority.name.capitalize(), rule, f"`{each.limit}`"


def technical_rows():
    yield "Quality or fault", "A display says", "Remedy"
    for name, each in TECHNICAL_ALARMS.items():
        yield f"`{name}`", each.label, each.remedy


def setting_rows():
    yield "Setting", "Label", "Default", "Range", "Number"
    for name, each in SETTINGS.items():
        span = f"{each.lowest} to {each.highest} {each.unit}"
        yield f"`{name}`", each.label, each.default, span, each.number


def renewed(text):
    for rows in (reading_rows, alarm_rows, technical_rows, setting_rows):
        head, *body = (f"| {' | '.join(map(str, row))} |" for row in rows())
        table = "\n".join((head, "|---" * head.count(" |") + "|", *body))
        mark = f"<!-- {rows.__name__} -->"
        text, count = re.subn(
            f"(?s){mark}.*?<!-- end -->", f"{mark}\n\n{table}\n\n<!-- end -->", text
        )
        assert count == 1
    return text


def test_the_manual_is_current():
    text = PAGE.read_text("utf-8")
    assert text == renewed(text), f"run: python {__file__}"


def test_no_two_readings_or_groups_share_a_name():
    assert len(all_readings()) == sum(len(group.readings) for group in all_groups())
    assert len({group.name for group in all_groups()}) == len(all_groups())


@pytest.mark.parametrize(
    ("group", "event", "first"), [(VITALS, VitalsEvent, 3), (SPO2, Spo2Event, 1)]
)
def test_a_public_event_has_its_groups_readings_in_order(group, event, first):
    assert [each.name for each in fields(event)[first:]] == [each.key for each in group.readings]


def test_every_code_has_its_alarm():
    assert {each.code for each in ALARMS.values()} - {None} == set(Alarm) - {Alarm.NONE}
    troubles = [*(each for each in Quality if each > Quality.GOOD), *filter(None, Fault)]
    assert list(TECHNICAL_ALARMS) == [each.name.lower() for each in troubles]


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [
        ({"span": (0, 128)}, "must fit its field"),
        ({"span": (-1, 100)}, "must fit its field"),
        ({"fraction_bits": 1}, "must fit its field"),
        ({"valid": "known"}, "has no field known"),
    ],
)
def test_a_row_that_does_not_fit_its_payload_is_refused(flaw, cause):
    with pytest.raises(ValueError, match=cause):
        replace(SPO2, readings=(replace(SPO2.readings[0], **flaw),))


def test_an_unknown_optional_reading_is_refused():
    with pytest.raises(InputError, match="no optional reading 'mood'"):
        optional_groups(["mood"])


if __name__ == "__main__":
    PAGE.write_text(renewed(PAGE.read_text("utf-8")), "utf-8")
