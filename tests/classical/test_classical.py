import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.asset_pricing import TradedFactorModel
from scipy import optimize
from statsmodels.multivariate.manova import MANOVA

import spanlab
from spanlab.groupings.simulate import simulate


def wilks(returns, regressors, contrast, constant=None):
    design = np.asarray(regressors)
    hypothesis = [("null", np.array(contrast, float), np.eye(returns.shape[1]), constant)]
    row = (
        MANOVA(returns.to_numpy(), design).mv_test(hypothesis)["null"]["stat"].loc["Wilks' lambda"]
    )
    return pytest.approx((row["F Value"], row["Pr > F"]), rel=1e-7)


def test_grs_is_wilks_f(excess, factors):
    result = spanlab.grs_test(excess, factors)
    assert (result.statistic, result.pvalue) == wilks(
        excess, sm.add_constant(factors), [[1, 0, 0, 0, 0]]
    )
    assert result.alphas["Hlth"] == pytest.approx(
        sm.OLS(excess["Hlth"], sm.add_constant(factors)).fit().params["const"]
    )


def test_huberman_kandel_and_the_step_down_pair_are_wilks_f(industries):
    assets, benchmark = industries.iloc[:120, 2:6], industries.iloc[:120, :2]
    joint, down = (
        spanlab.huberman_kandel_test(assets, benchmark),
        spanlab.step_down_test(assets, benchmark),
    )
    both = wilks(
        assets, sm.add_constant(benchmark), [[1, 0, 0], [0, 1, 1]], np.array([[0.0] * 4, [1.0] * 4])
    )
    assert (joint.statistic, joint.pvalue) == both
    assert tuple(down.tangency) == wilks(assets, sm.add_constant(benchmark), [[1, 0, 0]])
    assert tuple(down.gmv) == wilks(assets, benchmark, [[1, 1]], np.ones((1, 4)))


def test_huberman_kandel_for_one_asset_is_the_regression_f(industries):
    fit = sm.OLS(industries["Hlth"], sm.add_constant(industries[["NoDur", "Shops"]])).fit()
    expected = fit.f_test("const = 0, NoDur + Shops = 1")
    result = spanlab.huberman_kandel_test(industries["Hlth"], industries[["NoDur", "Shops"]])
    assert (result.statistic, result.pvalue) == pytest.approx((expected.fvalue, expected.pvalue))


@pytest.mark.parametrize("lags", [0, 6])
def test_gmm_wald_equals_linearmodels(excess, factors, lags):
    peer = TradedFactorModel(excess.iloc[:, :5], factors).fit(
        "kernel", debiased=False, kernel="bartlett", bandwidth=lags
    )
    assert spanlab.gmm_wald_test(excess.iloc[:, :5], factors, lags=lags).statistic == pytest.approx(
        peer.j_statistic.stat
    )


def test_gmm_wald_warns_in_a_short_sample(excess, factors):
    with pytest.warns(spanlab.SpanlabWarning, match="too often"):
        spanlab.gmm_wald_test(excess.tail(60), factors)


def test_grs_checked_values(test_files):
    data = spanlab.read_returns(test_files / "data/converted/GRS_test_data.csv").head(342)
    found = [spanlab.grs_test(data.loc[:, "P11":], data.iloc[:, :k]).statistic for k in (1, 3)]
    assert found == pytest.approx([2.216463, 1.604651], abs=1e-6)


def test_too_many_assets_point_to_the_grouped_test():
    with pytest.raises(ValueError, match="T = 60.*N = 75.*grouped_efficiency_test"):
        spanlab.grs_test(*simulate(60, 75, rng=0))


def test_autocorrelated_errors_warn():
    with pytest.warns(spanlab.SpanlabWarning, match="autocorrelation of 0.[23]"):
        spanlab.grs_test(*simulate(240, 10, persistence=0.3, rng=0))


def test_the_monte_carlo_test_meets_grs_under_normality():
    data = simulate(60, 4, alpha_range=0.2, rng=0)
    simulated = spanlab.beaulieu_dufour_khalaf_test(*data, n_boot=3_999, rng=0)
    assert simulated.pvalue == pytest.approx(spanlab.grs_test(*data).pvalue, abs=0.025)


@pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
@pytest.mark.slow
def test_each_test_has_its_size_under_its_own_assumptions():
    def rejections(rng):
        benchmark = rng.normal(0.5, 1, (40, 2))
        spanned = benchmark @ [[0.3, 0.5, 1.2], [0.7, 0.5, -0.2]] + rng.normal(size=(40, 3))
        heavy = simulate(30, 3, degrees_of_freedom=3, rng=rng)
        return {
            "grs": spanlab.grs_test(spanned, benchmark).reject,
            "huberman-kandel": spanlab.huberman_kandel_test(spanned, benchmark).reject,
            "step-down": spanlab.step_down_test(spanned, benchmark).reject,
            "gmm": spanlab.gmm_wald_test(*simulate(800, 2, rng=rng)).reject,
            "bdk": spanlab.beaulieu_dufour_khalaf_test(
                *heavy, degrees_of_freedom=3, n_boot=19, rng=rng
            ).reject,
        }

    assert spanlab.run_monte_carlo(rejections, {}, 600)["mean"].between(0.023, 0.077).all()


@pytest.mark.slow
def test_grs_power_matches_a_simulation(rng):
    market = rng.normal(size=60)
    market = 0.2 + (market - market.mean()) / market.std()
    found = spanlab.run_monte_carlo(
        lambda rng: spanlab.grs_test(0.2 + rng.normal(size=(60, 4)), market).reject, {}, 600
    )
    power = spanlab.grs_power(60, 4, factor_sharpe=0.2, best_sharpe=np.sqrt(0.04 + 4 * 0.04))
    assert found["mean"][0] == pytest.approx(power, abs=3 * found["standard_error"][0])


def test_frontier_portfolios_equal_a_numerical_optimiser(industries):
    mean, covariance = (
        industries.iloc[:, :4].mean().to_numpy(),
        industries.iloc[:, :4].cov().to_numpy(),
    )

    def best(objective, *more):
        limits = [{"type": "eq", "fun": each} for each in (lambda w: w.sum() - 1, *more)]
        return optimize.minimize(objective, np.full(4, 0.25), constraints=limits, tol=1e-12)

    def risk(weights):
        return np.sqrt(weights @ covariance @ weights)

    np.testing.assert_allclose(spanlab.gmv_weights(covariance), best(risk).x, atol=1e-4)
    np.testing.assert_allclose(
        spanlab.tangency_weights(mean, covariance, 0.3),
        best(lambda w: (0.3 - w @ mean) / risk(w)).x,
        atol=1e-4,
    )
    assert spanlab.frontier_volatility(mean, covariance, 1.2) == pytest.approx(
        best(risk, lambda w: w @ mean - 1.2).fun
    )
