"""Stochastic spanning, step by step. Numbers refer to Arvanitis, Hallam, Post and Topaloglou.

A utility is a row of weights on the knots. `returns` is T x M, and `benchmark` holds the returns
of the benchmark's vertices. Every portfolio is long only and fully invested.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from spanlab.core.regression import least_squares, with_constant
from spanlab.core.resampling import TIE, bootstrap_pvalue, critical_value
from spanlab.core.types import Matrix, Vector

CRITERIA = ("ssd", "mean-variance")
STRATEGIES = ("utilities", "sampling")
CALIBRATIONS = ("plain", "paper")
SPACINGS = ("auto", "equal", "quantile")
KNOT_LEVELS = (0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)  # Of the eight inner knots.
WIDEST_RATIO = 2.0  # Beyond this `range_ratio`, equal knots miss much: see `replications.knots`.
ANCHOR = 0.05  # The level at which the paper's corrected value always stands as it is.


class Optimum(NamedTuple):
    """The best value of an objective, and the portfolio that reaches it."""

    value: float
    weights: Vector


class Gain(NamedTuple):
    """What more assets are worth to one utility (a position in the grid), and its two optima."""

    value: float
    utility: int | None
    weights: Vector
    benchmark_weights: Vector


def shortfall(outcomes: Vector, thresholds: Vector) -> Vector:
    """Give F2(x), the expected amount by which the outcomes fall short of each threshold x.

    One portfolio dominates another if its shortfall is nowhere larger.

    >>> shortfall(np.array([-2.0, 4.0]), np.array([0.0, 5.0]))
    array([1., 4.])
    """
    ordered = np.sort(outcomes)
    n_below = np.searchsorted(ordered, thresholds)
    return (n_below * thresholds - np.append(0.0, ordered.cumsum())[n_below]) / len(ordered)


def equal_knots(returns: Matrix, n_knots: int) -> Vector:
    """Space the knots z_n evenly from the lowest return of any asset to the highest. Appendix C."""
    return np.linspace(returns.min(), returns.max(), n_knots)


def quantile_knots(returns: Matrix, benchmark: Matrix, n_knots: int) -> Vector:
    """Keep the two ends, and put the other knots at quantiles of the benchmark's equal mix.

    Appendix C allows percentiles, and names none. Ours crowd into the lower tail, where risk
    averters differ most. One extreme return then moves an end, and no other knot.

    >>> mix = np.arange(101.0)[:, None]
    >>> quantile_knots(np.hstack([mix, 10 * mix]), mix, 10).tolist()
    [0.0, 1.0, 2.5, 5.0, 10.0, 20.0, 35.0, 50.0, 75.0, 1000.0]
    """
    places = np.linspace(0, 1, n_knots - 2)
    levels = np.interp(places, np.linspace(0, 1, len(KNOT_LEVELS)), KNOT_LEVELS)
    inner = np.quantile(benchmark.mean(axis=1), levels)
    return np.r_[returns.min(), inner.clip(returns.min(), returns.max()), returns.max()]


def range_ratio(returns: Matrix, benchmark: Matrix) -> float:
    """Divide the range of all returns by the benchmark's.

    At a ratio of r, about one equal knot in r lies where the benchmark's returns do.
    """
    whole, part = float(np.ptp(returns)), float(np.ptp(benchmark))
    return whole / part if part else math.inf if whole else 1.0


def automatic_spacing(returns: Matrix, benchmark: Matrix) -> str:
    """Keep the paper's equal knots, unless too few of them fall within the benchmark's range."""
    return "quantile" if range_ratio(returns, benchmark) > WIDEST_RATIO else "equal"


def count_utilities(n_knots: int, n_levels: int) -> int:
    """Count the ways to share n_levels - 1 equal parts among the knots.

    >>> count_utilities(10, 5)
    715
    """
    return math.comb(n_knots + n_levels - 2, n_levels - 1)


def utility_grid(n_knots: int, n_levels: int) -> Matrix:
    """List those ways: each row is one increasing, concave utility. (C.7)."""
    parts = itertools.combinations_with_replacement(range(n_knots), n_levels - 1)
    return np.array([np.bincount(part, minlength=n_knots) for part in parts]) / (n_levels - 1)


def utility(outcomes: Vector, weights: Vector, knots: Vector) -> Vector:
    """Mix the ramps: u(y) = sum_n w_n min(y - z_n, 0). (C.6)."""
    return np.minimum(outcomes[:, None] - knots, 0) @ weights


def best_portfolio(returns: Matrix, weights: Vector, knots: Vector) -> Optimum:
    """Maximise one expected utility, by the linear program (C.11).

    A concave utility is the lowest of its straight pieces, so give each month a variable y_t
    that must lie under every piece, and push their mean up.
    """
    n_periods, n_assets = returns.shape
    pieces = (weights > 0) | (np.arange(len(knots)) == len(knots) - 1)
    slopes = np.cumsum(weights[::-1])[::-1][pieces]
    intercepts = -np.cumsum((weights * knots)[::-1])[::-1][pieces]
    identity = scipy.sparse.identity(n_periods)
    solution = scipy.optimize.linprog(
        np.r_[np.zeros(n_assets), -np.ones(n_periods)],
        A_ub=scipy.sparse.bmat(
            [[scipy.sparse.coo_array(-slope * returns), identity] for slope in slopes]
        ),
        b_ub=np.repeat(intercepts, n_periods),
        A_eq=[np.r_[np.ones(n_assets), np.zeros(n_periods)]],
        b_eq=[1.0],
        bounds=[(0, None)] * n_assets + [(None, 0)] * n_periods,
    )
    if not solution.success:
        raise RuntimeError(f"A linear program failed: {solution.message}")
    return Optimum(-solution.fun / n_periods, solution.x[:n_assets])


def gain(returns: Matrix, benchmark: Matrix, weights: Vector, knots: Vector) -> float:
    """Give what one investor gains when all the assets replace the benchmark. Inside (C.5)."""
    return best_portfolio(returns, weights, knots)[0] - best_portfolio(benchmark, weights, knots)[0]


def spanning_statistic(returns: Matrix, benchmark: Matrix, grid: Matrix, knots: Vector) -> float:
    """Take the largest gain of any utility on the grid, times sqrt(T). (C.5)."""
    return math.sqrt(len(returns)) * max(gain(returns, benchmark, each, knots) for each in grid)


def quadratic_utility(
    outcomes: Vector, last_slope: float | Vector, low: float, high: float
) -> Vector:
    """Let marginal utility fall in a straight line, from 1 at `low` to `last_slope` at `high`."""
    return (outcomes - low) - (1 - last_slope) * (outcomes - low) ** 2 / (2 * (high - low))


def checkpoints(target: Vector, low: float, high: float) -> Vector:
    """List where a margin over the target can be least: at its own returns, or at an end."""
    return np.unique(np.r_[low, target[(target > low) & (target < high)], high])


def dominance_margin(returns: Matrix, target: Vector, thresholds: Vector) -> Optimum:
    """Find the portfolio whose shortfall is furthest below the target's at its worst. (C.3).

    The program has a variable for every threshold and month, so it suits small samples only.
    """
    (n_periods, n_assets), n_thresholds = returns.shape, len(thresholds)
    n_gaps = n_thresholds * n_periods
    averages = scipy.sparse.kron(
        scipy.sparse.identity(n_thresholds), np.full((1, n_periods), 1 / n_periods)
    )
    stacked = scipy.sparse.coo_array(np.tile(returns, (n_thresholds, 1)))
    margin = scipy.sparse.coo_array(np.ones((n_thresholds, 1)))
    solution = scipy.optimize.linprog(
        np.r_[np.zeros(n_assets + n_gaps), -1.0],
        A_ub=scipy.sparse.bmat(
            [[None, averages, margin], [-stacked, -scipy.sparse.identity(n_gaps), None]]
        ),
        b_ub=np.r_[shortfall(target, thresholds), -np.repeat(thresholds, n_periods)],
        A_eq=[np.r_[np.ones(n_assets), np.zeros(n_gaps + 1)]],
        b_eq=[1.0],
        bounds=[(0, None)] * (n_assets + n_gaps) + [(None, None)],
    )
    if not solution.success:
        raise RuntimeError(f"A linear program failed: {solution.message}")
    return Optimum(-solution.fun, solution.x[:n_assets])


def quantile_support(target: Vector) -> tuple[float, float]:
    """Run the thresholds from the return with a fifth of the target's below it, to its highest.

    A margin cannot exceed the target's own shortfall at the lowest threshold, so that threshold
    must have many periods below it.

    >>> quantile_support(np.arange(10.0))
    (2.0, 9.0)
    """
    return float(np.sort(target)[len(target) // 5]), float(target.max())


def trimmed_support(target: Vector) -> tuple[float, float]:
    """Run from the target's second-lowest return to its highest: the trim of calibration="paper".

    One period then lies below the lowest threshold, which caps the margin at the distance between
    the two worst returns, over T.
    """
    return float(np.partition(target, 1)[1]), float(target.max())


def efficiency_statistic(returns: Matrix, target: Vector, support: tuple[float, float]) -> float:
    """Take the widest margin by which any portfolio dominates the target, times sqrt(T)."""
    margin = dominance_margin(returns, target, checkpoints(target, *support))
    return math.sqrt(len(returns)) * margin.value


def risk_neutral_pvalue(returns: Matrix, target: Vector, highest: float, size: int) -> float:
    """Test that an investor who is neutral to risk, up to the highest threshold, keeps the target.

    The statistic is the largest lead in mean that any asset has over the target, as in White's
    (2000) reality check. The windows are centred on the whole sample, which they are part of, so
    their spread is raised by 1 / sqrt(1 - b / T).
    """
    n_periods = len(returns)
    leads = (returns - target[:, None]) * (target <= highest)[:, None]
    means = leads.mean(axis=0)
    windows = sliding_window_view(leads - means, size, axis=0).mean(axis=-1)
    draws = math.sqrt(size / (1 - size / n_periods)) * windows.max(axis=1, initial=0)
    return subsampling_pvalue(math.sqrt(n_periods) * means.max(initial=0), draws)


def default_subsample_sizes(n_periods: int, calibration: str = "plain") -> list[int]:
    """Take the one size sqrt(T); or for "paper", four from T / 9 to 0.45 T, as in its application.

    >>> default_subsample_sizes(240), default_subsample_sizes(240, "paper")
    ([15], [27, 54, 81, 108])
    """
    if calibration == "plain":
        return [round(math.sqrt(n_periods))]
    return [round(0.1125 * multiple * n_periods) for multiple in (1, 2, 3, 4)]


def subsample_statistics(statistic: Callable[[slice], float], n_periods: int, size: int) -> Vector:
    """Compute the statistic on every run of `size` neighbouring periods. Before (24)."""
    return np.array([statistic(slice(t, t + size)) for t in range(n_periods - size + 1)])


def subsampling_pvalue(statistic: float, draws: Vector) -> float:
    """Give (1 + windows at least as large) / (1 + windows). A tie up to rounding counts.

    >>> subsampling_pvalue(2.0, np.array([0.0, 1.0, 3.0]))
    0.5
    """
    return bootstrap_pvalue(statistic * (1 - TIE), draws)


def subsampling_critical_value(statistic: float, draws: Vector, significance: float) -> float:
    """Take the quantile (25), with the whole sample counted among its windows.

    The statistic then exceeds it exactly when the p-value is at or below the level.
    """
    return critical_value(np.append(draws, statistic), significance)


def raw_quantiles(draws: Sequence[Vector], significance: float) -> Vector:
    """Take the critical value that each subsample size gives on its own. (25)."""
    return np.array([critical_value(each, significance) for each in draws])


def corrected_quantile(quantiles: Vector, sizes: Sequence[int], n_periods: float) -> float:
    """Fit the quantiles to a line in 1 / b, and read it off at b = T. (26) and (27).

    One size gives no line, so its quantile stands uncorrected.
    """
    if len(sizes) == 1:
        return float(quantiles[0])
    (intercept, slope), _ = least_squares(quantiles, with_constant(1 / np.array(sizes)))
    return float(intercept + slope / n_periods)


def paper_critical_value(
    draws: Sequence[Vector], sizes: Sequence[int], n_periods: int, significance: float
) -> float:
    """Take the corrected quantile; or, if that is not positive, the largest size's raw one."""
    raw = raw_quantiles(draws, significance)
    corrected = corrected_quantile(raw, sizes, n_periods)
    return corrected if corrected > TIE * raw.max() else float(raw[np.argmax(sizes)])


def turning_levels(draws: Sequence[Vector]) -> Vector:
    """List the levels at which some size's quantile changes, and the anchor."""
    return np.unique(np.concatenate([[ANCHOR], *(np.arange(len(d)) / len(d) for d in draws)]))


def ordered_critical_value(
    draws: Sequence[Vector], sizes: Sequence[int], n_periods: int, significance: float
) -> float:
    """Make the paper's critical values fall as the level rises, working outwards from 5%.

    Each level has its own extrapolation, and nothing keeps them in order. So a stricter level takes
    the highest value between it and 5%, and a looser level the lowest.
    """
    low, high = sorted([significance, ANCHOR])
    levels = [significance, *(each for each in turning_levels(draws) if low <= each <= high)]
    values = [paper_critical_value(draws, sizes, n_periods, level) for level in levels]
    return max(values) if significance < ANCHOR else min(values)
