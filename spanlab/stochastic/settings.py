"""Check the settings of a stochastic test, and choose the search that they call for."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments, inputs
from spanlab.core.checks.memory import require_memory
from spanlab.core.messages import warn
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.results.contract import seed_of
from spanlab.core.types import Matrix, Seed, Vector
from spanlab.stochastic import steps
from spanlab.stochastic.solvers import cutting, ties
from spanlab.stochastic.solvers.pruning import UtilitySearch
from spanlab.stochastic.solvers.quadratic import QuadraticSearch
from spanlab.stochastic.steps import Gain
from spanlab.stochastic.subsampling import NewSearch

MOST_UTILITIES = 200_000
MOST_KNOTS = 200
MOST_PORTFOLIOS = 100_000
FEWEST_PERIODS = 20  # For the default subsample sizes.
WIDE_ENOUGH = 2.5  # The largest subsample size over the smallest.
SAMPLED = "Sampling looks at some portfolios only, so the statistic is a lower bound."


class Plan(NamedTuple):
    """A search, its rule for ties, the settings to report, and every utility's slopes."""

    new_search: NewSearch
    settle: Callable[[Gain, Matrix, Matrix], Gain]
    settings: dict[str, Any]
    slopes: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()


_last_grid = lru_cache(maxsize=1)(steps.utility_grid)


def utility_grid(n_knots: int, n_levels: int) -> Matrix:
    """`steps.utility_grid`, remembered: listing it takes a quarter of the time of one statistic."""
    return _last_grid(n_knots, n_levels).copy()


def plan_search(
    returns: Matrix,
    knots: int,
    levels: int,
    criterion: str,
    strategy: str,
    n_portfolios: int,
    rng: Seed,
    benchmark: Matrix | None = None,
    spacing: str = "equal",
) -> Plan:
    """Choose the search. `benchmark` holds its vertices' returns, which quantile knots follow."""
    criterion = arguments.choice(criterion, "criterion", steps.CRITERIA)
    strategy = arguments.choice(strategy, "strategy", steps.STRATEGIES)
    spacing = arguments.choice(spacing, "spacing", steps.SPACINGS)
    knots, levels = checked_grid(knots, levels, criterion if strategy == "utilities" else None)
    if spacing == "quantile" and (criterion, strategy) != ("ssd", "utilities"):
        other = Argument(
            *(("criterion", criterion) if criterion != "ssd" else ("strategy", strategy))
        )
        raise ValueError(
            advise(
                Argument("spacing", spacing), " places knots, and ", other, " has none to place."
            )
        )
    settings: dict[str, Any] = {"criterion": criterion, "strategy": strategy}
    n_squares = 0 if (criterion, strategy) == ("ssd", "utilities") else 1
    require_room(returns.shape, knots if criterion == "ssd" else 0, n_squares)
    points = steps.equal_knots(returns, knots)
    if strategy == "sampling":
        if criterion != "ssd":
            raise ValueError(
                advise(
                    Argument("strategy", "sampling"),
                    " compares shortfalls, so it needs ",
                    Argument("criterion", "ssd"),
                    ".",
                )
            )
        n_portfolios = arguments.count(n_portfolios, "n_portfolios", most=MOST_PORTFOLIOS)
        portfolios = cutting.sobol_portfolios(
            n_portfolios, returns.shape[1], np.random.default_rng(rng)
        )
        # Coordinates go to the assets by their returns, not by the order they were given in.
        portfolios = portfolios[:, np.lexsort(returns[::-1]).argsort()]
        sampling = partial(cutting.SamplingSearch, points=portfolios, knots=points)
        settings |= {"n_portfolios": n_portfolios, "rng": seed_of(rng)}
        return Plan(sampling, ties.settle_sampled, settings, notes=(SAMPLED,))

    if criterion == "mean-variance":
        columns = pd.Index(points, name="knot")
        last_slopes = np.linspace(0, 1, knots)
        slopes = pd.DataFrame(np.linspace(1, last_slopes, knots).T, columns=columns)
        quadratic = partial(QuadraticSearch, last_slopes=last_slopes, knots=points)
        settle = partial(ties.settle_quadratic, neutral=knots - 1)
        return Plan(quadratic, settle, settings | {"knots": knots}, slopes)
    benchmark = returns if benchmark is None else benchmark
    automatic = steps.automatic_spacing(returns, benchmark)
    spacing = automatic if spacing == "auto" else spacing
    points = place_knots(returns, benchmark, knots, spacing)
    grid = utility_grid(len(points), levels)
    search = partial(UtilitySearch, grid=grid, knots=points)
    settle = partial(ties.settle_utilities, grid=grid, knots=points)
    settings |= {"knots": knots, "levels": levels, "spacing": spacing}
    notes = (
        (_sparse_knots(points, benchmark),) if (spacing, automatic) == ("equal", "quantile") else ()
    )
    return Plan(search, settle, settings, marginal_utilities(grid, points), notes)


def checked_grid(knots: int, levels: int, criterion: str | None = "ssd") -> tuple[int, int]:
    """Check the numbers of knots and levels, and that a criterion's grid is not too large."""
    knots = arguments.count(knots, "knots", least=2, most=100_000)
    levels = arguments.count(levels, "levels", least=2, most=1_000)
    n_utilities = steps.count_utilities(knots, levels) if criterion == "ssd" else knots
    if criterion is not None and (n_utilities > MOST_UTILITIES or knots > MOST_KNOTS):
        number = f"{n_utilities:,}" if n_utilities < 10**30 else "over 10^30"
        raise ValueError(
            advise(
                Argument("knots", knots),
                " and ",
                Argument("levels", levels),
                f" make {number} utilities, too many to finish. Lower either: the limits are "
                f"{MOST_UTILITIES:,} utilities and {MOST_KNOTS} knots.",
            )
        )
    return knots, levels


def require_room(shape: tuple[int, ...], n_knots: int, n_squares: int = 0) -> None:
    """Refuse a search that cannot fit in memory, with its `n_squares` tables of asset pairs."""
    n_periods, n_assets = shape
    corners = 128 * (n_assets * (n_knots + 5) + n_periods)  # Two programs keep 61 each.
    crossings, basis = 5 * n_periods * n_knots, 2 * min(n_assets, n_periods) ** 2
    n_numbers = 6 * n_periods * n_assets + corners + crossings + basis + n_squares * n_assets**2
    require_memory(
        8 * n_numbers,
        f"A search among {n_assets:,} assets over {n_periods:,} periods",
        "Use fewer assets, or fewer periods.",
    )


def place_knots(returns: Matrix, benchmark: Matrix, n_knots: int, spacing: str) -> Vector:
    """Give the knots. Quantiles that coincide, as a riskless benchmark's do, count once."""
    if spacing == "equal" or not np.ptp(returns):
        return steps.equal_knots(returns, n_knots)
    return np.unique(steps.quantile_knots(returns, benchmark, n_knots))


def marginal_utilities(grid: Matrix, knots: Vector) -> pd.DataFrame:
    """Give each utility's slope just below each knot."""
    return pd.DataFrame(grid[:, ::-1].cumsum(axis=1)[:, ::-1], columns=pd.Index(knots, name="knot"))


def _sparse_knots(knots: Vector, benchmark: Matrix) -> str:
    n_inside = np.count_nonzero((knots >= benchmark.min()) & (knots <= benchmark.max()))
    return advise(
        f"The range of the benchmark's returns holds {n_inside} of the {len(knots)} equal knots, "
        "so the statistic may miss much of the gain. Try ",
        Argument("spacing", "quantile"),
        ".",
    )


class Windows(NamedTuple):
    """The calibration, its subsample sizes in order, and any note on them."""

    calibration: str
    sizes: list[int]
    notes: tuple[str, ...] = ()


def plan_windows(
    calibration: str | None, sizes: Iterable[int] | int | None, n_periods: int
) -> Windows:
    """Fill in whichever of the calibration and the sizes was left out."""
    if calibration is not None:
        calibration = arguments.choice(
            calibration, "calibration", (*steps.CALIBRATIONS, RECOMMENDED)
        )
    if (
        calibration == RECOMMENDED
    ):  # Plain subsampling, unless several sizes ask for the correction.
        calibration = None
    if sizes is None:
        inputs.require_rows(n_periods, FEWEST_PERIODS, "subsampling", "Use a longer sample.")
        calibration = calibration or "plain"
        return Windows(calibration, steps.default_subsample_sizes(n_periods, calibration))
    ordered = _checked_sizes(sizes, n_periods)
    if len(ordered) == 1 and calibration == "paper":
        note = "With one subsample size the critical value is not corrected for bias."
        return Windows("paper", ordered, (note,))
    if len(ordered) == 1:
        return Windows("plain", ordered)
    if calibration == "plain":
        raise ValueError(
            advise(
                Argument("calibration", "plain"),
                " takes one subsample size, and you gave ",
                Argument("subsample_sizes", ordered),
                ". Give one, or ask for ",
                Argument("calibration", "paper"),
                ".",
            )
        )
    if ordered[-1] < WIDE_ENOUGH * ordered[0]:
        doubt = advise(
            Argument("subsample_sizes", ordered),
            f" has a narrow range, {ordered[0]} to {ordered[-1]}. "
            "The correction extrapolates from it, and rejects too often.",
        )
        return Windows("paper", ordered, (warn(doubt),))
    return Windows("paper", ordered)


def _checked_sizes(sizes: Iterable[int] | int, n_periods: int) -> list[int]:
    given = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    ordered = sorted({arguments.count(size, "Each of subsample_sizes", least=2) for size in given})
    if not ordered:
        raise ValueError("subsample_sizes is empty. Give at least one size, or None.")
    if ordered[-1] >= n_periods:
        raise ValueError(
            f"subsample_sizes holds {ordered[-1]}, but a subsample must be shorter than the "
            f"sample, T = {n_periods}."
        )
    return ordered


def checked_support(support: tuple[float, float] | None) -> tuple[float, float] | None:
    if support is None:
        return None
    ends = inputs.as_array(support, "support", dimensions=(1,))
    if len(ends) != 2 or not np.isfinite(ends).all() or ends[0] >= ends[1]:
        raise ValueError(f"support must be two finite numbers, the lower first, not {support}.")
    return float(ends[0]), float(ends[1])
