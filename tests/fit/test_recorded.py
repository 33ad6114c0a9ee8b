"""The manual shows the recorded fits."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("program", ["ecg_detector", "ppg_detector"])
def test_the_cross_validated_scores_are_the_recorded_ones(program):
    report = json.loads((ROOT / f"benchmarks/results/fit-{program}.json").read_text("utf-8"))
    page = (ROOT / "docs/accuracy.md").read_text("utf-8").replace("`", "")
    scores = report["scores"]
    for group in scores["left_out"]["groups"]:
        percents = (each["groups"][group]["figures"]["f1_percent"] for each in scores.values())
        assert f"| {group} | {' | '.join(f'{each:.2f}' for each in percents)} |" in page
