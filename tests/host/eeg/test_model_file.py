import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from pulsegate.design.eeg.neighbours import SCALING_ADDRESS
from pulsegate.errors import InputError
from pulsegate.host.eeg.model_file import load_model, save_model
from pulsegate.host.eeg.playing import play
from pulsegate.recordings.eeg import EegSource
from pulsegate.recordings.eeg_synthetic import FOCUSED, RELAXED, synthetic_eeg

# Never write this file again: it stands for the models that users have.
VERSION_1 = Path(__file__).with_name("version1.model")
TEXT = VERSION_1.read_text()


def test_a_version_1_file_still_opens_and_classifies():
    model = load_model(VERSION_1)
    assert (model.classes, model.channels) == (("focus", "relax"), ("Fz", "Oz"))
    assert dict(model.blocks())[SCALING_ADDRESS].hex() == json.loads(TEXT)["scaling"]
    parts = [
        synthetic_eeg(rhythms, duration_s=4, rate_hz=200, channel_count=2, seed=9)
        for rhythms in (RELAXED, FOCUSED)
    ]
    source = EegSource("made up", model.channels, 200, lambda: iter(parts))
    assert play(source, model.core).verdicts.winners.tolist() == [1, 1, 0, 0]


def test_saving_loses_nothing_whatever_the_line_ends(tmp_path):
    model, path = load_model(VERSION_1), tmp_path / "copy"
    save_model(path, model)
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert load_model(path).blocks() == model.blocks()


def test_any_changed_byte_is_refused(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "damaged"
    for position in rng.integers(len(TEXT), size=200):
        content = bytearray(TEXT.encode())
        content[position] ^= 1
        path.write_bytes(content)
        with pytest.raises(InputError):
            load_model(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT[:-40].encode(), "damaged or cut off"),
        (TEXT.replace('"version": 1', '"version": 2').encode(), "version 2.*upgrade"),
        (pickle.dumps([1]), "no EEG model"),
        (b"[" * 100_000, "no EEG model"),
        (b"", "no EEG model"),
    ],
    ids=["cut", "newer", "pickle", "nested", "empty"],
)
def test_refusals(tmp_path, content, message):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model")


def test_a_failed_write_keeps_the_old_model(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "model"
    path.write_text(TEXT)
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="no space"):
        save_model(path, load_model(VERSION_1))
    assert [each.read_text() for each in tmp_path.iterdir()] == [TEXT]
