"""WFDB, EDF, WAV, arrays and workbooks, each written by its field's library."""

import datetime
import io
import sys

import edfio
import numpy as np
import openpyxl
import pytest
import soundfile
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from pulsegate.recordings import edf_files, formats, wfdb_files
from pulsegate.recordings.reading import read


def cut_off(path):
    path.write_bytes(path.read_bytes()[:-100])
    return path


@pytest.fixture
def record(tmp_path, wave):
    signals = np.c_[wave * 2, np.where(np.arange(len(wave)) == 7, np.nan, wave)]
    scaling = {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2}
    wfdb.wrsamp("r1", 360, ["NU", "mV"], ["RESP", "II"], signals, write_dir=tmp_path, **scaling)
    return tmp_path / "r1", signals


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_wfdb_by_any_of_its_names(record, opened, monkeypatch, suffix):
    monkeypatch.setattr(wfdb_files, "_SAMPLES_PER_READ", 1001)
    source, samples = opened(record[0].with_suffix(suffix))
    assert (source.channel, source.signal, source.rate_hz, source.unit) == ("II", "ecg", 360, "mV")
    assert_allclose(samples, record[1][:, 1])


def test_wfdb_segments_with_a_hole(record, saved):
    saved(["all 2 360 0", "~ 0 1000/NU 16 0 0 0 0 RESP", "~ 0 1000/mV 16 0 0 0 0 II"], "all.hea")
    recording = read(saved(["m/4 2 360 3100", "all 0", "r1 1500", "~ 100", "r1 1500"], "m.hea"))
    assert_allclose(recording.samples, np.r_[record[1], np.full((100, 2), np.nan), record[1]])


def test_wfdb_header_without_a_length(record, saved):
    lines = record[0].with_suffix(".hea").read_text().splitlines()
    assert_allclose(read(saved(["r1 2 360", *lines[1:]], "r1.hea")).samples, record[1])


def test_broken_wfdb_records(record, refusal):
    header, samples = record[0].with_suffix(".hea"), record[0].with_suffix(".dat")
    cut_off(samples)
    assert "r1.dat is cut off" in refusal(header)
    samples.unlink()
    assert "r1.dat is missing" in refusal(header)
    header.write_text("Zelda Quarrington\n")
    assert refusal(header) == "is damaged or cut off; copy or export it again"


def test_a_real_record(data):
    recording = read(data / "mitdb/100.hea")
    assert (recording.rate_hz, recording.channels) == (360, ["MLII", "V5"])
    assert_array_equal(recording.samples, wfdb.rdsamp(data / "mitdb/100")[0])


@pytest.fixture(params=["Edf", "Bdf"])
def edf_path(request, tmp_path, wave):
    file_type, signal_type = getattr(edfio, request.param), getattr(edfio, f"{request.param}Signal")
    signals = [
        signal_type(wave[:600], 100, label="EEG Fpz-Cz"),
        signal_type(wave, 250, label="EKG", physical_dimension="mV"),
    ]
    patient, notes = edfio.Patient(name="Zelda"), [edfio.EdfAnnotation(1, None, "Zelda woke")]
    file_type(signals, patient=patient, annotations=notes).write(tmp_path / "night.rec")
    return tmp_path / "night.rec"


def test_edf_and_bdf(edf_path, opened, monkeypatch, wave):
    monkeypatch.setattr(edf_files, "_BYTES_PER_READ", 3000)
    source, samples = opened(edf_path)
    assert (source.channel, source.signal, source.rate_hz, source.unit) == ("EKG", "ecg", 250, "mV")
    assert_allclose(samples, wave, atol=1e-4)
    assert "Zelda" not in repr(source)
    assert read(edf_path).channels == ["EKG"]


def test_discontinuous_edf_keeps_its_gap(edf_path, opened, wave):
    content = edf_path.read_bytes().replace(b"DF+C", b"DF+D").replace(b"+5\x14\x14", b"+8\x14\x14")
    edf_path.write_bytes(content)
    assert_allclose(opened(edf_path)[1], np.r_[wave[:1250], [np.nan] * 750, wave[1250:]], atol=1e-4)


def test_cut_edf(edf_path, refusal):
    assert "cut off after 5 of 6" in refusal(cut_off(edf_path))


def test_edf_from_standard_input(edf_path, opened, monkeypatch, wave):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(edf_path.read_bytes())))
    assert_allclose(opened("-")[1], wave, atol=1e-4)


def test_a_sound_card_recording_is_decimated_without_delay_or_aliases(tmp_path, opened, refusal):
    times_s = np.arange(4 * 44100) / 44100
    slow, whine = (0.3 * np.sin(2 * np.pi * hertz * times_s) for hertz in (12, 990))
    soundfile.write(tmp_path / "a.wav", np.c_[0.2 + slow + whine, whine], 44100, "PCM_24")
    source, samples = opened(tmp_path / "a.wav")
    assert (source.rate_hz, len(samples)) == (980, 3920)
    assert_allclose(samples[10:-10], 0.2 + slow[::45][10:-10], atol=2e-3)
    assert "cut off" in refusal(cut_off(tmp_path / "a.wav"))


def test_npy(tmp_path, opened, refusal, wave):
    path = tmp_path / "a.npy"
    np.save(path, wave)
    assert_array_equal(opened(path, rate=250)[1], wave)
    assert "--rate" in refusal(path)
    assert "cut off" in refusal(cut_off(path))
    np.save(path, [np.arange(len(wave)) / 250, wave])
    assert read(path).rate_hz == 250
    assert_array_equal(read(path).samples, wave[:, None])
    np.save(path, np.array([{}, {}]))
    assert "Python objects" in refusal(path)


def test_mat_and_npz(tmp_path, opened, wave):
    variables = {"peaks": [75, 275], "Fs": 250, "ppg": wave, "name": "Zelda"}
    savemat(tmp_path / "flat.mat", variables)
    savemat(tmp_path / "struct.mat", {"study": variables})
    np.savez(tmp_path / "flat.npz", **variables)
    for path in tmp_path.iterdir():
        source, samples = opened(path)
        assert (source.signal, source.rate_hz) == ("ppg", 250)
        assert_array_equal(samples, wave)


def test_workbook(tmp_path, opened, refusal, monkeypatch, wave):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append(["Born", 1961])
    sheet = book.create_sheet("Zelda")
    sheet.append(["Resting strip"])
    sheet.append(["Time", "Lead II"])
    for n, value in enumerate(wave):
        sheet.append([datetime.datetime(2022, 5, 6) + datetime.timedelta(seconds=n / 250), value])
    book.save(path)
    source, samples = opened(path)
    assert (source.channel, source.rate_hz) == ("Lead II", 250)
    assert source.notices == ("Using sheet 2 of 2.",)
    assert_array_equal(samples, wave)
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 10_000)
    assert "unpacks to more than" in refusal(path)
