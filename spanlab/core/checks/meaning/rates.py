"""Recognise a riskless rate, and notice when it is quoted in another way than was assumed."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks.meaning.columns import Columns
from spanlab.core.checks.meaning.levels import is_persistent, kind_of
from spanlab.core.checks.meaning.units import TO_PERCENT, like_decimals
from spanlab.core.messages import quoted

RISKLESS_NAMES = re.compile(r"(?i)r[\W_]?f(ree)?|risk[\W_]?(free|less).*|t?[\W_]?bills?|tb3ms")
YIELD_NAMES = re.compile(r"(?i)\^?IRX|[DW]?TB\d+(MS|WK|YR)?|D?GS\d+(MO?)?|DFF|FEDFUNDS|.*yield.*")
MONEY_MARKET_NAMES = re.compile(r"(?i)ibor|sofr|sonia|eonia|[e€]str\b|\bp\.? ?a\b|annual")
INDEX_NAMES = re.compile(
    r"(?i)s&?p[ _]?\d00|spx|gspc|msci|ftse|stoxx|nasdaq|russell|nikkei|topix|[ve]wret|index|bench"
    r"|total.?ret|(?<![a-z])(spy|vti|dax|tr|market)(?![a-z])"
)
EXCESS_NAMES = re.compile(
    r"(?i)rf|excess|premi|minus|long.?short|^r?_?mkt$|(?<![a-z])(ex|xs)(?![a-z])"
)
HIGHEST_YIELD = 17.5  # Percent a year. US bills paid about 16 in 1981.
YEARS_NEAR_ZERO = [*range(1931, 1948), *range(2008, 2017), 2020, 2021]
# First and last year, what US bills paid at most in them, and a rate that would be odd.
ERAS = [(2009, 2015, 0.5, 1.5), (1992, 2025, 6.5, 9.0)]
AS_A_YIELD = advise("If it is a yield, use ", Argument("annual", True), ".")


def is_a_bill(column: pd.Series) -> bool:
    """A name is not enough, since RF is also a bank's ticker: a bill is small and seldom loses.

    FRED's codes count, but not the word yield, which a fund's name may have.
    """
    name = str(column.name).strip()
    if not (YIELD_NAMES.fullmatch(name) and "yield" not in name.lower()):
        a_year = min(dates.periods_a_year(column.index) or 12, 12)
        if not (RISKLESS_NAMES.fullmatch(name) and column.median() * a_year < HIGHEST_YIELD):
            return False
    return bool((column < 0).mean() < 0.1)


def riskless_among_risky(columns: Columns) -> Iterator[str]:
    """Name the columns that act like a bill: with its name, or else calm, safe and persistent."""
    volatility = columns.volatility
    safe, calm = columns.losing < 0.1, volatility < 0.2 * volatility.max()
    found = (safe | calm) & (volatility > 0)
    for column in found.nonzero()[0].tolist():
        if kind_of(columns.values[:, column]):
            found[column] = False
        elif RISKLESS_NAMES.fullmatch(str(columns.labels[column]).strip()):
            found[column] = safe[column] or is_persistent(columns.values[:, column])
        else:
            likely = safe[column] and calm[column] and columns.is_dated
            found[column] = likely and is_persistent(columns.values[:, column])
    if found.any():
        yield advise(
            f"{columns.named(found)} looks like a riskless rate, but is used as a risky asset or "
            "factor, which can change the verdict. Leave it out; to subtract it, use ",
            Function("excess_returns"),
            ".",
        )


def raw_among_factors(
    factors: pd.DataFrame, assets: pd.DataFrame, beside_assets: list[str]
) -> Iterator[str]:
    """Name the factors that look fully invested, where the assets are raw returns.

    No number tells a raw return from an excess one. An index's name is a sign, and so is a column
    that moves with the assets and stands in their file.
    """
    average = assets.mean(axis=1)
    raw = [
        name
        for name, column in factors.items()
        if not EXCESS_NAMES.search(str(name))
        and (
            INDEX_NAMES.search(str(name)) or (name in beside_assets and column.corr(average) > 0.5)
        )
    ]
    if raw:
        yield advise(
            f"{quoted(raw)} was taken as an excess return, so the riskless rate was taken from "
            "the assets and not from it. It looks like the raw return of an index or a fund, which "
            "would lower each alpha by its beta times the rate. If it is raw, use ",
            Argument("benchmark", raw),
            " for it.",
        )


def doubt_of_rate(frame: pd.DataFrame, rate: pd.Series, annual: bool) -> str | None:
    """Say what is probably wrong with the units of a rate for each period, if anything is."""
    a_year = dates.periods_a_year(rate.index)
    yearly = rate.to_numpy() * (a_year or 12)
    high, name = float(np.quantile(yearly, 0.95)), str(rate.name)
    if np.quantile(yearly, 0.05) < -high / 2 < 0 and not is_persistent(yearly):
        return None  # A benchmark's return, which may be anything.
    decimals = frame.attrs.get("units") != "percent" and like_decimals(frame)
    if decimals and (annual or 100 * high > 2 * HIGHEST_YIELD):
        return "The returns look like decimals, and the riskless rate like percent. " + TO_PERCENT
    if not annual and a_year != 1 and (doubt := _like_a_yield(rate, yearly)):
        return f"The riskless rate looks like a yield in percent a year: {doubt} " + AS_A_YIELD
    if a_year is None or decimals or not frame.std().median() > 0.3:
        return None
    # In some years bills paid next to nothing, and percent cannot be told from decimals.
    telling = yearly[~rate.index.year.isin(YEARS_NEAR_ZERO)]
    if len(telling) and np.median(telling) > 0 and 100 * telling.max() < HIGHEST_YIELD:
        return advise(
            "The riskless rate looks like decimals, and the returns like percent. If so, multiply "
            "it by 100, or read it with ",
            Argument("units", "decimal"),
            ".",
        )
    if annual and a_year > 1 and name == "RF" and len(telling) and telling.max() < 1.5:
        looks = "RF looks like the rate of one period, not of a year. If so, use "
        return advise(looks, Argument("annual", False), ".")
    return None


def _like_a_yield(rate: pd.Series, yearly: np.ndarray) -> str | None:
    name = str(rate.name)
    as_taken = f"taken for each period, '{name}' comes to"
    if np.quantile(yearly, 0.95) > HIGHEST_YIELD:
        return f"{as_taken} as much as {yearly.max():.3g}% a year."
    if YIELD_NAMES.fullmatch(name) or MONEY_MARKET_NAMES.search(name):
        return f"its name says so, and {as_taken} {yearly.mean():.2g}% a year."
    for first, last, paid, odd in ERAS if dates.is_dated(rate.index) else []:
        within = yearly[(rate.index.year >= first) & (rate.index.year <= last)]
        if len(within) >= 6 and within.mean() > odd:
            return (
                f"{as_taken} {within.mean():.1f}% a year, in years when US bills paid under "
                f"{paid}%. Another currency may have paid that."
            )
    return None
