"""Problems on chapters 1 to 3."""

from typing import Any

import numpy as np

from spanlab.classical import steps
from spanlab.classical.frontier import frontier_volatility, gmv_weights
from spanlab.core.regression import covariance
from spanlab.course.problem_sets.problem import (
    Data,
    Problem,
    ProblemSet,
    Random,
    factor_market,
    kth_smallest,
)


def _simulate(random: Random) -> dict[str, Any]:
    return factor_market(random, 60, 5, 2, 0.3) | {
        "rows": random.randint(60, size=(99, 60), dtype=np.int64)
    }


def _frontier(data: Data) -> Any:
    mean, variance = data.returns.mean(axis=0), covariance(data.returns)
    return [*gmv_weights(variance), *frontier_volatility(mean, variance, np.array([2.0]))]


def _sharpe_interval(data: Data) -> Any:
    resamples = data.returns[data.rows, 0]
    ratios = resamples.mean(axis=1) / resamples.std(axis=1)
    return kth_smallest(ratios, 5), kth_smallest(ratios, 95)


SET = ProblemSet(
    "foundations",
    "Foundations (chapters 1 to 3)",
    "`returns` (60 × 5) holds the monthly excess returns of five assets, in percent, and `factors` "
    "(60 × 2) those of two traded factors. Each row of `rows` (99 × 60) lists the months of one "
    "bootstrap resample. Divide every variance and covariance by $T$, not by $T - 1$.",
    _simulate,
    (
        Problem(
            "The frontier",
            "Use the five assets alone, with weights that sum to one and short sales allowed. Give "
            "the five weights of the sample's global minimum-variance portfolio, and then the "
            "standard deviation of the frontier portfolio whose mean is 2 percent.",
            _frontier,
        ),
        Problem(
            "The GRS test",
            "Test that the two factors leave the five assets no alpha. Give the GRS statistic and "
            "its p-value from the F distribution.",
            lambda data: steps.f_test(steps.grs_statistic(data.returns, data.factors), 5, 53),
        ),
        Problem(
            "The GMM test",
            "Test the same null with chapter 2's Wald statistic, whose covariance is Newey and "
            "West's. Take 3 lags, so that the weights are 3/4, 2/4 and 1/4, and make no correction "
            "for degrees of freedom. Give the statistic and its chi-square p-value.",
            lambda data: steps.gmm_wald(data.returns, data.factors, 3),
        ),
        Problem(
            "A bootstrap interval",
            "Compute the first asset's monthly Sharpe ratio on each of the 99 resamples. Give the "
            "ends of the 90% percentile interval: the 5th smallest ratio, and the 95th smallest.",
            _sharpe_interval,
        ),
    ),
)
