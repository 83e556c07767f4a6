"""The result of `model_confidence_set`."""

from collections.abc import Hashable
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from spanlab.core.messages import counted, listing, percent
from spanlab.core.results.contract import Result, frozen
from spanlab.core.results.display import legible
from spanlab.core.types import Matrix

CONVENTION = "The last survivor has p = 1 by convention; it need not be best on every portfolio."


@frozen
class ConfidenceSetResult(Result):
    """A model confidence set.

    Attributes
    ----------
    pvalues : Series
        The level at which each model would leave the set.
    path : DataFrame
        A row for each step: the model that went, the statistic and its p-value, for a statistic
        of pairs the rival, and for sup-t the portfolio that decided it.
    draws : ndarray
        Each step's bootstrap distribution, as draws x steps.
    mean_losses : DataFrame
        Each model's mean loss on each portfolio, unweighted, over the periods that were scored.
    mean_weighted_losses : DataFrame or None
        The same for the weighted losses, if those were tested.
    statistic, calibration, weighting, significance, block_length, n_boot
        The settings that were used, with "recommended" replaced by what it chose.
    n_singular : int
        The draws that had no statistic, and count as extreme.
    notes_on_dropping, notes_on_keeping_all : tuple of str
        The notes that apply at a level where some model is dropped, and where none is.
    """

    title = "Model confidence set"
    drawn_by = "spanlab.plots.confidence_set:pvalues"
    headings: ClassVar[dict[str, str]] = {"pvalue": "p-value"}
    setting_names = (
        "statistic",
        "calibration",
        "weighting",
        "significance",
        "block_length",
        "n_boot",
    )

    pvalues: pd.Series
    path: pd.DataFrame
    draws: Matrix
    mean_losses: pd.DataFrame
    statistic: str
    calibration: str
    significance: float
    block_length: int
    n_boot: int
    n_singular: int
    weighting: str | None = None
    mean_weighted_losses: pd.DataFrame | None = None
    notes_on_dropping: tuple[str, ...] = ()
    notes_on_keeping_all: tuple[str, ...] = ()

    def at(self, significance: float) -> Self:
        """Decide again at another level, on the same draws."""
        again = super().at(significance)
        either = (*self.notes_on_dropping, *self.notes_on_keeping_all, CONVENTION)
        always = [note for note in self.notes if note not in either]
        now = self.notes_on_dropping if again.excluded else self.notes_on_keeping_all
        return replace(again, notes=(*always, *now, CONVENTION))

    @property
    def included(self) -> list[Hashable]:
        """The models that cannot be told from the best, in the order given."""
        return [model for model, pvalue in self.pvalues.items() if pvalue > self.significance]

    @property
    def excluded(self) -> list[Hashable]:
        """The models that were eliminated."""
        return [model for model, pvalue in self.pvalues.items() if pvalue <= self.significance]

    @property
    def n_assets(self) -> int:
        return self.mean_losses.shape[1]

    @property
    def membership(self) -> pd.Series:
        return self.pvalues > self.significance

    @property
    def figures(self) -> dict[str, float]:
        return {"statistic": float(self.path["statistic"].iloc[0])} if len(self.path) else {}

    @property
    def figures_in_words(self) -> str:
        first = self.figures.get("statistic")
        return "" if first is None else f"The first test statistic is {legible(first)}."

    @property
    def facts(self) -> dict[str, object]:
        return {"included": self.included, "excluded": self.excluded}

    @property
    def null_hypothesis(self) -> str:
        n_portfolios = self.mean_losses.shape[1]
        where = f" on each of {n_portfolios} portfolios" if n_portfolios > 1 else ""
        same = "at each step, the remaining models have the same expected"
        if self.weighting is None:
            return f"{same} loss{where}."
        return (
            f"{same} weighted loss{where}. Each period's losses are divided by how far apart the "
            "models' losses have lately been, so calm periods count as much as wild ones."
        )

    @property
    def conclusion(self) -> str:
        share = f"{len(self.included)} of {counted(len(self.pvalues), 'model')}"
        confidence = percent(1 - self.significance)
        return f"The {confidence} confidence set keeps {share}: {listing(self.included)}."

    def _table(self) -> pd.DataFrame:
        table = pd.DataFrame(
            {
                "mean loss": self.mean_losses.mean(axis=1),
                "pvalue": self.pvalues,
                "included": self.pvalues > self.significance,
            }
        )
        if self.mean_weighted_losses is not None:
            table.insert(1, "mean weighted loss", self.mean_weighted_losses.mean(axis=1))
        # Mean losses that differ only by rounding leave their models in the order given.
        losses = [float(f"{loss:.9e}") for loss in table["mean loss"]]
        return table.iloc[np.lexsort([losses, -table["pvalue"]])]
