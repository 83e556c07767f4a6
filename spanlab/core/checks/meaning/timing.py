"""Find returns that stand on the wrong dates: a period early or late, or copied into holidays."""

from collections.abc import Iterator

import numpy as np
import scipy

from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks.meaning.columns import Columns
from spanlab.core.messages import counted
from spanlab.core.types import Mask, Matrix

FEWEST_PERIODS = 18
FAR_BETTER = 2  # Times the best correlation in the same period.
LEAST_CORRELATION = 0.4
BY_CHANCE = 1e-4  # How often a rule may fire on data that have no fault.
DISTANT_ROWS = range(5, 13)  # Beyond any holiday, so equal rows this far apart are chance.


def leads_and_lags(assets: Columns, market: Columns) -> Iterator[str]:
    """Name the assets that follow some factor far better one period early or late."""
    n_periods, n_assets = assets.values.shape
    if n_periods < FEWEST_PERIODS or not (assets.risky.any() and market.risky.any()):
        return
    factors = _standardised(market)[:, market.risky]
    fit = {}
    for shift, (ours, theirs) in {
        -1: (slice(1, None), slice(-1)),
        0: (slice(None), slice(None)),
        1: (slice(-1), slice(1, None)),
    }.items():
        products = assets.zeroed[ours].T @ factors[theirs]
        products -= np.outer(assets.mean, factors[theirs].sum(axis=0))
        fit[shift] = products / (assets.count * np.maximum(assets.volatility, 1e-300))[:, None]
    same = np.abs(fit[0]).max(axis=1)
    normal = -scipy.special.ndtri(BY_CHANCE / (2 * n_assets * factors.shape[1]))
    noise = np.tanh(normal / np.sqrt(np.maximum(assets.count - 3, 1)))
    least = np.maximum(np.maximum(noise, LEAST_CORRELATION), FAR_BETTER * same)
    eligible = assets.risky & (assets.count >= FEWEST_PERIODS)
    for shift, when in {-1: "late", 1: "early"}.items():
        best = fit[shift].max(axis=1)
        found = eligible & (best > least)
        if found.any() and (found := _not_from_one_row(found, assets, factors, shift)).any():
            factor = np.flatnonzero(market.risky)[fit[shift][found].mean(axis=0).argmax()]
            cause = (
                "Levels that are stamped at the start of a period do this; so do a market that "
                "closes earlier in the day, and stale prices."
                if shift < 0
                else "Returns that are dated by the start of their holding period do this."
            )
            yield advise(
                f"{assets.named(found)} follow '{market.labels[factor]}' one period {when}: the "
                f"correlation is {best[found].mean():.2f} then, and {same[found].mean():.2f} in "
                f"the same period. {cause} If the dates are off, move them with ",
                Function("shift_dates"),
                " and ",
                Argument("shift", shift),
                ".",
            )


def filled_rows(columns: Columns) -> Mask:
    """Mark each row whose risky returns are those of the row before, and are not all zero."""
    return np.r_[False, _equal_rows(columns.zeroed[:, columns.risky], 1)]


def repeated_rows(columns: Columns) -> Iterator[str]:
    """Rounded returns repeat by chance, so count how often rows that are far apart are equal."""
    first = columns.zeroed[:, columns.risky.argmax()]
    if np.count_nonzero(first[1:] == first[:-1]) < 2 or len(first) <= max(DISTANT_ROWS):
        return
    repeats, risky = filled_rows(columns), columns.zeroed[:, columns.risky]
    if (n_repeats := int(repeats.sum())) < 2:
        return
    by_chance = sum(int(_equal_rows(risky, apart).sum()) for apart in DISTANT_ROWS)
    is_sure = by_chance == 0 and risky.shape[1] > 2
    # Given all the equal pairs, each distance has the same share of them unless rows were copied.
    share = 1 / (1 + len(DISTANT_ROWS))
    if is_sure or scipy.special.bdtrc(n_repeats - 1, n_repeats + by_chance, share) < 10 * BY_CHANCE:
        yield advise(
            f"{counted(n_repeats, 'row')} of returns repeat the row before, first at "
            f"{columns.place(int(repeats.argmax()))}, as when a terminal fills its holidays. Each "
            "such return is counted twice, so compounding them is wrong. To leave those rows out, "
            "use ",
            Function("drop_filled_rows"),
            ".",
        )


def _equal_rows(values: Matrix, apart: int) -> Mask:
    later = values[apart:]
    return np.asarray((later == values[:-apart]).all(axis=1) & later.any(axis=1))


def _standardised(columns: Columns) -> Matrix:
    deviations = np.nan_to_num(columns.values - columns.mean)
    return np.asarray(deviations / np.maximum(columns.volatility, 1e-300))


def _not_from_one_row(found: Mask, assets: Columns, factors: Matrix, shift: int) -> Mask:
    """Keep the assets whose correlation remains when the wildest returns are trimmed."""
    kept = found.copy()
    for column in np.flatnonzero(found).tolist():
        own = np.roll(assets.values[:, column], shift)
        present = ~np.isnan(own)
        pair = np.column_stack([own[present], factors[present]])
        trimmed = np.clip(pair, *np.quantile(pair, [0.1, 0.9], axis=0))
        with np.errstate(invalid="ignore", divide="ignore"):
            kept[column] = (np.corrcoef(trimmed.T)[0, 1:] > LEAST_CORRELATION).any()
    return kept
