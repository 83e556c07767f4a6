"""Notice data that are valid as numbers, but probably not what a method assumes.

The rules are in `meaning/`. Every replication of a simulation passes through here, so each rule
first asks a cheap question, and those about the calendar wait for data that have dates.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

from spanlab.core.checks.meaning import codes, jumps, levels, rates, timing, units
from spanlab.core.checks.meaning.columns import FEWEST_ROWS, Columns
from spanlab.core.messages import warn
from spanlab.core.types import Mask

_is_judged = ContextVar("is_judged", default=False)


@contextmanager
def judged() -> Iterator[None]:
    """Run methods on data whose symptoms were reported already, without repeating them."""
    token = _is_judged.set(True)
    try:
        yield
    finally:
        _is_judged.reset(token)


def warn_if_not_returns(frames: Mapping[str, pd.DataFrame], *, bills: bool = False) -> None:
    """Warn of whatever is not a risky return in one unit, within and across aligned frames.

    The first frame holds the assets, and any may have missing values. Set `bills` where a
    riskless asset has a place.
    """
    tables = list(frames.values())
    columns = Columns(*tables)
    with np.errstate(invalid="ignore", over="ignore"):
        doubts = [] if _is_judged.get() else list(_symptoms(columns, tables))
        if not bills and len(columns.values) >= FEWEST_ROWS:
            doubts += rates.riskless_among_risky(columns)
    for doubt in doubts:
        warn(doubt)


def symptoms_of_values(columns: Columns, in_percent: Mask, from_prices: Mask) -> Iterator[str]:
    """Describe the numbers that are probably no returns. The masks say what is known of each."""
    coded = list(codes.codes_among_returns(columns))
    yield from coded
    if len(columns.values) >= FEWEST_ROWS:
        yield from codes.runs_of_zeros(columns)
        yield from levels.levels_among_returns(columns)
        if columns.is_dated and not coded:
            yield from jumps.jumps_in_returns(columns, in_percent, from_prices)


def _symptoms(columns: Columns, tables: list[pd.DataFrame]) -> Iterator[str]:
    def stated(fact: str, value: str) -> Mask:
        said = [table.attrs.get(fact) == value for table in tables]
        return np.array(said).repeat(widths)

    widths = [len(table.columns) for table in tables]
    in_percent = stated("units", "percent")
    yield from symptoms_of_values(columns, in_percent, stated("made_from", "prices"))
    yield from units.decimals_beside_percent(columns, in_percent)
    if not columns.is_dated:
        return
    assets = Columns(tables[0]) if tables[1:] else columns
    yield from timing.repeated_rows(assets)
    if tables[1:]:
        yield from timing.leads_and_lags(assets, Columns(*tables[1:]))
