"""How often the estimates' 95% intervals hold the truth, on resampled real returns.

The built-in sample is the population, so its own estimates are the true values. A sample is drawn
from it in circular blocks of a year, which keeps the tails, the volatility and the correlations.
"""

import os
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from spanlab.classical.steps import factor_regression
from spanlab.confidence_set.procedure import model_confidence_set
from spanlab.core.recommended import long_blocks
from spanlab.core.types import Mask, Matrix, Vector
from spanlab.core.worlds import World
from spanlab.data.sources.builtin import sample
from spanlab.estimates.premia.steps import mean_errors, robust_terms, two_passes
from spanlab.estimates.regressions.procedure import factor_regressions
from spanlab.estimates.sharpe import steps
from spanlab.estimates.student import newey_west_law
from spanlab.montecarlo.runner import design_grid
from spanlab.replications.studies import Study

Outcomes = dict[str, Any]
Columns = tuple[str, ...]
LEVEL, N_BOOT, LENGTHS = 0.05, 199, (60, 120, 240, 600)
MARKET, SIZE, VALUE, MOMENTUM = ("MktRF",), ("SMB",), ("HML",), ("Mom",)
FF3 = MARKET + SIZE + VALUE
CARHART, PORTFOLIOS = FF3 + MOMENTUM, "portfolios"
GAINS: dict[str, tuple[str | Columns, Columns]] = {
    "12 industries over the market": ("industries", MARKET),
    "9 portfolios over FF3": ("size and value", FF3),
    "SMB and HML over the market": (SIZE + VALUE, MARKET),
    "SMB over the market": (SIZE, MARKET),
    "momentum over FF3": (MOMENTUM, FF3),
}
PAIRS = {
    "FF3 less the market with momentum": (FF3, MARKET + MOMENTUM),
    "the market with HML, less it with SMB": (MARKET + VALUE, MARKET + SIZE),
}
PREMIA = {
    "FF3 on 9 portfolios": ("size and value", FF3, False),
    "Carhart and a constant on 30": (PORTFOLIOS, CARHART, True),
}


def covered(rng: np.random.Generator, n_periods: int) -> Outcomes:
    """Try every interval on one sample. An outcome is named "row of the table | estimate"."""
    (drawn,) = World((_population(),), "the built-in sample").draw(rng, n_periods)
    data = np.asarray(drawn)
    return _alphas(data, rng) | _gains(data) | _pairs(data) | _set(data, rng) | _premia(data)


def _alphas(data: Matrix, rng: np.random.Generator) -> Outcomes:
    funds = np.hstack([_take(data, PORTFOLIOS), _take(data, MOMENTUM)])
    starts = rng.integers(len(data) // 2, size=30) * (rng.random(30) < 0.6)
    funds[:, :30][np.arange(len(data))[:, None] < starts] = np.nan
    # With its true alpha taken from each fund, every interval should hold zero.
    fit = factor_regressions(
        funds - _true_alphas(), _take(data, FF3), n_boot=N_BOOT, rng=rng, progress=False
    )
    holds = fit.intervals.to_numpy().prod(axis=1) <= 0
    return _named("Alpha: 30 portfolios on FF3", _members(PORTFOLIOS), holds[:30]) | {
        "Alpha: momentum on FF3": holds[30],
        "No false alpha among those 31, familywise": not fit.reject,
    }


def _gains(data: Matrix) -> Outcomes:
    squares, ratios = {}, {}
    for name, (assets, factors) in GAINS.items():
        before, after = _true_square(factors), _true_square(factors + _members(assets))
        held = _take(data, factors)
        low, high = steps.gain_interval(_take(data, assets), held, long_blocks(len(data)), LEVEL)
        squares[f"Squared gain: {name}"] = low <= after - before <= high
        low, high = steps.ratio_gain_interval((low, high), held)
        ratios[f"Gain in the ratio: those five | {name}"] = low <= after**0.5 - before**0.5 <= high
    return squares | ratios


def _pairs(data: Matrix) -> Outcomes:
    outcomes, length = {}, long_blocks(len(data))
    for name, (first, second) in PAIRS.items():
        low, high = steps.difference_interval(
            _take(data, first), _take(data, second), length, LEVEL
        )
        outcomes[f"Difference: {name}"] = low <= _true_square(first) - _true_square(second) <= high
    return outcomes


def _set(data: Matrix, rng: np.random.Generator) -> Outcomes:
    whole = _take(_population().to_numpy(), CARHART)
    equal = _take(data, CARHART) - whole.mean(axis=0) + 0.15 * whole.std(axis=0)
    losses = np.column_stack([-steps.influence(factor[:, None]) for factor in equal.T])
    best = model_confidence_set(
        losses,
        calibration="studentized",
        block_length=long_blocks(len(data)),
        n_boot=N_BOOT,
        rng=rng,
        progress=False,
    )
    return {"The set keeps four models of equal Sharpe ratio": not best.excluded}


def _premia(data: Matrix) -> Outcomes:
    outcomes: Outcomes = {}
    for name, (assets, factors, constant) in PREMIA.items():
        fit = two_passes(_take(data, assets), _take(data, factors), constant)
        for words, lags in ("no lags", 0), ("long lags", long_blocks(len(data))):
            law = newey_west_law(len(data), len(factors) + 1, lags)
            margins = law.critical_value(LEVEL) * mean_errors(robust_terms(fit), lags)
            holds = abs(fit.premia - _true_premia(name)) <= margins
            outcomes |= _named(
                f"Premia: {name}, {words}", ("constant",) * constant + factors, holds
            )
    return outcomes


def _named(row: str, names: Columns, holds: Mask) -> Outcomes:
    return {f"{row} | {name}": value for name, value in zip(names, holds, strict=True)}


def _take(data: Matrix, columns: str | Columns) -> Matrix:
    return data[:, _places(columns)]


@cache
def _places(columns: str | Columns) -> list[int]:
    return [_population().columns.tolist().index(name) for name in _members(columns)]


@cache
def _members(columns: str | Columns) -> Columns:
    return tuple(sample(columns).columns) if isinstance(columns, str) else columns


@cache
def _population() -> pd.DataFrame:
    return sample(PORTFOLIOS, excess=True).join(sample("factors"))


@cache
def _true_alphas() -> Vector:
    whole = _population().to_numpy()
    return factor_regression(_take(whole, _members(PORTFOLIOS) + MOMENTUM), _take(whole, FF3))[0]


@cache
def _true_square(columns: Columns) -> float:
    return steps.squared_sharpe(_take(_population().to_numpy(), columns))


@cache
def _true_premia(name: str) -> Vector:
    (assets, factors, constant), whole = PREMIA[name], _population().to_numpy()
    return two_passes(_take(whole, assets), _take(whole, factors), constant).premia


COVERAGE = Study(
    "coverage", covered, design_grid({"n_periods": LENGTHS}), n_reps=500, full_reps=5_000
)


def stored_coverage(folder: str | os.PathLike[str] = "tables") -> pd.DataFrame:
    """Give each row's coverage in percent by sample length, as the mean over its estimates.

    The last column is the lowest coverage of any one of the row's estimates, at any length.
    """
    table = COVERAGE.stored(folder)
    names = table["outcome"].str.split(" | ", regex=False).str[0]
    rows = 100 * table.set_index([names, "n_periods"])["mean"]
    # pandas 2.2 puts numbers in the wrong rows under unstack(sort=False).
    means = rows.groupby(level=[0, 1]).mean().unstack().loc[names.unique()]
    means.columns = [f"T = {length}" for length in means.columns]
    return means.assign(Lowest=rows.groupby(level=0).min()).rename_axis("Interval")
