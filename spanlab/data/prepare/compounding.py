"""Turn prices into returns, and short periods into long ones."""

import re

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks import inputs, plausibility
from spanlab.core.checks.meaning import jumps, levels, units
from spanlab.core.checks.meaning.columns import Columns
from spanlab.core.messages import counted, listing, quoted, warn
from spanlab.core.types import Data, Mask, Matrix
from spanlab.data.prepare.calendars import closed_days, closed_weekends
from spanlab.data.prepare.notes import noted
from spanlab.data.prepare.periods import Periods, periods_of

QUOTES = {"Open", "High", "Low", "Close", "Adj Close", "Volume"}
STALEST = 10  # Days. China's exchanges closed for the last 8 of January 2020.


def returns_from_prices(prices: Data, *, frequency: str | None = None) -> pd.DataFrame:
    r"""Turn prices into simple returns, in percent.

    A missing price is never filled, so the returns that need it are missing. A period that the
    data only partly cover is dropped, with a warning. A move that looks like a split, or like a
    price in another unit, is kept, with a warning.

    Parameters
    ----------
    prices : DataFrame
        A column for each asset. Use prices adjusted for dividends and splits. Of a yfinance
        frame, with its opens, highs and volumes, the adjusted close is taken.
    frequency : str, optional
        "W", "M", "Q" or "Y", for returns from one period's last price to the next's. A series
        whose market was closed on the period's last days uses its own last price. A week runs from
        Monday to Sunday, and goes by its last date. Fiscal periods go by their last month, as in
        "Y-MAR". "D" gives returns between the days on which every market was open. By default
        each row is a period.

    Returns
    -------
    DataFrame
        The returns. Its ``attrs["notes"]`` says what was done, and what was left out.

    See Also
    --------
    compound : Turn returns into those of a longer period.
    excess_returns : Subtract the riskless rate.
    shift_dates : Move levels that are stamped at the start of the next period.

    Notes
    -----
    The return of period :math:`t` is :math:`100 (P_t / P_{t-1} - 1)`.

    Examples
    --------
    >>> prices = pd.DataFrame({"A": [100, 110, 99]}, index=["2020-01", "2020-02", "2020-03"])
    >>> returns_from_prices(prices)["A"].round(6).tolist()
    [10.0, -10.0]
    """
    frame, notes = _closing_prices(inputs.as_frame(prices, "prices"))
    _require_known_order(frame.index)
    values = frame.to_numpy()
    advice = "A price must be positive and finite. If it marks a missing price, make it NaN, or "
    advice += advise("read the file with ", Argument("missing"), "; returns need no change.")
    _refuse(frame, (values <= 0) | np.isinf(values), "prices", advice)
    notes += map(warn, jumps.jumps_in_prices(Columns(frame)))
    if quotes := levels.like_quotes(frame):
        notes.append(warn(f"{quotes}. Each is taken as an asset; keep only the closing prices."))
    if isinstance(frequency, str) and frequency.upper() in ("D", "DAILY"):
        frame, frequency = _on_open_days(frame, notes), None
    periods = periods_of(frame.index, frequency, "prices")
    closes = periods.closes & ~_ends_early(prices, frame.index, notes)[periods.last]
    whole = closes & periods.follows & np.roll(closes, 1)
    closing, bases = _last_prices(frame, periods, notes)
    returns = 100 * (closing / np.roll(bases, 1, axis=0) - 1)
    partial = ~whole
    partial[0] = periods.last[0] > 0 or not closes[0]  # A lone first price is only a base.
    frame = noted(frame, prices, notes, made_from="prices")
    return _finished(returns, frame, periods, whole, partial, "prices")


def compound(returns: Data, frequency: str) -> pd.DataFrame:
    r"""Compound returns in percent to a longer period.

    A period that the data only partly cover is dropped, with a warning, and one that holds a
    missing return is missing. Compound raw returns and the riskless rate apart, and subtract
    afterwards: excess returns do not compound.

    Parameters
    ----------
    returns : DataFrame
        Simple returns, in percent, on a date index.
    frequency : str
        "W", "M", "Q" or "Y". Fiscal periods go by their last month, as in "Y-MAR" or "Q-JAN".

    Returns
    -------
    DataFrame
        A row for each whole period. Its ``attrs["notes"]`` says what was left out.

    See Also
    --------
    returns_from_prices : Start from prices instead.
    on_shared_dates : Compound daily returns between the dates that two markets share.
    drop_filled_rows : Leave out holidays that repeat the day before.

    Notes
    -----
    A period's return is :math:`100 (\prod_t (1 + r_t / 100) - 1)`, over its rows.

    Examples
    --------
    >>> months = pd.period_range("2020-01", periods=3, freq="M")
    >>> compound(pd.DataFrame({"A": [10, 10, 0]}, index=months), "Q").round(6)
               A
    2020Q1  21.0
    """
    frame = inputs.as_frame(returns, "returns")
    values = np.where(closed_weekends(frame), 0, frame.to_numpy())
    advice = "A loss beyond 100% cannot be compounded. If it marks a missing return, make it NaN."
    _refuse(frame, (values < -100) | np.isinf(values), "returns", advice)
    if frequency is None:
        raise ValueError('compound needs a frequency: "W", "M", "Q" or "Y".')
    periods = periods_of(frame.index, frequency, "returns")
    plausibility.warn_if_not_returns({"returns": frame}, bills=True)
    if frame.attrs.get("units") != "percent" and units.like_decimals(frame):
        warn("The returns look like decimals, and compounding takes percent. " + units.TO_PERCENT)
    grown = 100 * (np.multiply.reduceat(1 + values / 100, periods.first) - 1)
    whole = periods.opens & periods.closes & periods.unbroken
    return _finished(grown, noted(frame, returns, []), periods, whole, ~whole, "returns")


def _on_open_days(prices: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if not dates.is_dated(prices.index) or dates.frequency(prices.index) != "daily":
        raise ValueError("Daily returns need daily prices. Choose a longer period.")
    closed = closed_days(prices)
    if closed.all():
        raise ValueError("On no day does every series have a price. Choose a longer period.")
    if closed.any():
        notes.append(
            f"{counted(int(closed.sum()), 'day')} on which a series has no price were taken as "
            "holidays. Each return runs from one day with every price to the next."
        )
    return prices[~closed]


def _last_prices(prices: pd.DataFrame, periods: Periods, notes: list[str]) -> tuple[Matrix, Matrix]:
    """Give each period's closing prices, and those from which the next period's returns run."""
    values, index = prices.to_numpy(), prices.index
    closing, absent = values[periods.last], np.isnan(values)
    if not (absent.any() and dates.is_dated(index) and dates.frequency(index) == "daily"):
        return closing, closing
    rows, weekend = np.arange(len(values))[:, None], closed_weekends(prices)
    if len(periods.last) == len(values):  # Monday's return runs from Friday.
        friday = np.maximum.accumulate(np.where(weekend, 0, rows))
        return closing, np.take_along_axis(values, friday, axis=0)
    latest = np.maximum.accumulate(np.where(absent, -1, rows))
    own, day = latest[periods.last], index.to_numpy().astype("datetime64[D]").astype(np.int64)
    age = day[periods.last, None] - day[own]
    # A series that ends within a period was not closed, unless the whole table ends just after it.
    goes_on = (own < latest[-1]) | (day[-1] - day[own] <= 3)
    earlier = (age > 0) & (age <= STALEST) & (own >= periods.first[:, None]) & goes_on
    closing = np.where(earlier, np.take_along_axis(values, own, axis=0), closing)
    if earlier.any():
        is_doubtful = (
            earlier & ~weekend[periods.last] & ~absent[periods.last].all(1)[:, None]
        ).any()
        note = (
            f"{quoted(prices.columns[earlier.any(axis=0)])} had no price on the last day of "
            f"{counted(int(earlier.any(axis=1).sum()), 'period')}, first "
            f"{dates.spell(periods.labels[earlier.any(axis=1).argmax()])}. The market was taken to "
            "be closed, and each series' own last price was used."
        )
        notes.append(warn(note) if is_doubtful else note)
    return closing, closing


def _closing_prices(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Take one price from a frame of quotes, so that no volume is taken for an asset."""
    for level in range(frame.columns.nlevels):
        fields = set(frame.columns.get_level_values(level))
        if len(fields & QUOTES) < 2 or not fields & {"Adj Close", "Close"}:
            continue
        field = "Adj Close" if "Adj Close" in fields else "Close"
        chosen = (
            frame.xs(field, axis=1, level=level) if frame.columns.nlevels > 1 else frame[[field]]
        )
        if field == "Adj Close":
            return chosen, ["The adjusted close was taken."]
        doubt = "Unless it is adjusted, as yfinance's is by default, dividends are left out."
        return chosen, [warn(f"prices has no 'Adj Close', so 'Close' was taken. {doubt}")]
    return frame, []


def _require_known_order(index: pd.Index) -> None:
    """Refuse dates that were not understood: newest first, they would turn every return."""
    if dates.is_dated(index) or isinstance(index, pd.RangeIndex):
        return
    text = isinstance(index[0], str) and re.search(r"\d[ /.-]|[ /.-]\d", index[0])
    if text or (index.dtype.kind in "iuf" and index[0] > index[-1] > 1700):
        raise ValueError(
            advise(
                f"The rows of prices have labels such as '{index[0]}', whose order in time is not "
                "known. Convert them with pandas.to_datetime, or read the file with ",
                Function("read_returns"),
                ".",
            )
        )


def _refuse(frame: pd.DataFrame, bad: Mask, name: str, advice: str) -> None:
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise ValueError(
            f"Column '{frame.columns[column]}' of {name} is {frame.iloc[row, column]:g} at "
            f"{dates.place(frame.index, row)}. " + advice
        )


def _ends_early(prices: Data, index: pd.Index, notes: list[str]) -> Mask:
    """Mark a first or last price from the middle of a month, or an extra one in the last week."""
    early = np.zeros(len(index), dtype=bool)
    if isinstance(index, pd.DatetimeIndex) and dates.frequency(index) == "weekly":
        days_apart = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        twice = np.r_[False, (np.diff(dates.weeks(index)) == 0) & (days_apart < 6)]
        if twice.any() and twice.mean() < 0.2:
            notes.append(
                warn(
                    f"The week of {dates.spell(index[twice.argmax()])} has two rows, as when a "
                    "download ends with the latest quote. A last such row is left out; remove any "
                    "other."
                )
            )
            early[-1] = twice[-1]
        return early
    days = dates.as_dates(prices.index) if isinstance(prices, pd.DataFrame | pd.Series) else None
    if isinstance(days, pd.DatetimeIndex) and dates.frequency(index) == "monthly":
        early = np.asarray(days.sort_values().day < dates.LATE_IN_THE_MONTH)
    return early if len(early) > 3 and not early[1:-1].any() else np.zeros_like(early)


def _finished(
    values: np.ndarray,
    frame: pd.DataFrame,
    periods: Periods,
    whole: Mask,
    partial: Mask,
    name: str,
) -> pd.DataFrame:
    """Keep the whole periods, and say what was done and what was lost."""
    if not whole.any():
        raise ValueError(
            f"{name} covers {dates.Span.of(frame.index)}, which gives no whole period's return. "
            "Use more data, or a shorter period."
        )
    result = pd.DataFrame(values[whole], periods.labels[whole], frame.columns)
    notes = [f"The {_kind(frame)}{name} were turned into {_kind(result)}returns, in percent."]
    if _kind(frame) == "weekly " != _kind(result):
        notes.append(warn("Weeks straddle months. Each is counted in the period of its date."))
    if partial.any():
        lost = listing(map(dates.spell, periods.labels[partial]), most=6)
        notes.append(warn(f"Left out, since the {name} cover only part of the period: {lost}."))
    present = ~np.isnan(values[whole])
    begun, unfinished = (np.maximum.accumulate(each) for each in (present, present[::-1]))
    if (holes := ~present & begun & unfinished[::-1]).any():
        doubt = (
            f"Missing {name} leave {counted(int(holes.sum()), 'return')} missing inside the "
            f"history of {quoted(result.columns[holes.any(axis=0)])}, first at "
            f"{dates.place(result.index, int(holes.any(axis=1).argmax()))}. Nothing is filled."
        )
        if _kind(result) == "daily " and name == "prices":
            doubt += advise(" If those days are holidays, use ", Argument("frequency", "D"), ".")
        elif _kind(frame) == "daily " and name == "returns":
            doubt += " If empty rows are holidays, remove them first."
        notes.append(warn(doubt))
    return noted(result, frame, notes, kind="returns", units="percent")


def _kind(frame: pd.DataFrame) -> str:
    known = isinstance(frame.index, pd.PeriodIndex) or (
        dates.is_dated(frame.index) and len(frame) > 1
    )
    return f"{dates.frequency(frame.index)} " if known else ""
