"""Problems on chapters 4 to 6."""

from typing import Any

import numpy as np

from spanlab.core.types import Mask, Vector
from spanlab.course.problem_sets.problem import Data, Problem, ProblemSet, Random
from spanlab.spanning_set import steps


def _simulate(random: Random) -> dict[str, Any]:
    needed = random.normal(random.uniform(0.3, 1.5, 3), 4, (120, 3))
    redundant = needed @ random.dirichlet([3, 3, 3], 3).T + random.normal(0, 5, (120, 3))
    returns = np.hstack([needed, redundant])[:, random.permutation(6)]
    return {"returns": returns, "starts": random.randint(118, size=(99, 40), dtype=np.int64)}


def _statistics(data: Data, benchmark: Mask | None = None, target: str = "frontier") -> Vector:
    gaps, scales = steps.estimate_gaps(data.returns, benchmark)
    return steps.asset_statistics(np.sqrt(len(data.returns)) * gaps / scales, target)


def _two_steps(data: Data) -> Any:
    draws = steps.asset_statistics(steps.bootstrap_t_ratios(data.returns, data.starts, 3))
    settled = steps.preliminary_set(_statistics(data), draws, 0.02)
    first = steps.first_step_critical_value(draws, 0.02)
    return first, steps.second_step_critical_value(draws, settled, 0.05)


SET = ProblemSet(
    "spanning-set",
    "The minimum spanning set (chapters 4 to 6)",
    "`returns` (120 × 6) holds the monthly returns of six assets, in percent. Each row of `starts` "
    "(99 × 40) makes one resample: it lists the first months of 40 blocks of 3 months. Use "
    "chapter 4's standard errors, in which the residual variance is divided by $T$.",
    _simulate,
    (
        Problem(
            "Alphas and deltas",
            "Regress each asset on a constant and the other five. Give the six alphas, and then "
            "the six deltas. A delta is one minus the sum of the slopes.",
            lambda data: steps.estimate_gaps(data.returns)[0].T,
        ),
        Problem(
            "The test statistics",
            "Give each asset's $M_i$: the larger of the absolute t-ratios of its alpha and delta.",
            _statistics,
        ),
        Problem(
            "The two steps",
            "On each resample compute every asset's $M_i^*$, centred at the sample's estimates and "
            "divided by the resample's own standard errors. The first critical value, at "
            r"$\gamma_T = 0.02$, is the 98th smallest of the 99 maxima over all assets. The "
            "second, at 5%, is the 95th smallest of the maxima over the assets whose $M_i$ does "
            "not exceed the first, or 0 if there is no such asset. Give both critical values.",
            _two_steps,
        ),
        Problem(
            "Against a benchmark",
            "An investor holds the first two assets, and cares only for the minimum-variance "
            "portfolio. Regress each of the other four on a constant and those two. Give the "
            "absolute value of the t-ratio that matters to this investor, for each of the four.",
            lambda data: _statistics(data, np.arange(6) < 2, "gmv"),
        ),
    ),
)
