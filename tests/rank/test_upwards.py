import numpy as np
import pandas as pd
import pytest

import spanlab
from spanlab import beta_rank_test, portfolio_rank_test
from spanlab.core.regression import least_squares, with_constant
from spanlab.rank import steps
from spanlab.rank.betas.two_pass import two_pass
from spanlab.rank.simulate import DESIGNS, simulate


def test_noise_signals_are_no_longer_called_misspecified(simulated):
    def misspecified(rng):
        result = portfolio_rank_test(rng.normal(size=(300, 30, 1)), rng.normal(size=(300, 30, 3)))
        papers = steps.verdict(result.specification, result.identification, 0.05)
        return {"paper": papers == "misspecified", "upwards": result.verdict == "misspecified"}

    paper, upwards = simulated(misspecified, {}, 100)["mean"]
    assert upwards <= 0.05 < 0.12 < paper


def test_a_missing_factor_is_still_found_beside_three_good_signals(rng):
    factors = rng.normal(size=(200, 1, 4))
    signals = factors[..., :3] + rng.normal(size=(200, 30, 3))
    result = portfolio_rank_test(factors[..., 2:] + rng.normal(size=(200, 30, 2)), signals)
    assert (result.verdict, result.estimated_rank) == ("misspecified", 4)
    assert result.ranks.to_numpy().tolist() == [list(result.test_rank(rank)) for rank in range(4)]


@pytest.mark.parametrize(("design", "rank"), [*zip(DESIGNS, [1, 1, 0], strict=True)])
def test_the_record_has_the_test_that_decided(design, rank):
    sample = simulate(200, 200, 5, design=design, rng=1)
    result = portfolio_rank_test(*sample, significance=0.001)  # So that chance decides nothing.
    record = result.record()
    assert (record["statistic"], record["pvalue"]) == result.test_rank(rank)
    assert record["reject"] == (record["pvalue"] <= 0.001) == (design == "omitted means")
    assert str(result.at(0.9)) == str(portfolio_rank_test(*sample, significance=0.9))


def test_two_pass_matches_frames_by_date(excess, factors):
    plain = two_pass(excess.to_numpy()[10:], factors.to_numpy()[10:])
    for ours, expected in zip(two_pass(excess, factors.iloc[:9:-1]), plain, strict=True):
        np.testing.assert_allclose(ours, expected, equal_nan=False)


def test_a_sort_matches_its_characteristic_by_label(excess):
    known = excess.rolling(12).sum()
    one, other = (
        spanlab.portfolio_table(excess, sort_on=each) for each in (known, known.iloc[::-1, ::-1])
    )
    pd.testing.assert_frame_equal(one, other)


@pytest.mark.parametrize(
    ("given", "lags"), [({}, 29), ({"lags": 0}, 0), ({"covariance": "iid"}, 0)]
)
def test_recommended_lags_give_way_to_given_ones(excess, factors, given, lags):
    result = beta_rank_test(excess, factors, calibration="recommended", **given)
    assert result.settings["lags"] == lags
    assert beta_rank_test(excess, factors, **result.settings).pvalue == result.pvalue


@pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
@pytest.mark.slow
def test_recommended_lags_allow_for_real_betas_that_wander(simulated, excess, factors):
    returns, series = excess.to_numpy()[:, :6], factors[["MktRF", "HML"]].to_numpy()
    no_beta = returns - np.outer(series[:, 1], least_squares(returns, with_constant(series))[0][2])

    def rejects(rng):
        rows = ((rng.integers(819, size=(20, 1)) + np.arange(12)) % 819).ravel()
        cases = {
            "no lags": (no_beta, "chi-square"),
            "size": (no_beta, "recommended"),
            "power": (returns, "recommended"),
        }
        return {
            name: beta_rank_test(values[rows], series[rows], calibration=calibration).reject
            for name, (values, calibration) in cases.items()
        }

    no_lags, size, power = simulated(rejects, {}, 100)["mean"]
    assert size <= 0.08 < 0.2 < no_lags
    assert power > 0.4


def test_the_recommended_test_says_when_the_assets_crowd_out_its_lags(factors):
    many = spanlab.datasets.sample("portfolios", excess=True)
    for assets, is_crowded in [(many, True), (many.iloc[:, :6], False)]:
        notes = spanlab.beta_rank_test(assets, factors, calibration="recommended").notes
        assert any("too few lags" in note for note in notes) == is_crowded
