"""The race out of sample, its standard errors, the zoo's file, and the explorer."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spanlab
from spanlab import datasets, explorers
from spanlab.replications import zoo
from tools.vintages import require_checked_files


@pytest.fixture
def portfolios():
    return datasets.sample("portfolios", excess=True).iloc[-280:]


def test_the_race_is_a_literal_loop(portfolios):
    race = zoo.race(portfolios, 240)
    assert race.earned.index.equals(portfolios.index[240:])
    for start in range(0, 40, 12):
        past, future = portfolios.iloc[start : start + 240], portfolios.iloc[start + 240 :][:12]
        kept = spanlab.minimum_spanning_set(
            past, target="tangency", calibration="multiplier", rng=0
        ).selected
        for rule, held in {"set": kept, "everything": list(past), "equal": list(past)}.items():
            # Regressing ones on the returns gives the tangency weights, up to scale.
            weights = np.linalg.lstsq(past[held], np.ones(240), rcond=None)[0]
            weights = np.ones(30) if rule == "equal" else weights
            expected = future[held] @ weights / (past[held] @ weights).std(ddof=0)
            np.testing.assert_allclose(race.earned.loc[future.index, rule], expected)


def test_no_weight_looks_ahead(portfolios, rng):
    changed = portfolios.copy()
    changed.iloc[252] += rng.normal(0, 5, 30)  # The first month of the second year.
    before, after = zoo.race(portfolios, 240).earned, zoo.race(changed, 240).earned
    same = np.isclose(before["everything"], after["everything"])
    assert np.flatnonzero(~same).tolist() == [12, *range(24, 40)]


def test_an_empty_set_earns_nothing_and_has_no_sharpe_ratio(excess):
    race = zoo.race(excess.iloc[:264], 240)
    assert not race.windows.membership.any(axis=None)
    assert (race.earned["set"] == 0).all()
    with pytest.raises(ValueError, match="no Sharpe ratio"):
        zoo.sharpe_table(race.earned)


def test_a_window_must_leave_a_month_to_hold(portfolios):
    assert len(zoo.race(portfolios, 279).earned) == 1
    with pytest.raises(ValueError, match="window"):
        zoo.race(portfolios, 280)


def test_an_influence_is_the_derivative_in_a_months_weight(rng):
    returns = rng.exponential(size=20)
    ratio, influences = zoo.sharpe_influences(returns)
    for month, influence in enumerate(influences):
        weights = 1 + 1e-7 * (np.arange(20) == month)
        mean = np.average(returns, weights=weights)
        moved = mean / np.sqrt(np.average((returns - mean) ** 2, weights=weights))
        assert (moved - ratio) / 1e-7 == pytest.approx(influence, abs=1e-6)


@pytest.mark.parametrize(("lead", "low", "high"), [(0, 0.03, 0.08), (0.2, 0.8, 1)])
@pytest.mark.slow
def test_size_and_power_of_a_difference_with_heavy_tails_and_memory(rng, lead, low, high):
    shocks = rng.standard_t(6, (500, 577, 2)) @ [[1, 0.6], [0, 0.8]] / np.sqrt(1.5)
    samples = shocks[:, 1:] + 0.3 * shocks[:, :-1] + [0.3 + lead, 0.3]
    rows = np.array([zoo.sharpe_table(pd.DataFrame(each)).iloc[-1] for each in samples])
    assert low < np.mean(np.abs(rows[:, 0]) > 1.96 * rows[:, 1]) <= high


@pytest.mark.parametrize("ending", [".csv", ".csv.gz"])
def test_the_file_is_got_by_hand_and_only_complete_series_are_kept(tmp_path, monkeypatch, ending):
    monkeypatch.setenv("SPANLAB_DATA", str(tmp_path))
    monkeypatch.setenv("SPANLAB_CACHE", str(tmp_path / "cache"))
    with pytest.raises(datasets.DataUnavailable, match="in percent.*Zimmermann"):
        zoo.complete_anomalies()
    text = b"date,A,B\n1979-12-31,NA,1.5\n1980-01-31,2.5,NA\n1980-02-29,-1.5,3.5\n"
    content = gzip.compress(text) if ending.endswith("gz") else text
    (tmp_path / f"PredictorLSretWide{ending}").write_bytes(content)
    assert zoo.complete_anomalies().to_dict("list") == {"A": [2.5, -1.5]}


def test_the_real_zoo():
    require_checked_files()
    returns = zoo.complete_anomalies()
    assert returns.shape == (480, 174)
    statistics = spanlab.minimum_spanning_set(returns, target="tangency", rng=0).statistics
    np.testing.assert_allclose(statistics.nlargest(3), [6.220568, 5.144189, 4.278960], atol=1e-6)


def test_the_explorers_critical_values_part_as_the_zoo_grows():
    few, many = (explorers.growing_zoo.render(d=d).numbers for d in (6, 50))
    assert few["paper"]["critical"] < 1.15 * few["multiplier"]["critical"]
    assert many["paper"]["critical"] > 1.3 * many["multiplier"]["critical"]
    assert few["multiplier"]["found"] == 3


def test_discoveries_are_the_literal_step_up_rule():
    t_ratios = np.random.default_rng(0).normal(2.5 * (np.arange(60) < 25))
    pvalues = 2 * stats.t.sf(np.abs(t_ratios), 40)
    last = max(p for k, p in enumerate(sorted(pvalues), 1) if p <= k * 0.05 / 60)
    found = zoo.discoveries(t_ratios, 40)
    assert found.tolist() == (pvalues <= last).tolist()
    assert found.sum() > (pvalues <= 0.05 / 60).sum()


def test_shrunk_weights_are_the_conditional_mean_of_a_joint_normal(portfolios):
    (T, d), mean, covariance = portfolios.shape, portfolios.mean(), portfolios.cov(ddof=0)
    mean, covariance = mean.to_numpy(), covariance.to_numpy()
    unbiased = (T - d - 2) / T * mean @ np.linalg.inv(covariance) @ mean - d / T
    prior = unbiased / np.trace(covariance)
    of_means = prior * covariance @ covariance + covariance / T
    expected = prior * covariance @ np.linalg.solve(of_means, mean)
    assert np.allclose(zoo.shrunk_weights(mean, covariance, T), expected)
    assert not zoo.shrunk_weights(mean / 10, covariance, T).any()


def test_the_gentler_rules_use_only_the_past(portfolios):
    earned = zoo.gentler_rules(portfolios, zoo.race(portfolios, 240))
    assert earned.index.equals(portfolios.index[240:])
    past, future = portfolios.iloc[12:252], portfolios.iloc[252:264]
    weights = zoo.shrunk_weights(past.mean().to_numpy(), past.cov(ddof=0).to_numpy(), 240)
    assert np.allclose(
        earned["shrunk"].iloc[12:24], future @ weights / (past @ weights).std(ddof=0)
    )
