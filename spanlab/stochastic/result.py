"""The results of the stochastic spanning statistic and of its tests."""

from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from spanlab.core.advice import Argument, advise
from spanlab.core.messages import counted, listing, percent
from spanlab.core.resampling import TIE
from spanlab.core.results.contract import Result, frozen, spell_pvalue
from spanlab.core.results.display import fixed, legible, steady
from spanlab.core.types import Vector
from spanlab.stochastic import correction, steps
from spanlab.stochastic.units import a_period

USUAL_LEVELS = (0.1, 0.05, 0.01)


@frozen
class StochasticStatistic(Result):
    """The most that any risk averter gains from the extra assets.

    Of equally good portfolios, the result holds the one nearest to equal weights. If nobody gains,
    it describes the risk-neutral investor.

    Attributes
    ----------
    gain : float
        The largest gain in expected utility, in the unit of the returns. No marginal utility
        exceeds one, so a sure return of less than this would not make up for it.
    statistic : float
        The gain times sqrt(T).
    weights, benchmark_weights : Series
        That investor's two best portfolios, both over all the assets.
    portfolio_returns : DataFrame
        The returns of those two portfolios.
    vertices : DataFrame
        The benchmark, with a row of weights for each vertex.
    utility : Series or None
        The investor's marginal utility just below each knot. The efficiency test and the sampling
        strategy have none.
    criterion, strategy, spacing : str or None
        The settings that were used, where they apply. The spacing is "equal" or "quantile".
    knots, levels, n_portfolios : int or None
        The size of the search, where it applies.
    in_decimals : bool
        Whether the returns look like decimals. If not, the conclusion takes them to be percent.
    """

    title = "Stochastic spanning"
    drawn_by = "spanlab.plots.stochastic:statistic"
    setting_names: ClassVar[tuple[str, ...]] = (
        "criterion",
        "strategy",
        "knots",
        "levels",
        "spacing",
        "n_portfolios",
    )

    statistic: float
    gain: float
    weights: pd.Series
    benchmark_weights: pd.Series
    portfolio_returns: pd.DataFrame
    vertices: pd.DataFrame
    utility: pd.Series | None = None
    criterion: str | None = None
    strategy: str | None = None
    knots: int | None = None
    levels: int | None = None
    spacing: str | None = None
    n_portfolios: int | None = None
    in_decimals: bool = False

    @property
    def _held(self) -> str:
        return listing(self.vertices.columns[self.vertices.to_numpy().any(axis=0)])

    @property
    def n_assets(self) -> int:
        return len(self.weights)

    @property
    def figures(self) -> dict[str, float]:
        return {"statistic": self.statistic, "gain": self.gain}

    @property
    def null_hypothesis(self) -> str:
        who = "mean-variance investor" if self.criterion == "mean-variance" else "risk averter"
        return f"no {who} gains from going beyond the benchmark ({self._held})."

    @property
    def conclusion(self) -> str:
        return (
            f"The largest gain is {a_period(self.gain, self.in_decimals)}, a statistic of "
            f"{legible(self.statistic)}."
        )

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame({"all assets": self.weights, "benchmark": self.benchmark_weights})

    def _shown(self) -> pd.DataFrame:
        return super()._shown().round(6)  # The solver's tolerance is no weight.


@frozen
class StochasticResult(StochasticStatistic):
    """A test by subsampling.

    It has the fields of `StochasticStatistic` too. `pvalue`, `reject` and `critical_value` agree at
    every level, under either calibration.

    Attributes
    ----------
    draws : dict of int to ndarray
        For each subsample size, its windows' statistics.
    significance : float
        The level of the test.
    calibration : str
        The one that was used, "plain" or "paper".
    step : int
        The number of periods from the start of one window to the next.
    """

    setting_names = (
        *StochasticStatistic.setting_names,
        "significance",
        "calibration",
        "subsample_sizes",
    )
    unprinted_settings: ClassVar[tuple[str, ...]] = ("step",)

    _largest: ClassVar[str] = "The largest gain in this sample"

    draws: dict[int, Vector]
    significance: float
    calibration: str = "plain"
    step: int = 1

    @property
    def figures(self) -> dict[str, float]:
        return super().figures | {"critical_value": self.critical_value, "pvalue": self.pvalue}

    @property
    def facts(self) -> dict[str, object]:
        return {"reject": self.reject}

    @property
    def subsample_sizes(self) -> list[int]:
        return list(self.draws)

    @property
    def pvalue(self) -> float:
        """The lowest level at which the test rejects. A statistic of zero has a p-value of one."""
        if self._is_plain:
            return steps.subsampling_pvalue(self.statistic, *self.draws.values())
        return max(self._schedule.pvalue(self.statistic), self._least_pvalue)

    @property
    def reject(self) -> bool:
        """Whether the p-value is at or below the level."""
        return bool(self.pvalue <= self.significance)

    @property
    def critical_value(self) -> float:
        """The value that the statistic must exceed. It never rises with the level."""
        if self._is_plain:
            (draws,) = self.draws.values()
            return steps.subsampling_critical_value(self.statistic, draws, self.significance)
        value = self._schedule.critical_value(self.significance)
        return max(value, self.statistic) if self.significance < self._least_pvalue else value

    @property
    def quantiles(self) -> pd.DataFrame:
        """A row for each quantile; a column for each size's raw value, then the corrected one.

        These are the paper's (25) and (27) as they come out. One size leaves nothing to correct,
        so the last column repeats the first.
        """
        levels = sorted({*USUAL_LEVELS, self.significance}, reverse=True)
        index = pd.Index(np.round(1 - np.array(levels), 12), name="quantile")
        columns = [*self.draws, "corrected"]
        return pd.DataFrame([self._quantiles(level) for level in levels], index, columns)

    def disagreements(self) -> list[str]:
        """Say where the verdict goes against what the windows show on their own."""
        if self.significance < self._least_pvalue:
            return [self._too_few_windows] if self.pvalue == self._least_pvalue else []
        if len(self.draws) == 1:
            return []
        passed = self.statistic * (1 - TIE) > self._quantiles(self.significance)[:-1]
        sizes = [size for size, each in zip(self.draws, passed, strict=True) if each != self.reject]
        if not sizes:
            return []
        return [
            advise(
                f"The raw quantiles at subsample size {listing(sizes)} give the opposite verdict "
                "to the corrected one. See result.quantiles, and try ",
                Argument("calibration", "plain"),
                ".",
            )
        ]

    def _level_notes(self) -> list[str]:
        if self.significance < self._least_pvalue:
            return [self._too_few_windows]
        if len(self.draws) == 1:
            return []
        *raw, corrected = self._quantiles(self.significance)
        notes = self.disagreements()
        if corrected <= TIE * max(raw) and max(raw) > 0:
            notes.append(
                f"The corrected quantile, {legible(corrected)}, is not positive, so it gives way "
                f"to the raw one at subsample size {max(self.draws)}."
            )
            corrected = raw[np.argmax(self.subsample_sizes)]
        if abs(self.critical_value - corrected) > TIE * max(raw):
            notes.append(
                f"The corrected quantiles are out of order between this level and "
                f"{percent(steps.ANCHOR)}, so the critical value is "
                f"{legible(self.critical_value)} in place of {legible(corrected)}."
            )
        return notes

    @property
    def _is_plain(self) -> bool:
        return self.calibration == "plain" and len(self.draws) == 1

    @cached_property
    def _schedule(self) -> correction.Schedule:
        return correction.schedule(self.draws, self.span.n_periods)

    @property
    def _n_windows(self) -> int:
        return sum(map(len, self.draws.values()))

    @property
    def _least_pvalue(self) -> float:
        return 1 / (1 + self._n_windows)

    @property
    def _too_few_windows(self) -> str:
        remedy = (
            advise(", or a smaller step than ", Argument("step", self.step))
            if self.step > 1
            else ""
        )
        return advise(
            f"With {counted(self._n_windows, 'window')} the p-value cannot fall below "
            f"{fixed(self._least_pvalue)}, so no data could change the verdict at the "
            f"{percent(self.significance)} level. Use more periods",
            remedy,
            ".",
        )

    def _quantiles(self, significance: float) -> Vector:
        raw = steps.raw_quantiles(list(self.draws.values()), significance)
        return np.append(
            raw, steps.corrected_quantile(raw, self.subsample_sizes, self.span.n_periods)
        )

    @property
    def _meaning(self) -> str:
        return (
            "some investor gains from the other assets" if self.reject else "the benchmark may span"
        )

    @property
    def conclusion(self) -> str:
        return (
            f"{'Rejected' if self.reject else 'Not rejected'} at the {percent(self.significance)} "
            f"level ({spell_pvalue(self.pvalue)}): {self._meaning}. The statistic is "
            f"{legible(self.statistic)}, against a critical value of "
            f"{legible(self.critical_value)}. {self._largest} is "
            f"{a_period(self.gain, self.in_decimals)}."
        )


@frozen
class EfficiencyResult(StochasticResult):
    """A test of one portfolio's efficiency.

    It has the fields of `StochasticResult` too.

    Attributes
    ----------
    support : tuple of float
        The lowest and the highest threshold that were compared.
    risk_neutral_pvalue : float
        Of the null that no asset has a higher mean than the portfolio. Trust a rejection only if
        this p-value is at or below the level too. A note says when it is not.
    """

    title = "Stochastic efficiency"
    unprinted_settings = ("step", "support")
    _largest = "The most that all of them gain from one other portfolio in this sample"

    support: tuple[float, float]
    risk_neutral_pvalue: float = np.nan

    @property
    def is_doubted(self) -> bool:
        """Whether the test rejects, but `risk_neutral_pvalue` is above the level."""
        return self.reject and self.risk_neutral_pvalue > self.significance

    def _level_notes(self) -> list[str]:
        notes = super()._level_notes()
        if self.is_doubted:
            notes.append(
                "Do not rely on this rejection. No asset's mean is significantly above the "
                f"portfolio's ({spell_pvalue(self.risk_neutral_pvalue)}), so an investor who is "
                "neutral to risk may be right to hold it. When the means are about equal, this "
                "test rejects true nulls far too often."
            )
        return notes

    @property
    def null_hypothesis(self) -> str:
        low = self.support[0]
        share = (self.portfolio_returns["benchmark"] < low - TIE * abs(low)).mean()
        return (
            f"no other portfolio is better than this one ({self._held}) for every risk averter "
            f"who is neutral to risk below a return of {steady(low):.4g} (the worst "
            f"{100 * share:.3g}% of its periods)."
        )

    @property
    def _meaning(self) -> str:
        return (
            "another portfolio is better for all of them"
            if self.reject
            else "the portfolio may be efficient"
        )
