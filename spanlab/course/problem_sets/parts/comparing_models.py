"""Problems on chapters 9 and 10."""

from typing import Any

import numpy as np

from spanlab.classical.steps import factor_regression
from spanlab.confidence_set import steps
from spanlab.course.problem_sets.problem import Data, Problem, ProblemSet, Random, factor_market


def _simulate(random: Random) -> dict[str, Any]:
    skill = random.permutation([1.0, 1.0, 1.15, 1.4])[:, None]
    errors = random.normal(0, 2, (120, 1, 3)) + skill * random.normal(0, 2, (120, 4, 3))
    draws = {"losses": errors**2, "picks": random.randint(20, size=(99, 20), dtype=np.int64)}
    return factor_market(random, 120, 3, 2, 0.2) | draws


def _mean_losses(data: Data) -> Any:
    fits = (factor_regression(data.returns, data.factors[:, :size]) for size in (1, 2))
    return [(residuals**2).mean(axis=0) for *_, residuals in fits]


def _observed(data: Data) -> steps.Estimate:
    return steps.studentized_estimates(data.losses, 6, data.picks[:0])[0]


def _model_pvalues(data: Data) -> Any:
    estimates = steps.studentized_estimates(data.losses, 6, data.picks)
    order, step_pvalues = steps.elimination_path(*estimates, steps.sup_t_rule)
    pvalues = steps.model_pvalues(step_pvalues)[np.argsort(order)]
    last = steps.sup_t_rule(steps.among(estimates[0], sorted(order[2:])))
    return [*pvalues, last.statistic]


SET = ProblemSet(
    "comparing-models",
    "Comparing models (chapters 9 and 10)",
    "The first problem uses `returns` (120 × 3) and `factors` (120 × 2), in percent a month. The "
    "others use `losses` (120 × 4 × 3): `losses[t, i, n]` is the loss of model `i` on portfolio "
    "`n` in month `t`. Cut the months into 20 blocks of 6 that do not overlap. The standard error "
    "of a mean is the standard deviation of its 20 block means (dividing by 19) over "
    r"$\sqrt{20}$. Each row of `picks` (99 × 20) lists the blocks of one resample.",
    _simulate,
    (
        Problem(
            "Losses",
            "One model has the first factor, and another has both. Each has a constant, and is "
            "fitted to the whole sample. Its loss is the squared residual. Give the first model's "
            "mean loss on each portfolio, and then the second model's.",
            _mean_losses,
        ),
        Problem(
            "One pair of models",
            "Subtract model 1's losses from model 0's. Give the t-ratio of the mean difference on "
            "each of the three portfolios.",
            lambda data: steps.pairwise_t(_observed(data))[0, 1],
        ),
        Problem(
            "The first elimination",
            "Give the largest t-ratio over all ordered pairs of different models and all "
            "portfolios, and the number of the model that would be eliminated (0 to 3).",
            lambda data: steps.sup_t_rule(_observed(data))[:2],
        ),
        Problem(
            "The confidence set",
            "Eliminate models until one is left. At each step, recompute the largest t-ratio among "
            "the remaining models on every resample, centred at the sample's mean differences and "
            "divided by the resample's own standard errors. The step's p-value is $(1 + k)/100$, "
            "where $k$ resamples reach the sample's statistic. Give the confidence set's p-value "
            "for each of models 0 to 3 (the last one left has 1), and then the sample's statistic "
            "at the last step.",
            _model_pvalues,
        ),
    ),
)
