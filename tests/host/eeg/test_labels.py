import pytest

from pulsegate.errors import InputError
from pulsegate.host.eeg.emotion import RatingScale
from pulsegate.host.eeg.labels import listed_files, read_labels
from pulsegate.recordings.eeg_tables import Table


def table(*lines, file="labels.csv"):
    names, *rows = (line.split(",") for line in lines)
    return Table(str(file), names, rows, list(range(2, len(lines) + 1)))


def test_ratings_give_four_quadrants_and_a_centre():
    expected = {
        "8,8": "excited",
        "8,2": "calm",
        "2,8": "stressed",
        "2,2": "sad",
        "4,6": "neutral",
        "3.9,6": "stressed",
        "5,1": "calm",
    }
    labels = read_labels(table("Valence,Arousal", *expected))
    assert labels.labels == list(expected.values())
    assert "1 to 9" in labels.notices[0]


@pytest.mark.parametrize(("scale", "rows"), [("1-5", ["3,3", "4,2"]), ("-1:1", ["0,0", ".5,-.5"])])
def test_another_scale(scale, rows):
    labels = read_labels(table("valence,arousal", *rows), ratings=RatingScale.parse(scale))
    assert labels.labels == ["neutral", "calm"]


def test_a_named_label_comes_before_ratings_and_ignores_case():
    rated = table("label,valence,arousal", "Relax,1,1", "relax,9,9", "sums,5,5")
    assert read_labels(rated).labels == ["Relax", "Relax", "sums"]
    assert read_labels(rated, label="emotion").labels == ["sad", "excited", "neutral"]


def test_groups_are_merged_by_spelling_but_never_by_length():
    long = "x" * 80
    rows = ["a,1", "a.,1.0", f"b,{long}1", f"b,{long}2"]
    labels = read_labels(table("label,trial", *rows), group="trial")
    assert labels.labels == ["a", "a", "b", "b"]
    assert labels.groups == ["1", "1", f"{long}1", f"{long}2"]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["valence,arousal", "1,1", "0,9"], {}, "line 3: valence is 0, outside 1 to 9"),
        (["file,task", "a,b"], {}, "--label with one of: file, task"),
        (["label", "a", "A"], {}, "every row is 'a'"),
        (["label", *"abcdefghi"], {}, "has 9 classes"),
        (["label", "a", "b"], {"group": "label"}, "a different column"),
        (["label", "a", "b"], {"ratings": RatingScale()}, "needs the columns valence"),
    ],
)
def test_refusals(lines, options, message):
    with pytest.raises(InputError, match=message):
        read_labels(table(*lines), **options)


def test_files_are_found_from_the_list_and_count_once(tmp_path):
    (tmp_path / "day").mkdir()
    (tmp_path / "day/a.edf").touch()
    file = tmp_path / "labels.csv"
    assert listed_files(table("file", "day\\a.edf", file=file)) == [str(tmp_path / "day/a.edf")]
    with pytest.raises(InputError, match=r"line 3: .* also on line 2"):
        listed_files(table("file", "day/a.edf", "day/../day/a.edf", file=file))
    with pytest.raises(InputError, match="line 2: there is no file"):
        listed_files(table("file", "a.edf", file=file))
