from dataclasses import replace

import numpy as np
import pytest

from pulsegate.design.eeg.neighbours import SCALING_ADDRESS
from pulsegate.host.eeg.examples import gather_examples
from pulsegate.host.eeg.labels import listed_files, read_labels
from pulsegate.host.eeg.training import Voting, fit_model
from pulsegate.model.eeg.monitor import EegMonitor
from pulsegate.recordings.eeg_tables import read_table

SIZES_UV = {"loud": 60, "quiet": 15}


def noise_uv(size_uv, seed):
    """The classes differ only in power, so that a wrong gain gives a wrong class."""
    return np.random.default_rng(seed).normal(0, size_uv, (20 * 128 + 8, 2))


@pytest.mark.parametrize("microvolts_per_count", [0.01, 0.5, 3.2])
def test_a_model_of_a_few_raw_counts_suits_a_board_of_any_gain(tmp_path, microvolts_per_count):
    for name, size_uv in SIZES_UV.items():
        counts = noise_uv(size_uv, 0) / 0.25
        np.savetxt(tmp_path / f"{name}.csv", counts, "%d", ",", header="C3,C4", comments="")
    (tmp_path / "list.csv").write_text("file,label\nloud.csv,loud\nquiet.csv,quiet\n")
    table = read_table(str(tmp_path / "list.csv"))
    labels = read_labels(table, label=None, group=None, per=None, ratings=None)
    examples = gather_examples(
        table, labels, listed_files(table), channels=None, rate=128, unit="0.25", engine="model"
    )
    model = fit_model(examples, Voting())
    loaded = replace(model.core, scaling=dict(model.blocks(microvolts_per_count))[SCALING_ADDRESS])
    for name, size_uv in SIZES_UV.items():
        counts = np.rint(noise_uv(size_uv, 1) / microvolts_per_count).astype(np.int32)
        board = EegMonitor(rate_hz=128, model=loaded)
        verdicts = board.process(counts, np.zeros(counts.shape, np.uint8)).verdicts
        assert verdicts[["valid", "label"]].tolist() == [(1, model.classes.index(name))] * 10
