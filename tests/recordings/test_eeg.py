import edfio
import numpy as np
import pytest

from pulsegate.errors import InputError
from pulsegate.recordings.eeg import open_eeg
from pulsegate.recordings.eeg_synthetic import RELAXED, synthetic_eeg

EEG = synthetic_eeg(RELAXED, duration_s=3, rate_hz=256, channel_count=4).round(2)
TIMES_S = 1577872800 + np.arange(len(EEG)) / 256
WIGGLE = np.random.default_rng(1).integers(0, 900, len(EEG))


def samples(source):
    return np.concatenate(list(source.chunks()))


@pytest.fixture
def table(tmp_path):
    def table(header, *columns):
        path = tmp_path / "eeg.csv"
        np.savetxt(path, np.column_stack(columns), "%.9f", ", ", header=header, comments="")
        return str(path)

    return table


@pytest.fixture
def edf(tmp_path):
    def edf(*signals):
        path = tmp_path / "eeg.edf"
        edfio.Edf(
            [
                edfio.EdfSignal(values, len(values) / 3, label=label, physical_dimension=unit)
                for label, unit, values in signals
            ]
        ).write(path)
        return str(path)

    return edf


def test_openbci_gives_only_its_exg_channels(table):
    header = (
        "%OpenBCI Raw EXG Data\n%Sample Rate = 256 Hz\nSample Index, EXG Channel 0, EXG Channel 1, "
        "Accel Channel 0, Other, Not Used, Analog Channel 0, Timestamp, Marker Channel"
    )
    counter = np.arange(len(EEG)) % 256
    source = open_eeg(table(header, counter, EEG[:, :2] + 6e4, *[WIGGLE] * 4, TIMES_S, WIGGLE))
    assert (source.channels, source.rate_hz) == (("EXG Channel 0", "EXG Channel 1"), 256)
    np.testing.assert_allclose(samples(source), EEG[:, :2] + 6e4)


def test_old_openbci_has_no_names(table):
    header = "%OpenBCI Raw EEG Data\n%Sample Rate = 256.0 Hz\n%First Column = SampleIndex"
    source = open_eeg(table(header, np.arange(len(EEG)) % 256, EEG, EEG, *[WIGGLE] * 3))
    assert source.channels == tuple(f"EXG Channel {index}" for index in range(8))


def test_muse_lsl_leaves_out_aux_and_marks_lost_rows(table):
    kept = np.r_[:300, 364 : len(EEG)]
    header = "timestamps,TP9,AF7,AF8,TP10,Right AUX"
    source = open_eeg(table(header, TIMES_S[kept].round(3), EEG[kept], WIGGLE[kept]))
    assert source.channels == ("TP9", "AF7", "AF8", "TP10")
    assert source.rate_hz == pytest.approx(256, abs=0.05)
    assert np.isnan(samples(source)[300:364]).all()
    np.testing.assert_allclose(samples(source)[kept], EEG[kept])


def test_mind_monitor_answers_to_the_plain_names(table):
    header = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,AUX_RIGHT,Gyro_X,HSI_TP9"
    file = table(header, TIMES_S, WIGGLE, EEG[:, :2], *[WIGGLE] * 3)
    assert open_eeg(file).channels == ("RAW_TP9", "RAW_AF7")
    np.testing.assert_allclose(samples(open_eeg(file, channels=["af7", "TP9"])), EEG[:, [1, 0]])


def test_edf_units_become_microvolts(edf):
    source = open_eeg(
        edf(
            ("EEG Fp1-REF", "uV", EEG[:, 0]),
            ("ECG", "mV", EEG[:, 0]),
            ("Iz..", "mV", EEG[:, 1] / 1e3),
            ("Cz", "V", EEG[:, 2] / 1e6),
        )
    )
    assert source.channels == ("EEG Fp1-REF", "Iz..", "Cz")
    np.testing.assert_allclose(samples(source), EEG[:, :3], atol=0.01)


def test_a_fast_recording_is_decimated(edf):
    tone = 10 * np.sin(2 * np.pi * 10 * np.arange(3 * 2048) / 2048)
    source = open_eeg(edf(("Cz", "uV", tone)))
    assert source.rate_hz == 1024
    np.testing.assert_allclose(samples(source)[20:-20, 0], tone[::2][20:-20], atol=0.05)


def test_volts_need_saying(table):
    file = table("Fz,Cz", EEG[:, :2] / 1e6)
    with pytest.raises(InputError, match="--unit"):
        open_eeg(file, rate=256)
    np.testing.assert_allclose(samples(open_eeg(file, rate=256, unit="V")), EEG[:, :2], atol=1e-3)


def test_unnamed_columns_are_taken_with_a_notice(table):
    source = open_eeg(table("", EEG), rate=256)
    assert len(source.channels) == 4
    assert "No name says EEG" in source.notices[0]


def test_negatives_in_brackets_are_refused(tmp_path):
    cells = [[f"({-value})" if value < 0 else str(value) for value in row] for row in EEG]
    rows = [f"{time_s:.3f},{','.join(row)}\n" for time_s, row in zip(TIMES_S, cells, strict=True)]
    (tmp_path / "eeg.csv").write_text("timestamps,TP9,AF7,AF8,TP10\n" + "".join(rows))
    with pytest.raises(InputError, match="plain numbers"):
        open_eeg(str(tmp_path / "eeg.csv"))


@pytest.mark.parametrize(
    ("header", "columns", "options", "message"),
    [
        ("Fz,Cz", [EEG[:, :2]], {}, "pass --rate"),
        ("ECG,Accel X", [EEG[:, :2]], {"rate": 256}, "holds no EEG, only ECG"),
        ("Fz,Cz,Fz", [EEG[:, :3]], {"rate": 256}, "Fz comes twice"),
        ("Fz,Cz", [EEG[:, :2]], {"channels": ["Cz", "O1"]}, "no channel O1; it has Fz, Cz"),
        ("Fz [counts],Cz", [EEG[:, :2]], {"rate": 256}, "no voltage"),
        ("TimeStamp,RAW_TP9", [TIMES_S[0] + np.arange(768), WIGGLE], {}, "Mind Monitor"),
        (",".join(f"EEG {n}" for n in range(36)), [EEG] * 9, {"rate": 256}, "takes 32"),
    ],
)
def test_refusals_name_the_cause(table, header, columns, options, message):
    with pytest.raises(InputError, match=message):
        open_eeg(table(header, *columns), **options)
