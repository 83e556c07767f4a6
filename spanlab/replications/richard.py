"""Richard (2022): the test portfolios, the empirical tables, and the simulation figures."""

import warnings
from collections.abc import Hashable, Iterable, Set
from typing import Any

import numpy as np
import pandas as pd

from spanlab.confidence_set import elimination
from spanlab.confidence_set.bootstrap import PaperDraws
from spanlab.confidence_set.losses import factor_model_losses
from spanlab.confidence_set.procedure import model_confidence_set
from spanlab.confidence_set.simulate import simulate
from spanlab.confidence_set.steps import model_pvalues
from spanlab.core.messages import SpanlabWarning
from spanlab.data.sources.builtin import excess_returns
from spanlab.data.sources.library import french
from spanlab.data.sources.models import PUBLIC_MODELS, factor_models
from spanlab.montecarlo.runner import design_grid
from spanlab.replications.studies import Study

FILES = {
    "5 industries": "5_Industry_Portfolios",
    "12 industries": "12_Industry_Portfolios",
    "18 size": "Portfolios_Formed_on_ME",
    "25 size and value": "25_Portfolios_5x5",
    "49 industries": "49_Industry_Portfolios",
}
SIMULATED = ("sup-t", "hotelling")  # The two that the algorithm of section 2.3 spells out.
SAMPLE_SIZES = (25, 50, 75, 100, 200, 300, 400, 500, 600, 800, 1000, 1500, 2000, 3000, 4000, 5000)
STORED_SIZES = (50, 200, 500, 1000)
BLOCK_LENGTH, N_BOOT, LEVEL = 2, 999, 0.05  # Of the simulations.
# Our columns beside the published tables. The first two have the paper's blocks of a year.
VARIANTS: dict[str, dict[str, Any]] = {
    "paper": {"calibration": "paper", "block_length": 12},
    "studentized": {"calibration": "studentized", "block_length": 12},
    "weighted": {"calibration": "recommended"},
}


def portfolios(name: str) -> pd.DataFrame:
    """Give one of the paper's five sets of test portfolios, as excess returns.

    Each starts when all its portfolios exist, which for the 49 industries is 1969-07.
    """
    returns = french(FILES[name]).drop(columns="<= 0", errors="ignore")
    returns = returns.loc[returns.dropna().index[0] :]
    return excess_returns(returns, french("F-F_Research_Data_Factors"))


def models(names: Iterable[str] = PUBLIC_MODELS) -> dict[str, pd.DataFrame]:
    """Give named models as the paper has them: all share the three-factor file's MKT and SMB."""
    shared = french("F-F_Research_Data_Factors").rename(columns={"Mkt-RF": "MKT"})
    return factor_models(names, extra=shared[["MKT", "SMB", "HML"]])


def beside_published(published: pd.DataFrame) -> pd.DataFrame:
    """Add our p-values, a column for each of `VARIANTS`, to rows of the published tables.

    "weighted" tests equal weighted loss, which is not the paper's null. It is given for sup-t
    alone, which is the statistic that we recommend. Models whose factors are not public are left
    out. A test that is refused leaves NaN, and its reason in the column "refused".
    """
    parts = []
    public = published[published["model"].isin(PUBLIC_MODELS)]
    every = models(public["model"].unique())
    sets = {name: portfolios(name) for name in public["portfolios"].unique()}
    for (name, first, last, intercept, statistic), rows in public.groupby(
        ["portfolios", "first", "last", "intercept", "statistic"], sort=False
    ):
        for _, cell in rows.groupby("table"):
            compared = {model: every[model] for model in cell["model"]}
            losses = factor_model_losses(sets[name].loc[first:last], compared, intercept=intercept)
            cell = cell.assign(refused="", **dict.fromkeys(VARIANTS, np.nan))
            for variant, options in VARIANTS.items():
                if variant == "weighted" and statistic != "sup-t":
                    continue
                try:
                    with warnings.catch_warnings():
                        warnings.simplefilter("ignore", SpanlabWarning)
                        result = model_confidence_set(
                            losses, statistic=statistic, rng=0, progress=False, **options
                        )
                    cell[variant] = result.pvalues.to_numpy()
                except ValueError as error:
                    cell["refused"] = str(error)
            parts.append(cell)
    return pd.concat(parts).sort_index()


def layout(results: pd.DataFrame, table: int, *, weighted: bool = False) -> pd.DataFrame:
    """Lay out one table, with cells that read: published / paper's calibration / studentized.

    With `weighted`, the weighted set's p-value comes last.
    """
    rows = results[results["table"] == table]
    columns = ["published", "paper", "studentized", *["weighted"] * weighted]
    values = rows[columns].map("{:.3f}".format).replace("nan", "–")
    cells = rows.assign(
        cell=values.agg(" / ".join, axis=1),
        span=rows["first"] + " to " + rows["last"],
        fit=np.where(rows["intercept"], "with alpha", "no alpha"),
    )
    keys = ["span", "portfolios", "model"]
    wide = cells.pivot(index=keys, columns="fit", values="cell")[["with alpha", "no alpha"]]
    return wide.loc[
        pd.MultiIndex.from_frame(cells.sort_values("first", kind="stable")[keys].drop_duplicates())
    ]


def coverage(
    rng: np.random.Generator, N: int, best: int, between: float, within: float, T: int
) -> dict[str, float]:
    """For both statistics, under the paper's bootstrap: are the best kept, and how many models?

    The two share their draws, and skip the checks and labels of the public call.
    """
    losses = simulate(T, N, n_best=best, between_models=between, within_model=within, rng=rng)
    resamples = PaperDraws(losses, BLOCK_LENGTH, N_BOOT, rng, progress=False)
    paths = [elimination.sup_t_path(resamples), elimination.hotelling_path(resamples, range(N))]
    outcomes: dict[str, float] = {}
    for statistic, (path, draws) in zip(SIMULATED, paths, strict=True):
        pvalues = model_pvalues(elimination.step_pvalues(path, draws))
        gone = {step.model for step, p in zip(path, pvalues[:-1], strict=True) if p <= LEVEL}
        outcomes |= _scored(statistic, set(range(losses.shape[1])) - gone, best)
    return outcomes


def studentized_coverage(rng: np.random.Generator, N: int, best: int, T: int) -> dict[str, float]:
    """Give the outcomes of `coverage` under our default calibration, with no correlation."""
    losses = simulate(T, N, n_best=best, rng=rng)
    outcomes: dict[str, float] = {}
    for statistic in SIMULATED:
        result = model_confidence_set(
            losses, statistic=statistic, block_length=BLOCK_LENGTH, rng=rng, progress=False
        )
        outcomes |= _scored(statistic, set(result.included), best)
    return outcomes


def _scored(statistic: str, kept: Set[Hashable], n_best: int) -> dict[str, float]:
    return {f"{statistic} covers": set(range(n_best)) <= kept, f"{statistic} size": len(kept)}


def _cells(sizes: tuple[int, ...], pairs: list[tuple[float, float]]) -> list[dict[str, float]]:
    return [
        cell
        for between, within in pairs
        for cell in design_grid(
            {"N": [5, 10], "best": [1, 2, 5], "between": between, "within": within, "T": sizes}
        )
    ]


FIGURES = Study(
    "richard-figures",
    coverage,
    _cells(STORED_SIZES, [(0.0, 0.0), (0.5, 0.0), (0.0, 0.5)]),
    500,
    2_500,
    full_designs=_cells(SAMPLE_SIZES, [(0.0, 0.0), (0.5, 0.0), (0.0, 0.5), (0.5, 0.5)]),
)
STUDENTIZED = Study(
    "richard-studentized",
    studentized_coverage,
    design_grid({"N": 5, "best": 5, "T": STORED_SIZES}),
    500,
    2_500,
)
