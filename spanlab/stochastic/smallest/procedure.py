"""The smallest stochastic span, in one call."""

import math
from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments, inputs
from spanlab.core.checks.meaning.units import like_decimals
from spanlab.core.dates import Span
from spanlab.core.types import Data, Labels, Matrix, Vector
from spanlab.stochastic import settings
from spanlab.stochastic import steps as spanning
from spanlab.stochastic.smallest import steps
from spanlab.stochastic.smallest.losses import certainty_equivalents
from spanlab.stochastic.smallest.result import SmallestSpanResult
from spanlab.stochastic.smallest.search import Found, find_path
from spanlab.stochastic.smallest.steps import Menu
from spanlab.stochastic.solvers import ties
from spanlab.stochastic.solvers.pruning import UtilitySearch
from spanlab.stochastic.waiting import ticking_bar

FEWEST_PERIODS = 6  # On each side of the split.
HINDSIGHT = (
    "The loss out of sample is measured against the best portfolios of the held-out periods, which "
    "nobody could have known. It is above zero even for a menu that truly spans."
)
UNDATED = advise(
    "The length of a period is not known, so there is no certainty equivalent a year. Give ",
    Argument("periods_per_year"),
    ".",
)
TOO_SHORT = "The sample is too short to hold any of it out, so there is no loss out of sample."


def smallest_stochastic_span(
    returns: Data,
    *,
    tolerance: float | None = None,
    keep: Labels = (),
    max_size: int | None = None,
    swaps: bool = True,
    holdout: float = 1 / 3,
    knots: int = 10,
    levels: int = 5,
    spacing: str = "auto",
    periods_per_year: float | None = None,
    progress: bool = True,
) -> SmallestSpanResult:
    r"""Find a short menu of assets that serves every risk averter nearly as well as all of them.

    The search adds the asset that lowers the loss most, swaps one asset for another while that
    helps, and goes on until the loss is tolerable. It is a local search, so a smaller menu may
    exist. Portfolios are long only and fully invested.

    Parameters
    ----------
    returns : DataFrame or array
        The returns of the assets, with one row a period. Include a bill if investors may hold one.
    tolerance : float, optional
        The largest loss a period to accept, in the unit of the returns. By default it is 1/500 of
        the median asset's standard deviation, which is about 0.01% a month for industries.
    keep : labels, default ()
        The assets that must stay on the menu.
    max_size : int, optional
        The size at which to stop, even if the loss is still above the tolerance.
    swaps : bool, default True
        Whether to try swaps. Without them, each menu holds the one before.
    holdout : float, default 1/3
        The share of the periods, at the end, in which to measure the loss out of sample. A second
        search chooses menus for that purpose from the earlier periods, for the same investors; 0
        leaves it out. The selected menu always comes from the whole sample.
    knots : int, default 10
        The number of returns at which a utility may bend. Any grid gives a lower bound on the loss
        over all risk averters.
    levels : int, default 5
        The number of values, from 0 to 1, that a utility's slope may take.
    spacing : {"auto", "equal", "quantile"}, default "auto"
        Where the knots lie, for the whole path. "equal" spreads them from the lowest return to the
        highest. "quantile" puts the inner ones at quantiles of the equal mix of all the assets.
        "auto" takes quantiles when the range of all returns is over twice the median asset's.
    periods_per_year : float, optional
        The number of periods in a year. By default it is read from the dates.
    progress : bool, default True
        Whether to show a bar when the work takes over two seconds.

    Returns
    -------
    SmallestSpanResult
        The `selected` assets, the `path` of losses by size, and the investor who loses most.

    See Also
    --------
    stochastic_spanning_test : Whether a menu that was chosen beforehand spans.
    minimum_spanning_set : The assets that mean-variance investors need, with short sales.

    Notes
    -----
    The loss of a menu :math:`S` is the gain of `stochastic_spanning_statistic`, with :math:`S` as
    the benchmark. With a bar for a mean over periods, it is

    .. math:: L(S) = \max_u \Big(\max_\lambda \overline{u(x_t'\lambda)}
              - \max_{\kappa \text{ in } S} \overline{u(x_t'\kappa)}\Big).

    The certainty equivalent puts each of the two maxima through :math:`u^{-1}` first, takes the
    largest difference, and multiplies it by the periods in a year. Of assets that lower the loss
    equally, the search takes the one with the higher mean.

    References
    ----------
    Arvanitis, Hallam, Post and Topaloglou (2019). Stochastic spanning. Journal of Business &
    Economic Statistics 37, 573-585.

    Arvanitis, Scaillet and Topaloglou (2024). Sparse spanning portfolios and under-diversification
    with second-order stochastic dominance. Working paper, arXiv:2402.01951.

    Examples
    --------
    >>> import spanlab
    >>> assets = spanlab.datasets.sample("industries").assign(RF=spanlab.datasets.sample()["RF"])
    >>> result = spanlab.smallest_stochastic_span(assets, keep=["RF"])
    >>> result.selected
    ['RF', 'Hlth', 'NoDur', 'Enrgy']
    >>> result.path["loss"].round(3).tolist()
    [0.837, 0.091, 0.023, 0.007]
    """
    (frame,) = inputs.checked({"returns": returns}, bills=True)
    inputs.require_rows(len(frame), 2, "a comparison of risks", "Use a longer sample.")
    values, labels = frame.to_numpy(), frame.columns
    kept = _kept(keep, labels)
    max_size = _size_limit(max_size, kept, len(labels))
    if tolerance is None:
        tolerance = steps.default_tolerance(values)
    tolerance, holdout = _number(tolerance, "tolerance"), _number(holdout, "holdout", below=1)
    yearly = _periods_per_year(periods_per_year, frame.index)
    knots, levels = settings.checked_grid(knots, levels)
    if arguments.choice(spacing, "spacing", spanning.SPACINGS) == "auto":
        wide = steps.typical_range_ratio(values) > spanning.WIDEST_RATIO
        spacing = "quantile" if wide else "equal"
    settings.require_room(values.shape, knots)

    n_held_out = round(holdout * len(values))
    split = len(values) - n_held_out
    validate = min(split, n_held_out) >= FEWEST_PERIODS
    points = settings.place_knots(values, values, knots, spacing)
    grid = settings.utility_grid(len(points), levels)
    search = partial(find_path, kept=kept, swaps=bool(swaps), grid=grid, knots=points)
    with ticking_bar(max_size * (1 + validate), "menus", progress) as stage:
        found = search(values, tolerance, max_size, stage)
        path = _path(found, labels, yearly)
        loser, validation = _who_loses_most(values, found, labels), None
        if validate:
            early = search(values[:split], -math.inf, len(found.menus[-1]), stage)
            validation = _validation(values[split:], early, labels)
            path["out_of_sample"] = validation["out_of_sample"]

    notes = [HINDSIGHT] if validate else [TOO_SHORT] if holdout else []
    notes += [] if yearly else [UNDATED]
    if path["loss"].iloc[-1] > tolerance:
        notes.append(advise("The search stopped at ", Argument("max_size", max_size), "."))
    return SmallestSpanResult(
        menus={len(menu): _named(menu, labels) for menu in found.menus},
        path=path,
        validation=validation,
        held_out=Span.of(frame.index[split:]) if validate else None,
        **loser,
        tolerance=tolerance,
        keep=_named(kept, labels),
        max_size=max_size,
        swaps=bool(swaps),
        holdout=holdout,
        knots=knots,
        levels=levels,
        spacing=spacing,
        periods_per_year=yearly,
        in_decimals=like_decimals(frame),
        span=Span.of(frame.index),
        notes=tuple(notes),
    )


def _named(menu: Menu, labels: pd.Index) -> list[Hashable]:
    return labels[list(menu)].tolist()


def _path(found: Found, labels: pd.Index, yearly: float | None) -> pd.DataFrame:
    def missing(menu: Menu, other: Menu) -> str:
        return ", ".join(str(labels[asset]) for asset in menu if asset not in other)

    def sure_returns(menu: Menu | None) -> Vector:
        return certainty_equivalents(found.best_values(menu), found.grid, found.knots)

    with_all, changes = sure_returns(None), list(pairwise([(), *found.menus]))
    columns = {
        "loss": found.losses,
        "certainty_equivalent": [
            (yearly or np.nan) * ((with_all - sure_returns(menu)).max() if loss else 0.0)
            for menu, loss in zip(found.menus, found.losses, strict=True)
        ],
        "out_of_sample": np.nan,
        "added": [missing(menu, before) for before, menu in changes],
        "dropped": [missing(before, menu) for before, menu in changes],
    }
    return pd.DataFrame(columns, pd.Index(map(len, found.menus), name="size"))


def _validation(later: Matrix, early: Found, labels: pd.Index) -> pd.DataFrame:
    def loss(menu: Menu) -> float:
        search = UtilitySearch(later, later[:, list(menu)], early.grid, early.knots)
        return search(slice(0, len(later))).value

    columns = {
        "menu": [", ".join(map(str, _named(menu, labels))) for menu in early.menus],
        "in_sample": early.losses,
        "out_of_sample": [loss(menu) for menu in early.menus],
    }
    return pd.DataFrame(columns, pd.Index(map(len, early.menus), name="size"))


def _who_loses_most(returns: Matrix, found: Found, labels: pd.Index) -> dict[str, Any]:
    menu, grid, knots = list(found.menus[-1]), found.grid, found.knots
    held = returns[:, menu]
    if found.losses[-1] > 0:
        best = UtilitySearch(returns, held, grid, knots)(slice(0, len(returns)))
        _, utility, weights, on_menu = ties.settle_utilities(best, returns, held, grid, knots)
    else:
        utility, weights, on_menu = -1, None, ties.highest_mean(held)
    assert utility is not None
    menu_weights = pd.Series(0.0, labels, name="weight")
    menu_weights.iloc[menu] = on_menu
    return {
        "utility": settings.marginal_utilities(grid[[utility]], knots).iloc[0].rename("slope"),
        "weights": pd.Series(menu_weights if weights is None else weights, labels, name="weight"),
        "menu_weights": menu_weights,
    }


def _kept(keep: Labels, labels: pd.Index) -> Menu:
    if keep is None or (
        isinstance(keep, list | tuple | set | pd.Index | np.ndarray) and not len(keep)
    ):
        return ()
    return tuple(map(int, inputs.positions(keep, labels, "keep")))


def _size_limit(max_size: int | None, kept: Menu, n_assets: int) -> int:
    if max_size is None:
        return n_assets
    if arguments.count(max_size, "max_size") < len(kept):
        raise ValueError(
            advise(
                Argument("max_size", max_size),
                f" leaves no room for the {len(kept)} assets of ",
                Argument("keep"),
                ".",
            )
        )
    return min(int(max_size), n_assets)


def _number(value: object, name: str, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not 0 <= float(value) < below:
        limit = "finite" if below == math.inf else f"below {below:g}"
        raise ValueError(f"{name} must be at least 0 and {limit}, not {value}.")
    return float(value)


def _periods_per_year(given: float | None, index: pd.Index) -> float | None:
    if given is None:
        return dates.periods_a_year(index)
    if not _number(given, "periods_per_year"):
        raise ValueError("periods_per_year must be above 0.")
    return given
