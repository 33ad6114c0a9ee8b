import numpy as np
import pytest
from PIL import Image
from support import screens

from pulsegate.recordings.synthetic import Episode, Patient

SMALL = ("--vga", "640x480", "--out", "frame.png")


@pytest.fixture
def oximeter(tmp_path):
    patient = Patient(rate_bpm=75, variability_ms=0, episodes=[Episode("leads_off", 130, 150)])
    record = patient.record(150, 100)
    channels = np.column_stack([record.red_counts, record.infrared_counts])
    np.savetxt(tmp_path / "finger.csv", channels, "%d", ",", header="red,ir", comments="")
    return record


def saved_frame():
    return np.asarray(Image.open("frame.png")).astype(np.uint32) // 17 @ [256, 16, 1]


@pytest.mark.slow
def test_an_oximeter_late_in_its_recording(run, oximeter):
    result = run("screen", "finger.csv", "--rate", "100", "--at", "125", "--back", "30", *SMALL)
    assert (result.status, result.out) == (0, "")
    frame = saved_frame()
    assert frame.shape == (480, 640)
    assert screens.number(frame, "rate") == "75"
    assert screens.number(frame, "second") in ("96", "97", "98")
    assert np.argmax(screens.bars(frame, 568)) in (12, 13)

    pulses_s = oximeter.pulses_s[(oximeter.pulses_s > 89.1) & (oximeter.pulses_s < 94.9)]
    places, _ = screens.marks(frame)
    places = places[(places > 7) & (places < 443)]
    np.testing.assert_allclose(places, (pulses_s - 89) * 75, atol=2.5)
    # The light falls at each pulse, and the trace must rise.
    heights = screens.heights(frame)
    assert (heights[places + 3] > heights[places - 3] + 30).all()

    run("screen", "finger.csv", "--rate", "100", "--at", "140", *SMALL)
    assert screens.ink(screens.crop(saved_frame(), screens.BANNER)).shape[1] > 120
    assert screens.number(saved_frame(), "rate") == "---"


@pytest.mark.slow
def test_an_ecg_is_marked_at_its_r_peaks(run, record):
    assert (
        run("screen", "ann.hea", "--at", "23.9", "--sweep", "12", "--out", "frame.png").status == 0
    )
    frame = saved_frame()
    places, normal = screens.marks(frame)
    beats_s = record.beats_s[(record.beats_s > 12.2) & (record.beats_s < 23.4)]
    inside = (places > 12) & (places < 684)
    np.testing.assert_allclose(places[inside], (beats_s - 12) * 60, atol=1.5)
    assert all(normal)
    assert abs(places[:, np.newaxis] - screens.peaks(frame)).min(axis=1).max() <= 1.5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--at", "31"), "ends at 30 s"),
        (("--at", "-1"), "0 or more"),
        (("--at", "nan"), "0 or more"),
        (("--vga", "800x600"), "use 640x480 or 1024x768"),
        (("--sweep", "5"), "3, 6, 12"),
        (("--back", "4"), "multiple of 3"),
        (("--back", "33"), "from 0 to 30"),
        (("--back", "21"), "nothing was recorded"),
        (("--back", "3", "--view", "spectrum"), "no trace to scroll"),
        (("--out", "frame.jpg"), "end its name with .png"),
        (("--out", "ann.dat"), "would overwrite the input"),
        (("--out", "nowhere/frame.png"), "folder does not exist"),
        (("--rate", "50"), "needs a rate of 100"),
    ],
)
def test_bad_arguments_get_one_line(run, record, tmp_path, arguments, words):
    result = run("screen", "ann.hea", "--at", "20", "--out", "frame.png", *arguments)
    assert result.status == 2
    assert words in result.err.splitlines()[-1]
    assert result.err.count("error: ") == 1
    assert not list(tmp_path.glob("frame.*"))
