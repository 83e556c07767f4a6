import numpy as np
import pandas as pd
import pytest

import spanlab
from spanlab import model_confidence_set
from spanlab.confidence_set import steps
from spanlab.confidence_set.simulate import simulate
from spanlab.core.advice import Argument


@pytest.fixture
def losses(excess, factors):
    models = {"CAPM": factors[["MktRF"]], "FF3": factors.iloc[:, :3], "Carhart": factors}
    return spanlab.factor_model_losses(excess.iloc[:, :5], models, scheme="holdout", horizon=492)


def as_array(losses):
    return np.stack([each.to_numpy() for each in losses.values()], axis=1)


def test_the_weighted_set_is_the_plain_one_on_losses_weighted_by_pandas(losses):
    mean = sum(losses.values()) / 3
    apart = sum((each - mean).abs() for each in losses.values()) / 3
    apart.iloc[11] = apart.iloc[:12].mean()
    scale = apart.iloc[11:].ewm(alpha=0.1, adjust=False).mean().shift()
    by_hand = {name: (each / scale).iloc[12:] for name, each in losses.items()}
    ours = model_confidence_set(losses, calibration="recommended", rng=0)
    plain = model_confidence_set(by_hand, block_length=22, rng=0)
    np.testing.assert_allclose(ours.draws, plain.draws)
    pd.testing.assert_frame_equal(ours.path, plain.path)
    pd.testing.assert_frame_equal(ours.mean_weighted_losses, plain.mean_losses)
    assert ours.span == plain.span
    assert "weighted loss" in ours.null_hypothesis
    assert "weighted" not in plain.null_hypothesis


def test_no_scale_looks_ahead(rng):
    dispersions = rng.exponential(size=30)
    changed = np.r_[dispersions[:20], 100 * dispersions[20:]]
    same = steps.past_scale(dispersions) == steps.past_scale(changed)
    assert same.tolist() == [True] * 9 + [False] * 9  # Periods 13 to 21, and 22 to 30.


def test_units_a_shared_loss_and_a_repeated_model_do_not_matter(losses, rng):
    values = as_array(losses)
    changed = values * [1e-6, 1, 1e6, 3, 1] - rng.exponential(size=(492, 1, 1))
    one, other = (
        model_confidence_set(each, weighting="past-scale", rng=0).pvalues
        for each in (values, changed[:, [0, 1, 2, 0]])
    )
    assert other.tolist() == [*one, one[0]]


def test_ties_neither_divide_by_zero_nor_let_one_period_dominate():
    losses = simulate(600, 2, n_models=2, gap=0.5, rng=0)
    losses[:50] = losses[200:400] = 1.0
    losses[:, :, 1] = 0.0
    weighted = steps.weighted_losses(losses[..., 0])
    assert not weighted[:39].any()
    assert 0 < np.abs(weighted[388]).max() < 10
    assert model_confidence_set(losses, calibration="recommended", rng=0).excluded == [1]


@pytest.mark.parametrize(
    ("given", "weighting", "length"),
    [
        ({}, "past-scale", 22),
        ({"weighting": "none"}, None, 22),
        ({"block_length": 5}, "past-scale", 5),
        ({"statistic": "hotelling"}, "past-scale", 22),
    ],
)
def test_the_settings_show_what_was_used_and_give_it_again(losses, given, weighting, length):
    result = model_confidence_set(losses, calibration="recommended", n_boot=99, rng=3, **given)
    assert (result.weighting, result.block_length) == (weighting, length)
    assert str(model_confidence_set(losses, **result.settings)) == str(result)


def test_hotelling_gets_blocks_short_enough_for_its_portfolios():
    options = {"statistic": "hotelling", "calibration": "recommended", "n_boot": 19, "rng": 0}
    assert model_confidence_set(simulate(492, 25, n_models=2, rng=0), **options).block_length == 4


def test_a_short_sample_is_not_weighted_and_says_so():
    losses = simulate(30, 2, n_models=3, n_best=3, rng=0)
    result = model_confidence_set(losses, calibration="recommended", significance=0.001, rng=0)
    assert (result.weighting, result.span.n_periods) == (None, 30)
    assert "not weighted" in result.notes[0]
    assert "too short" in result.notes[1]
    with pytest.raises(ValueError, match="at least 14 are needed"):
        model_confidence_set(losses[:13], weighting="past-scale")


def test_another_level_equals_a_fresh_call_notes_included(losses):
    strict, lax = (model_confidence_set(losses, significance=p, rng=0) for p in (0.001, 0.6))
    assert Argument("calibration", "recommended") in lax.notes[0].pieces
    assert len(strict.notes) == 1
    assert (str(strict.at(0.6)), str(lax.at(0.001))) == (str(lax), str(strict))


@pytest.mark.slow
def test_on_real_losses_it_holds_its_level_and_gains_power(simulated, losses):
    years = as_array(losses).reshape(41, 12, 3, 5)

    def drops(rng):
        sample = years[rng.integers(41, size=41)]
        shuffled = np.concatenate([year[:, rng.permutation(3)] for year in sample])
        cases = {
            "size": (shuffled, "past-scale"),
            "power": (np.concatenate(sample), "past-scale"),
            "unweighted": (np.concatenate(sample), "none"),
        }
        options = {"calibration": "recommended", "n_boot": 99, "rng": rng}
        return {
            name: bool(model_confidence_set(values, weighting=weighting, **options).excluded)
            for name, (values, weighting) in cases.items()
        }

    size, power, unweighted = simulated(drops, {}, 100)["mean"]
    assert size <= 0.1
    assert power > unweighted + 0.1
