"""However a table was saved, it gives the samples of the clean file."""

import io
import sys
from contextlib import suppress
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from pulsegate.errors import InputError
from pulsegate.recordings.reading import open_source, read
from pulsegate.recordings.tables.lines import MAX_LINE_CHARACTERS
from pulsegate.recordings.tables.splitting import MAX_COLUMNS


def in_the_middle(text, extra):
    middle = text.index("\n", len(text) // 2) + 1
    return text[:middle] + extra + text[middle:]


def quoted(text):
    return '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1]


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Größe geprüft\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", "   "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": quoted,
    "quoted decimal commas": lambda text: quoted(text).replace(".", ","),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "typeset minus": lambda text: text.replace("-", "−"),
    "upper case": str.upper,
    "titles": lambda text: f"Ward 7 export, page 1\nPatient: Zelda Quarrington\n\n{text}",
    "blank rows": lambda text: text.replace("\n", "\n\n") + "\n" * 20,
    "comment": lambda text: in_the_middle(text, "# moved 2 electrodes\n"),
    "header again": lambda text: in_the_middle(text, text[: text.index("\n") + 1]),
    "footer": lambda text: f"{text}End of export\n",
    "no last line end": str.rstrip,
    "cut last line": lambda text: text + text.splitlines()[-1][:-2],
    "padded with zeros": lambda text: text + "\0" * 500,
}


@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize("way", SAVED_AS)
def test_same_result_as_the_clean_file(saved, opened, wave, way, is_timed):
    rows = [f"{n / 250:.3f}," * is_timed + f"{value:.3f}\n" for n, value in enumerate(wave)]
    text = "time," * is_timed + "ecg\n" + "".join(rows)
    source, samples = opened(saved(SAVED_AS[way](text)), rate=None if is_timed else 250)
    assert (source.channel.lower(), source.signal, source.rate_hz) == ("ecg", "ecg", 250)
    assert_array_equal(samples, wave)


@pytest.mark.parametrize("mark", ["nan", "NA", '""', "", "#N/A", "inf", "ERR"])
def test_lost_values_keep_their_place(saved, opened, wave, mark):
    expected = np.r_[wave[:400], [np.nan] * 30, wave[430:]]
    cells = [mark if np.isnan(value) else value for value in expected]
    assert_array_equal(opened(saved(cells), rate=250)[1], expected)
    assert_array_equal(opened(saved(f"{n * 4},{c}" for n, c in enumerate(cells)))[1], expected)


def test_a_comma_between_whole_numbers(saved, opened, counts, wave):
    two_channels = saved(f"{count},{count + 100}" for count in counts)
    assert_array_equal(opened(two_channels, rate=250, channel="1")[1], counts + 100)
    values = np.round(wave * 313.7 + 500, 1)
    one_channel = saved(f"{value:.1f}".replace(".", ",") for value in values)
    assert_array_equal(opened(one_channel, rate=250)[1], values)


@pytest.mark.parametrize("mark", [",", ".", "'"])
def test_thousands(saved, opened, counts, mark):
    path = saved(f'"{count + 400:,}"'.replace(",", mark) for count in counts)
    assert_array_equal(opened(path, rate=250)[1], counts + 400)


def test_lost_values_at_the_start(saved, opened, wave):
    source, samples = opened(saved(["ecg", "n/a", "inf", *wave]), rate=250)
    assert source.channel == "ecg"
    assert_array_equal(samples, [np.nan, np.nan, *wave])


@pytest.mark.parametrize("row", ["{1}", "{0},{1}"])
def test_a_long_wait_for_the_first_value(saved, opened, wave, row):
    values = np.r_[np.full(70_000, np.nan), wave]
    lines = [row.format("ms", "ecg"), *(row.format(n * 4, v) for n, v in enumerate(values))]
    assert_array_equal(opened(saved(lines), rate=250)[1], values)


@pytest.mark.parametrize("header", ["# t ppg", "Time (s)  PPG (a.u.)"])
def test_names_between_spaces(saved, opened, wave, header):
    source, samples = opened(saved([header, *(f"{n / 250:e} {v:e}" for n, v in enumerate(wave))]))
    assert (source.signal, source.rate_hz) == ("ppg", 250)
    assert_array_equal(samples, wave)


def test_columns_that_are_no_waveform_are_told_by_their_values(saved, opened, refusal, wave):
    source, samples = opened(saved(f"77,{n % 64},{n / 125},{v}" for n, v in enumerate(wave)))
    assert (source.channel, source.rate_hz) == ("channel 0", 125)
    assert_array_equal(samples, wave)
    assert "(a counter)" in refusal(saved(range(500)), rate=250)
    assert "(timestamps)" in refusal(saved(np.arange(500) / 250), rate=250)


def test_an_unknown_notation_is_refused(saved, refusal, wave):
    path = saved(f"({-value})" if value < 0 else value for value in wave)
    assert "save them as plain numbers" in refusal(path, rate=250)


@pytest.mark.parametrize("name", ["ecg", "TP9", "EXG Channel 0"])
@pytest.mark.parametrize("negative", ["({})", "{}-"])
def test_so_are_a_few_negatives_in_any_waveform(saved, refusal, wave, name, negative):
    cells = [negative.format(-v) if v < 0 else v for v in np.round(wave + 0.38, 3)]
    rows = (f"{n / 250},{cell},5%" for n, cell in enumerate(cells))
    assert refusal(saved([f"time,{name},charge", *rows])).startswith("column 2 has values such as")


def test_an_electrode_with_no_values_keeps_its_place(saved, wave):
    rows = (f"{n / 250},,{value}" for n, value in enumerate(wave))
    recording = read(saved(["time,TP9,AF7", *rows]))
    assert recording.channels == ["TP9", "AF7"]
    assert np.isnan(recording.samples[:, 0]).all()


def test_a_comma_with_two_jobs_is_refused(saved, refusal, wave):
    rows = (f"{n / 250:.3f},{value:.3f}".replace(".", ",") for n, value in enumerate(wave))
    assert "semicolons" in refusal(saved(["time,ecg", *rows]))


@pytest.mark.parametrize(
    "line",
    ["Name,Zelda Quarrington", "Patient: Zelda", "Zelda Quarrington", "Zelda Quarrington ECG"],
)
@pytest.mark.parametrize("row", ["{value}", "{n},{value}"])
def test_a_title_never_becomes_a_channel_name(saved, opened, wave, line, row):
    path = saved([line, *(row.format(n=n, value=value) for n, value in enumerate(wave))])
    assert "Zelda" not in repr(opened(path, rate=250)[0]).replace(str(path), "")


@pytest.mark.parametrize(
    ("line", "rate_hz"),
    [("# fs=360", 360), ("Sampling rate (Hz): 128", 128), ("Sample rate;0,5 kHz", 500)],
)
def test_a_stated_rate(saved, opened, wave, line, rate_hz):
    assert opened(saved([line, "ecg", *wave]))[0].rate_hz == rate_hz


@pytest.mark.parametrize(
    "line", ["Heart rate: 72", "Notch filter 50 Hz", "Baud rate 9600", "60 Hz"]
)
def test_other_numbers_are_no_rate(saved, refusal, wave, line):
    assert "--rate" in refusal(saved([line, "ecg", *wave]))


def test_a_long_table_from_standard_input_is_read_twice(monkeypatch, opened, wave):
    values = np.tile(wave, 60)
    rows = [f"{n / 500:.3f},{value}\n" for n, value in enumerate(values)]
    rows[70_000] = "140.000,\n"
    values[70_000] = np.nan
    piped = io.BytesIO("".join(["t,ppg\n", *rows]).encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    source, samples = opened("-")
    assert (source.file, source.signal, source.rate_hz) == ("-", "ppg", 500)
    assert_array_equal(samples, values)
    assert_array_equal(np.concatenate(list(source.chunks())), values)


def test_limits(saved, refusal):
    assert "characters" in refusal(saved("1" * (MAX_LINE_CHARACTERS + 1)))
    assert "columns" in refusal(saved([",".join("7" * (MAX_COLUMNS + 1))] * 3))


CELLS = st.sampled_from(
    ["time", "ecg", "hr", "rr", "index", "ms", "", " ", '"', "!", "nan", "ir=5", "0x1F", "# {", "0"]
) | st.one_of(st.integers(-9, 9999), st.floats(), st.times(), st.datetimes(), st.text(max_size=4))


@settings(max_examples=150)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=25), st.sampled_from(",;\t "), st.booleans())
def test_any_table_is_read_or_refused_for_a_reason(tmp_path_factory, rows, separator, has_rate):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes("\n".join(separator.join(map(str, row)) for row in rows).encode())
    refused = ""
    try:
        for chunk in islice(open_source(path, rate=250 if has_rate else None).chunks(), 3):
            assert not np.isinf(chunk).any()
    except InputError as error:
        refused = str(error)
    assert "damaged" not in refused  # The word for an exception that no check foresaw.


@given(st.binary(max_size=300), st.sampled_from([b"", b"RIFF", b"0       ", b"\x93NUMPY", b"1\n"]))
def test_any_bytes_are_read_or_refused(tmp_path_factory, opened, content, start):
    path = tmp_path_factory.getbasetemp() / "fuzzed.bin"
    path.write_bytes(start + content)
    with suppress(InputError):
        opened(path, rate=250)


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=40),
    st.sampled_from(";\t|"),
    st.sampled_from(".,"),
)
def test_numbers_come_back_exactly(tmp_path_factory, opened, values, separator, mark):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    rows = [f"{n * 4}{separator}{value!r}\n".replace(".", mark) for n, value in enumerate(values)]
    path.write_text("".join([f"ms{separator}ecg\n", *rows]))
    assert_array_equal(opened(path)[1], values)
