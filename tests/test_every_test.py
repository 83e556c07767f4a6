"""What every public test must do, under each of its calibrations.

A case takes test assets, two factors and a level. One kind of signal serves them all: the first
asset gains an alpha, loses some slope, and loads on a factor that was useless.
"""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import spanlab

pytestmark = pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
T, N = 120, 4
DRAWS = {"n_boot": 199, "rng": 0}
FLIPS = DRAWS | {"calibration": "sign-flip"}
RECOMMENDED = DRAWS | {"calibration": "recommended"}
LEVELS = [0.02, 0.05, 0.1, 0.25, 0.5]
FAINT, GLARING = 0.12, 3


def draw(seed, signal):
    rng = np.random.default_rng(seed)
    factors = pd.DataFrame(rng.normal([0.6, 0.4], [4, 3], (T, 2)), columns=["market", "useless"])
    returns = pd.DataFrame(rng.normal(0, 2, (T, N)), columns=list("ABCD"))
    returns = returns.add(factors["market"], axis=0)
    returns["A"] += signal * (3 + 0.2 * factors["useless"])
    return returns, factors


def regression(test, **options):
    return lambda r, f, level: test(r, f, significance=level, **options)


def in_pairs(**options):
    def case(r, f, level):
        by_mean = r.mean().sort_values().index  # The same pairs, whatever the order or the labels.
        groups = {"low": list(by_mean[:2]), "high": list(by_mean[2:])}
        return spanlab.grouped_efficiency_test(r, f, groups, significance=level, **options)

    return case


def spanning_set(with_benchmark=True, **options):
    def case(r, f, level):
        benchmark = list(f) if with_benchmark else None
        return spanlab.minimum_spanning_set(
            r.join(f), benchmark=benchmark, significance=level, **DRAWS, **options
        )

    return case


def confidence_set(**options):
    """Each asset is a model, which loses its return on one portfolio and half of it on another."""

    def case(r, f, level):
        shifted = pd.DataFrame(np.roll(r, 37, axis=0), columns=r.columns) / 2
        losses = {name: pd.DataFrame({"x": r[name], "y": shifted[name]}) for name in r}
        return spanlab.model_confidence_set(losses, significance=level, **DRAWS, **options)

    return case


def stochastic(test, **options):
    def case(r, f, level):
        market = f.std().idxmax()
        held = [market] if test is spanlab.stochastic_spanning_test else market
        return test(r.join(f[market]), held, significance=level, step=2, **options)

    return case


def portfolio_rank(r, f, level):
    """Each asset is the mean of a portfolio, which has 12 members with errors of their own."""
    errors = r.sub(f[f.std().idxmax()], axis=0).to_numpy()
    spread = np.median(errors.std(axis=0)) * np.sqrt(12)
    own = np.random.default_rng(0).standard_normal((T, 12, N))[
        ..., errors.mean(0).argsort().argsort()
    ]
    members = r.to_numpy()[:, None] + spread * (own - own.mean(axis=1, keepdims=True))
    return spanlab.portfolio_rank_test(members, f, significance=level)


spans = partial(stochastic, spanlab.stochastic_spanning_test)
CASES = {
    "grs_test": regression(spanlab.grs_test),
    "grs_test flips": regression(spanlab.grs_test, **FLIPS),
    "grs_test recommended": regression(spanlab.grs_test, **RECOMMENDED),
    "huberman_kandel_test": regression(spanlab.huberman_kandel_test),
    "huberman_kandel_test flips": regression(spanlab.huberman_kandel_test, **FLIPS),
    "step_down_test": regression(spanlab.step_down_test),
    "step_down_test flips": regression(spanlab.step_down_test, **FLIPS),
    "gmm_wald_test": regression(spanlab.gmm_wald_test),
    "beaulieu_dufour_khalaf_test": regression(
        spanlab.beaulieu_dufour_khalaf_test, n_boot=49, rng=0
    ),
    "britten_jones_test": regression(spanlab.britten_jones_test),
    "kempf_memmel_test": regression(spanlab.kempf_memmel_test),
    "chou_zhou_test": regression(spanlab.chou_zhou_test, **DRAWS),
    "pesaran_yamagata_test": regression(spanlab.pesaran_yamagata_test),
    "max_f_test": regression(spanlab.max_f_test, **DRAWS),
    "max_f_test spanning": regression(spanlab.max_f_test, null="spanning", **DRAWS),
    "ardia_sessinou_test": regression(spanlab.ardia_sessinou_test),
    "ardia_sessinou_test spanning": regression(spanlab.ardia_sessinou_test, null="spanning"),
    "beta_rank_test": regression(spanlab.beta_rank_test),
    "beta_rank_test iid": regression(spanlab.beta_rank_test, covariance="iid"),
    "grouped_efficiency_test": in_pairs(**DRAWS),
    "grouped_efficiency_test II": in_pairs(method="II", combine="min", **DRAWS),
    "grouped_efficiency_test flips": in_pairs(**FLIPS),
    "minimum_spanning_set": spanning_set(),
    "minimum_spanning_set multiplier": spanning_set(calibration="multiplier"),
    "minimum_spanning_set recommended": spanning_set(calibration="recommended"),
    "minimum_spanning_set tangency": spanning_set(target="tangency"),
    "model_confidence_set": confidence_set(),
    "model_confidence_set recommended": confidence_set(calibration="recommended"),
    "model_confidence_set paper": confidence_set(calibration="paper"),
    "model_confidence_set hotelling": confidence_set(statistic="hotelling"),
    "model_confidence_set pairwise": confidence_set(statistic="pairwise-hotelling"),
    "stochastic_spanning_test": spans(),
    "stochastic_spanning_test paper": spans(calibration="paper", knots=6, levels=3),
    "stochastic_spanning_test mean-variance": spans(criterion="mean-variance", levels=3),
    "stochastic_efficiency_test": stochastic(spanlab.stochastic_efficiency_test),
    "stochastic_superefficiency_test": stochastic(spanlab.stochastic_superefficiency_test),
    "portfolio_rank_test": portfolio_rank,
}
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def findings(result):
    """Give what was rejected: a set of labels, or of the one null."""
    if hasattr(result, "selected"):
        return set(result.selected) - set(result.benchmark or [])
    if hasattr(result, "excluded"):
        return set(result.excluded)
    is_rejected = result.reject if hasattr(result, "reject") else result.verdict == "misspecified"
    return {"the null"} if is_rejected else set()


def evidence(result):
    """Give the numbers that decide the verdict, which are free of units, order and labels."""
    if hasattr(result, "selected"):
        return [*sorted(result.statistics.dropna()), result.critical_value]
    if hasattr(result, "excluded"):
        return sorted(result.pvalues)
    return [getattr(result, "specification", result).pvalue]


def test_no_public_test_is_left_out():
    public = {name for name in spanlab.__all__ if name.endswith(("_test", "_set"))}
    assert public - {"population_spanning_set"} == {name.split()[0] for name in CASES}


@every_case
def test_units_order_and_labels_change_nothing(case):
    returns, factors = draw(0, FAINT)
    names = {"A": 7, "B": "$x_1$", "C": "<b>", "D": "=1+1", "market": "z", "useless": "a"}
    first = case(returns, factors, 0.25)
    renamed = case(returns.rename(columns=names), factors.rename(columns=names), 0.25)
    assert findings(renamed) == {names.get(each, each) for each in findings(first)}
    assert evidence(renamed) == pytest.approx(evidence(first), rel=1e-6)
    for other in [
        case(returns / 100, factors / 100, 0.25),
        case(returns * 100, factors * 100, 0.25),
        case(returns[list("CADB")], factors.iloc[:, ::-1], 0.25),
    ]:
        assert findings(other) == findings(first)
        assert evidence(other) == pytest.approx(evidence(first), rel=1e-6)


@every_case
def test_a_rejection_at_one_level_is_one_at_every_higher_level(case):
    for seed in range(2):
        results = [case(*draw(seed, FAINT), level) for level in LEVELS]
        for lower, higher in pairwise(results):
            assert findings(lower) <= findings(higher)
        for level, result in zip(LEVELS, results, strict=True):
            if hasattr(result, "pvalue"):
                assert result.reject == (result.pvalue <= level)


@every_case
@pytest.mark.slow
def test_more_signal_never_lowers_the_power_and_a_glaring_one_is_seen(case):
    n_samples = 6
    rejections = [
        sum(bool(findings(case(*draw(seed, signal), 0.05))) for seed in range(n_samples))
        for signal in [0, GLARING / 6, GLARING, 3 * GLARING]
    ]
    assert rejections == sorted(rejections)
    assert rejections[0] <= 2
    assert rejections[2] == n_samples
