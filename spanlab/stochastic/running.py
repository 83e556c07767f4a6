"""Carry out a planned search on checked input, and label what it finds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from spanlab.core.checks import arguments, inputs
from spanlab.core.checks.meaning.units import like_decimals
from spanlab.core.dates import Span
from spanlab.core.messages import warn
from spanlab.core.types import Vector
from spanlab.stochastic.result import StochasticResult
from spanlab.stochastic.settings import (
    Plan,
    Windows,
)
from spanlab.stochastic.solvers import ties
from spanlab.stochastic.steps import Gain
from spanlab.stochastic.subsampling import NewSearch, subsample_statistics
from spanlab.stochastic.waiting import ticking_bar

Test = TypeVar("Test", bound=StochasticResult)


def _holds_everything(vertices: pd.DataFrame) -> bool:
    return bool((vertices.to_numpy() == 1).any(axis=0).all())


def whole_sample(
    frame: pd.DataFrame, vertices: pd.DataFrame, plan: Plan, progress: bool
) -> dict[str, Any]:
    """Give the fields of a `StochasticStatistic`."""
    inputs.require_rows(len(frame), 2, "a comparison of risks", "Use a longer sample.")
    values, corners = frame.to_numpy(), vertices.to_numpy()
    benchmark = values @ corners.T
    with ticking_bar(2, "stages", progress) as advance:
        best = plan.new_search(values, benchmark)(slice(0, len(frame)))
        advance(1)
        if best.value > 0:
            best = plan.settle(best, values, benchmark)
        else:  # Every investor ties, so take the last on the grid, who is neutral to risk.
            best = Gain(0.0, -1, best.weights, ties.highest_mean(benchmark))
    kappa = best.benchmark_weights @ corners
    weights = best.weights if best.value > 0 else kappa
    utility = None if plan.slopes is None else plan.slopes.iloc[best.utility].rename("slope")
    return plan.settings | {
        "statistic": float(np.sqrt(len(frame)) * best.value),
        "gain": float(best.value),
        "weights": pd.Series(weights, frame.columns, name="weight"),
        "benchmark_weights": pd.Series(kappa, frame.columns, name="weight"),
        "portfolio_returns": pd.DataFrame(
            {"all assets": values @ weights, "benchmark": values @ kappa}, frame.index
        ),
        "vertices": vertices,
        "utility": utility,
        "span": Span.of(frame.index),
        "notes": plan.notes,
        "in_decimals": like_decimals(frame),
    }


def subsampled_test(
    kind: Callable[..., Test],
    frame: pd.DataFrame,
    vertices: pd.DataFrame,
    plan: Plan,
    window_search: NewSearch,
    windows: Windows,
    significance: float,
    step: int,
    n_jobs: int,
    progress: bool,
) -> Test:
    """Search the whole sample, then each window, and decide."""
    significance, n_jobs = arguments.level(significance), arguments.workers(n_jobs)
    calibration, sizes, notes = windows
    step = arguments.count(step, "step", most=len(frame) - sizes[-1])
    fields = whole_sample(frame, vertices, plan, progress)
    values = frame.to_numpy()
    draws: dict[int, Vector]
    if _holds_everything(vertices):
        draws = {size: np.zeros((len(frame) - size) // step + 1) for size in sizes}
    else:
        benchmark = values @ vertices.to_numpy().T
        draws = subsample_statistics(
            window_search, values, benchmark, sizes, step=step, n_jobs=n_jobs, progress=progress
        )
    fields |= {"significance": significance, "calibration": calibration, "step": step}
    result = kind(draws=draws, **fields).at(significance)
    for doubt in result.disagreements():
        warn(doubt)
    return replace(result, notes=(*notes, *result.notes))
