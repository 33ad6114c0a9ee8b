import numpy as np
import pytest
import wfdb

from pulsegate.errors import InputError
from pulsegate.recordings.references import LATEST_TIME_S, find_records, load_reference


def write_annotations(folder, symbols, **fields):
    samples = 100 * np.arange(1, len(symbols) + 1)
    wfdb.wrann("a", "atr", samples, list(symbols), write_dir=str(folder), **fields)
    return folder / "a.atr"


@pytest.mark.parametrize("name", ["a.hea", "a.dat", "a"])
def test_annotations_give_beats_and_flutter_spans(tmp_path, name):
    write_annotations(tmp_path, "+NV[!]~A[!", fs=100)
    reference = load_reference(tmp_path / name)
    assert reference.beats_s.tolist() == [2, 3, 8]
    assert reference.symbols.tolist() == ["N", "V", "A"]
    assert reference.excluded_s[0].tolist() == [4, 6]
    assert reference.excluded_s[1, 0] == 9
    assert reference.excluded_s[1, 1] > 365 * 86400
    assert reference.has_start_time


def test_every_beat_symbol_has_an_aami_class(tmp_path):
    write_annotations(tmp_path, "NLRBejAaJSnVrEF/fQ?", fs=100)
    assert "".join(load_reference(tmp_path / "a").classes) == "NNNNNNSSSSSVVVFQQQQ"


def test_a_rhythm_holds_until_the_next_and_through_noise(tmp_path):
    notes = ["(VFL\0", "(VF", "(NOISE", "(N", "", "", "(AFIB", "(AFL", "(B"]
    write_annotations(tmp_path, "++++[]+++", fs=100, aux_note=notes)
    reference = load_reference(tmp_path / "a")
    assert len(reference.beats_s) == len(reference.classes) == 0
    assert {k: spans.tolist() for k, spans in reference.rhythms_s.items() if len(spans)} == {
        "unlabelled": [[0, 1]],
        "ventricular_fibrillation": [[1, 4], [5, 6]],
        "noise": [[3, 4]],
        "atrial_fibrillation": [[7, 8]],
        "atrial_flutter": [[8, 9]],
        "bigeminy": [[9, LATEST_TIME_S]],
    }


def test_beat_table_with_spans_and_lead(tmp_path):
    (tmp_path / "a.ecgbeats.csv").write_text("time_s\n0.4\n\n1.2\n")
    assert load_reference(tmp_path / "a.hea").excluded_s.shape == (0, 2)
    (tmp_path / "a.exclude.csv").write_text("start_s,end_s\n3,4.5\n")
    (tmp_path / "reference.csv").write_text("record,lead,beats\nb,II,1\na,V,2\n")
    reference = load_reference(tmp_path / "a.hea")
    assert reference.beats_s.tolist() == [0.4, 1.2]
    assert reference.excluded_s.tolist() == [[3, 4.5]]
    assert (reference.symbols, reference.lead) == (None, "V")
    assert reference.classes is None
    assert reference.spans_of("unlabelled").tolist() == [[0, LATEST_TIME_S]]
    assert reference.spans_of("asystole").shape == (0, 2)


def test_interval_list_starts_at_zero_and_excludes_what_lies_beyond(tmp_path):
    (tmp_path / "a.rr.txt").write_text("800 1200\n500")
    reference = load_reference(tmp_path / "a.csv")
    assert reference.beats_s.tolist() == [0, 0.8, 2, 2.5]
    assert reference.excluded_s.ravel()[1:3] == pytest.approx([-0.15, 2.65], abs=2e-6)
    assert not reference.has_start_time


def test_unlabelled_record_has_no_reference(tmp_path):
    assert load_reference(tmp_path / "a.hea") is None


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.atr", b"", "cut off"),
        ("a.atr", b"\x64\x04\x64\x04", "cut off"),
        ("a.atr", b"\x64\x04\xff\xfc\0\0", "no WFDB annotation"),
        ("a.atr", b"\x00\x58\x04\xfc## x\x64\x04\0\0", "unknown '##' definition"),
        ("a.atr", b"\x64\x04\0\0", "no sample rate"),
        ("a.ecgbeats.csv", b"", "no column time_s"),
        ("a.ecgbeats.csv", b"time_s\n1\n\xff\n", "where a number belongs"),
        ("a.ecgbeats.csv", b"time_s\n1\nnan\n", "no time"),
        ("a.ecgbeats.csv", b"time_s\n2\n1\n", "do not rise"),
        ("a.exclude.csv", b"start_s,end_s\n1\n", "where a number belongs"),
        ("a.exclude.csv", b"start_s,end_s\n2,1\n", "ends before"),
        ("reference.csv", b"record\na\n", "no column lead"),
        ("a.rr.txt", b"", "intervals in ms"),
        ("a.rr.txt", b"800 -5", "above zero"),
    ],
)
def test_damaged_reference_is_one_line(tmp_path, name, content, cause):
    if name.endswith(".csv"):
        (tmp_path / "a.ecgbeats.csv").write_text("time_s\n1\n")
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause) as caught:
        load_reference(tmp_path / "a.hea")
    assert name in str(caught.value)
    assert "\n" not in str(caught.value)


def test_find_records_passes_over_side_files(tmp_path):
    side_files = "a.dat a.mat a.atr a.numerics.csv a.exclude.csv b.rr.txt reference.csv ._b.csv"
    for name in ["b.csv", "a.hea", "SOURCE.md", *side_files.split()]:
        (tmp_path / name).touch()
    assert [path.name for path in find_records(tmp_path)] == ["a.hea", "b.csv"]


def test_find_records_refuses_an_empty_or_missing_folder(tmp_path):
    with pytest.raises(InputError, match="holds no recordings"):
        find_records(tmp_path)
    with pytest.raises(InputError, match="name a folder"):
        find_records(tmp_path / "absent")


@pytest.mark.parametrize(
    ("name", "records", "labelled", "beats"),
    [("mitdb", 48, 48, 109_494), ("nstdb", 9, 6, 3 * (2278 + 1987)), ("bidmc", 53, 53, 37_821)],
)
def test_public_databases_have_their_published_counts(data, name, records, labelled, beats):
    references = [load_reference(path) for path in find_records(data / name)]
    found = [reference for reference in references if reference]
    assert (len(references), len(found)) == (records, labelled)
    assert sum(len(reference.beats_s) for reference in found) == beats
