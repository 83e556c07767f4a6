"""Read one file of a study, and bring it to percent returns at the study's frequency."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import spanlab
from spanlab.core import dates
from spanlab.core.advice import Argument, advise
from spanlab.core.checks import plausibility
from spanlab.core.checks.meaning import levels, units
from spanlab.core.checks.meaning.rates import is_a_bill
from spanlab.core.messages import warn
from spanlab.data.checksum import checksum
from spanlab.data.prepare.calendars import closed_days
from spanlab.data.prepare.joining import own_names
from spanlab.data.prepare.periods import FINE_TO_COARSE
from spanlab.workbench.study.description import FREQUENCIES, Source
from spanlab.workbench.study.script import Script, Term, held_warnings, public

SAMPLE = "the built-in sample"
MOST_HOLIDAYS = 0.2  # As a share of all days, over every market in a file.


class Read(NamedTuple):
    """A table as its file has it. `holds` is "prices", "percent", "decimals" or "rate"."""

    name: str
    table: Term
    holds: str
    source: Source | None = None
    checksum: str = ""  # Of the file as it was read.

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.value

    @property
    def frequency(self) -> str:
        return dates.frequency(self.frame.index)

    @property
    def has_a_known_unit(self) -> bool:
        """Whether the file, the user or a warning of its own has settled the unit."""
        is_stated = self.source is None or "units" in self.source.options
        return is_stated or self.holds != "percent" or self.frame.attrs.get("units") == "percent"

    def after(self, step: Term, script: Script, *, noting: bool = False) -> "Read":
        """Give the table's variable a new value; and say under the file's name what was done."""
        return self._replace(table=script.let(self.table.text, step, self.name * noting))


def read(source: Source | None, variable: str, script: Script, *, rate: bool = False) -> Read:
    """Read a file, or the built-in sample, and settle what its numbers are."""
    if source is None:
        return Read(SAMPLE, script.let(variable, public(spanlab.datasets.sample)()), "percent")
    version = checksum(source.path)
    reader = Term("spanlab.read_returns", partial(_read_once, version))
    table = script.let(variable, reader(source.path, **source.options), source.name)
    holds = "rate" if rate else _contents(source, table.value)
    return Read(source.name, table, holds, source, version)


def read_all(sources: Sequence[Source], script: Script) -> list[Read]:
    """Read the assets' files. Lone columns that share a name are named after their files."""
    variables = [f"file_{n}" for n in range(1, len(sources) + 1)] if sources[1:] else ["data"]
    given: Sequence[Source | None] = sources or [None]
    files = [read(source, name, script) for source, name in zip(given, variables, strict=True)]
    names = own_names([file.frame for file in files], [file.name for file in files])
    return [
        file.after(file.table.dot("rename")(columns=own), script) if own else file
        for file, own in zip(files, names, strict=True)
    ]


def common_frequency(asked: str | None, found: list[pd.Index], script: Script) -> str | None:
    """Give the frequency that was asked for, or else the longest period if the tables differ.

    Where a table has fiscal years or quarters, the others are compounded to the same ends.
    """
    names = [dates.frequency(index) for index in found]
    longest = max(names, key=lambda n: FINE_TO_COARSE.index(n) if n in FINE_TO_COARSE else 0)
    code = asked
    if not asked and len(set(names)) > 1:
        script.say(f"The tables differ in frequency, so all were made {longest}.")
        code = next((code for code, name in FREQUENCIES.items() if name == longest), None)
    if code in ("Q", "Y") and longest in ("quarterly", "annual"):
        end = dates.last_months(found[names.index(longest)].freqstr)[-1]
        if end != 12:
            code = f"{code}-{dates.MONTHS[end - 1]}"
            script.say(f"The periods are {dates.period_ends(code)}.")
    return code


def is_finer(frame: pd.DataFrame | pd.Series, frequency: str | None) -> bool:
    """Tell whether a table must be compounded; one that is too coarse is refused there."""
    return frequency is not None and dates.frequency(frame.index) != FREQUENCIES[frequency[0]]


def as_returns(file: Read, frequency: str | None, script: Script) -> Term:
    """Turn prices into returns, or decimals into percent, and compound if need be."""
    table = file.table
    options = {"frequency": frequency} if is_finer(file.frame, frequency) else {}
    try:
        if file.holds == "prices":
            if file.frequency == "daily" and not options and _has_holidays(file.frame):
                options = {"frequency": "D"}
            elif file.frequency == "daily" and (empty := file.frame.isna().all(axis=1)).any():
                script.say(
                    f"{file.name}: {empty.sum():,} days with no price were taken as holidays."
                )
                table = table.dot("dropna")(how="all")
            table = public(spanlab.returns_from_prices)(table, **options)
        if file.holds == "decimals":
            table = script.let(table.text, Term(f"100 * {table.text}", 100 * table.value))
        if file.holds != "prices" and options:
            with plausibility.judged():
                table = public(spanlab.compound)(table, frequency)
    except ValueError as error:
        raise ValueError(f"{file.name}: " + str(error)) from None
    return table if table.text == file.table.text else script.let(file.table.text, table, file.name)


def _has_holidays(prices: pd.DataFrame) -> bool:
    """Where prices are missing on many weekdays, some series are thinly traded or incomplete."""
    closed = closed_days(prices)
    is_empty = prices.isna().all(axis=1).to_numpy()
    on_weekdays = closed & ~is_empty & (prices.index.day_of_week < 5)
    return bool(closed.any() and on_weekdays.mean() < MOST_HOLIDAYS)


def _contents(source: Source, frame: pd.DataFrame) -> str:
    risky = frame.loc[:, [not is_a_bill(column) for _, column in frame.items()]]
    kind, prices = frame.attrs["kind"], source.prices
    is_unsaid = prices is None and kind is None and "units" not in source.options
    if is_unsaid and levels.holds_prices(risky):
        prices = True
        looks = (
            f"{source.name} looks like prices: always positive, and close to the row before. They "
            "were turned into returns. If they are returns, use "
        )
        warn(advise(looks, Argument("prices", False), "."))
    if prices or (prices is None and kind == "prices"):
        return "prices"
    if frame.attrs["units"] is None and units.like_decimals(risky):
        looks = (
            f"{source.name} moves too little to be in percent, so it was taken as decimals and "
            "multiplied by 100. If it is in percent, use "
        )
        warn(advise(looks, Argument("units", "percent"), "."))
        return "decimals"
    return "percent"


def _read_once(version: str, path: str, **options: Any) -> pd.DataFrame:
    """The form reads again at every change, so keep a file until it or its options differ."""
    if not version:  # The reader will say what is wrong.
        return spanlab.read_returns(path, **options)
    hashable = tuple((n, tuple(v) if isinstance(v, list) else v) for n, v in options.items())
    frame, doubts = _remembered(Path(path).expanduser().absolute(), version, hashable)
    for doubt in doubts:
        warn(doubt)
    return frame.copy()


@lru_cache(maxsize=8)
def _remembered(
    path: Path, version: str, options: tuple[tuple[str, Any], ...]
) -> tuple[pd.DataFrame, list[str]]:
    with held_warnings() as doubts:
        frame = spanlab.read_returns(path, **dict(options))
    return frame, doubts
