"""The model confidence set in one call."""

import numpy as np
import pandas as pd

from spanlab.confidence_set import bootstrap, elimination, settings, steps
from spanlab.confidence_set.panel import Losses, loss_panel, merge_ties, standing, take_models
from spanlab.confidence_set.result import ConfidenceSetResult
from spanlab.core import resampling
from spanlab.core.checks import arguments
from spanlab.core.dates import Span
from spanlab.core.messages import listing
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.results.contract import seed_of
from spanlab.core.types import Matrix, Seed, Stack


def model_confidence_set(
    losses: Losses,
    *,
    significance: float = 0.05,
    statistic: str = "sup-t",
    calibration: str = "studentized",
    weighting: str | None = None,
    block_length: int | str | None = None,
    n_boot: int = 999,
    rng: Seed = None,
    progress: bool = True,
) -> ConfidenceSetResult:
    r"""Find the models that cannot be told from the best, on all portfolios at once.

    The models are tested for equal expected loss. While that is rejected, the worst is removed and
    the rest are tested again. On real data use `calibration="recommended"`: a few wild periods
    dominate squared errors, and the unweighted test then rejects true nulls too often and misses
    most real differences.

    Parameters
    ----------
    losses : mapping, list, DataFrame or array
        Any losses, smaller being better. Give a mapping of names to T x N frames, as
        `factor_model_losses` does; a list of such frames; a frame with (model, series) columns;
        a (T, m, N) array; or a T x m frame for one series.
    significance : float, default 0.05
        One less the confidence of the set.
    statistic : str, default "sup-t"
        Either "sup-t", the largest t over pairs and portfolios; "hotelling", the largest T^2
        between a model and the average model; or "pairwise-hotelling", the largest T^2 between
        two models.
    calibration : str, default "studentized"
        With "studentized", each draw estimates its own variance, which holds the level with many
        portfolios. "paper" is the printed bootstrap, which then rejects too often. "recommended"
        is "studentized" with long blocks and, from 36 periods, `weighting="past-scale"`. A
        `weighting` or `block_length` given beside it wins.
    weighting : str, optional
        With "past-scale", each period's losses are divided by a scale known before it, and the
        null is equal weighted loss. The first 12 periods set the scale, and are not scored.
        "none" leaves the losses as they are, even under the recommended calibration.
    block_length : int or "auto", optional
        Periods in a bootstrap block. The default is floor(1.2 T^(1/4)). The recommended length is
        round(sqrt(T)), at most T / 10, and for Hotelling's T^2 at most T / 4N. T counts the
        periods that are scored.
    n_boot : int, default 999
        The number of resamples.
    rng : int or Generator, optional
        A seed or a generator.
    progress : bool, default True
        Whether to show a progress bar when the work takes over two seconds.

    Returns
    -------
    ConfidenceSetResult
        The models `included` and `excluded`, their `pvalues`, and the `path` of eliminations.

    See Also
    --------
    factor_model_losses : Score factor models by their squared errors.

    Notes
    -----
    Let d be model i's mean loss on portfolio n less model j's. Over the remaining models, sup-t is

    .. math:: \max_{i, j, n} \; d_{ijn} / \mathrm{se}(d_{ijn}).

    The weighting goes beyond the paper. For each portfolio, let a_t be the mean distance of the
    models' losses from their mean in period t. That period's losses are divided by s_t, where

    .. math:: s_{t+1} = 0.9 \, s_t + 0.1 \, a_t.

    A period in which all models tie leaves the scale as it is. If they have tied from the start,
    periods get no weight up to and including the first in which they differ.

    References
    ----------
    Richard (2022). Model confidence sets in multivariate systems. Working paper, Carleton
    University.

    Hansen, Lunde and Nason (2011). The model confidence set. Econometrica 79, 453-497.

    Examples
    --------
    >>> import spanlab
    >>> data = spanlab.datasets.sample()
    >>> industries = spanlab.datasets.sample("industries", excess=True)
    >>> models = {"CAPM": data[["MktRF"]], "FF3": data[["MktRF", "SMB", "HML"]]}
    >>> losses = spanlab.factor_model_losses(industries, models)
    >>> spanlab.model_confidence_set(losses, rng=0).included
    ['FF3']
    """
    values, index, models, portfolios = loss_panel(losses)
    significance = arguments.level(significance)
    statistic = arguments.choice(statistic, "statistic", steps.STATISTICS)
    asked = arguments.choice(calibration, "calibration", (*steps.CALIBRATIONS, RECOMMENDED))
    calibration = "studentized" if asked == RECOMMENDED else asked
    n_boot = arguments.draws(n_boot, significance)
    weighting, notes = settings.settled_weighting(weighting, asked, len(index))
    settings.require_room(values, statistic, n_boot)

    scored = slice(steps.WARM_UP if weighting else 0, None)
    mean_losses = pd.DataFrame(values[scored].mean(axis=0), models, portfolios)
    mean_weighted_losses = None
    if weighting:
        values = _weighted_in_place(values)
        mean_weighted_losses = pd.DataFrame(values.mean(axis=0), models, portfolios)
    twins = merge_ties(values)
    distinct = np.unique(twins)
    values = take_models(values, distinct)
    ranks = standing(values)
    order = ranks.argsort(kind="stable")
    values, distinct, ranks = take_models(values, order), distinct[order], ranks[order]

    n_periods, _, n_portfolios = values.shape
    block_length = settings.settled_block_length(block_length, asked, statistic, values)
    notes += settings.block_notes(
        statistic, calibration, n_periods, n_portfolios, block_length, n_boot
    )
    if calibration == "studentized" and (unblocked := n_periods % block_length):
        # A difference in these periods alone would have no standard error, and an infinite t.
        merge_ties(values, skip=unblocked)

    path: list[steps.Elimination] = []
    draws: Matrix = np.empty((n_boot, 0))
    if len(distinct) > 1:
        kind = bootstrap.PaperDraws if calibration == "paper" else bootstrap.StudentizedDraws
        resamples = kind(values, block_length, n_boot, np.random.default_rng(rng), progress)
        if statistic == "sup-t":
            path, draws = elimination.sup_t_path(resamples)
        elif statistic == "hotelling":
            path, draws = elimination.hotelling_path(resamples, portfolios)
        else:
            path, draws = elimination.pairwise_hotelling_path(resamples, portfolios)
    step_pvalues = elimination.step_pvalues(path, draws)
    pvalues = np.ones(len(twins))
    pvalues[distinct[[step.model for step in path]]] = steps.model_pvalues(step_pvalues)[:-1]

    n_singular = int(np.isinf(draws).any(axis=1).sum())
    notes += resampling.singular_notes(n_singular, n_boot, settings.SHORTER_BLOCKS)
    for first in np.flatnonzero(np.bincount(twins) > 1):
        notes.append(f"{listing(models[twins == first])} have identical losses, and tie.")
    for rank in np.flatnonzero(np.bincount(ranks) > 1):
        mirrored = np.sort(distinct[ranks == rank])
        pvalues[mirrored] = pvalues[mirrored].max()
        notes.append(
            f"{listing(models[mirrored])} share the larger of their p-values: in every "
            "period, what one gains on some portfolios it loses on the others."
        )
    result = ConfidenceSetResult(
        pvalues=pd.Series(pvalues[twins], models, name="pvalue"),
        path=_path_table(path, step_pvalues, models[distinct], portfolios),
        draws=draws,
        mean_losses=mean_losses,
        mean_weighted_losses=mean_weighted_losses,
        statistic=statistic,
        calibration=calibration,
        weighting=weighting,
        significance=significance,
        block_length=block_length,
        n_boot=n_boot,
        n_singular=n_singular,
        rng=seed_of(rng),
        span=Span.of(index[scored]),
        notes=tuple(notes),
        notes_on_dropping=tuple(settings.skewness_notes(values, bool(weighting), block_length)),
        notes_on_keeping_all=tuple(settings.few_periods_notes(n_periods)),
    )
    return result.at(significance)  # Which adds the notes that depend on the verdict.


def _weighted_in_place(values: Stack) -> Stack:
    """Weight each portfolio's losses. A model that is listed twice counts once in the scale."""
    distinct, copies = np.unique(merge_ties(values), return_inverse=True)
    for losses in values.transpose(2, 0, 1):
        losses[steps.WARM_UP :] = steps.weighted_losses(losses[:, distinct])[:, copies]
    return values[steps.WARM_UP :]


def _path_table(
    path: list[steps.Elimination], pvalues: np.ndarray, models: pd.Index, portfolios: pd.Index
) -> pd.DataFrame:
    names, series = models.tolist(), portfolios.tolist()
    table = {
        "eliminated": [names[step.model] for step in path],
        "rival": [None if step.rival is None else names[step.rival] for step in path],
        "portfolio": [None if step.portfolio is None else series[step.portfolio] for step in path],
        "statistic": np.array([step.statistic for step in path]),
        "step pvalue": pvalues,
        "pvalue": steps.model_pvalues(pvalues)[:-1],
    }
    return pd.DataFrame(table, index=pd.RangeIndex(1, len(path) + 1, name="step"))
