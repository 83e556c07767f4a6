"""Refuse a frame that is not laid out with periods down and assets across."""

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.advice import Function, advise
from spanlab.core.checks.foreign import DATE_NAMES

EARLIEST = 170000  # No smaller number is read as a year and a month.
PIVOT = advise(
    "Each series needs a column of its own: use .pivot(index=..., columns=..., values=...), or "
    "read the file with ",
    Function("read_returns"),
    ", which does so.",
)


def require_wide(frame: pd.DataFrame, first_row: np.ndarray, name: str) -> None:
    """Refuse a long table, and dates that are numbers in a column."""
    if isinstance(frame.index, pd.MultiIndex):
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        if any(dates.is_dated(dates.as_dates(each)) and not each.is_unique for each in levels):
            raise ValueError(
                f"{name} is a long table, with a row for each date and series. Each series needs "
                "a column of its own: use .unstack()."
            )
    numeric = first_row.dtype.kind in "fiu"
    for position in (first_row > EARLIEST).nonzero()[0] if numeric else range(len(first_row)):
        label, column = frame.columns[position], frame.iloc[:, position]
        if column.dtype.kind == "f" and str(label).strip().lower() not in DATE_NAMES:
            continue
        stamps = dates.as_dates(pd.Index(column))
        if dates.is_dated(stamps):
            require_few_repeats(stamps, name)
            raise TypeError(
                f"Column '{label}' of {name} holds dates, not numbers. Make it the index with "
                "set_index."
            )


def require_few_repeats(stamps: pd.Index, name: str) -> None:
    """Tell a long table from a row typed twice, since dropping repeats would splice its series."""
    if stamps.is_unique:
        return
    repeats = stamps[stamps.duplicated() & stamps.notna()]
    if len(repeats) > max(2, len(stamps) / 50):
        raise ValueError(
            f"{name} looks like a long table: {dates.spell(repeats[0])} and other dates are used "
            f"twice or more. " + PIVOT
        )
