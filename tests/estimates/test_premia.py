import numpy as np
import pytest
from linearmodels.asset_pricing import LinearFactorModel

import spanlab
from spanlab import SpanlabWarning, risk_premia
from spanlab.rank.betas.two_pass import two_pass

pytestmark = pytest.mark.filterwarnings("ignore:.*autocorrel:spanlab.SpanlabWarning")


@pytest.fixture
def portfolios():
    return spanlab.datasets.sample("portfolios", excess=True).iloc[:, 12:]


@pytest.mark.parametrize("constant", [False, True])
@pytest.mark.parametrize("lags", [0, 6])
def test_premia_and_robust_errors_equal_those_of_linearmodels(portfolios, factors, constant, lags):
    result = risk_premia(portfolios, factors, constant=constant, lags=lags)
    options = {"cov_type": "kernel", "kernel": "bartlett", "bandwidth": lags} if lags else {}
    model = LinearFactorModel(portfolios.to_numpy(), factors.to_numpy(), risk_free=constant)
    peer = model.fit(debiased=False, **options)
    np.testing.assert_allclose(result.premia, peer.risk_premia)
    np.testing.assert_allclose(result.errors["robust"], peer.risk_premia_se, rtol=1e-6)
    np.testing.assert_allclose(result.pricing_errors, peer.alphas, atol=1e-10)


def test_the_older_errors_equal_a_regression_in_each_month(portfolios, factors):
    result = risk_premia(portfolios, factors, constant=True)
    design = np.column_stack([np.ones(18), result.betas.T])
    slopes = np.array([np.linalg.lstsq(design, month, None)[0] for month in portfolios.to_numpy()])
    np.testing.assert_allclose(result.errors["fama-macbeth"], slopes.std(axis=0) / np.sqrt(819))
    shanken = two_pass(portfolios.to_numpy(), factors.to_numpy()).shanken_errors
    np.testing.assert_allclose(result.errors["shanken"].iloc[-len(shanken) :], shanken)
    fit = np.corrcoef(result.fitted, portfolios.mean())[0, 1] ** 2
    assert result.r_squared == pytest.approx(fit)


def test_a_useless_factor_is_named_and_its_premium_is_not_trusted(portfolios, factors, rng):
    with pytest.warns(SpanlabWarning, match="may not be identified.*'noise'"):
        result = risk_premia(portfolios, factors.assign(noise=rng.standard_normal(819)))
    assert not result.identified
    assert "do not rely on them" in result.conclusion
    lenient = result.at((1 + result.rank_test.pvalue) / 2)
    assert lenient.identified
    assert "may not be identified" not in " ".join(lenient.notes)


def test_with_more_assets_than_periods_the_rank_is_said_to_be_untested(portfolios, factors):
    with pytest.warns(SpanlabWarning, match="could not be tested"):
        result = risk_premia(portfolios.tail(15), factors["MktRF"])
    assert result.rank_test is None
    assert result.errors.notna().all(axis=None)


def test_too_few_assets_and_collinear_betas_are_errors(portfolios, factors):
    with pytest.raises(ValueError, match="3 assets cannot identify"):
        risk_premia(portfolios.iloc[:, :3], factors)
    with pytest.raises(ValueError, match="exactly collinear"):
        risk_premia(np.outer(portfolios.iloc[:, 0], [1, 2, 3]), factors.to_numpy()[:, :2])
