"""Holds the figures of docs/rhythms/atrial.md, on records that no fit has seen."""

import json

import pytest

from benchmarks.rhythms.atrial import RESULTS
from benchmarks.rhythms.atrial_records import halves, records_of, strips_of
from benchmarks.rhythms.atrial_scores import score_ecgs, score_holters, score_strips
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import load_reference

pytestmark = pytest.mark.slow
RECORDED = json.loads(RESULTS.read_text("utf-8"))


def require(data, database):
    if not (data / database).is_dir():
        pytest.skip(f"PULSEGATE_DATA has no {database}")


def test_af_in_holter_records_from_intervals_alone(data):
    require(data, "ltafdb")
    found = score_holters(halves(records_of(data, "ltafdb"))["left out"])["dated"]
    assert found == pytest.approx(RECORDED["ltafdb"]["left out"]["dated"], abs=0.01)
    assert found["sensitivity_percent"] >= 96.5
    assert found["specificity_percent"] >= 96


def test_af_in_short_strips(data):
    require(data, "cinc2017")
    strips = halves(strips_of(data))["left out"]
    found = score_strips(strips, (open_source(strip.path) for strip in strips))
    for program, recorded in RECORDED["cinc2017"]["left out"].items():
        assert found[program]["f1_percent"] == pytest.approx(recorded["f1_percent"], abs=0.01)
    assert found["ecg"]["f1_percent"] >= 72


def test_af_is_told_from_ectopic_beats_in_mitdb(data):
    paths = [data / f"mitdb/{record}.hea" for record in (106, 119, 208, 221, 232)]
    found = score_ecgs((path.stem, open_source(path), load_reference(path)) for path in paths)
    recorded = RECORDED["ecg"]["`mitdb`"]["ecg"]["seconds"]
    assert found["ecg"]["seconds"] == {record: recorded[record] for record in ("208", "221")}
    assert found["ecg"]["duration_sensitivity_percent"] > 99
