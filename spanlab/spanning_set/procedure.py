"""The minimum spanning set in one call."""

import copy
from collections.abc import Hashable

import numpy as np
import pandas as pd

from spanlab.core import recommended, resampling
from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments, inputs, moments, residuals
from spanlab.core.checks.memory import require_memory
from spanlab.core.dates import Span
from spanlab.core.labels import index_of
from spanlab.core.messages import counted, warn
from spanlab.core.recommended import FEWEST_BLOCKS, RECOMMENDED
from spanlab.core.results.contract import seed_of
from spanlab.core.types import Data, Labels, Mask, Seed
from spanlab.spanning_set import steps
from spanlab.spanning_set.bootstrap import Regressions
from spanlab.spanning_set.multiplier import Influences
from spanlab.spanning_set.result import (
    GAPS,
    METHODS,
    SpanningSetResult,
    checked_draws,
    checked_levels,
)

CALIBRATIONS = ("auto", "paper", "multiplier", RECOMMENDED)
LONG_BLOCK = 12  # Shorter blocks of multipliers miss much of an autocorrelation of 0.3.
PERIODS_AN_ASSET = 8  # With fewer, resamples repeat too many rows to fit the regressions.
MOST_REGRESSORS = 100  # With more, fitting every resample again takes seconds, or minutes.
FEWEST_DEGREES = 30  # With fewer, a t-ratio has much heavier tails than the multipliers' normal.
USE_MULTIPLIERS = advise("Use ", Argument("calibration", "multiplier"), ".")


def minimum_spanning_set(
    returns: Data,
    *,
    significance: float = 0.05,
    gamma: float | None = None,
    block_length: int | str | None = None,
    n_boot: int = 999,
    method: str = "two-step",
    target: str = "frontier",
    benchmark: Labels | None = None,
    calibration: str = "auto",
    rng: Seed = None,
    progress: bool = True,
) -> SpanningSetResult:
    r"""Find the assets that are needed to draw the mean-variance frontier.

    Each asset is tested given all the others, with the chance of letting in any redundant asset
    held at the level. A dropped asset was not shown to be needed, which does not show that it is
    redundant: two close substitutes can both be dropped. So the result also reports a joint test
    of the dropped assets. On real data use `calibration="recommended"`.

    Parameters
    ----------
    returns : DataFrame or array
        One row a period and one column an asset. The frontier and GMV targets suit fully
        invested returns; for excess returns and long-short factors use `target="tangency"`.
    significance : float, default 0.05
        The familywise error rate p, which is the chance of letting in even one redundant asset.
    gamma : float, optional
        The level of the first of two steps. The default is min(p / 2, 0.05 / log log T).
    block_length : int or "auto", optional
        Periods in a bootstrap block. The default is floor(1.2 T^(1/4)). The recommended length is
        round(sqrt(T)), and at most T / 10.
    n_boot : int, default 999
        The number of bootstrap draws.
    method : str, default "two-step"
        The paper's "two-step"; its more cautious "one-step"; or "step-down", which repeats the
        second step until no more assets enter, and has no gamma.
    target : str, default "frontier"
        Either "frontier", "tangency", "gmv", or "tangency+" for the long tangency positions.
    benchmark : list, optional
        Labels of columns that are held anyway. Each other asset is then tested against these
        alone.
    calibration : str, default "auto"
        With "paper", moving blocks of rows are resampled. "multiplier" keeps the rows, and
        multiplies their influences by normal numbers, which stays valid with many assets. Its
        t-ratios divide the residual variance by the degrees of freedom, not by T, and it never
        keeps an asset only to avoid an empty set. "recommended" is "multiplier" in long blocks.
        "auto" takes "multiplier" when there are more than T / 8 columns, or more than 100 to
        regress on, and else "paper".
    rng : int or Generator, optional
        A seed or a generator.
    progress : bool, default True
        Whether to show a progress bar when the work takes over two seconds.

    Returns
    -------
    SpanningSetResult
        The assets `selected` and `dropped`, their `statistics` and `pvalues`, and `joint_test`.

    See Also
    --------
    population_spanning_set : The same set, from known moments.
    huberman_kandel_test : Test whether a set that was chosen in advance spans.

    Notes
    -----
    Regress asset i on a constant and the others. It is redundant when its alpha is zero and its
    slopes sum to one. For the frontier, its statistic is the larger of the two t-ratios,

    .. math:: M_i = \max(|\hat\alpha_i| / \mathrm{se}, \; |1 - 1'\hat\beta_i| / \mathrm{se}).

    It is selected if that exceeds a bootstrap quantile of the largest M among the assets in doubt.

    References
    ----------
    Liao, Wang and Zhou (2025). Testing for the minimum mean-variance spanning set. Working paper.

    Romano and Wolf (2005). Stepwise multiple testing as formalized data snooping. Econometrica 73,
    1237-1282.

    Huberman and Kandel (1987). Mean-variance spanning. Journal of Finance 42, 873-888.

    Examples
    --------
    >>> import spanlab
    >>> result = spanlab.minimum_spanning_set(spanlab.datasets.sample("industries"), rng=0)
    >>> result.selected
    ['NoDur', 'Enrgy', 'Telcm', 'Utils', 'Money']
    """
    (frame,) = inputs.checked({"returns": returns}, blocks=True)
    held = _checked_benchmark(frame, benchmark)
    values, (n_periods, n_assets) = frame.to_numpy(), frame.shape
    method = arguments.choice(method, "method", METHODS)
    target = arguments.choice(target, "target", steps.TARGETS)
    gamma_given = gamma is not None
    if gamma_given and method == "step-down":
        raise ValueError(advise("gamma belongs to ", Argument("method", "two-step"), "."))
    significance, gamma = checked_levels(significance, gamma, n_periods)
    n_boot = checked_draws(n_boot, method, significance, gamma)
    asked = arguments.choice(calibration, "calibration", CALIBRATIONS)
    block_length = recommended.block_length(block_length, asked, n_periods)
    block_length = arguments.block_length(block_length, values)
    n_regressors = n_assets if held is None else int(held.sum())
    calibration = _settled_calibration(asked, n_periods, n_assets, n_regressors)
    _require_room(calibration, n_periods, n_assets, n_regressors, n_boot)
    notes = _doubts(calibration, n_periods, n_assets, held, block_length)

    regressions = (Regressions if calibration == "paper" else Influences)(values, held)
    if isinstance(regressions, Influences) and block_length < LONG_BLOCK:
        notes += residuals.autocorrelation_notes(
            regressions.residuals,
            advise(
                "Short blocks allow for only part of it, so redundant assets get in too often. "
                "Use ",
                Argument("block_length", LONG_BLOCK),
                " or more.",
            ),
        )
    t_ratios = np.sqrt(n_periods) * regressions.estimates / regressions.scales
    generator = np.random.default_rng(rng)
    joint_rng = copy.deepcopy(generator)
    chunks = regressions.resample(block_length, n_boot, generator, progress)
    draws = np.concatenate([steps.asset_statistics(chunk, target) for chunk in chunks])

    n_singular = int(np.isinf(draws[:, 0]).sum())
    notes += resampling.singular_notes(n_singular, n_boot, USE_MULTIPLIERS)
    tested = frame.columns if held is None else frame.columns[~held]
    result = SpanningSetResult(
        statistics=pd.Series(steps.asset_statistics(t_ratios, target), tested, name="statistic"),
        draws=draws,
        gaps=pd.DataFrame(regressions.estimates, tested, index_of(*GAPS)),
        scales=pd.DataFrame(regressions.scales, tested, index_of(*GAPS)),
        returns=frame,
        benchmark=None if held is None else frame.columns[held].tolist(),
        method=method,
        target=target,
        significance=significance,
        gamma=gamma,
        block_length=block_length,
        n_boot=n_boot,
        n_singular=n_singular,
        calibration=calibration,
        gamma_given=gamma_given,
        span=Span.of(frame.index),
        rng=seed_of(rng),
        joint_rng=joint_rng,
        notes=tuple(notes),
        notes_on_finding_none=tuple(residuals.short_sample_notes(frame.index, 1, n_regressors)),
    )
    # Deciding again adds the notes that depend on the verdict.
    return result.at(significance) if result.notes_on_finding_none else result


def population_spanning_set(
    mean: Data, covariance: Data, *, target: str = "frontier"
) -> list[Hashable]:
    r"""Find the minimum spanning set when the mean and the covariance are known.

    This is the set that `minimum_spanning_set` estimates. Labelled means are matched to a labelled
    covariance matrix by name.

    Parameters
    ----------
    mean : Series or array
        The assets' expected returns.
    covariance : DataFrame or array
        Their covariance matrix.
    target : str, default "frontier"
        What the assets are needed for, as in `minimum_spanning_set`.

    Returns
    -------
    list
        The labels of the needed assets, or their positions if neither argument has labels.

    See Also
    --------
    minimum_spanning_set : Estimate the set from returns.

    Notes
    -----
    An asset is needed when the tangency or the minimum-variance portfolio holds it, that is, when

    .. math:: (\Sigma^{-1} \mu)_i \ne 0 \quad \text{or} \quad (\Sigma^{-1} 1)_i \ne 0.

    References
    ----------
    Liao, Wang and Zhou (2025). Testing for the minimum mean-variance spanning set. Working paper.

    Examples
    --------
    The third asset is half of each of the others, plus noise that earns nothing:

    >>> population_spanning_set([1, 2, 1.5], [[4, 0, 2], [0, 4, 2], [2, 2, 3]])
    [0, 1]
    """
    target = arguments.choice(target, "target", steps.TARGETS)
    if isinstance(mean, pd.DataFrame) and mean.shape[1] == 1:
        mean = mean.iloc[:, 0]
    elif np.shape(mean)[1:] == (1,):
        mean = np.ravel(mean)
    means, matrix = moments.mean_and_covariance(mean, covariance)
    labels = _asset_labels(mean, covariance)
    if (matrix.diagonal() <= 0).any():
        raise ValueError("covariance must have a positive variance for every asset.")
    if blamed := inputs.collinear_columns(matrix, labels, inputs.COLLINEAR):
        raise ValueError(f"covariance is not positive definite; look at assets {blamed}.")
    return labels[steps.population_set(means, matrix, target)].tolist()


def _asset_labels(mean: Data, covariance: Data) -> pd.Index:
    """Name the assets in the order of the covariance's columns, from whichever has names."""
    given = [covariance.columns, covariance.index] if isinstance(covariance, pd.DataFrame) else []
    if isinstance(mean, pd.Series) and not (given and set(mean.index) == set(given[0])):
        given.append(mean.index)
    named = (labels for labels in given if not isinstance(labels, pd.RangeIndex))
    return next(named, given[0] if given else pd.RangeIndex(np.size(mean)))


def _settled_calibration(asked: str, n_periods: int, n_assets: int, n_regressors: int) -> str:
    if asked == "auto" and n_regressors <= MOST_REGRESSORS and not _crowded(n_periods, n_assets):
        return "paper"
    return "paper" if asked == "paper" else "multiplier"


def _require_room(
    calibration: str, n_periods: int, n_assets: int, n_regressors: int, n_boot: int
) -> None:
    """Count the draws and their copies, and the arrays of the regressions."""
    cells = n_assets * (3 * n_boot + 12 * n_periods + 4 * n_regressors)
    if calibration == "paper":
        cells += 4 * max(32 * resampling.CHUNK_CELLS, n_assets * n_regressors)
    what = f"Testing {counted(n_assets, 'asset')} with {counted(n_boot, 'draw')}"
    way_out = advise("Use fewer assets, or a smaller ", Argument("n_boot"), ".")
    require_memory(8 * cells, what, way_out)


def _crowded(n_periods: int, n_assets: int) -> bool:
    return PERIODS_AN_ASSET * n_assets > n_periods


def _doubts(
    calibration: str, n_periods: int, n_assets: int, held: Mask | None, block_length: int
) -> list[str]:
    """Warn of the settings under which the familywise error rate can pass the level."""
    doubts: list[str] = []
    if calibration == "paper" and _crowded(n_periods, n_assets):
        doubts.append(
            f"With {n_assets} assets and {n_periods} periods, more than T/{PERIODS_AN_ASSET} "
            "assets, the paper's bootstrap sets the critical value too high. It misses needed "
            "assets, and one that is kept only to avoid an empty set is often redundant. "
            + USE_MULTIPLIERS
        )
    residual_df = steps.degrees_of_freedom(n_periods, n_assets, held)
    if calibration == "multiplier" and residual_df < FEWEST_DEGREES:
        doubts.append(
            f"Each regression has only {residual_df} degrees of freedom, so redundant assets get "
            "in too often. Use more periods or fewer assets."
        )
    if block_length > 1 and n_periods < FEWEST_BLOCKS * block_length:
        doubts.append(
            f"block_length = {block_length} leaves fewer than {FEWEST_BLOCKS} blocks, so the "
            "draws vary too little and the critical value is too low."
        )
    return [warn(doubt) for doubt in doubts]


def _checked_benchmark(frame: pd.DataFrame, benchmark: Labels | None) -> Mask | None:
    """Mark the benchmark's columns, and make sure that every regression can be run."""
    values, n_assets = frame.to_numpy(), frame.shape[1]
    way_out = "Use a longer sample or fewer assets."
    if benchmark is None:
        if n_assets < 2:
            raise ValueError("returns has one column. A spanning set needs at least two assets.")
        inputs.require_rows(len(frame), n_assets + 2, f"N = {n_assets} assets", way_out)
        inputs.require_independent(values, frame.columns, "returns")
        return None
    chosen = inputs.positions(benchmark, frame.columns, "benchmark")
    if len(chosen) == n_assets:
        raise ValueError("benchmark holds every column of returns, which leaves nothing to test.")
    inputs.require_rows(len(frame), len(chosen) + 3, f"K = {len(chosen)} benchmark assets", way_out)
    held = np.isin(np.arange(n_assets), chosen)
    for other in np.flatnonzero(~held):
        together = np.append(chosen, other)
        inputs.require_independent(values[:, together], frame.columns[together], "returns")
    return held
