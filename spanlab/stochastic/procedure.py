"""Stochastic spanning and efficiency, in one call each."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks import inputs
from spanlab.core.messages import warn
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.types import Data, Seed
from spanlab.stochastic import steps
from spanlab.stochastic.result import EfficiencyResult, StochasticResult, StochasticStatistic
from spanlab.stochastic.running import subsampled_test, whole_sample
from spanlab.stochastic.settings import (
    Plan,
    checked_support,
    plan_search,
    plan_windows,
    require_room,
)
from spanlab.stochastic.solvers import ties
from spanlab.stochastic.solvers.cutting import EfficiencySearch
from spanlab.stochastic.subsampling import NewSearch
from spanlab.stochastic.vertices import Benchmark, Portfolio, resolve_vertices

CAPPED = advise(
    "Thresholds that start so low cap the statistic by the portfolio's two worst periods, so the "
    "test has almost no power, and in samples of a few hundred periods it rejects true nulls too "
    "often. Prefer ",
    Argument("calibration", "plain"),
    ".",
)
NO_SHORTFALL = advise(
    "The portfolio never falls below the lowest threshold, so the statistic is zero whatever the "
    "other assets pay. Start the thresholds higher with ",
    Argument("support"),
    ", or use ",
    Function("stochastic_spanning_test"),
    ".",
)
NEAR_THE_CAP = (
    "The statistic is near its cap, the portfolio's own shortfall at the lowest threshold. A "
    "better asset could hardly raise it, and in a short sample the windows of one crash can still "
    "exceed it. So a failure to reject says little."
)
NEAR = 0.75  # Of the cap.


def stochastic_spanning_statistic(
    returns: Data,
    benchmark: Benchmark,
    *,
    knots: int = 10,
    levels: int = 5,
    spacing: str = "auto",
    criterion: str = "ssd",
    strategy: str = "utilities",
    n_portfolios: int = 256,
    rng: Seed = None,
    progress: bool = True,
) -> StochasticStatistic:
    r"""Find the risk averter who gains most from going beyond a benchmark, and how much.

    Portfolios are long only and fully invested. The gain is a fact about this sample, and is
    seldom zero even when the benchmark spans.

    Parameters
    ----------
    returns : DataFrame or array
        The returns of all the assets, the benchmark's included, with one row a period.
    benchmark : labels, mapping or DataFrame
        Column labels; or a table of weights whose rows are the benchmark's vertices; or a
        mapping of labels to weights, for a benchmark of one portfolio.
    knots : int, default 10
        The number of returns at which a utility may bend. Any grid gives a lower bound on the
        statistic over all risk averters.
    levels : int, default 5
        The number of values, from 0 to 1, that a utility's slope may take.
    spacing : {"auto", "equal", "quantile"}, default "auto"
        Where the knots lie. "equal" spreads them from the lowest return of any asset to the
        highest, so one extreme return can leave none where the benchmark's returns are.
        "quantile" keeps those two ends, and puts the rest at quantiles of the benchmark. "auto"
        takes quantiles when the range of all returns is over twice the benchmark's.
    criterion : {"ssd", "mean-variance"}, default "ssd"
        Whose gains count. "ssd" takes every risk averter, and "mean-variance" takes `knots`
        quadratic utilities.
    strategy : {"utilities", "sampling"}, default "utilities"
        How to search. "utilities" searches the grid. "sampling" tries scrambled Sobol portfolios
        instead; it gives a lower bound, and suits few assets.
    n_portfolios : int, default 256
        The number of portfolios that "sampling" tries.
    rng : int or Generator, optional
        The source of those portfolios. No other strategy draws anything.
    progress : bool, default True
        Whether to show a bar when the work takes over two seconds.

    Returns
    -------
    StochasticStatistic
        The gain and the statistic, with that investor's utility and two best portfolios.

    See Also
    --------
    stochastic_spanning_test : Whether the gain is more than chance would give.

    Notes
    -----
    The statistic is the paper's (C.5). With :math:`\lambda` a portfolio of all the assets and
    :math:`\kappa` one of the benchmark, it is

    .. math:: \sqrt{T} \max_u \Big(\max_\lambda \overline{u(x_t'\lambda)}
              - \max_\kappa \overline{u(x_t'\kappa)}\Big),

    where a bar is a mean over periods, and :math:`u` runs over a grid of increasing, concave,
    piecewise linear utilities whose slopes are at most one.

    References
    ----------
    Arvanitis, Hallam, Post and Topaloglou (2019). Stochastic spanning. Journal of Business &
    Economic Statistics 37, 573-585.

    Examples
    --------
    >>> import spanlab
    >>> industries = spanlab.datasets.sample("industries")
    >>> result = spanlab.stochastic_spanning_statistic(industries, ["Manuf", "Money"])
    >>> result.statistic > 0, round(float(result.weights.sum()), 9)
    (True, 1.0)
    """
    (frame,) = inputs.checked({"returns": returns}, bills=True)
    vertices = resolve_vertices(benchmark, frame.columns, "benchmark")
    values, search = frame.to_numpy(), (knots, levels, criterion, strategy, n_portfolios, rng)
    plan = plan_search(values, *search, values @ vertices.to_numpy().T, spacing)
    return StochasticStatistic(**whole_sample(frame, vertices, plan, progress))


def stochastic_spanning_test(
    returns: Data,
    benchmark: Benchmark,
    *,
    subsample_sizes: Iterable[int] | int | None = None,
    significance: float = 0.05,
    calibration: str | None = None,
    n_jobs: int = 1,
    knots: int = 10,
    levels: int = 5,
    spacing: str = "auto",
    criterion: str = "ssd",
    strategy: str = "utilities",
    n_portfolios: int = 256,
    step: int = 1,
    rng: Seed = None,
    progress: bool = True,
) -> StochasticResult:
    r"""Test that no risk averter gains from going beyond a benchmark, by subsampling.

    Portfolios are long only and fully invested. The knots come from the whole sample, and stay
    fixed across the windows.

    Parameters
    ----------
    returns : DataFrame or array
        The returns of all the assets, the benchmark's included, with one row a period.
    benchmark : labels, mapping or DataFrame
        Column labels; or a table of weights whose rows are the benchmark's vertices; or a
        mapping of labels to weights, for a benchmark of one portfolio.
    subsample_sizes : int or list of int, optional
        The lengths of the windows. By default there is one, round(sqrt(T)); under "paper" there are
        four, from about T / 9 to 0.45 T, since the correction needs a wide range.
    significance : float, default 0.05
        The level of the test.
    calibration : {"recommended", "plain", "paper"}, optional
        How the windows give a p-value. "plain" ranks the statistic among them. "paper"
        extrapolates the quantiles of several sizes to T, by the paper's (26) and (27), and rejects
        true nulls more often. "recommended" and the default mean "plain", unless
        `subsample_sizes` holds several sizes.
    n_jobs : int, default 1
        The number of workers that share the windows: threads, or processes without numba. Use -1
        for every core.
    knots : int, default 10
        The number of returns at which a utility may bend. Any grid gives a lower bound on the
        statistic over all risk averters.
    levels : int, default 5
        The number of values, from 0 to 1, that a utility's slope may take.
    spacing : {"auto", "equal", "quantile"}, default "auto"
        Where the knots lie. "equal" spreads them from the lowest return of any asset to the
        highest, so one extreme return can leave none where the benchmark's returns are.
        "quantile" keeps those two ends, and puts the rest at quantiles of the benchmark. "auto"
        takes quantiles when the range of all returns is over twice the benchmark's.
        Under the paper's calibration, "auto" keeps the paper's equal knots.
    criterion : {"ssd", "mean-variance"}, default "ssd"
        Whose gains count. "ssd" takes every risk averter, and "mean-variance" takes `knots`
        quadratic utilities.
    strategy : {"utilities", "sampling"}, default "utilities"
        How to search. "utilities" searches the grid. "sampling" tries scrambled Sobol portfolios
        instead; it gives a lower bound, and suits few assets.
    n_portfolios : int, default 256
        The number of portfolios that "sampling" tries.
    step : int, default 1
        The number of periods from the start of one window to the next.
    rng : int or Generator, optional
        The source of those portfolios. No other strategy draws anything.
    progress : bool, default True
        Whether to show a bar when the work takes over two seconds.

    Returns
    -------
    StochasticResult
        The verdict and its p-value, the gain, and the investor who gains most.

    See Also
    --------
    stochastic_spanning_statistic : The statistic alone, and its equation.
    stochastic_efficiency_test : Whether one other portfolio is better for everybody.
    huberman_kandel_test : Spanning for mean-variance investors who may sell short.

    Notes
    -----
    The statistic :math:`\eta_T` is computed again on each of the :math:`n` windows of :math:`b`
    neighbouring periods. Under plain subsampling the p-value is

    .. math:: p = \frac{1 + \#\{t : \eta_{b,t} \ge \eta_T\}}{1 + n}.

    References
    ----------
    Arvanitis, Hallam, Post and Topaloglou (2019). Stochastic spanning. Journal of Business &
    Economic Statistics 37, 573-585.

    Examples
    --------
    >>> import spanlab
    >>> industries = spanlab.datasets.sample("industries")
    >>> spanlab.stochastic_spanning_test(industries, ["Durbl"], step=5).reject
    True
    """
    (frame,) = inputs.checked({"returns": returns}, blocks=True, bills=True)
    vertices = resolve_vertices(benchmark, frame.columns, "benchmark")
    windows = plan_windows(calibration, subsample_sizes, len(frame))
    if spacing == "auto" and windows.calibration == "paper" and calibration != RECOMMENDED:
        spacing = "equal"
    values, search = frame.to_numpy(), (knots, levels, criterion, strategy, n_portfolios, rng)
    plan = plan_search(values, *search, values @ vertices.to_numpy().T, spacing)
    options = (windows, significance, step, n_jobs, progress)
    return subsampled_test(StochasticResult, frame, vertices, plan, plan.new_search, *options)


def stochastic_superefficiency_test(
    returns: Data, portfolio: Portfolio, **options: Any
) -> StochasticResult:
    r"""Test that one portfolio is best for every risk averter: that it spans on its own.

    This asks far more than efficiency does, which needs the portfolio to be best for somebody.

    Parameters
    ----------
    returns : DataFrame or array
        The returns of all the assets, the benchmark's included, with one row a period.
    portfolio : label or mapping
        One column's label, or a mapping of labels to weights.
    **options : dict
        Any keyword arguments of `stochastic_spanning_test`, such as `calibration` and `spacing`.

    Returns
    -------
    StochasticResult
        The verdict and its p-value, the gain, and the investor who gains most.

    See Also
    --------
    stochastic_spanning_test : The same test for a benchmark of several portfolios.
    stochastic_efficiency_test : Whether one other portfolio is better for everybody.

    Notes
    -----
    With :math:`\tau` the portfolio, and a bar for a mean over periods, the statistic is

    .. math:: \sqrt{T} \max_u \Big(\max_\lambda \overline{u(x_t'\lambda)}
              - \overline{u(x_t'\tau)}\Big).

    References
    ----------
    Arvanitis, Hallam, Post and Topaloglou (2019). Stochastic spanning. Journal of Business &
    Economic Statistics 37, 573-585.

    Examples
    --------
    >>> import spanlab
    >>> industries = spanlab.datasets.sample("industries")
    >>> spanlab.stochastic_superefficiency_test(industries, "Durbl", step=5).reject
    True
    """
    vertex = _one_portfolio(portfolio, inputs.as_frame(returns, "returns").columns)
    return stochastic_spanning_test(returns, vertex, **options)


def stochastic_efficiency_test(
    returns: Data,
    portfolio: Portfolio,
    *,
    support: tuple[float, float] | None = None,
    subsample_sizes: Iterable[int] | int | None = None,
    significance: float = 0.05,
    calibration: str | None = None,
    n_jobs: int = 1,
    step: int = 1,
    progress: bool = True,
) -> EfficiencyResult:
    r"""Test that no other portfolio is better than this one for every risk averter.

    Portfolios are long only and fully invested. The null concerns the investors who are neutral to
    risk below the lowest threshold of the `support`.

    Parameters
    ----------
    returns : DataFrame or array
        The returns of all the assets, the benchmark's included, with one row a period.
    portfolio : label or mapping
        One column's label, or a mapping of labels to weights.
    support : tuple of float, optional
        The lowest and the highest threshold compared. By default they run from the return with a
        fifth of the portfolio's below it to its highest, and stay fixed across the windows.
    subsample_sizes : int or list of int, optional
        The lengths of the windows. By default there is one, round(sqrt(T)); under "paper" there are
        four, from about T / 9 to 0.45 T, since the correction needs a wide range.
    significance : float, default 0.05
        The level of the test.
    calibration : {"recommended", "plain", "paper"}, optional
        How the windows give a p-value. "plain" ranks the statistic among them. "paper"
        extrapolates the quantiles of several sizes to T, by the paper's (26) and (27), and rejects
        true nulls more often. "recommended" and the default mean "plain", unless
        `subsample_sizes` holds several sizes.
        "paper" also starts the thresholds as low as the paper does, which we take to be at the
        second-lowest return, afresh in each window; `support` then applies to the whole sample
        only. It has almost no power.
    n_jobs : int, default 1
        The number of workers that share the windows: threads, or processes without numba. Use -1
        for every core.
    step : int, default 1
        The number of periods from the start of one window to the next.
    progress : bool, default True
        Whether to show a bar when the work takes over two seconds.

    Returns
    -------
    EfficiencyResult
        The verdict and its p-value, and the portfolio that dominates by the widest margin.

    See Also
    --------
    stochastic_spanning_test : Whether any risk averter gains, each from a portfolio of their own.
    grs_test : Efficiency for mean-variance investors who may sell short.

    Notes
    -----
    Let :math:`F_2(z, \lambda)` be the mean amount by which a portfolio's return falls short of
    :math:`z`. With :math:`\tau` the portfolio under test and :math:`z` in the support, the
    statistic is

    .. math:: \sqrt{T} \max_\lambda \min_z \big(F_2(z, \tau) - F_2(z, \lambda)\big).

    When the assets have about the same mean, the test rejects true nulls far too often. So trust a
    rejection only if the result's `risk_neutral_pvalue` is at or below the level too.

    References
    ----------
    Arvanitis, Hallam, Post and Topaloglou (2019). Stochastic spanning. Journal of Business &
    Economic Statistics 37, 573-585.

    Examples
    --------
    >>> import spanlab
    >>> industries = spanlab.datasets.sample("industries")
    >>> spanlab.stochastic_efficiency_test(industries, "NoDur", step=10).reject
    False
    >>> better = industries.assign(better=industries["NoDur"] + 1)
    >>> spanlab.stochastic_efficiency_test(better, "NoDur", step=10).reject
    True
    """
    (frame,) = inputs.checked({"returns": returns}, blocks=True, bills=True)
    vertex = _one_portfolio(portfolio, frame.columns)
    inputs.require_rows(len(frame), 3, "subsampling", "Use a longer sample.")
    windows = plan_windows(calibration, subsample_sizes, len(frame))
    require_room(frame.shape, n_knots=0)
    paper, target = windows.calibration == "paper", frame.to_numpy() @ vertex.to_numpy()[0]
    trim = steps.trimmed_support if paper else steps.quantile_support
    ends = checked_support(support) or trim(target)
    search = partial(EfficiencySearch, support=ends)
    plan = Plan(search, partial(ties.settle_efficiency, support=ends), {"support": ends})
    options = (windows, significance, step, n_jobs, progress)
    in_windows: NewSearch = EfficiencySearch if paper else search
    neutral = steps.risk_neutral_pvalue(frame.to_numpy(), target, ends[1], windows.sizes[0])
    kind = partial(EfficiencyResult, risk_neutral_pvalue=neutral)
    result = subsampled_test(kind, frame, vertex, plan, in_windows, *options)
    notes: list[str] = [CAPPED] if paper else []
    if ends[0] <= target.min():
        notes.append(warn(NO_SHORTFALL))
    elif not paper and result.gain >= NEAR * steps.shortfall(target, np.array(ends))[0]:
        notes.append(NEAR_THE_CAP)
    return replace(result, notes=(*notes, *result.notes))


def _one_portfolio(portfolio: Portfolio, columns: pd.Index) -> pd.DataFrame:
    vertices = resolve_vertices(portfolio, columns, "portfolio")
    if len(vertices) > 1:
        raise ValueError("portfolio must be one label, or one mapping of labels to weights.")
    return vertices
