"""Plain subsampling and the paper's correction: their values, verdicts, size and power."""

import numpy as np
import pandas as pd
import pytest

import spanlab
from spanlab import SpanlabWarning
from spanlab import stochastic_efficiency_test as efficiency
from spanlab import stochastic_spanning_test as spanning
from spanlab.replications.arvanitis import MARKET, application
from spanlab.stochastic import correction, simulate, steps
from spanlab.stochastic.simulate import BENCHMARK

quiet = pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")


@pytest.fixture(scope="module")
def assets():
    industries = spanlab.datasets.sample("industries", excess=True)
    return industries.assign(bill=0.0, futures=2 * spanlab.datasets.sample()["MktRF"])


def test_checked_values_on_the_built_in_sample(assets):
    results = spanning(assets, BENCHMARK), efficiency(assets, MARKET)
    assert [each.subsample_sizes for each in results] == [[29], [29]]
    assert [each.statistic for each in results] == pytest.approx([4.117214, 3.746412], abs=1e-6)
    assert [each.pvalue for each in results] == pytest.approx([0.311, 0.133], abs=5e-4)
    low = np.sort(assets["futures"] / 2)[819 // 5]
    assert (
        f"neutral to risk below a return of {low:.2f} (the worst 19.9%"
        in results[1].null_hypothesis
    )
    better = assets.assign(better=assets["futures"] / 2 + 1)
    assert spanning(better, BENCHMARK).pvalue == efficiency(better, MARKET).pvalue == 1 / 792


def test_checked_values_of_the_application_by_default(vintage):
    returns = vintage(application(), "202512 and 202510")
    result, market = spanning(returns, BENCHMARK), efficiency(returns, MARKET)
    assert (result.calibration, result.subsample_sizes) == ("plain", [33])
    assert [result.pvalue, market.pvalue] == pytest.approx([0.271, 0.108], abs=5e-4)
    assert market.statistic == pytest.approx(4.453840, abs=1e-6)
    assert not spanning(returns, BENCHMARK, criterion="mean-variance", significance=0.1).reject


def test_plain_efficiency_equals_its_literal_form_with_the_trim_held_fixed(assets):
    values = assets.tail(30).iloc[:, :4].to_numpy()
    target, result = values[:, 1], efficiency(values, 1)
    support = np.sort(target)[6], target.max()
    literal = steps.subsample_statistics(
        lambda rows: steps.efficiency_statistic(values[rows], target[rows], support), 30, 5
    )
    np.testing.assert_allclose(result.draws[5], literal, atol=1e-6)
    statistic = steps.efficiency_statistic(values, target, support)
    assert result.statistic == pytest.approx(statistic, abs=1e-6)
    assert result.pvalue == (1 + np.sum(literal >= statistic)) / 27 < 1


@quiet
def test_the_papers_trim_caps_the_statistic_and_ours_does_not(assets):
    market = assets["futures"] / 2
    worst, second = np.sort(market)[:2]
    for premium in (5, 10):
        better = assets.assign(better=market + premium)
        capped = efficiency(better, MARKET, calibration="paper", step=40)
        assert capped.statistic == pytest.approx((second - worst) / np.sqrt(819))
        assert "almost no power" in capped.notes[0]
        assert efficiency(better, MARKET, step=5).reject


def test_a_statistic_near_its_cap_says_so(assets):
    recent = assets.tail(120)
    result = efficiency(recent.assign(better=recent["futures"] / 2 + 5), MARKET)
    assert "near its cap" in result.notes[-1]
    assert not efficiency(recent, MARKET).notes


def funds(rng, n_periods, lead=0.0):
    """Six funds with the same risk, of which the second may have another mean."""
    noise = 3 * rng.standard_normal((n_periods, 6)) + 4 * rng.standard_normal((n_periods, 1))
    return noise + np.array([0, lead, 0, 0, 0, 0])


@pytest.mark.parametrize("support", [None, (-4.0, 3.0)])
def test_the_risk_neutral_pvalue_equals_a_literal_loop(rng, support):
    returns = funds(rng, 100, lead=-0.5)
    result = efficiency(returns, {0: 0.5, 2: 0.5}, support=support)
    held = (returns[:, 0] + returns[:, 2]) / 2
    leads = np.array(
        [(row - y) * (support is None or y <= 3) for row, y in zip(returns, held, strict=True)]
    )
    means = leads.mean(axis=0)
    n_larger = sum(
        (10 / 0.9) ** 0.5 * max(leads[t : t + 10].mean(axis=0) - means) >= 10 * max(means)
        for t in range(91)
    )
    assert 0 < n_larger < 91
    assert result.risk_neutral_pvalue == pytest.approx((1 + n_larger) / 92)


def test_a_rejection_that_the_means_do_not_confirm_has_a_note_at_that_level_alone(rng):
    results = [efficiency(funds(rng, 600), 0, step=5) for _ in range(20)]
    doubted = [each for each in results if each.notes]
    assert doubted == [each for each in results if each.reject and each.risk_neutral_pvalue > 0.05]
    result = min(doubted, key=lambda each: each.risk_neutral_pvalue)
    assert result.notes[0].startswith("Do not rely on this rejection")
    assert not result.at(result.risk_neutral_pvalue).notes
    plain = efficiency(funds(rng, 600, lead=1.5), 0, step=5)
    assert (plain.reject, plain.notes) == (True, ())


@pytest.mark.slow
def test_the_check_of_the_means_restores_the_size_and_keeps_power(simulated):
    def verdicts(rng, lead):
        result = efficiency(funds(rng, 600, lead), 0)
        return {"alone": result.reject, "checked": result.reject and not result.notes}

    rates = simulated(verdicts, {"lead": [0.0, 0.5]}, 400).set_index(["lead", "outcome"])["mean"]
    assert rates[0.0, "alone"] > 0.25
    assert rates[0.0, "checked"] < 0.08
    assert rates[0.5, "checked"] > 0.6


@pytest.mark.parametrize("sizes", [[20], [10, 20, 45]])
def test_the_schedule_equals_its_literal_form(rng, sizes):
    draws = {size: np.maximum(rng.normal(20 / size, 1, 61 - size), 0) for size in sizes}
    schedule = correction.schedule(draws, 60)
    for level in [0.001, 0.03, 0.05, 0.0625, 0.1, 0.25, 0.6, 0.999]:
        literal = steps.ordered_critical_value(list(draws.values()), sizes, 60, level)
        assert schedule.critical_value(level) == pytest.approx(literal)


@quiet
@pytest.mark.parametrize("calibration", steps.CALIBRATIONS)
@pytest.mark.parametrize("decade", ["195", "198", "200"])
def test_pvalue_critical_value_and_verdict_agree_at_every_level(assets, calibration, decade):
    returns = assets.loc[f"{decade}0" : f"{decade}9"]
    for result in (
        spanning(returns, BENCHMARK, calibration=calibration, step=2),
        efficiency(returns, MARKET, calibration=calibration, step=2),
    ):
        near = np.clip(result.pvalue * np.array([0.9999, 1, 1.0001]), None, 0.9999)
        others = [result.at(level) for level in sorted([*np.geomspace(0.001, 0.99, 25), *near])]
        assert (np.diff([each.critical_value for each in others]) <= 0).all()
        for each in others:
            assert each.pvalue == result.pvalue
            assert each.reject == (each.statistic > each.critical_value)
            assert each.reject == (each.pvalue <= each.significance)
            assert each.at(0.05).notes == result.notes


@quiet
def test_a_negative_corrected_value_gives_way(assets):
    held = ["NoDur", "Durbl", "Manuf", "Enrgy", "bill"]
    returns = assets.loc["1980":"1989", held]
    result = spanning(returns, ["NoDur", "bill"], calibration="paper")
    assert result.quantiles.loc[0.95, "corrected"] < 0 < result.statistic
    assert result.critical_value == result.quantiles.loc[0.95, 54]
    assert not result.reject
    assert any("not positive" in note for note in result.notes)
    assert spanning(returns, ["NoDur", "bill"]).pvalue > 0.5


@quiet
def test_the_sizes_and_the_calibration_imply_each_other(assets):
    def chosen(**options):
        result = spanning(assets.tail(80), BENCHMARK, step=20, **options)
        return result.calibration, result.subsample_sizes

    assert chosen() == ("plain", [9])
    assert chosen(subsample_sizes=[12]) == ("plain", [12])
    assert chosen(subsample_sizes=[30, 10]) == ("paper", [10, 30])
    assert chosen(calibration="paper") == ("paper", [9, 18, 27, 36])
    with pytest.raises(ValueError, match="takes one subsample size"):
        chosen(subsample_sizes=[10, 30], calibration="plain")
    with pytest.raises(ValueError, match="Did you mean 'plain'"):
        chosen(calibration="plane")


def test_too_few_windows_to_reject_is_a_warning(assets):
    better = assets[BENCHMARK].tail(100).assign(better=50.0)
    with pytest.warns(SpanlabWarning, match="With 10 windows the p-value cannot fall below 0.091"):
        assert not spanning(better, BENCHMARK, step=10).reject


def test_a_riskless_portfolio_cannot_be_tested_for_efficiency_in_silence(assets):
    with pytest.warns(SpanlabWarning, match="never falls below the lowest threshold"):
        assert efficiency(assets.tail(40), "bill").pvalue == 1


CALLS = {
    "spanning": lambda r, **k: spanning(r, BENCHMARK, **k),
    "mean-variance": lambda r, **k: spanning(r, BENCHMARK, criterion="mean-variance", **k),
    "sampling": lambda r, **k: spanning(
        r, BENCHMARK, strategy="sampling", n_portfolios=4, rng=0, **k
    ),
    "efficiency": lambda r, **k: efficiency(r, MARKET, **k),
}


@quiet
@pytest.mark.parametrize("calibration", steps.CALIBRATIONS)
@pytest.mark.parametrize("name", CALLS)
def test_nothing_depends_on_units_or_order_even_with_redundant_assets(assets, name, calibration):
    returns = assets.loc["2000":"2004", ["NoDur", "Enrgy", "Hlth", *BENCHMARK]]
    returns = returns.assign(twin=returns["Enrgy"], mix=(returns["NoDur"] + returns["Enrgy"]) / 2)
    first = CALLS[name](returns, calibration=calibration, step=4)
    second = CALLS[name](returns.iloc[:, ::-1] / 100, calibration=calibration, step=4)
    assert 0 < first.statistic == pytest.approx(100 * second.statistic)
    assert first.pvalue == second.pvalue
    pd.testing.assert_frame_equal(first.summary(), second.summary().iloc[::-1], atol=1e-5)
    assert first.weights["twin"] == pytest.approx(first.weights["Enrgy"], abs=1e-6)
    if first.utility is not None:
        np.testing.assert_allclose(first.utility, second.utility)


def test_when_nobody_gains_the_result_describes_the_risk_neutral_investor(assets):
    costly = assets[BENCHMARK].assign(copy=assets["futures"] / 2 - 0.1).tail(100)
    result = spanning(costly, BENCHMARK)
    assert (result.statistic, result.pvalue) == (0, 1)
    assert result.weights.tolist() == [0, 1, 0]
    assert (result.utility == 1).all()


@pytest.mark.parametrize("name", ["spanning", "efficiency"])
@pytest.mark.slow
def test_size_and_power_on_the_papers_design(name):
    data = spanlab.datasets.sample(excess=True).loc["1963-07":"2015-12"]
    fitted = simulate.calibrate(data[["S1V1", "S1V5", "S5V1", "S5V5"]], data["MktRF"])

    def rejections(null, n_samples):
        samples = (simulate.simulate(240, fitted, spanning=null, rng=i) for i in range(n_samples))
        return sum(CALLS[name](each, step=5).reject for each in samples)

    assert rejections(True, 30) <= 4  # A true 5% passes this with probability 0.98.
    assert rejections(False, 10) >= 8
