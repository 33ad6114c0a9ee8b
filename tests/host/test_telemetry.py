import tracemalloc
from binascii import crc_hqx
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cobs import cobs

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import BoardSettings
from pulsegate.design.wire.telemetry import (
    KINDS,
    BoardStatus,
    Direction,
    RedSample,
    Restart,
    Sample,
    SetSetting,
    SetVitalsOnly,
    highest_rate_to_board_hz,
    highest_rate_to_host_hz,
    manual_table,
)
from pulsegate.errors import InputError
from pulsegate.host.telemetry import Decoder, Encoder, Frame, whole_index

# Boards in the field send and take these bytes. They must never change.
GOLDEN = [
    (BoardStatus(resampler_step(360), 1, 2, 3, 4, 1, 0, 1, 2), "0a41075c8fc2250203ac03bb4900"),
    (controls_from(Settings(), BoardSettings), "144207fa40083cc8a0a025a00fc28816140fd83b00"),
    (Beat(time_ms=0x01020304, interval_ms=800, normal=1), "0c430704030201200301acad00"),
    (
        Vitals(*(1 + n % ((1 << f.bits) - 1) for n, f in enumerate(Vitals.layout()))),
        "04440701010111da0622a8c0cd07104ac00450402583a300",
    ),
    (Sample(value=-2, status=0, last=1, index=5000), "0a4507feffff449c953800"),
    (
        RedSample(value=100_000, status=2, last=1, index=1, red=200_000),
        "074607a086010e06400d03f36700",
    ),
    (SetSetting(number=8, value=3000), "086107b80b0806ff00"),
    (SetVitalsOnly(on=1), "066207014fde00"),
    (Restart(from_host=1), "0663070178ee00"),
]


def framed(body):
    return cobs.encode(body + (crc_hqx(body, 0xFFFF) ^ 0xFFFF).to_bytes(2)) + b"\0"


def traffic(count):
    rng, encoder = np.random.default_rng(0), Encoder()
    sent = [
        Beat(n, int(rng.integers(3000)), 1) if n % 9 else Sample(int(rng.integers(-999, 999)), 0, 1)
        for n in range(count)
    ]
    return sent, [encoder.encode(each) for each in sent]


@pytest.mark.parametrize(("payload", "line"), GOLDEN)
def test_golden_bytes(payload, line):
    assert Encoder(7).encode(payload).hex() == line
    if not isinstance(payload, SetSetting | SetVitalsOnly | Restart):
        assert Decoder().decode(bytes.fromhex(line)) == [Frame(payload, 0)]


def test_golden_run_of_samples():
    (line,) = Encoder(7).samples([-2, 0x1234], red=[1, 0xFFFF], rate_hz=100)
    assert line == framed(bytes.fromhex("60 07 9a999981 06 feff 0100 3412 ffff"))


def test_the_manual_lists_the_table():
    manual = (Path(__file__).parents[2] / "docs/telemetry.md").read_text("utf-8")
    for direction in Direction:
        assert f"## {direction.value}\n\n{manual_table(direction)}\n\n" in manual
    assert len({kind.first_byte for kind in KINDS}) == len(KINDS)


@pytest.mark.parametrize("size", [1, 7, 10_000])
def test_any_chunking(size):
    (sent, frames), decoder = traffic(600), Decoder()
    line = b"".join(frames)
    got = [
        each for at in range(0, len(line), size) for each in decoder.decode(line[at : at + size])
    ]
    assert got == [Frame(each, 0) for each in sent]
    assert decoder.lost == decoder.rejected == decoder.unknown == 0


def test_a_noisy_line_loses_only_the_frames_that_it_hits():
    (sent, frames), rng, decoder = traffic(20_000), np.random.default_rng(1), Decoder()
    spared, line = [], bytearray()
    for payload, frame in zip(sent, frames, strict=True):
        damaged = bytearray(frame)
        for place in np.flatnonzero(rng.random(len(frame)) < 0.001)[::-1]:
            changed = frame[place] ^ int(rng.integers(1, 256))
            damaged[place : place + 1] = [changed] * int(rng.integers(2))
        line += damaged
        spared += [payload] * (damaged == frame)
    got = decoder.decode(bytes(line))
    assert [each.payload for each in got] == spared
    assert decoder.lost == sum(each.lost_before for each in got) == len(sent) - len(spared) > 200
    assert decoder.rejected >= 0.95 * decoder.lost


def test_other_kinds_and_versions_are_skipped_and_wrong_lengths_rejected():
    beat, decoder = bytes(7), Decoder()
    bodies = [b"\x43\0" + beat, b"\x5f\1new", b"\x83\2" + beat, b"\x43\3" + beat + b"\1"]
    got = decoder.decode(b"".join(map(framed, [*bodies, b"\x43\4" + beat])))
    assert got == [Frame(Beat(), 0), Frame(Beat(), 1)]
    assert (decoder.unknown, decoder.rejected) == (2, 1)


def test_endless_garbage_takes_no_memory():
    decoder = Decoder()
    tracemalloc.start()
    for _ in range(1000):
        assert decoder.decode(b"\x55" * 1000) == []
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000
    assert decoder.decode(Encoder().encode(Beat(5))) == [Frame(Beat(5), 0)]


def test_the_window_wraps_with_the_sequence_number():
    status = BoardStatus(reached=254)
    assert [Encoder(n).has_room(status) for n in (255, 0, 1, 2)] == [True, True, True, False]
    assert Encoder(2).has_room(replace(status, reached=255))


@pytest.mark.parametrize("rate_hz", [25, 360, 1000])
@pytest.mark.parametrize("lead_s", [-0.5, 0, 5])
def test_a_late_host_recovers_the_sample_number(rate_hz, lead_s):
    number = round((30_000 + lead_s) * rate_hz)
    assert whole_index(number % 8192, time_ms=30_000_000, step=resampler_step(rate_hz)) == number


@pytest.mark.parametrize(
    "arguments",
    [
        {"values": [1 << 23]},
        {"values": [0], "red": [-1]},
        {"values": [0], "statuses": 4},
        {"values": np.full((1, 40), 1 << 20)},
    ],
)
def test_what_does_not_fit_is_refused(arguments):
    with pytest.raises(InputError):
        list(Encoder().samples(**arguments, rate_hz=100))


@pytest.mark.parametrize(("shape", "channels"), [((390,), 1), ((390, 32), 32)])
def test_the_promised_rate_to_the_board_is_that_of_real_frames(shape, channels):
    line = b"".join(Encoder().samples(np.full(shape, 1 << 20), rate_hz=100))
    promised = highest_rate_to_board_hz(115200, channels=channels)
    assert promised == pytest.approx(390 * 11520 / len(line))


def test_a_line_too_slow_for_the_readings_carries_no_samples():
    assert highest_rate_to_host_hz(1200) == 0
