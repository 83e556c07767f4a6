"""Problems on chapters 7 and 8."""

from typing import Any

import numpy as np

from spanlab.classical.steps import noncentral_power
from spanlab.core.types import Matrix
from spanlab.course.problem_sets.problem import (
    Data,
    Problem,
    ProblemSet,
    Random,
    factor_market,
    kth_smallest,
)
from spanlab.groupings import steps

GROUPS = list(np.arange(30).reshape(3, 10))


def _simulate(random: Random) -> dict[str, Any]:
    return factor_market(random, 60, 30, 1, 0.2) | {
        "noncentralities": np.sort(random.uniform(10, 40, 3)),
        "rows": random.randint(60, size=(99, 60), dtype=np.int64),
    }


def _power(data: Data) -> Any:
    pairs = zip(data.noncentralities, (10, 30, 55), strict=True)
    return [noncentral_power(shift, n_assets, 59 - n_assets, 0.05) for shift, n_assets in pairs]


def _log_pvalues(data: Data, *, resampled: bool = False) -> Matrix:
    if resampled:
        statistics = steps.bootstrap_statistics(data.returns, data.factors, GROUPS, data.rows)
    else:
        statistics = steps.group_statistics(data.returns, data.factors, GROUPS)
    return steps.f_log_pvalues(statistics, np.full(3, 10), 60, 1)


def _method_one(data: Data) -> Any:
    draws = steps.combine(_log_pvalues(data, resampled=True), "product")
    statistic = float(steps.combine(_log_pvalues(data), "product"))
    return kth_smallest(draws, 95), steps.combined_pvalue(statistic, draws)


SET = ProblemSet(
    "many-portfolios",
    "Many portfolios (chapters 7 and 8)",
    "`returns` (60 × 30) holds the monthly excess returns of 30 portfolios, in percent, and "
    "`factors` (60 × 1) the market's. The first ten portfolios form one group, the next ten a "
    "second, and the last ten a third. Each row of `rows` (99 × 60) lists the months of one "
    "bootstrap resample.",
    _simulate,
    (
        Problem(
            "Power as N nears T",
            "Take $T = 60$, one factor, and normal errors. `noncentralities` holds the "
            "noncentrality of the GRS statistic with 10, 30 and 55 test assets. Give the power of "
            "the 5% test in each case, as a probability.",
            _power,
        ),
        Problem(
            "A test for each group",
            "Give the p-value of the GRS test in each of the three groups.",
            lambda data: np.exp(_log_pvalues(data)),
        ),
        Problem(
            "Combining the groups",
            r"Give $S_{\min}$, which is minus the natural logarithm of the smallest of those "
            r"p-values, and $S_\times$, which is minus that of their product.",
            lambda data: [steps.combine(_log_pvalues(data), how) for how in ("min", "product")],
        ),
        Problem(
            "Method I",
            "Build each resample under the null. Keep the factor in its order, fit the returns to "
            "it with no constant, and add the resampled rows of the residuals from the regression "
            r"that has a constant. Compute $S_\times$ on each resample. Give the 95th smallest of "
            "the 99 values, and the p-value $(1 + k)/100$, where $k$ of them are at least as "
            "large as the sample's.",
            _method_one,
        ),
    ),
)
