"""The exports of devices and programs, each read with no flags."""

import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulsegate.recordings.reading import read

PERSON = "Zelda Quarrington"


def clock(seconds):
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def summary(source):
    return source.channel, source.signal, source.rate_hz


@pytest.mark.parametrize(
    ("rate_line", "unit_line", "mark"),
    [
        ("Sample Rate,511.75 hertz", "Unit,µV", "."),
        ("Messrate,511,75 Hertz", "Einheit,µV", ","),
        ('Fréquence d\'échantillonnage,"511,75\u00a0hertz"', "Unité,µV", ","),
    ],
)
def test_apple_watch(saved, opened, wave, rate_line, unit_line, mark):
    header = [f"Name,{PERSON}", 'Date of Birth,"3 Feb 1961"', "Recorded Date,2022-05-06 07:08:09"]
    header += ["Software Version,2", 'Device,"Watch7,3"', rate_line, "", "", "Lead,Lead I"]
    values = np.round(wave * 987.6, 3)
    lines = [*header, unit_line, "", *(f"{value:g}".replace(".", mark) for value in values)]
    source, samples = opened(saved(lines))
    assert (*summary(source), source.unit) == ("Lead I", "ecg", 511.75, "µV")
    np.testing.assert_allclose(samples, values, atol=0.006)
    assert "Zelda" not in repr(source)


def test_polar_ppg_with_its_extra_separator(saved, opened, counts):
    header = "Phone timestamp;sensor timestamp [ns];channel 0;channel 1;channel 2;ambient"
    rows = [
        f"2022-05-06T{clock(n // 20 * 0.364)};{700 * 10**15 + n * 18_200_000};"
        f"{c};{c + 1};{c + 2};{n % 7};"
        for n, c in enumerate(counts)
    ]
    source, samples = opened(saved([header, *rows]))
    assert summary(source) == ("channel 0", "ppg", pytest.approx(1000 / 18.2))
    assert_array_equal(samples, counts)


def test_polar_ecg(saved, opened, counts):
    header = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    rows = [
        f"2022-05-06T{clock(n / 130)};{700 * 10**15 + n * 10**9 // 130};{n / 0.13:.6f};{c}"
        for n, c in enumerate(counts)
    ]
    source, samples = opened(saved([header, *rows]), channel="ECG")
    assert (*summary(source), source.unit) == ("ecg [uV]", "ecg", 130, "uV")
    assert_array_equal(samples, counts)


@pytest.mark.parametrize("has_names", [True, False])
def test_openbci(saved, opened, counts, has_names):
    lines = ["%OpenBCI Raw EXG Data", "%Number of channels = 8", "%Sample Rate = 250.0 Hz"]
    names = [f"EXG Channel {n}" for n in range(8)]
    if has_names:
        accelerometer = [f"Accel Channel {n}" for n in range(3)]
        lines.append(", ".join(["Sample Index", *names, *accelerometer, "Timestamp"]))
    for n, c in enumerate(counts):
        cells = [
            n % 256,
            *(c + k + 0.5 for k in range(8)),
            0.1,
            0,
            1,
            1651820000000 + n // 30 * 120,
        ]
        lines.append(", ".join(map(str, cells)))
    source, samples = opened(saved(lines), channel="2")
    assert summary(source) == ("EXG Channel 2", "ecg", 250)
    assert_array_equal(samples, counts + 2.5)
    assert read(saved(lines)).channels[:8] == names


@pytest.mark.parametrize("has_sensors", [True, False])
def test_opensignals_with_lost_frames(saved, opened, counts, has_sensors):
    device = {"sampling rate": 100, "column": ["nSeq", "I1", "I2", "O1", "O2", "A1", "A3"]}
    if has_sensors:
        device |= {"sensor": ["EDA", "ECG"], "label": ["A1", "A3"]}
    lines = [
        "# OpenSignals Text File Format",
        f"# {json.dumps({'AA:BB': device})}",
        "# EndOfHeader",
    ]
    lines += [f"{n % 16}\t0\t1\t0\t0\t{c}\t{c}\t" for n, c in enumerate(counts) if not 99 < n < 105]
    source, samples = opened(saved(lines))
    assert summary(source) == ("A3" if has_sensors else "A1", "ecg", 100)
    assert_array_equal(samples, np.r_[counts[:100], [np.nan] * 5, counts[105:]])


@pytest.mark.parametrize("form", ["red={0}, ir={1}", "R[{0}] IR[{1}] G[0]", "Red:{0}\r\n{2}IR:{1}"])
def test_arduino_labels_under_a_bunched_clock_that_passes_midnight(saved, opened, counts, form):
    lines = ["23:59:50.000 -> Initializing sensor 1...", "23:59:50.000 -> ed=12"]
    for n, c in enumerate(counts):
        prefix = f"{clock(86392 + n // 4 * 0.04)} -> "
        late_fields = ", HR=-999, HRvalid=0" if n > 700 and "=" in form else ""
        lines.append(prefix + form.format(c + 9, c, prefix) + late_fields + "\r")
    source, samples = opened(saved(lines))
    assert (source.channel.lower(), source.signal, source.rate_hz) == ("ir", "ppg", 100)
    assert_array_equal(samples, counts)


@pytest.mark.parametrize("has_prefix", [True, False])
def test_arduino_leads_off(saved, opened, counts, has_prefix):
    cells = ["!" if 300 <= n < 500 else c for n, c in enumerate(counts)]
    lines = [f"{clock(n // 8 * 0.04)} -> " * has_prefix + str(c) for n, c in enumerate(cells)]
    source, samples = opened(saved(["AD8232 ready", *lines]), rate=None if has_prefix else 200)
    assert summary(source) == ("channel 0", "ecg", 200)
    assert_array_equal(samples, np.r_[counts[:300], [np.nan] * 200, counts[500:]])


def test_arduino_millis_with_a_cut_first_line(saved, opened, counts):
    lines = [f"{120_000 + int(n * 1.024)},{c}" for n, c in enumerate(counts)]
    source, samples = opened(saved(["millis,value", lines[0][4:], *lines[1:]]))
    assert source.rate_hz == pytest.approx(976.56, abs=0.05)
    assert_array_equal(samples, counts)


def test_muse_is_read_but_not_taken_for_a_heart(saved, refusal, wave):
    rows = [f"{1651820000 + n / 256:.3f},{v},{v},0.000" for n, v in enumerate(wave)]
    path = saved(["timestamps,TP9,AF7,Right AUX", *rows])
    recording = read(path)
    assert (recording.rate_hz, recording.channels) == (256, ["TP9", "AF7", "Right AUX"])
    assert "TP9, AF7 (EEG)" in refusal(path)


def test_mind_monitor_events_are_no_samples(saved, counts):
    lines = ["TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,HeadBandOn,Elements"]
    for n, c in enumerate(counts):
        lines.append(f"2022-05-06 {clock(n / 256)},0.5,{c},{c},1")
        lines += [f"2022-05-06 {clock(n / 256)},,,,,/muse/elements/jaw_clench"] * (n % 97 == 5)
    recording = read(saved(lines))
    assert (recording.rate_hz, recording.channels) == (256, ["RAW_TP9", "RAW_AF7"])
    assert_array_equal(recording.samples[:, 0], counts)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        (["'Elapsed time','ABP','V5'", "'hh:mm:ss.mmm','mmHg','mV'"], "'0:{s:06.3f}'"),
        (["'Elapsed time','ABP','V5'", "'seconds','mmHg','mV'"], "{s:.3f}"),
        (["\"'Elapsed time'\",\"'ABP'\",\"'V5'\""], "\"'0:{s:06.3f}'\""),
        (["'sample interval','ABP','V5'", "'0.00277778 sec','mmHg','mV'"], "{n}"),
        (["'Time and date','ABP','V5'"], "'[10:00:{s:06.3f} 06/05/2022]'"),
    ],
)
def test_physionet_export(saved, opened, wave, header, stamp):
    rows = [f"{stamp.format(n=n, s=n / 360)},90,{v}" for n, v in enumerate(wave)]
    source, samples = opened(saved(header + rows))
    assert summary(source) == ("V5", "ecg", 360)
    assert_array_equal(samples, wave)


def test_empatica(saved, opened, refusal, wave):
    source, samples = opened(saved(["1651820000.00", "64.000000", "-0.00", *wave]))
    assert summary(source) == ("BVP", "ppg", 64)
    assert_array_equal(samples, [0, *wave])
    assert "no waveform" in refusal(saved(["1651820000.00", "1.000000", *(wave + 70)]))


def test_heartpy_names_its_pulse_wave_hr(saved, opened, counts):
    source, _ = opened(saved(["timer,hr", *(f"{n * 8.55},{c}" for n, c in enumerate(counts))]))
    assert summary(source) == ("hr", "ppg", pytest.approx(1000 / 8.55))
    stamps = (clock(n * 0.01 // 0.015625 * 0.015625).removesuffix(".000") for n in range(1500))
    rows = [f"2022-05-06 {stamp},{c}" for stamp, c in zip(stamps, counts, strict=True)]
    source, samples = opened(saved(["datetime,hr", *rows]))
    assert source.rate_hz == pytest.approx(100, abs=0.02)
    assert_array_equal(samples, counts)


@pytest.mark.parametrize("text", ["790\n1010\n265\n", "0.79\n1.01\n0.265", "0,79\n1,01\n0,265\n"])
def test_interval_lists(saved, opened, refusal, text):
    source, intervals_ms = opened(saved(text), signal="rr")
    assert (source.signal, source.rate_hz) == ("rr", None)
    np.testing.assert_allclose(intervals_ms, [790, 1010, 265])
    assert "--signal rr" in refusal(saved(text))


@pytest.mark.parametrize("separator", [" ", ",", ";"])
def test_a_series_on_one_line(saved, opened, counts, separator):
    assert_array_equal(opened(saved(separator.join(map(str, counts))), rate=250)[1], counts)


def test_named_intervals_need_no_flag(saved, opened):
    source, intervals_ms = opened(saved(["time,RR (ms)", "0.8,800", "1.7,900", "2.4,0"]))
    assert source.signal == "rr"
    assert_array_equal(intervals_ms, [800, 900, np.nan])


@pytest.mark.parametrize(
    ("form", "offset", "bits"),
    [("{:08X}", -500, 16), ("{:08x}", -500, 32), ("{:08X}", 32268, 16), ("0x{:04x}", 0, 16)],
)
def test_hex_words(saved, opened, counts, form, offset, bits):
    lines = ["// stimulus", *(form.format(value % 2**bits) for value in counts + offset)]
    assert_array_equal(opened(saved(lines), rate=360)[1], counts + offset)


@pytest.mark.parametrize(
    ("form", "offset", "bits"),
    [
        ("{:012b}", -500, 12),
        ("{:010b}", 0, 10),
        ("{:019_b}", -500, 16),
        ("{:032b}", -500, 16),
        ("{:032b}", -500, 32),
        ("{:#b}", 0, 10),
    ],
)
def test_binary_words(saved, opened, counts, form, offset, bits):
    lines = ["// stimulus", "@0", *(form.format(value % 2**bits) for value in counts + offset)]
    assert_array_equal(opened(saved(lines), rate=360)[1], counts + offset)


@pytest.mark.parametrize(("form", "scale"), [("{:010b}", 1), ("{:03x}", 4)])
def test_unsigned_words_that_idle_low_do_not_wrap(saved, opened, counts, form, scale):
    values = (counts - 300) * scale
    assert_array_equal(opened(saved(map(form.format, values)), rate=360)[1], values)


def test_a_quiet_decimal_signal_is_not_binary(saved, opened):
    values = [10000, 10001, 10000, 10010] * 100
    assert_array_equal(opened(saved(values), rate=360)[1], values)


@pytest.mark.parametrize(
    "title",
    [
        "Resting rate: 120",
        "Rate: 104",
        "Bit rate: 115200",
        "ECG 0.05 - 150 Hz",
        "ECG 25 mm/s 10 mm/mV 150 Hz",
        "Low-pass filter: 150 Hertz",
    ],
)
def test_other_rates_are_no_sample_rate(saved, opened, refusal, wave, title):
    assert "--rate" in refusal(saved([title, "ecg", *wave]))
    assert opened(saved([title, "Sample rate 360 Hz", "ecg", *wave]))[0].rate_hz == 360


@pytest.mark.parametrize(
    "title",
    ["Sampling rate: 1 000 Hz", "fs = 1.0e+03", "Sampling: 1 kHz", "Rate (Hz): 1000"],
)
def test_spellings_of_a_sample_rate(saved, opened, wave, title):
    assert opened(saved([title, "ecg", *wave]))[0].rate_hz == 1000
