"""Gather the stored studies into the tables of the page "How far to trust each test"."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from spanlab.replications.reliability import real, trials
from spanlab.replications.reliability.panels import KINDS, PORTFOLIOS
from spanlab.replications.reliability.samples import WORLDS

TARGET = 8.0  # The most that a recommended test's size should be on portfolio returns, in percent.
RECOMMENDED, LONGER = ", recommended", ", longer blocks"


def stored_rates(folder: Path, signal: bool) -> pd.DataFrame:
    """Give the percentage of rejections: a row for each test, and a column for each world."""
    rows = pd.concat([study.stored(folder) for study in trials.STUDIES])
    rows = rows[rows["signal"] == signal]
    rates = rows.pivot_table(index="outcome", columns="world", values="mean", sort=False)
    return 100 * rates[list(WORLDS)]


def real_rates(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Give a row for each test, kind of data and length, with its size and power in percent.

    `n_samples` counts the samples behind the size, and `n_failed` the replications that raised.
    """
    rows = pd.concat([study.stored(folder) for study in real.STUDIES], ignore_index=True)
    rows[["rate", "test"]] = rows["outcome"].str.split(" of ", n=1, expand=True)
    sizes, powers = (
        rows[rows["rate"] == rate].set_index(["test", "data", "periods"])
        for rate in ("size", "power")
    )
    columns = {
        "size": 100 * sizes["mean"],
        "power": 100 * powers["mean"],
        "n_samples": real.NULL_SAMPLES * sizes["n_reps"],
        "n_failed": sizes["n_failed"],
    }
    return pd.DataFrame(columns).reset_index()


def overview(rates: pd.DataFrame, rate: str) -> pd.DataFrame:
    """Average a rate over the three lengths."""
    shown = rates[~rates["test"].str.endswith(LONGER)]
    return shown.pivot_table(index="test", columns="data", values=rate, sort=False)[KINDS]


def every_cell(rates: pd.DataFrame) -> str:
    rows = [
        [test, periods, *(f"{cell.size_:.1f} ({cell.power:.0f})" for cell in cells.itertuples())]
        for test, own in rates.rename(columns={"size": "size_"}).groupby("test", sort=False)
        for periods, cells in own.groupby("periods")
    ]
    return _table(["Test", "T", *map(_heading, KINDS)], rows)


def misses(rates: pd.DataFrame, *, portfolios: bool) -> str:
    """List the recommended tests' sizes above the target, each beside that with longer blocks."""
    cells, rows = rates.set_index(["test", "data", "periods"]), []
    over = rates[rates["test"].str.endswith(RECOMMENDED) & (rates["size"] > TARGET)]
    for cell in over[over["data"].isin(PORTFOLIOS) == portfolios].to_dict("records"):
        test, size = cell["test"].removesuffix(RECOMMENDED), cell["size"]
        error = (size * (100 - size) / cell["n_samples"]) ** 0.5
        longer = cells["size"].get((test + LONGER, cell["data"], cell["periods"]))
        mended = "" if longer is None else f"{longer:.1f}"
        rows.append([test, cell["data"], cell["periods"], f"{size:.1f}", f"{error:.1f}", mended])
    header = ["Test", "Data", "T", "Size", "Standard error", "With longer blocks"]
    return _table(header, rows, n_labels=2)


def markdown(rates: pd.DataFrame, digits: int = 1) -> str:
    rows = [
        [name, *("" if pd.isna(rate) else f"{rate:.{digits}f}" for rate in row)]
        for name, row in rates.iterrows()
    ]
    return _table(["Test", *map(_heading, rates.columns)], rows)


def page_tables(folder: Path) -> dict[str, str]:
    """Give every table of the page, by the name in the comment above it."""
    rates = real_rates(folder)
    return {
        "size": markdown(overview(rates, "size")),
        "power": markdown(overview(rates, "power"), digits=0),
        "misses on portfolios": misses(rates, portfolios=True),
        "other misses": misses(rates, portfolios=False),
        "every cell": every_cell(rates),
        "simulated size": markdown(stored_rates(folder, signal=False)),
        "simulated power": markdown(stored_rates(folder, signal=True)),
    }


def refreshed(page: str, folder: Path) -> str:
    """Write each table afresh below its comment, such as `<!-- table: size -->`."""
    tables = page_tables(folder)
    return re.sub(
        r"<!-- table: (.+) -->\n(?:\n(?:\|.*\n)+)?",
        lambda found: f"<!-- table: {found[1]} -->\n\n{tables[found[1]]}\n",
        page,
    )


def _heading(name: str) -> str:
    return name[0].upper() + name[1:]


def _table(header: list[str], rows: list[list[Any]], n_labels: int = 1) -> str:
    rule = ["---"] * n_labels + ["--:"] * (len(header) - n_labels)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in (header, rule, *rows))
