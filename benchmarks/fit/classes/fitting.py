"""``python -m benchmarks fit classes``: trains the network, with cross-validation."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fit.classes.examples import Examples, load_examples
from benchmarks.fit.classes.features import classify
from benchmarks.fit.classes.records import names_in
from benchmarks.fit.classes.training import train
from benchmarks.fit.validation import Plan
from benchmarks.rhythms.classes_tables import class_table
from pulsegate.design.programs.classes import weights as shipped
from pulsegate.design.programs.classes.network import NetworkWeights
from pulsegate.errors import InputError
from pulsegate.host.scoring.classes import ClassScore, match_classes

_RESULTS = Path(__file__).parents[2] / "results" / "fit-classes.json"
# Reported apart: 13 minutes of wide-complex tachycardia give it a quarter of all the S beats.
_WIDE_SVT = "svdb/865"
_UNSEEN_HALF = "svdb, the half that the design did not see"


def fit_classes(data: Path, plan: Plan, out: Path, keep: bool) -> None:
    """Of ``plan``, only the seed and the folds apply. Training starts from random weights."""
    records = list(load_examples(data))
    scores = cross_validate(records, plan.folds, plan.seed)
    unseen = names_in(data, "svdb")[1::2]
    groups: dict[str, list[ClassScore]] = {}
    for (group, patient), score in scores.items():
        groups.setdefault(group, []).append(score)
        if group == "svdb" and patient in unseen:
            groups.setdefault(_UNSEEN_HALF, []).append(score)
        if group == "svdb":
            name = patient if patient == _WIDE_SVT else f"svdb without {_WIDE_SVT}"
            groups.setdefault(name, []).append(score)
    left_out = {name: ClassScore.total(groups[name]).to_dict() for name in sorted(groups)}
    report: dict[str, Any] = {"version": 1, "seed": plan.seed, "folds": plan.folds}
    report["left_out"] = left_out
    texts = {Path(str(shipped.__file__)): source_of(train(records, plan.seed))}
    if plan.folds:
        texts[_RESULTS] = json.dumps(report, indent=1) + "\n"
        print(f"Cross-validated:\n\n{class_table(left_out)}\n")
    for path, text in texts.items():
        for target in [out / path.name] if keep else [out / path.name, path]:
            target.write_text(text, "utf-8", newline="\n")
    print(f"The results are in {out}{'' if keep else ', and in the source'}.")


def cross_validate(
    records: Sequence[Examples], folds: int, seed: int
) -> dict[tuple[str, str], ClassScore]:
    """By group and patient, the score of a network that was trained without that patient."""
    patients = sorted({each.patient for each in records})
    if folds == 1 or folds > len(patients):
        raise InputError(f"no {folds} folds can be made: pass --folds 2 to {len(patients)}, or 0")
    patients = np.random.default_rng(seed).permutation(patients).tolist()
    scores: dict[tuple[str, str], list[ClassScore]] = {}
    for fold in range(folds):
        left_out = patients[fold::folds]
        weights = train([each for each in records if each.patient not in left_out], seed)
        for each in records:
            if each.patient in left_out:
                classes = classify(each.beats, weights)
                if score := match_classes(each.beats.times_s, classes, each.reference):
                    scores.setdefault((each.group, each.patient), []).append(score)
    return {key: ClassScore.total(scores[key]) for key in sorted(scores)}


def source_of(weights: NetworkWeights) -> str:
    """The text of the module that sets ``CLASS_WEIGHTS``."""
    wrapper = textwrap.TextWrapper(99, initial_indent=" " * 12, subsequent_indent=" " * 12)
    units = "".join(
        f"        UnitWeights(\n{wrapper.fill(str(astuple(unit))[1:-1])},\n        ),\n"
        for unit in weights.units
    )
    return (
        '"""Generated: `python -m benchmarks fit classes` rewrites this file."""\n\n'
        f"from {NetworkWeights.__module__} import NetworkWeights, UnitWeights\n\n"
        "CLASS_WEIGHTS = NetworkWeights(\n"
        f"    s_bias={weights.s_bias},\n    v_bias={weights.v_bias},\n"
        f"    q_bias={weights.q_bias},\n"
        f"    units=(\n{units}    ),\n)  # fmt: skip\n"
    )
