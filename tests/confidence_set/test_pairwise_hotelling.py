import numpy as np
import pytest
from statsmodels.stats import multivariate

import spanlab
from spanlab import model_confidence_set
from spanlab.confidence_set import steps
from spanlab.confidence_set.simulate import simulate
from spanlab.explorers.confidence_set import MODELS

PAIRWISE = {"statistic": "pairwise-hotelling", "rng": 0}


def test_the_statistic_is_the_largest_of_statsmodels():
    losses = simulate(80, 4, n_models=3, within_model=0.5, rng=0)
    theirs = [
        multivariate.test_mvmean(losses[:, i] - losses[:, j]).t2
        for i, j in [(0, 1), (0, 2), (1, 2)]
    ]
    path = model_confidence_set(losses, block_length=1, **PAIRWISE).path
    assert path.loc[1, "statistic"] == pytest.approx(max(theirs))


@pytest.mark.parametrize("calibration", steps.CALIBRATIONS)
def test_on_one_portfolio_it_is_sup_t_squared(calibration):
    losses = simulate(300, 1, n_models=5, gap=0.15, rng=0)
    ours = model_confidence_set(losses, calibration=calibration, **PAIRWISE)
    sup_t = model_confidence_set(losses, calibration=calibration, rng=0)
    np.testing.assert_allclose(ours.draws, sup_t.draws**2, rtol=1e-6, atol=1e-10)
    assert ours.pvalues.equals(sup_t.pvalues)
    assert ours.path["rival"].equals(sup_t.path["rival"])


@pytest.mark.slow
def test_size_and_power_where_portfolios_err_in_opposite_directions(simulated):
    def rejects(rng, gap):
        losses = simulate(240, 4, n_models=3, n_best=2, gap=gap, within_model=-0.7, rng=rng)
        return {
            each: bool(model_confidence_set(losses, statistic=each, n_boot=99, rng=rng).excluded)
            for each in ("pairwise-hotelling", "sup-t")
        }

    size, _, power, power_of_sup_t = simulated(rejects, {"gap": [0, 0.12]}, 150)["mean"]
    assert size <= 0.08
    assert power > power_of_sup_t + 0.3


def test_sorted_portfolios_need_both_size_and_value():
    factors = spanlab.datasets.sample()
    losses = spanlab.factor_model_losses(
        spanlab.datasets.sample("size and value", excess=True),
        {name: factors[columns] for name, columns in MODELS.items()},
    )
    assert model_confidence_set(losses, **PAIRWISE).included == ["FF3", "Carhart"]
