"""CMA-ES over integer weights, under constraints, a round at a time."""

import math
from dataclasses import dataclass, replace

import cma
import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.problem import Problem, Weights
from benchmarks.fit.sampling import CaseSampler

_POPULATION = 32
_GENERATIONS_A_ROUND = 3
TRIALS_A_ROUND = _POPULATION * _GENERATIONS_A_ROUND
# The first trials differ from the start by its range's step, or by this share of a large weight.
_RELATIVE_STEP = 0.1
# A constraint's penalty rises while more than this share of the trials break it, and else falls.
_TOLERATED_SHARE = 0.3
_PENALTY_RISE, _PENALTY_FALL, _MAX_PENALTY_FACTOR = 1.15, 0.95, 100


@dataclass(frozen=True)
class Checked:
    """Weights, with their loss on all of a problem's cases and the constraints that they break."""

    weights: Weights
    loss: float
    broken: tuple[str, ...]

    def rank(self) -> tuple[int, float]:
        return len(self.broken), self.loss


def check(problem: Problem, weights: Weights) -> Checked:
    loss = sum(problem.loss(case.group, case.run(weights)) for case in problem.cases)
    broken = tuple(each.name for each in problem.constraints if each.violation(weights))
    return Checked(weights, loss, broken)


def moved(problem: Problem, share: float, seed: int) -> Weights:
    """The shipped weights, each fitted one times a uniform random factor within 1 ± ``share``."""
    factors = np.random.default_rng(seed).uniform(1 - share, 1 + share, len(problem.ranges))
    return _weights_at(problem, _point_of(problem, problem.shipped) * factors)


class Search:
    """The state of one fit. It holds no recording, so that it can be pickled and taken up again.

    Trials are ranked on a sample of the cases. So ``best`` is never a trial: it is the best of the
    start and of the distribution's means, which are checked on everything after each round.
    """

    def __init__(self, problem: Problem, start: Checked, seed: int) -> None:
        self.best = start
        self.trials = 0
        random = np.random.default_rng(seed)
        point, ranges = _point_of(problem, start.weights), problem.ranges.values()
        options = {
            "CMA_stds": np.maximum([each.step for each in ranges], _RELATIVE_STEP * np.abs(point)),
            # The weights' scales are far apart, and this learns them faster than the full matrix.
            "CMA_diagonal_decoding": 1,
            "bounds": [[each.lowest for each in ranges], [each.highest for each in ranges]],
            "integer_variables": list(range(len(point))),
            "popsize": _POPULATION,
            "randn": _Normal(random),
            "seed": math.nan,
            "verbose": -10,
        }
        self._strategy = cma.CMAEvolutionStrategy(point, 1, options)
        costs = [each.cost for each in (*problem.cases, *problem.constraints)]
        self._sampler = CaseSampler(np.array(costs, float), random)
        self._factors = np.ones(len(problem.constraints))

    def advance(self, problem: Problem) -> None:
        """Run one round: a few generations, and a check of where they have led."""
        for _ in range(_GENERATIONS_A_ROUND):
            self._run_generation(problem)
        self._check_mean(problem)
        self.trials += TRIALS_A_ROUND

    def _run_generation(self, problem: Problem) -> None:
        points = self._strategy.ask()
        trials = [_weights_at(problem, point) for point in points]
        order, losses = self._sampler.race(
            lambda trial, case: self._loss(problem, trials[trial], case), len(trials)
        )
        self._strategy.tell(points, np.argsort(order).astype(float).tolist())
        self._adapt_penalties(problem, losses[:, len(problem.cases) :])

    def _loss(self, problem: Problem, weights: Weights, number: int) -> float:
        """The constraints are numbered after the cases."""
        if number < len(problem.cases):
            case = problem.cases[number]
            return problem.loss(case.group, case.run(weights))
        number -= len(problem.cases)
        violation = problem.constraints[number].violation(weights)
        # The logarithm points the way back, yet lets no one constraint drown the rest.
        size = 1 + math.log1p(violation) if violation else 0
        return problem.penalty * self._factors[number] * size

    def _adapt_penalties(self, problem: Problem, penalties: NDArray[np.float64]) -> None:
        for number, column in enumerate(penalties.T):
            if len(found := column[~np.isnan(column)]):
                is_broken = np.mean(found > 0) > _TOLERATED_SHARE
                self._factors[number] *= _PENALTY_RISE if is_broken else _PENALTY_FALL
                # Trials that all break it alike do not differ, but the first that keeps it will.
                self._sampler.insist_on(len(problem.cases) + number, found.mean())
        self._factors = self._factors.clip(1, _MAX_PENALTY_FACTOR)

    def _check_mean(self, problem: Problem) -> None:
        mean = check(problem, _weights_at(problem, self._strategy.result.xfavorite))
        self.best = min(self.best, mean, key=Checked.rank)
        for number, constraint in enumerate(problem.constraints):
            if constraint.name in mean.broken:
                penalty = problem.penalty * self._factors[number]
                self._sampler.insist_on(len(problem.cases) + number, penalty)


@dataclass
class _Normal:
    """Stands in for ``numpy.random.randn``, whose state is global and is not pickled."""

    random: np.random.Generator

    def __call__(self, *shape: int) -> NDArray[np.float64]:
        return self.random.standard_normal(shape)


def _point_of(problem: Problem, weights: Weights) -> NDArray[np.float64]:
    return np.array([getattr(weights, name) for name in problem.ranges], float)


def _weights_at(problem: Problem, point: NDArray[np.float64]) -> Weights:
    values = {
        name: min(max(round(float(value)), limits.lowest), limits.highest)
        for (name, limits), value in zip(problem.ranges.items(), point, strict=True)
    }
    return replace(problem.shipped, **values)
