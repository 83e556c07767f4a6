"""The description of a study, from which the form, the command and the script all come."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments
from spanlab.core.messages import listing
from spanlab.core.recommended import RECOMMENDED
from spanlab.workbench.study.methods import ALL, METHODS
from spanlab.workbench.study.shapes import OF_ALL_METHODS, OPTIONAL, Shape

BILL = "bill"
FREQUENCIES = {"W": "weekly", "M": "monthly", "Q": "quarterly", "Y": "annual"}
DATE = re.compile(r"\d{4}(Q[1-4]|-?(0[1-9]|1[012])(-[0-3]\d)?)?")


@dataclass(frozen=True)
class Source:
    """A file, whether it holds prices (None: tell from the file), and `read_returns`' options."""

    path: str
    prices: bool | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).as_posix())

    @property
    def name(self) -> str:
        return Path(self.path).name


@dataclass(frozen=True)
class Study:
    """Files, their preparation, a method and its settings. `run_study` carries it out.

    Parameters
    ----------
    method
        A key of `METHODS`, such as "grs", or "all".
    files
        The assets' files, each a name or a `Source`. With none, the built-in sample.
    assets
        The columns to test. By default, all that have no other part to play.
    factors
        Named models, such as "FF3", and columns of excess or long-short returns.
    factor_file
        A file of factors. All its columns but RF are used, unless `factors` names some.
    benchmark, weights
        Fully invested columns of `files`; and their shares, for a test of one portfolio.
    riskless
        A column's name, a `Source`, or "bill" for French's RF. By default, the RF that comes with
        the factors.
    annual
        Whether that rate is a yield in percent a year. By default, if its name is a yield's.
    excess
        The returns are excess or long-short already, so nothing is subtracted.
    built_in
        Take named models and the bill from the built-in sample, and try no download.
    frequency
        "W", "M", "Q" or "Y". By default, the longest period that any table has.
    start, end
        The sample's first and last periods, such as "1990-01".
    models, groups
        Names, each with its factors or its assets. A named model needs no factors.
    group_size
        Without `groups`, cut the assets in order into groups of this size.
    significance, seed
        The level, and the seed of every resampling.
    calibration
        "recommended", which is the library's rule of that name, or another that the method offers.
    settings
        More of the method's keywords, such as `block_length` or `n_boot`.
    window, step
        Repeat the method on moving windows. The step is a fifth of the window by default.
    shift
        Move the assets' dates by so many of their own periods: -1 for levels that are stamped on
        the first day of the next period.
    drop_filled
        Leave out the rows of returns that only repeat the row before, as a terminal fills holidays.
    audit
        Measure the test's size and power on these data, with so many replications.
    """

    method: str
    files: Any = ()
    _: KW_ONLY
    assets: Any = ()
    factors: Any = ()
    factor_file: Any = None
    benchmark: Any = ()
    weights: Any = ()
    riskless: str | Source | None = None
    annual: bool | None = None
    excess: bool = False
    built_in: bool = False
    frequency: str | None = None
    start: str | None = None
    end: str | None = None
    models: Mapping[str, Iterable[str]] = field(default_factory=dict)
    groups: Mapping[str, Iterable[str]] = field(default_factory=dict)
    group_size: int | None = None
    significance: float = 0.05
    seed: int = 0
    calibration: str = RECOMMENDED
    settings: Mapping[str, Any] = field(default_factory=dict)
    window: int | None = None
    step: int | None = None
    shift: int = 0
    drop_filled: bool = False
    audit: int = 0

    def __post_init__(self) -> None:
        """Give equal studies one spelling, and refuse what no data could make right."""
        tidy = {
            "files": tuple(map(_source, _several(self.files))),
            "factor_file": self.factor_file and _source(self.factor_file),
            **{
                name: _several(getattr(self, name))
                for name in ("assets", "factors", "benchmark", "weights")
            },
            **{
                name: {key: _several(members) for key, members in getattr(self, name).items()}
                for name in ("models", "groups")
            },
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check()

    @property
    def sources(self) -> list[Source]:
        """Every file that the study reads."""
        every = [*self.files, self.factor_file, self.riskless]
        return [each for each in every if isinstance(each, Source)]

    @property
    def needs(self) -> Shape:
        """The form of the data that its method takes."""
        return OF_ALL_METHODS if self.method == ALL else METHODS[self.method].needs

    def uses(self, option: str) -> bool:
        """Tell whether the method, or any of all the methods, takes one of the optional fields."""
        return option in self.needs.uses

    def _check(self) -> None:
        arguments.choice(self.method, "method", [*METHODS, ALL])
        arguments.level(self.significance)
        arguments.count(self.seed, "seed", least=0)
        arguments.count(self.audit, "audit", least=0)
        arguments.count(self.shift, "shift", least=-1000, most=1000)
        self._require_used()
        if self.frequency is not None:
            arguments.choice(self.frequency, "frequency", FREQUENCIES)
        for name in ("group_size", "window", "step"):
            if getattr(self, name) is not None:
                arguments.count(getattr(self, name), name)
        for bound in filter(None, (self.start, self.end)):
            if not DATE.fullmatch(str(bound)):
                raise ValueError(f"'{bound}' is not a date. Write 1990, 1990-07 or 1990-07-31.")
        if self.excess and self.riskless is not None:
            raise ValueError("Excess returns need no riskless rate. Give one or the other.")
        if self.step and not self.window:
            raise ValueError(
                advise(
                    "A step belongs to moving windows. Give their length, with ",
                    Argument("window"),
                    ".",
                )
            )
        if self.weights and len(self.weights) != len(self.benchmark):
            raise ValueError("Give as many weights as the benchmark has columns.")
        if both := set(self.factors) & set(self.benchmark):
            raise ValueError(f"'{min(both)}' cannot be both a factor and in the benchmark.")

    def _require_used(self) -> None:
        """Refuse an option that would be ignored, since its author expects it to matter."""
        for option in OPTIONAL:
            if getattr(self, option) and not self.uses(option):
                takers = listing((n for n, each in METHODS.items() if option in each.uses), most=5)
                where = f". It is for {takers}."
                raise ValueError(advise(f"{self.method} does not use ", Argument(option), where))
        rivals = [("groups", "group_size"), ("window", "audit")]
        if self.method != ALL:
            rivals += [("models", "factors"), ("models", "benchmark")]
        for one, other in rivals:
            if getattr(self, one) and getattr(self, other):
                both = advise(Argument(one), " or ", Argument(other))
                raise ValueError("Give " + both + ", not both: one would be ignored.")


def _several(given: Any) -> tuple[Any, ...]:
    return (given,) if isinstance(given, str | os.PathLike | Source) else tuple(given)


def _source(given: Any) -> Source:
    return given if isinstance(given, Source) else Source(given)
