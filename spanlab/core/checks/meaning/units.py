"""Tell decimals from percent."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spanlab.core.advice import Argument, advise
from spanlab.core.checks.meaning.columns import FEWEST_ROWS, Columns
from spanlab.core.types import Mask

# Below a short bond's volatility in percent, and above most shares' in decimals.
LEAST_VOLATILITY = {"daily": 0.05, "weekly": 0.1, "monthly": 0.2, "quarterly": 0.35, "annual": 0.7}
TO_PERCENT = advise(
    "If so, multiply them by 100, or read them with ", Argument("units", "decimal"), "."
)
BELOW_THE_GULF = 0.2  # A volatility that may be in decimals, beside far larger ones.
FEWEST_LOSSES = 6  # From which it is odd that none is beyond 1%.


def like_decimals(frame: pd.DataFrame) -> bool:
    """Tell whether the risky columns, of which there must be one, move too little for percent."""
    if len(frame) < 3 or not frame.shape[1]:
        return False
    columns = Columns(frame)
    risky = (columns.lowest < 0) & (columns.highest > 0)
    least = LEAST_VOLATILITY.get(columns.frequency or "monthly", 0.0)
    return bool(risky.any() and np.median(columns.volatility[risky]) < least)


def decimals_beside_percent(columns: Columns, in_percent: Mask) -> Iterator[str]:
    """Name the columns that look like decimals. `in_percent` marks those known not to be."""
    if len(columns.values) < FEWEST_ROWS:
        return
    if (columns.volatility < BELOW_THE_GULF).any() and (found := _below_a_gulf(columns)).any():
        looks = f"{columns.named(found)} look like decimals while other columns look like percent. "
        yield looks + TO_PERCENT
    elif columns.is_dated and (found := _never_lose_more_than_one(columns) & ~in_percent).any():
        yield advise(
            f"{columns.named(found)} never lose more than 1, while other columns look like "
            "percent. They may be decimals, however volatile. ",
            TO_PERCENT,
            " If they are in percent, read them with ",
            Argument("units", "percent"),
            ".",
        )


def _below_a_gulf(columns: Columns) -> Mask:
    """Look for a gulf in volatility among the columns that take both signs."""
    ordered = np.sort(columns.volatility[columns.risky])
    gulf = (ordered[1:] > 12 * ordered[:-1]) & (ordered[:-1] < BELOW_THE_GULF) & (ordered[1:] > 0.3)
    return columns.risky & (columns.volatility <= (ordered[:-1][gulf].max() if gulf.any() else -1))


def _never_lose_more_than_one(columns: Columns) -> Mask:
    """No simple return in decimals is below -1, however far a coin or an option may rise."""
    found = (columns.lowest >= -1) & (columns.losing > 0.25) & (columns.highest > 0)
    if not found.any():
        return found
    losses, n_losses = np.minimum(columns.zeroed, 0), columns.losing * columns.count
    # A stray code among decimals does not make them percent.
    percent = columns.risky & (np.count_nonzero(losses < -1, axis=0) > np.maximum(n_losses / 50, 1))
    if not percent.any():
        return percent
    usual_loss = -losses.sum(axis=0) / np.maximum(n_losses, 1)
    # A bond fund often goes a year without losing 1% in a day, but a tenth of that is rare.
    # Among many long-short portfolios, the calmest are no smaller than their neighbours.
    ceiling = 0.1 if columns.frequency == "daily" else np.quantile(usual_loss[percent], 0.25) / 5
    return np.asarray(found & (n_losses >= FEWEST_LOSSES) & (usual_loss < ceiling))
