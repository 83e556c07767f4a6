"""Released names that spanlab itself no longer uses."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spanlab.bibliography import reference
from spanlab.core.messages import listing
from spanlab.core.results.contract import Result
from spanlab.data.sources.download import copies_in
from spanlab.data.sources.publishers import Source
from spanlab.stochastic import settings, steps

LIAO = reference("liao-wang-zhou-2025")
GUNGOR = reference("gungor-luger-2014")
RICHARD = reference("richard-2022")
ARVANITIS = reference("arvanitis-et-al-2019")
INOUE = reference("inoue-rossi-2015")
BRITTEN = reference("britten-jones-1999")
PESARAN = reference("pesaran-yamagata-2024")
MAX_F = reference("gungor-luger-2016")
ARDIA = reference("ardia-sessinou-2025")
KEMPF = reference("kempf-memmel-2006")
FACTS = ("reject", "verdict", "selected", "dropped", "included", "excluded")
FIGURES = ("statistic", "critical_value", "pvalue", "liberal_pvalue")
LAGS = 3
LIBERAL = "In samples of a few hundred periods this test rejects true nulls too often."
NEEDS_A_KERNEL = "<p><em>The form appears here in JupyterLab.</em></p>"
PANELS = ((0.085, 0.165, 0.395, 0.735), (0.585, 0.165, 0.395, 0.735))
SETS = {"selected": "dropped", "included": "excluded"}
SIZE = (9.6, 3.7)
TWO_SIDED_BAR = 2.24
WITH_A_BENCHMARK = ("set", "benchmark", "universe", "portfolio")
Question = tuple[str, Callable[[], Result]]


def draw(result: Result, ax: Any) -> Any:
    return result.plot(ax=ax)


DRAWINGS = {Result: draw}


def find_in(folder: Path, source: Source) -> Path | None:
    return next(iter(copies_in(folder, source)), None)


def checked_sizes(sizes: Iterable[int] | int | None, n_periods: int) -> tuple[list[int], list[str]]:
    if sizes is None:
        return steps.default_subsample_sizes(n_periods), []
    return settings._checked_sizes(sizes, n_periods), []


def longest_complete_stretch(returns: pd.DataFrame) -> pd.DataFrame:
    """Take the longest run of rows with no missing value."""
    edges = np.flatnonzero(
        np.diff(returns.notna().all(axis=1).to_numpy(), prepend=False, append=False)
    )
    if not len(edges):
        sparse = listing(returns.count().nsmallest(3).index)
        raise ValueError(
            f"No row has a value in every column. Choose --columns; the emptiest are {sparse}."
        )
    first, stop = max(zip(edges[::2], edges[1::2], strict=True), key=lambda run: run[1] - run[0])
    return returns.iloc[first:stop]
