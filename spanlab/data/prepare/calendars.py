"""Put returns on the right dates: move them, drop filled holidays, or match two calendars."""

import functools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.checks import arguments, inputs
from spanlab.core.checks.meaning.columns import Columns
from spanlab.core.checks.meaning.timing import filled_rows
from spanlab.core.messages import counted
from spanlab.core.types import Data, Mask
from spanlab.data.prepare.notes import names_of, noted


def shift_dates(returns: Data, shift: int) -> pd.DataFrame:
    """Move every row to an earlier or a later period.

    Some vendors stamp a month's closing level with the first day of the next month. Returns from
    such levels stand one period late, and seem unrelated to the market.

    Parameters
    ----------
    returns : DataFrame
        Returns or prices on a date index.
    shift : int
        The number of periods: -1 puts February's row in January. Daily rows move by trading days,
        so the rows that would leave the table's own dates are lost.

    Returns
    -------
    DataFrame
        The same numbers on their new dates.

    See Also
    --------
    returns_from_prices : Turn levels into returns.

    Examples
    --------
    >>> late = pd.DataFrame({"A": [1.5, -2.0]}, index=["2020-02-01", "2020-03-01"])
    >>> shift_dates(late, -1)
               A
    2020-01  1.5
    2020-02 -2.0
    """
    frame = _dated(returns, "returns")
    shift = arguments.count(shift, "shift", least=1 - len(frame), most=len(frame) - 1)
    if isinstance(frame.index, pd.PeriodIndex):
        frame.index += shift
    elif dates.frequency(frame.index) == "weekly":
        frame.index += pd.Timedelta(weeks=shift)
    else:
        frame = frame.shift(shift).iloc[max(shift, 0) : len(frame) + min(shift, 0)]
    way = "earlier" if shift < 0 else "later"
    return noted(frame, returns, [f"The dates were moved {counted(abs(shift), 'period')} {way}."])


def drop_filled_rows(returns: Data) -> pd.DataFrame:
    """Leave out each row of returns that only repeats the row before.

    A terminal that is asked for every weekday may fill a holiday with the last return. That
    return is then counted twice. Filled prices need no such cure, since they give a return of zero.

    Parameters
    ----------
    returns : DataFrame
        Returns on a date index. A riskless rate among them plays no part in the comparison.

    Returns
    -------
    DataFrame
        The other rows.

    See Also
    --------
    compound : Compound the rows that are left.

    Notes
    -----
    One rounded series also repeats by chance, on about one day in 300 at two decimals. Such a day
    cannot be told from a holiday, and is left out too.

    Examples
    --------
    >>> days = pd.bdate_range("2020-12-23", periods=4)
    >>> drop_filled_rows(pd.DataFrame({"A": [0.4, -1.1, -1.1, 0.7]}, index=days))["A"].tolist()
    [0.4, -1.1, 0.7]
    """
    frame = _dated(returns, "returns")
    filled = filled_rows(Columns(frame))
    note = f"Left out {counted(int(filled.sum()), 'row')} that repeated the row before."
    return noted(frame[~filled], returns, [note])


def on_shared_dates(*tables: Data, names: Sequence[str] | None = None) -> list[pd.DataFrame]:
    """Compound daily returns from each date that all the tables have to the next such date.

    When one market is closed and another open, the next row of the first covers more days than
    that of the second. A coin's return on Monday runs from Sunday, and a share's from Friday.
    Leaving out the weekend would lose two days of the coin's return, and this loses none.

    Parameters
    ----------
    *tables : DataFrame or Series
        Daily returns, in percent. An empty row counts as a closed day, and so does a weekend for
        a column that never has a return on one.
    names : list of str, optional
        What messages call the tables, such as their files' names.

    Returns
    -------
    list of DataFrame
        The tables in their order. Where their spans overlap, they have the same dates.

    See Also
    --------
    join_by_period : Put tables side by side.
    compound : Compound to weeks or months instead.

    Notes
    -----
    A gap of more than two weeks is missing data, not a holiday: the others keep their days in it.

    Examples
    --------
    >>> coin = pd.Series([0, 0, 10, 10, 0], pd.date_range("2021-01-07", periods=5), name="coin")
    >>> share = pd.Series([1, 2, 3], pd.bdate_range("2021-01-07", periods=3), name="share")
    >>> on_shared_dates(coin, share)[0]["coin"].round(6).tolist()
    [0.0, 0.0, 21.0]
    """
    names = names_of(tables, names, "on_shared_dates")
    frames = [_dated(table, name) for table, name in zip(tables, names, strict=True)]
    for frame, name in zip(frames, names, strict=True):
        if dates.frequency(frame.index) != "daily":
            raise ValueError(f"{name} is {dates.frequency(frame.index)}, and must be daily.")
        if (frame.to_numpy() < -100).any():
            raise ValueError(f"{name} has a loss beyond 100%, which cannot be compounded.")
    frames = [frame.dropna(how="all") for frame in frames]
    shared = _every_day(frames).difference(unshared_days(frames))
    results = []
    for table, frame in zip(tables, frames, strict=True):
        grown, n_others = _compounded_to(shared, frame.mask(closed_weekends(frame), 0.0))
        note = (
            f"The returns of {counted(n_others, 'day')} on which another market was closed were "
            "compounded into the next shared date."
        )
        results.append(noted(grown, table, [note] * bool(n_others)))
    return results


def unshared_days(frames: Sequence[pd.DataFrame]) -> pd.Index:
    """Find the days on which one daily series has a return and another's market is closed."""
    frames = [frame.dropna(how="all") for frame in frames]
    days = _every_day(frames)
    closed = np.zeros(len(days), dtype=bool)
    for frame in frames:
        weekend = closed_weekends(frame).any(axis=1)
        closed |= days.isin(frame.index[weekend]) | _holidays(days, frame.index[~weekend])
    return days[closed]


def closed_weekends(frame: pd.DataFrame) -> Mask:
    """Mark the Saturdays and Sundays of each column that never has a number on one."""
    absent = np.isnan(frame.to_numpy())
    if not isinstance(frame.index, pd.DatetimeIndex) or dates.frequency(frame.index) != "daily":
        return np.zeros_like(absent)
    weekend = np.asarray(frame.index.day_of_week >= 5)
    return np.outer(weekend, absent[weekend].all(axis=0) & ~absent.all(axis=0))


def closed_days(prices: pd.DataFrame) -> Mask:
    """Mark the days on which a series has no price, between two prices that are close in time."""
    day = prices.index.to_numpy().astype("datetime64[D]").astype(np.int32)[:, None]
    absent = np.isnan(prices.to_numpy())
    before = np.maximum.accumulate(np.where(absent, np.int32(-(10**6)), day))
    after = np.minimum.accumulate(np.where(absent, np.int32(10**6), day)[::-1])[::-1]
    is_short = absent & (after - before <= dates.LONGEST_MARKET_HOLIDAY)
    return np.asarray((is_short | closed_weekends(prices)).any(axis=1) | absent.all(axis=1))


def _dated(table: Data, name: str) -> pd.DataFrame:
    frame = inputs.as_frame(table, name)
    if not dates.is_dated(frame.index):
        raise ValueError(f"{name} has no dates. Make the dates its index.")
    return frame


def _every_day(frames: Sequence[pd.DataFrame]) -> pd.Index:
    return functools.reduce(pd.Index.union, [frame.index for frame in frames])


def _holidays(days: pd.Index, calendar: pd.Index) -> Mask:
    """Mark the days that fall in a short break between two of a calendar's dates."""
    if calendar.empty:
        return np.zeros(len(days), dtype=bool)
    in_a_break = np.r_[False, ~dates.gaps(calendar), False][calendar.searchsorted(days)]
    return np.asarray(in_a_break & ~days.isin(calendar))


def _compounded_to(shared: pd.Index, frame: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Give the returns on the shared dates, and the number of other rows that went into them."""
    target = shared.searchsorted(frame.index)
    is_used = np.r_[shared.isin(frame.index), False][target]
    is_used &= (target != target[0]) | _starts_from_a_shared_date(frame.index, shared)
    if not is_used.any():
        raise ValueError("The tables share too few dates. Choose data with dates in common.")
    values = frame.to_numpy()[is_used]
    ends, first = np.unique(target[is_used], return_index=True)
    grown = 100 * (np.multiply.reduceat(1 + values / 100, first) - 1)
    is_alone = np.diff(first, append=len(values)) == 1
    grown[is_alone] = values[first[is_alone]]
    return pd.DataFrame(grown, shared[ends], frame.columns), len(values) - len(ends)


def _starts_from_a_shared_date(days: pd.Index, shared: pd.Index) -> bool:
    """Tell whether a table's first return covers the same days as the other tables' return."""
    if shared[0] >= days[0]:
        return True
    week_before = days[0] - pd.to_timedelta(np.arange(1, 8), "D")
    base = week_before[week_before.day_of_week.isin(days.day_of_week)][0]
    return bool(base == shared[shared < days[0]][-1])
