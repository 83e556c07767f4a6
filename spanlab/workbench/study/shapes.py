"""The forms that a method's data can take, and all that a study needs to know of each."""

from typing import NamedTuple

LOSS_OPTIONS = ("intercept", "scheme", "horizon", "window")
OPTIONAL = ("weights", "models", "groups", "group_size", "audit", "window")  # Fields of a study.
TEST = ("audit", "window")
ESTIMATE = ("window",)  # It has no null hypothesis to audit.
GROUPED = (*TEST, "groups", "group_size")


class Shape(NamedTuple):
    """What follows from the form of a method's data. `calls.py` builds the data themselves."""

    uses: tuple[str, ...]  # Those of a study's `OPTIONAL` fields that it takes.
    settings: tuple[str, ...] = ()  # These shape its data, and are no keywords of the method.
    is_invested: bool = False  # It takes fully invested returns, and not excess ones.
    chooses_assets: bool = False  # It needs no benchmark, and counts one among its assets.
    is_ragged: bool = False  # Each asset keeps its own history.
    is_scored: bool = False  # The method is given the models' losses on these data.
    has_assets: bool = True

    @property
    def needs_regressors(self) -> bool:
        """Whether there must be factors or a benchmark to hold the assets against."""
        return not (self.chooses_assets or "models" in self.uses)


SHAPES = {
    "set": Shape(TEST, is_invested=True, chooses_assets=True),
    "factors": Shape(TEST),
    "benchmark": Shape(TEST, is_invested=True),
    "groups": Shape(GROUPED),
    "models": Shape((*TEST, "models"), LOSS_OPTIONS, is_scored=True),
    "universe": Shape(TEST, ("leverage",), is_invested=True),
    "portfolio": Shape((*TEST, "weights"), ("leverage",), is_invested=True),
    "portfolios": Shape(GROUPED, ("sort_on_beta",)),
    "funds": Shape(TEST, is_ragged=True),
    "estimate": Shape(ESTIMATE),
    "factor sets": Shape((*ESTIMATE, "models"), has_assets=False),
    "panels": Shape((*ESTIMATE, "models", "groups")),
    "menu": Shape(ESTIMATE, is_invested=True, chooses_assets=True),
}
OF_ALL_METHODS = Shape(OPTIONAL)  # They share one complete block of returns.
