"""Choosing the channel, the signal and the rate, and refusing what cannot be used."""

import gzip
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulsegate.recordings.reading import open_source


@pytest.fixture
def table(saved, counts):
    """Save named columns, each 1000 above the one before."""

    def save(names, file="recording.csv"):
        offsets = 1000 * np.arange(names.count(",") + 1)
        return saved([names, *(",".join(map(str, count + offsets)) for count in counts)], file)

    return save


@pytest.mark.parametrize(
    ("names", "flags", "channel", "signal"),
    [
        ("RESP,PLETH,II", {}, "PLETH", "ppg"),
        ("RESP,PLETH,II", {"signal": "ecg"}, "II", "ecg"),
        ("RESP,PLETH,II", {"channel": "ii"}, "II", "ecg"),
        ("RESP,PLETH,II", {"channel": "1"}, "PLETH", "ppg"),
        ("RESP,PLETH,II", {"channel": "resp", "signal": "ppg"}, "RESP", "ppg"),
        ("B,G,R", {}, "R", "ppg"),
        ("Red,IR", {}, "IR", "ppg"),
        ("ABP,aVF", {}, "aVF", "ecg"),
        ("Cz,value", {}, "value", "ecg"),
        ("value,ecgLead2", {}, "ecgLead2", "ecg"),
        ("heart_rate,raw", {"rate": 50}, "raw", "ppg"),
        ("ecg", {"signal": "ppg"}, "ecg", "ppg"),
    ],
)
def test_choice(table, opened, counts, names, flags, channel, signal):
    source, samples = opened(table(names), **{"rate": 250} | flags)
    assert (source.channel, source.signal) == (channel, signal)
    assert_array_equal(samples, counts + 1000 * names.split(",").index(channel))


def test_a_guess_is_announced(table, opened):
    assert "--signal ppg" in opened(table("value"), rate=250)[0].notices[0]
    assert opened(table("value", "finger_ppg.csv"), rate=250)[0].signal == "ppg"
    assert opened(table("ecg"), rate=250)[0].notices == ()


@pytest.mark.parametrize(
    ("names", "flags", "expected"),
    [
        ("MLII,V5", {}, "the file gives no sample rate; pass --rate HZ"),
        ("MLII,V5", {"channel": "V1"}, "no channel 'V1'; pass --channel with one of: MLII, V5"),
        ("MLII,V5", {"signal": "ppg"}, "holds no PPG, only MLII, V5 (ECG)"),
        ("MLII,V5", {"rate": float("nan")}, "pass a positive --rate"),
        ("MLII,V5", {"signal": "eeg"}, "pass --signal ecg, ppg or rr"),
        ("RESP,II", {"channel": "RESP"}, "RESP holds respiration"),
        ("index,bpm,time", {}, "index (a counter); bpm (a bpm series); time (timestamps)"),
    ],
)
def test_refusals_name_the_remedy(table, refusal, names, flags, expected):
    assert expected in refusal(table(names), **flags)


def test_a_waveform_is_no_list_of_intervals(saved, refusal, wave):
    assert "does not hold beat intervals" in refusal(saved(wave), signal="rr")


def test_files_that_are_no_recordings(tmp_path, saved, refusal):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "no such file" in refusal(tmp_path / "absent.hea")
    assert "is a folder" in refusal(tmp_path)
    assert "cannot be read" in refusal(saved("1") / "below_a_file")
    assert "is empty" in refusal(saved(""))
    assert "no column of numbers" in refusal(saved("time,ecg\n"))
    assert "unpack" in refusal(saved(gzip.compress(b"1\n2\n")))
    assert "neither text nor" in refusal(saved(bytes(range(256)), "orphan.dat"))


def test_text_loads_no_heavy_library(table):
    script = (
        "import sys; from pulsegate.recordings import reading, writing;"
        "reading.read(sys.argv[1], rate=250);"
        "assert not {'wfdb', 'pandas', 'scipy', 'edfio', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, table("ecg")], check=True)


@pytest.mark.slow
def test_memory_does_not_grow_with_length(tmp_path):
    peaks_bytes = []
    for row_count in (2_000_000, 4_000_000):
        with (tmp_path / "long.csv").open("w") as file:
            file.write("ms,ecg\n")
            file.writelines(f"{n * 4},{n % 999}\n" for n in range(row_count))
        tracemalloc.start()
        assert sum(map(len, open_source(tmp_path / "long.csv").chunks())) == row_count
        peaks_bytes.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks_bytes[1] < 1.1 * peaks_bytes[0]
