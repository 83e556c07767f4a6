"""The model confidence set, step by step. Numbers refer to Richard (2022), section 2.3.

Losses are a (T, m, N) array: periods, models, portfolios. A *calibration* supplies three things:
the observed mean losses, draws of their error, and a covariance for each of the two.

The last steps go beyond the paper: they weight the losses, so that no few periods dominate.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spanlab.core.resampling import TIE, block_rows, pvalue_with_ties
from spanlab.core.types import Indices, Matrix, Stack, Vector

STATISTICS = ("sup-t", "hotelling", "pairwise-hotelling")
CALIBRATIONS = ("studentized", "paper")
WARM_UP = 12  # Periods that set the first scale, and are not scored.
DECAY = 0.9  # The share of the scale that carries over to the next period.
ROUNDING = 1e-10  # Losses are equal if they differ by this share of the largest.


class Estimate(NamedTuple):
    """Mean losses (m x N), and rows whose cross products add up to their covariance."""

    means: Matrix
    noise: Stack


class Elimination(NamedTuple):
    """One step's statistic and the model that goes, with the rival and portfolio, if any."""

    statistic: float
    model: int
    rival: int | None = None
    portfolio: int | None = None


Rule = Callable[[Estimate], Elimination]


def draw_circular_rows(
    n_periods: int, block_length: int, n_boot: int, rng: np.random.Generator
) -> Indices:
    """Chain blocks that start anywhere and wrap round the end, cut to T rows. Step 1."""
    starts = rng.integers(n_periods, size=(n_boot, math.ceil(n_periods / block_length)))
    return block_rows(starts, block_length)[:, :n_periods] % n_periods


def paper_estimates(losses: Stack, rows: Indices) -> tuple[Estimate, list[Estimate]]:
    """Resample as printed: centre each draw's means, and give all one covariance. Steps 2 and 3.

    The draws never see that the covariance is itself a noisy estimate, so with many portfolios
    and few blocks they are too tame.
    """
    means = losses.mean(axis=0)
    errors = np.array([losses[draw].mean(axis=0) - means for draw in rows])
    noise = errors / np.sqrt(len(rows))
    return Estimate(means, noise), [Estimate(error, noise) for error in errors]


def block_means(losses: Stack, block_length: int) -> Stack:
    """Average the losses over blocks that do not overlap. The earliest rows may fill none."""
    n_blocks = len(losses) // block_length
    kept = losses[len(losses) - n_blocks * block_length :]
    return kept.reshape(n_blocks, block_length, *losses.shape[1:]).mean(axis=1)


def noise_in_mean(blocks: Stack) -> Stack:
    """Scale the blocks' deviations so that their squares add up to the variance of the mean."""
    return (blocks - blocks.mean(axis=0)) / np.sqrt(len(blocks) * (len(blocks) - 1))


def studentized_estimates(
    losses: Stack, block_length: int, picks: Indices
) -> tuple[Estimate, list[Estimate]]:
    """Resample the block means, and let each draw estimate its own covariance, as the data did."""
    blocks = block_means(losses, block_length)
    centred = blocks - blocks.mean(axis=0)
    draws = [Estimate(centred[pick].mean(axis=0), noise_in_mean(centred[pick])) for pick in picks]
    return Estimate(losses.mean(axis=0), noise_in_mean(blocks)), draws


def standard_errors(estimate: Estimate) -> Matrix:
    """Give the standard error of each mean."""
    return np.sqrt((estimate.noise**2).sum(axis=0))


def rounding(estimate: Estimate) -> Vector:
    """Give, for each portfolio, the size below which a difference between models is rounding."""
    return 1e-12 * (np.abs(estimate.means) + standard_errors(estimate)).max(axis=0)


def differences(estimate: Estimate, models: Indices | np.intp | int, rivals: Indices) -> Estimate:
    """Give each model's mean losses less its rival's, with the noise in that difference. (2.13)."""
    models = np.atleast_1d(models)
    means, noise = estimate
    return Estimate(means[models] - means[rivals], noise[:, models] - noise[:, rivals])


def pairwise_t(estimate: Estimate) -> Stack:
    """Give t[i, j, n]: by how many standard errors i loses more than j on portfolio n. (2.10)."""
    everyone, floor = np.arange(len(estimate.means)), rounding(estimate)
    rows = (differences(estimate, model, everyone) for model in everyone)
    return np.array([t_ratios(row.means, standard_errors(row), floor) for row in rows])


def t_ratios(differences: Stack, errors: Stack, floor: Vector | float = 0.0) -> Stack:
    """Divide, taking as zero whatever is not above `floor`. No difference is a t of zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = differences / np.where(errors > floor, errors, 0.0)
    return np.where(np.abs(differences) > floor, ratios, 0.0)


def first_largest(values: Stack) -> tuple[int, ...]:
    """Find the largest value. Of several that differ only by rounding, take the first."""
    largest = float(values.max())
    tied = values >= (largest if np.isinf(largest) else largest - TIE * (1 + abs(largest)))
    return tuple(map(int, np.unravel_index(tied.argmax(), values.shape)))


def sup_t_rule(estimate: Estimate) -> Elimination:
    """Find the largest t over pairs and portfolios (2.11). The worse model of that pair goes."""
    t = pairwise_t(estimate)
    t[np.diag_indices(len(t))] = -np.inf
    worse, better, portfolio = first_largest(t)
    return Elimination(float(t.max()), worse, better, portfolio)


def covariances(estimate: Estimate) -> Stack:
    """Give the N x N covariance of each row of means."""
    noise = estimate.noise.transpose(1, 0, 2)
    return noise.transpose(0, 2, 1) @ noise


def squared_distances(estimate: Estimate) -> Vector:
    """Give Hotelling's T^2 = d' V^-1 d for each row d of means, where V is its covariance."""
    solved = np.linalg.solve(covariances(estimate), estimate.means[..., None])[..., 0]
    return (estimate.means * solved).sum(axis=1)


def pairwise_t2(estimate: Estimate) -> Matrix:
    """Give T^2[i, j]: the squared distance between two models, over all portfolios. (2.15)."""
    everyone = np.arange(len(estimate.means))
    t2 = np.zeros((len(everyone), len(everyone)))
    for model in everyone[1:]:
        t2[model, :model] = squared_distances(differences(estimate, model, everyone[:model]))
    return t2 + t2.T


def charged_to_losers(t2: Matrix, t: Stack) -> Matrix:
    """Keep T^2[i, j] only where i is the worse of the pair: its t-ratios add up to zero or more.

    The paper gives no rule for (2.15). This one is coherent: in long samples no t-ratio of a best
    model is large and positive, and one at least is large and negative.
    """
    worse = (t.sum(axis=2) >= -TIE) & ~np.eye(len(t), dtype=bool)
    return np.where(worse, t2, -np.inf)


def pairwise_hotelling_rule(estimate: Estimate) -> Elimination:
    """Find the pair with the largest T^2. The worse model of that pair goes."""
    t2 = charged_to_losers(pairwise_t2(estimate), pairwise_t(estimate))
    worse, better = first_largest(t2)
    return Elimination(float(t2.max()), worse, better)


def against_average(estimate: Estimate) -> Estimate:
    """Give each model's mean losses less the average model's, with their noise. (2.14)."""
    means, noise = estimate
    return Estimate(means - means.mean(axis=0), noise - noise.mean(axis=1, keepdims=True))


def hotelling_t2(estimate: Estimate) -> Vector:
    """Give each model's squared distance from the average model, over all portfolios. (2.22)."""
    return squared_distances(against_average(estimate))


def most_distant_loser(distances: Vector, means: Matrix) -> Elimination:
    """Remove the most distant of the models that lose at least the average.

    A square cannot tell better from worse, so step 4(h) as printed throws out the best model
    when it stands out. The statistic itself still runs over all models.
    """
    totals = means.sum(axis=1)
    loser = totals >= totals.mean() - TIE * np.abs(means).max()
    return Elimination(float(distances.max()), *first_largest(np.where(loser, distances, -1)))


def hotelling_rule(estimate: Estimate) -> Elimination:
    """Take the largest T^2 as the statistic (step 4(d)), and choose the model that goes.

    Losses are added over portfolios in units of each portfolio's noise, so that the choice, like
    T^2 itself, is the same in whatever units each portfolio comes.
    """
    relative = against_average(estimate)
    unit = np.linalg.norm(standard_errors(relative), axis=0)
    return most_distant_loser(squared_distances(relative), relative.means / unit)


def among(estimate: Estimate, models: list[int]) -> Estimate:
    """Keep only the surviving models."""
    return Estimate(estimate.means[models], estimate.noise[:, models])


def elimination_path(
    observed: Estimate, draws: list[Estimate], rule: Rule
) -> tuple[list[int], Vector]:
    """Test, remove a model, and repeat until one is left. Step 4.

    Gives the models in the order that they go, the survivor last, and each step's p-value. That
    counts draws *above* the statistic: (2.24) prints the inequality the wrong way round.
    """
    alive, gone, pvalues = list(range(len(observed.means))), [], []
    while len(alive) > 1:
        step = rule(among(observed, alive))
        null = np.array([rule(among(draw, alive)).statistic for draw in draws])
        pvalues.append(pvalue_with_ties(step.statistic, null))
        gone.append(alive.pop(step.model))
    return gone + alive, np.array(pvalues)


def model_pvalues(step_pvalues: Vector) -> Vector:
    """Take running maxima: a model can go only if every earlier step rejected too.

    The last survivor gets 1 by convention.
    """
    return np.maximum.accumulate(np.append(step_pvalues, 1.0))


def dispersion(losses: Matrix) -> Vector:
    """Give a_t: how far a model's loss lies from the models' mean, on average, in each period.

    `losses` is one portfolio's, T x m. A period in which all the models tie gets exactly zero.
    """
    distance = np.abs(losses - losses.mean(axis=1, keepdims=True)).mean(axis=1)
    return np.where(distance > ROUNDING * np.abs(losses).max(axis=1), distance, 0.0)


def past_scale(dispersions: Vector) -> Vector:
    """Give each period from the 13th a scale that was known before it.

    s_13 is the mean of a_1 to a_12, and s_t+1 = 0.9 s_t + 0.1 a_t. A tie leaves the scale as it
    is, or a long run of ties would let one period outweigh all the rest. If the models have tied
    from the start, the scale is zero until they first differ, and then starts at that a_t.

    >>> past_scale(np.array([0.0] * 13 + [10, 0, 20, 5]))
    array([ 0.,  0., 10., 10., 11.])
    """
    scales = [float(dispersions[:WARM_UP].mean())]
    for latest in dispersions[WARM_UP:-1].tolist():
        scale = scales[-1]
        scales.append(DECAY * scale + (1 - DECAY) * latest if scale and latest else scale or latest)
    return np.array(scales)


def weighted_losses(losses: Matrix) -> Matrix:
    """Divide one portfolio's T x m losses by their past scale. The first 12 periods drop out.

    All models share the weight, and it is known in advance. So if no model is ever expected to
    lose more than another, given the past (2.5), their weighted losses have equal means too.
    A period whose scale is zero gets no weight.
    """
    scales = past_scale(dispersion(losses))
    return losses[WARM_UP:] / np.where(scales > 0, scales, np.inf)[:, None]
