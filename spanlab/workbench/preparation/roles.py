"""Settle which columns are assets, factors, the benchmark and the riskless rate."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from spanlab.core.checks.meaning.rates import is_a_bill
from spanlab.core.messages import listing, near_matches, quoted, warn
from spanlab.data.sources.builtin import OFFLINE_MODELS, sample
from spanlab.data.sources.models import (
    LOADABLE_MODELS,
    NAMED_MODELS,
    in_one_regression,
    model_named,
    side_by_side,
)
from spanlab.workbench.preparation.named import PUBLIC_FACTORS, model_holding
from spanlab.workbench.preparation.reading import Read
from spanlab.workbench.study.description import BILL, Source, Study
from spanlab.workbench.study.methods import ALL


class Roles(NamedTuple):
    """Each column's part in a study.

    `public` has the label of each factor to be loaded, with its model and its name there. `rate` is
    a column, BILL, a file or None.
    """

    assets: list[str]
    factors: list[str]
    benchmark: list[str]
    models: dict[str, list[str]]
    public: dict[str, tuple[str, str]]
    rate: str | Source | None

    @property
    def others(self) -> list[str]:
        """Every column that is used, and is no asset."""
        members = [each for model in self.models.values() for each in model]
        return list(dict.fromkeys([*self.benchmark, *self.factors, *members]))


def assign(study: Study, files: list[Read], factor_file: Read | None) -> Roles:
    """Give each column its part. A name that is nowhere to be found is an error."""
    own = [name for file in files for name in file.frame]
    supplied = list(factor_file.frame) if factor_file else []
    bills = [
        str(name)
        for file in filter(None, [factor_file, *files])
        for name, column in file.frame.items()
        if name == study.riskless or is_a_bill(column)
    ]
    _require(study.assets, own, "asset")
    _require(study.benchmark, [*own, *supplied], "benchmark column")
    if isinstance(study.riskless, str):
        _require([study.riskless], [*own, *supplied, BILL], "riskless rate")

    asked = study.factors or [n for n in supplied if n not in (*bills, *study.benchmark)]
    written = {*asked, *study.benchmark, *(m for each in study.models.values() for m in each)}
    labels = _Labels(own, supplied, mine={*supplied, *(written & {*own})})
    factors = labels.of(asked)
    models = {
        name: labels.of(members or [name])
        for name, members in _models(study, [*study.benchmark, *asked], supplied).items()
    }
    roles = Roles([], factors, list(study.benchmark), models, {}, None)
    if absent := [n for n in roles.others if n not in labels.mine and n not in labels.origins]:
        raise ValueError(f"{listing(absent)} are not public. Supply them in a file of factors.")
    public = {name: labels.origins[name] for name in roles.others if name not in labels.mine}
    if not study.needs.has_assets:
        rate = _rate(study, bills, bool(public), True) if study.benchmark else None
        return roles._replace(public=public, rate=rate)

    rate = _rate(study, bills, bool(public), bool(roles.others))
    pool = study.assets or (
        [name for name in own if name not in bills] if study.files else list(sample("industries"))
    )
    if clashing := [name for name in pool if name in public]:
        warn(f"{quoted(clashing)}: left out of the assets, as a public factor has that name.")
    unused = [name for name in bills if name in own and name not in (rate, *pool, *roles.others)]
    if unused and study.files and not study.assets:
        warn(f"{quoted(unused)} looks like a riskless rate, and was left out of the assets.")
    assets = [name for name in dict.fromkeys(pool) if name not in (*roles.others, rate)]
    if not assets:
        raise ValueError("No asset is left. Choose a column that is no factor and no benchmark.")
    return roles._replace(assets=assets, public=public, rate=rate)


def _require(names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"There is no {what} '{name}'. {near_matches(name, known)}")


class _Labels:
    """Put columns in place of names. Two models' factors of one name may be different columns."""

    def __init__(self, own: list[str], supplied: list[str], mine: set[str]) -> None:
        self.own, self.supplied, self.mine = own, supplied, mine
        self.models: list[str] = []
        self.origins: dict[str, tuple[str, str]] = {}

    def of(self, names: Iterable[str]) -> list[str]:
        """Give the columns of one regression on these models and factors."""
        parts = []
        for name in names:
            model = None if name in self.supplied else model_named(name)
            if model is None:
                known = [*self.supplied, *NAMED_MODELS, *self.own, *PUBLIC_FACTORS]
                _require([name], known, "factor or model")
            parts.append({f: self._label(f, model) for f in NAMED_MODELS.get(model or "", [name])})
        return in_one_regression(parts)

    def _label(self, factor: str, model: str | None) -> str:
        if factor in self.mine or factor not in PUBLIC_FACTORS:
            return factor
        home = model if model in LOADABLE_MODELS else model_holding(factor)
        self.models.append(home)
        label = side_by_side(self.models)[home][factor]
        self.origins.setdefault(label, (home, factor))
        return label


def _models(study: Study, asked: list[str], supplied: list[str]) -> dict[str, Iterable[str]]:
    """With none listed, compare the named models, or else add the factors one at a time."""
    if not study.uses("models"):
        return {}
    if study.models:
        return dict(study.models)
    named = [model for name in asked if name not in supplied and (model := model_named(name))]
    if len(named) < len(asked):
        return {" + ".join(asked[:count]): asked[:count] for count in range(1, len(asked) + 1)}
    if not named and study.method == ALL:
        return {}
    return dict.fromkeys(named if len(named) > 1 else [*OFFLINE_MODELS, *named], ())


def _rate(study: Study, bills: list[str], is_named: bool, is_needed: bool) -> str | Source | None:
    if study.excess or study.riskless is not None:
        return study.riskless
    if is_named:
        return BILL
    return bills[0] if bills and is_needed else None
