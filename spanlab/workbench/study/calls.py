"""Build each method's arguments from the prepared data, and call it."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import spanlab
from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments
from spanlab.core.messages import listing, near_matches, warn
from spanlab.core.results.contract import Result
from spanlab.workbench.preparation.prepared import THE_BILL, Prepared
from spanlab.workbench.study.methods import ALL, Method
from spanlab.workbench.study.script import Term, held_warnings, public, term

LARGEST_GROUP = 10


class Call(NamedTuple):
    """A method's arguments; and the assets and what they are regressed on, for the checks."""

    arguments: list[Any]
    options: dict[str, Any]
    assets: pd.DataFrame
    regressors: pd.DataFrame | None


def keywords(method: Method) -> list[str]:
    """List the settings that a method takes."""
    function: Callable[..., Any] = method.function
    if function is spanlab.stochastic_superefficiency_test:
        function = spanlab.stochastic_spanning_test
    parameters = inspect.signature(function).parameters.values()
    own = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    return [*own, *method.needs.settings]


def build(method: Method, data: Prepared) -> Call:
    """Give a method the returns in the form that it needs: excess, or fully invested."""
    if method.needs.needs_regressors and not _against(data):
        raise ValueError(
            "It needs something to hold the assets against. Give "
            + advise(Argument("factors"), " a model such as FF3, a file or some columns; or give ")
            + advise(Argument("benchmark"), " some of the assets.")
        )
    if "null" in keywords(method) and data.study.settings.get("null", "alpha") != "alpha":
        return _benchmark(data)
    return BUILDERS[method.shape](data)


def perform(method: Method, call: Call, options: dict[str, Any], data: Prepared) -> Term:
    """Run the method once, or on each window."""
    study = data.study
    function, given, own = bound(method, call, options, refit=bool(study.window))
    if not study.window:
        return function(*given, **own)
    if "step" in own:
        raise ValueError("Moving windows have a step of their own, so the method's cannot be set.")
    step = study.step or max(1, study.window // 5)
    return public(spanlab.rolling)(function, *given, window=study.window, step=step, **own)


def bound(
    method: Method, call: Call, options: dict[str, Any], *, refit: bool = False
) -> tuple[Term, list[Any], dict[str, Any]]:
    """Give the library's function with its arguments and its own keywords."""
    shaping = method.needs.settings
    own = {name: value for name, value in options.items() if name not in shaping}
    if not method.needs.is_scored:
        return public(method.function), call.arguments, own
    scheme = {name: options[name] for name in shaping if name in options}
    if refit:
        return _refitting(scheme), call.arguments, own
    losses = public(spanlab.factor_model_losses)(*call.arguments, **scheme)
    return public(method.function), [losses], own


def _refitting(losses: dict[str, Any]) -> Term:
    """Each window fits the models afresh, so that it sees no period outside itself."""

    def compare(returns: Any, models: Any, **options: Any) -> Result:
        scored = spanlab.factor_model_losses(returns, models, **losses)
        return spanlab.model_confidence_set(scored, **options)

    more = "".join(f", {name}={value!r}" for name, value in losses.items())
    body = f"model_confidence_set(spanlab.factor_model_losses(returns, models{more}), **options)"
    return Term(f"lambda returns, models, **options: spanlab.{body}", compare)


def _against(data: Prepared) -> list[str]:
    return [*data.roles.benchmark, *data.roles.factors]


def _factors(data: Prepared) -> Call:
    names = _against(data)
    factors = data.factors if names == data.roles.others else data.factors[names]
    return Call([data.excess, factors], {}, data.excess.value, factors.value)


def _benchmark(data: Prepared) -> Call:
    if data.study.excess:
        warn("This test is meant for fully invested returns. On excess returns, test the alphas.")
    return Call([data.returns, data.benchmark], {}, data.returns.value, data.benchmark.value)


def _set(data: Prepared) -> Call:
    """Excess returns have no frontier of their own, only a tangency portfolio."""
    names = _against(data)
    is_tangency = bool(data.study.excess or data.roles.factors or data.study.riskless)
    if data.study.settings.get("target", "tangency") in ("frontier", "gmv"):
        is_tangency = False
    options: dict[str, Any] = {"target": "tangency"} if is_tangency else {}
    if not names:
        assets = data.excess if is_tangency else data.returns
        return Call([assets], options, assets.value, None)
    call = (_factors if is_tangency else _benchmark)(data)
    assets, others = call.arguments
    return call._replace(
        arguments=[assets.dot("join")(others)], options=options | {"benchmark": names}
    )


def _universe(data: Prepared) -> Call:
    """With factors, an investor can also hold the bill on which they are funded."""
    if "leverage" in data.study.settings:
        return _levered(data, data.study.settings["leverage"])
    assets, names = data.returns.dot("join")(data.benchmark), _against(data)
    if data.is_excess and (data.study.excess or set(names) - set(data.invested)):
        data.script.say("In the stochastic tests, investors may also hold the riskless asset.")
        assets, names = data.with_columns(assets, {THE_BILL: data.riskless}), [*names, THE_BILL]
    return Call([assets, names], {}, data.returns.value, data.benchmark.value)


def _levered(data: Prepared, leverage: Any) -> Call:
    """Investors who can borrow hold the bill and levered funds, all in excess of the bill."""
    if (
        isinstance(leverage, bool)
        or not isinstance(leverage, int | float)
        or not 1 <= leverage < 100
    ):
        raise ValueError(f"leverage must be a number from 1 to below 100, not {leverage!r}.")
    call, names = _factors(data), _against(data)
    excess, factors = call.arguments
    data.script.say(
        f"In the stochastic tests, investors may hold the riskless asset, or borrow to hold "
        f"{listing(names)} up to {leverage:g} times over. All returns are excess returns."
    )
    assets = data.with_columns(factors.dot("mul")(leverage), {THE_BILL: term(0.0)})
    return call._replace(arguments=[assets.dot("join")(excess), [THE_BILL, *names]])


def _portfolio(data: Prepared) -> Call:
    call, names = _universe(data), _against(data)
    if data.study.weights:
        weights = dict(zip(data.study.benchmark, data.study.weights, strict=True))
    else:
        weights = dict.fromkeys(names, 1 / len(names))
        if len(names) > 1:
            data.script.say(f"The portfolio that is tested holds {listing(names)} in equal parts.")
    if leverage := data.study.settings.get("leverage"):
        weights = {name: share / leverage for name, share in weights.items()}
        weights[THE_BILL] = 1 - 1 / leverage
    return call._replace(arguments=[call.arguments[0], weights])


def _menu(data: Prepared) -> Call:
    """A benchmark's assets stay on the menu."""
    if not _against(data):
        return Call([data.returns], {}, data.returns.value, None)
    call = _universe(data)
    return call._replace(arguments=call.arguments[:1], options={"keep": call.arguments[1]})


def _funds(data: Prepared) -> Call:
    """Each fund keeps its own history, unless its alpha is shown beside a test of one block."""
    if not (data.study.needs.is_ragged or data.study.method == ALL):
        return _factors(data)
    names, factors = _against(data), data.ragged_factors
    factors = factors if names == data.roles.others else factors[names]
    with held_warnings():  # The checks need a complete block, and the estimates do not.
        block = spanlab.balance(data.ragged.value)
    return Call([data.ragged, factors], {}, block, factors.value.loc[block.index])


def _listed_models(data: Prepared, least: int) -> Term:
    if len(data.roles.models) < least:
        needed = "a model, such as" if least == 1 else "two models or more, such as CAPM and"
        raise ValueError(advise(f"It needs {needed} FF3. List them with ", Argument("models"), "."))
    if not data.study.models:
        data.script.say(f"No models were listed, so {listing(data.roles.models)} were compared.")
    return data.models


def _models(data: Prepared) -> Call:
    models = _listed_models(data, 2)
    return Call([data.excess, models], {}, data.excess.value, data.factors.value)


def _factor_sets(data: Prepared) -> Call:
    return Call([_listed_models(data, 2)], {}, data.factors.value, None)


def _panels(data: Prepared) -> Call:
    """The sets of test assets are the groups that were listed, or else the files."""
    models, excess = _listed_models(data, 1), data.excess
    sets = _chosen_groups(data, list(excess.value)) if data.study.groups else data.panels
    panels = data.script.let("panels", {name: excess[assets] for name, assets in sets.items()})
    widest = max(sets.values(), key=len)
    largest = max(models.value.values(), key=lambda factors: factors.shape[1])
    return Call([panels, models], {}, excess.value[widest], largest)


def _groups(data: Prepared) -> Call:
    call = _factors(data)
    n_periods, n_assets = data.study.window or len(call.assets), call.assets.shape[1]
    count = -(-n_assets // max(1, min(LARGEST_GROUP, n_periods // 10)))
    return call._replace(arguments=[*call.arguments, _grouping(data, count, "groups")])


def _portfolios(data: Prepared) -> Call:
    """One portfolio more than the factors is the fewest that lets both steps be tested."""
    call = _factors(data)
    excess, factors = call.arguments
    count = max(1, min(factors.value.shape[1] + 1, call.assets.shape[1] // 2))
    if "sort_on_beta" not in data.study.settings:
        table = public(spanlab.portfolio_table)(excess, _grouping(data, count, "portfolios"))
    elif data.study.groups or data.study.group_size:
        raise ValueError("Portfolios are either sorted on past beta or listed as groups, not both.")
    else:
        count = arguments.count(data.study.settings["sort_on_beta"], "sort_on_beta")
        betas = public(spanlab.past_betas)(excess, factors[factors.value.columns[0]])
        table = public(spanlab.portfolio_table)(excess, sort_on=betas, n_portfolios=count)
    return call._replace(arguments=[table, factors])


def _grouping(data: Prepared, count: int, noun: str) -> Term:
    study, assets = data.study, list(data.block.value.columns)
    if study.groups:
        return data.script.let(noun, _chosen_groups(data, assets))
    if size := study.group_size:
        parts = [assets[first : first + size] for first in range(0, len(assets), size)]
    else:
        parts = [[assets[i] for i in part] for part in np.array_split(range(len(assets)), count)]
    data.script.say(
        f"No groups were listed, so for {noun} the assets were cut, in their order, into "
        f"{len(parts)} of up to {len(parts[0])}."
    )
    return data.script.let(noun, term({f"group {n}": part for n, part in enumerate(parts, 1)}))


def _chosen_groups(data: Prepared, kept: list[str]) -> dict[str, list[str]]:
    groups = {}
    for name, members in data.study.groups.items():
        for member in members:
            if member not in data.roles.assets:
                hint = near_matches(member, data.roles.assets)
                raise ValueError(f"Group '{name}' has '{member}', which is no asset. {hint}")
        if lost := [member for member in members if member not in kept]:
            warn(f"Group '{name}' lost {listing(lost)}, whose data are incomplete.")
        if len(lost) < len(list(members)):
            groups[name] = [member for member in members if member in kept]
    return groups


BUILDERS: dict[str, Callable[[Prepared], Call]] = {
    "set": _set,
    "factors": _factors,
    "benchmark": _benchmark,
    "groups": _groups,
    "models": _models,
    "universe": _universe,
    "portfolio": _portfolio,
    "portfolios": _portfolios,
    "funds": _funds,
    "estimate": _factors,
    "factor sets": _factor_sets,
    "panels": _panels,
    "menu": _menu,
}
