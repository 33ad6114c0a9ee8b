import json
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb

from pulsegate.errors import InputError
from pulsegate.host.scoring.beats import Skipped, score_record, total
from pulsegate.recordings.references import load_reference
from pulsegate.recordings.synthetic import Patient

TRUTH = Patient(variability_ms=60).record(40, 125)


def finds(beats_s):
    """A detector that reports the given beats, whatever the signal."""

    def analyze(source):
        duration_s = sum(len(chunk) for chunk in source.chunks()) / source.rate_hz
        return SimpleNamespace(beats=np.asarray(beats_s), duration_s=duration_s)

    return analyze


@pytest.fixture
def record(tmp_path):
    samples = np.column_stack([-TRUTH.infrared_counts / 1e5, TRUTH.ecg_mv, TRUTH.ecg_mv])
    names, units = ["PLETH", "V5", "II"], ["NU", "mV", "mV"]
    wfdb.wrsamp("a", 125, units, names, samples, fmt=["16"] * 3, write_dir=str(tmp_path))
    return tmp_path / "a.hea"


def annotate(record):
    samples = np.rint(TRUTH.beats_s * 125).astype(int)
    wfdb.wrann("a", "atr", samples, ["N"] * len(samples), write_dir=str(record.parent))


def tabulate(record, lead):
    np.savetxt(record.with_suffix(".ecgbeats.csv"), TRUTH.beats_s, header="time_s", comments="")
    record.with_name("reference.csv").write_text(f"record,lead\na,{lead}\n")


def test_annotated_record_is_scored_on_its_first_lead(record):
    annotate(record)
    row = json.loads(json.dumps(score_record(record, finds(TRUTH.beats_s[2:])).to_dict()))
    assert (row["record"], row["channel"], row["signal"]) == ("a", "V5", "ecg")
    assert (row["hits"], row["missed_count"]) == (len(TRUTH.beats_s) - 2, 2)


def test_channel_and_start(record):
    annotate(record)
    score = score_record(record, finds(TRUTH.beats_s[2:]), channel="II", start_s=10)
    assert (score.channel, score.detection.f1_percent) == ("II", 100)
    assert score.detection.hits == np.sum(TRUTH.beats_s >= 10)


def test_beat_table_scores_the_ppg_whatever_lead_was_labelled(record):
    tabulate(record, lead="AVR")
    score = score_record(record, finds(TRUTH.pulses_s))
    assert (score.channel, score.detection.lag_s, score.detection.f1_percent) == (
        "PLETH",
        0.22,
        100,
    )


def test_ecg_is_scored_only_on_the_labelled_lead(record):
    tabulate(record, lead="II")
    assert score_record(record, finds(TRUTH.beats_s), channel="ii").detection.f1_percent == 100
    skipped = score_record(record, None, channel="V5")
    assert skipped.notice == "a skipped: it was labelled from lead II, not V5"


def test_ecg_is_not_scored_against_intervals_with_no_start(record):
    record.with_suffix(".rr.txt").write_text("800 810")
    assert "no start time" in score_record(record, None, signal="ecg").notice


def test_unlabelled_record_is_skipped_and_left_out_of_the_total(record):
    skipped = score_record(record, None)
    assert isinstance(skipped, Skipped)
    assert "has no .atr" in skipped.to_dict()["notice"]
    annotate(record)
    score = score_record(record, finds(TRUTH.beats_s))
    assert total([score, skipped, score]).hits == 2 * len(TRUTH.beats_s)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"signal": "rr"}, "--signal ecg or ppg")]
    + [({"start_s": start_s}, "--start") for start_s in (-1, np.nan, np.inf, 1e305)],
)
def test_bad_options_are_refused(record, options, remedy):
    with pytest.raises(InputError, match=remedy):
        score_record(record, None, **options)


@pytest.mark.parametrize(
    ("name", "channel", "lag_s"),
    [
        ("mitdb/114.hea", "V5", None),
        ("bidmc/bidmc04.hea", "PLETH", 0.3),
        ("welltory/subject_01.csv", "R", 2.5),
    ],
)
def test_public_layouts_need_no_options(data, name, channel, lag_s):
    beats_s = load_reference(data / name).beats_s + (lag_s or 0)
    score = score_record(data / name, finds(beats_s))
    assert (score.channel, score.detection.lag_s, score.detection.f1_percent) == (
        channel,
        lag_s,
        100,
    )
