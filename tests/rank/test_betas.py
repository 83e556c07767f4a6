import numpy as np
import pandas as pd
import pytest
import scipy

import spanlab
from spanlab import beta_rank_test
from spanlab.rank.betas import steps
from spanlab.rank.betas.simulate import simulate


def literal(returns, factors, q):
    """Both statistics by symmetric roots, the rank-q fit and a Kronecker product a period."""
    r, f, T = returns - returns.mean(axis=0), factors - factors.mean(axis=0), len(returns)
    beta = np.linalg.lstsq(f, r, rcond=None)[0].T
    e = r - f @ beta.T
    s_root, f_root = scipy.linalg.sqrtm(e.T @ e / T), scipy.linalg.sqrtm(f.T @ f / T)
    s_inverse, f_inverse = np.linalg.inv(s_root), np.linalg.inv(f_root)
    theta = s_inverse @ beta @ f_root
    u, d, v = np.linalg.svd(theta)
    e = r - f @ (s_root @ u[:, :q] @ np.diag(d[:q]) @ v[:q] @ f_inverse).T
    h = np.array(
        [np.kron(u[:, q:].T @ s_inverse @ e[t], v[q:] @ f_inverse @ f[t]) for t in range(T)]
    )
    left = (u[:, q:].T @ theta @ v[q:].T).ravel()
    return T * np.sum(d[q:] ** 2), T * left @ np.linalg.solve(h.T @ h / T, left)


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_the_statistics_equal_the_literal_formulas(rank):
    data = simulate(200, 6, strength=0.1, degrees_of_freedom=6, rng=0)
    found = [beta_rank_test(*data, rank=rank, covariance=each) for each in ("iid", "robust")]
    assert [each.statistic for each in found] == pytest.approx(literal(*data, rank))
    assert found[1].pvalue == pytest.approx(
        scipy.stats.chi2.sf(found[1].statistic, (6 - rank) * (3 - rank))
    )
    assert beta_rank_test(*data).summary().loc[rank, "statistic"] == pytest.approx(
        found[1].statistic
    )


@pytest.mark.parametrize(
    ("file", "constant", "freedom", "iid", "robust"),
    [
        ("F-F_Research_Data_Factors", False, 23, 25310.228186, 174.038320),
        ("F-F_Research_Data_Factors", True, 22, 302.550426, 115.455926),
        ("F-F_Research_Data_5_Factors_2x3", False, 21, 97.634850, 52.461026),
        ("F-F_Research_Data_5_Factors_2x3", True, 20, 96.767676, 53.272153),
    ],
)
def test_the_checked_values(vintage, file, constant, freedom, iid, robust):
    edition = "202510" if "5_Factors" in file else "202512"
    factors = vintage(spanlab.datasets.french(file), edition).loc["1963-07":"2019-12"]
    portfolios = vintage(spanlab.datasets.french("25_Portfolios_5x5"), "202512")
    returns = spanlab.excess_returns(portfolios, factors.pop("RF"))
    for covariance, expected in [("iid", iid), ("robust", robust)]:
        result = beta_rank_test(returns, factors, constant=constant, covariance=covariance)
        assert result.degrees_of_freedom == freedom
        assert result.statistic == pytest.approx(expected, abs=1e-5)


@pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
@pytest.mark.parametrize("covariance", ["robust", "iid"])
@pytest.mark.parametrize("constant", [False, True])
def test_units_order_and_labels_do_not_matter(excess, factors, covariance, constant):
    # A column of ones has a meaning only while the assets share their units.
    scales = 0.01 if constant else np.geomspace(1e-3, 1e3, 12)
    returns = (excess * scales).iloc[::-1, ::-1].add_prefix("$")
    changed = (factors * [1e-4, 1, -100, 1e4] + 3).iloc[:, ::-1].rename(columns=str.lower)
    one = beta_rank_test(excess, factors, constant=constant, covariance=covariance)
    other = beta_rank_test(returns, changed, constant=constant, covariance=covariance)
    pd.testing.assert_frame_equal(one.ranks, other.ranks, rtol=1e-6)
    np.testing.assert_allclose(one.weakest.abs(), other.weakest.abs()[::-1], rtol=1e-6)


def rate(rng, robust=True, lags=0, **design):
    samples = (simulate(600, 25, rng=rng, **design) for _ in range(200))
    return np.mean(
        [steps.rank_test(*each, 2, robust=robust, lags=lags).pvalue <= 0.05 for each in samples]
    )


@pytest.mark.slow
def test_the_robust_form_keeps_its_size_where_the_iid_form_loses_it(rng):
    assert 0.005 <= rate(rng) <= 0.08
    assert 0.005 <= rate(rng, degrees_of_freedom=6) <= 0.08
    assert rate(rng, robust=False, degrees_of_freedom=6) > 0.5


@pytest.mark.slow
def test_lags_restore_the_size_under_autocorrelation(rng):
    assert rate(rng, persistence=0.5) > 0.25
    assert rate(rng, persistence=0.5, lags=4) < 0.09
    data = simulate(600, 25, persistence=0.5, rng=0)
    expected = steps.rank_test(*data, 2, lags=4).statistic
    assert beta_rank_test(*data, lags=4).statistic == pytest.approx(expected)


def test_power_grows_with_the_strength_of_the_factor(rng):
    assert 0.1 < rate(rng, strength=0.01) < 0.6
    assert rate(rng, strength=0.04) > 0.95


def test_a_factor_of_noise_is_found_and_named(rng, factors):
    returns = spanlab.datasets.sample("size and value", excess=True)
    real = factors[["MktRF", "SMB", "HML"]]
    assert "full rank" in beta_rank_test(returns, real).conclusion
    result = beta_rank_test(returns, real.assign(noise=rng.normal(size=len(real))))
    assert not result.reject
    assert "closest to 'noise'" in result.conclusion
    assert result.at(min(0.999, result.pvalue * 1.01)).reject
    assert "need not mean" in beta_rank_test(returns, real, rank=1).conclusion


def test_equal_betas_have_full_rank_only_without_the_constant(rng):
    factor = rng.normal(size=(500, 1))
    returns = factor + rng.normal(size=(500, 8))
    assert beta_rank_test(returns, factor).reject
    assert "same beta in every asset" in beta_rank_test(returns, factor, constant=True).conclusion


def test_doubts_are_stated():
    short = simulate(60, 25, rng=0)
    result = beta_rank_test(*short)
    assert "little power" in result.notes[0]
    assert np.isnan(result.summary().loc[0, "statistic"])
    assert len(spanlab.plot(result).axes[0].patches) == 2
    with pytest.warns(spanlab.SpanlabWarning, match="too often"):
        beta_rank_test(*short, covariance="iid")
    with pytest.warns(spanlab.SpanlabWarning, match="autocorrelated too"):
        beta_rank_test(*simulate(300, 10, persistence=0.5, rng=0))


def test_bad_input_is_named(excess, factors):
    for returns, given, options, message in [
        (excess.iloc[:, :3], factors, {}, "3 assets cannot identify the premia of 4 factors"),
        (excess.iloc[:, :4], factors, {"constant": True}, "and a constant.*at least 5 assets"),
        (excess, factors, {"rank": 4}, "between 0 and 3"),
        (excess, factors, {"rank": 0, "constant": True}, "between 1 and 4"),
        (excess, factors, {"covariance": "robus"}, "Did you mean 'robust'"),
        (excess, factors, {"covariance": "iid", "lags": 2}, "lags needs"),
        (excess.iloc[:40], factors, {"rank": 0}, "48 degrees of freedom"),
        (excess.iloc[:15], factors, {}, "too few for N = 12"),
        (excess, factors.assign(twice=2 * factors["SMB"]), {}, "'SMB' and 'twice'"),
    ]:
        with pytest.raises(ValueError, match=message):
            beta_rank_test(returns, given, **options)
    with pytest.raises(TypeError, match="True or False"):
        beta_rank_test(excess, factors, constant="no")
