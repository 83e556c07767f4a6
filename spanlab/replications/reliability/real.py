"""Audit every test on resampled real returns, under its recommended and its textbook settings.

The worlds and the resampling are those of `spanlab.audit`. Here the tests of a family share each
sample, which saves work and makes their differences more precise.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from spanlab.classical import procedure as classical
from spanlab.confidence_set.procedure import model_confidence_set
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.worlds import Sample, Worlds
from spanlab.groupings.procedure import grouped_efficiency_test
from spanlab.many_assets.procedure import ardia_sessinou_test, max_f_test, pesaran_yamagata_test
from spanlab.montecarlo.runner import design_grid
from spanlab.montecarlo.trial import Call
from spanlab.rank.betas.procedure import beta_rank_test
from spanlab.replications.reliability import verdicts
from spanlab.replications.reliability.panels import KINDS, THREE_FACTORS, Panel, panel
from spanlab.replications.reliability.verdicts import N_BOOT
from spanlab.replications.studies import Study
from spanlab.spanning_set.procedure import minimum_spanning_set
from spanlab.stochastic.procedure import stochastic_efficiency_test, stochastic_spanning_test

LENGTHS = (60, 240, 600)
N_REPS = 250
NULL_SAMPLES = 4  # For each sample under the effect: a size must be known more closely.
Test = Callable[..., Any]


class Family(NamedTuple):
    """Tests of one null. The first of them makes the worlds, from the arguments for a panel.

    `quickly` gives all their verdicts at once, from a seed and arrays.
    """

    arguments: Callable[[Panel], tuple[Any, ...]]
    tests: Mapping[str, Test]
    quickly: Callable[..., Mapping[str, verdicts.Verdict]] | None = None


def _drawing(test: Test, calibration: str | None = RECOMMENDED) -> Test:
    """Give a test its few draws, and a calibration unless that is None."""
    return partial(test, n_boot=N_BOOT, **({"calibration": calibration} if calibration else {}))


def _in_blocks(name: str, test: Test) -> dict[str, Test]:
    """Give a test as recommended, and with the longer blocks that might mend its size."""

    def longer(returns: Any, *others: Any, **options: Any) -> Any:
        length = verdicts.longer_blocks(len(returns))
        return _drawing(test)(returns, *others, block_length=length, **options)

    return {f"{name}, recommended": _drawing(test), f"{name}, longer blocks": longer}


def _three_groups(returns: Any, factors: Any, **options: Any) -> Any:
    sizes = [len(group) for group in verdicts.three_groups(returns.shape[1])]
    return grouped_efficiency_test(returns, factors, sizes, **options)


def _confirmed_by_the_means(returns: Any, portfolio: Any) -> verdicts.Verdict:
    result = stochastic_efficiency_test(returns, portfolio, progress=False)
    return verdicts.Verdict(result.reject and not result.is_doubted)


def _on_factors(data: Panel) -> tuple[Any, ...]:
    return data.excess, data.factors[THREE_FACTORS]


def _on_benchmark(data: Panel) -> tuple[Any, ...]:
    return data.raw.drop(columns=data.benchmark), data.raw[data.benchmark]


def _numbered_assets(data: Panel) -> tuple[Any, ...]:
    return (data.raw.set_axis(range(data.raw.shape[1]), axis=1),)


def _numbered_models(data: Panel) -> tuple[Any, ...]:
    return (dict(enumerate(data.losses().values())),)


FAMILIES = {
    "alphas": Family(
        _on_factors,
        _in_blocks("GRS", classical.grs_test)
        | {"GRS, exact F": classical.grs_test}
        | _in_blocks("Groupings", _three_groups),
        verdicts.alphas,
    ),
    "groupings": Family(_on_factors, {"Groupings, the paper's": _drawing(_three_groups, "paper")}),
    "many-assets": Family(
        _on_factors,
        {
            "Max-F, recommended": _drawing(max_f_test),
            "Pesaran-Yamagata": pesaran_yamagata_test,
            "Ardia-Sessinou": ardia_sessinou_test,
        },
    ),
    "spanning": Family(
        _on_benchmark,
        _in_blocks("Huberman-Kandel", classical.huberman_kandel_test)
        | {"Huberman-Kandel, exact F": classical.huberman_kandel_test},
        verdicts.spanning,
    ),
    "step-down": Family(
        _on_benchmark, {"Step-down, recommended": _drawing(classical.step_down_test)}
    ),
    "spanning-set": Family(
        _numbered_assets, _in_blocks("Spanning set", minimum_spanning_set), verdicts.needed_assets
    ),
    "spanning-set-default": Family(
        _numbered_assets, {"Spanning set, default": _drawing(minimum_spanning_set, None)}
    ),
    "weighted-models": Family(
        _numbered_models,
        {"Confidence set, recommended": _drawing(model_confidence_set)},
        verdicts.weighted_models,
    ),
    "models": Family(
        _numbered_models,
        {
            "Confidence set, default": _drawing(model_confidence_set, None),
            "Confidence set, the paper's": _drawing(model_confidence_set, "paper"),
        },
        verdicts.models,
    ),
    "stochastic-spanning": Family(
        lambda data: (data.raw, data.benchmark),
        {"Stochastic spanning, recommended": stochastic_spanning_test},
    ),
    "stochastic-efficiency": Family(
        lambda data: (data.raw, data.benchmark[1]),
        {
            "Stochastic efficiency, recommended": stochastic_efficiency_test,
            "Stochastic efficiency, confirmed by the means": _confirmed_by_the_means,
        },
    ),
    "beta-rank": Family(
        _on_factors,
        {
            "Rank of beta, recommended": partial(beta_rank_test, calibration=RECOMMENDED),
            "Rank of beta, default": beta_rank_test,
            "Rank of beta, iid": partial(beta_rank_test, covariance="iid"),
        },
        verdicts.beta_rank,
    ),
}


def replicate(rng: np.random.Generator, data: str, periods: int, family: str) -> dict[str, float]:
    """Give each test's share of errors in a few samples, and its success in one."""
    calls, worlds = prepared(family, data)
    quickly, outcomes = FAMILIES[family].quickly, {}
    rates = {"size": (worlds.null, NULL_SAMPLES), "power": (worlds.alternative, 1)}
    for rate, (world, n_samples) in rates.items():
        found = []
        for seed in rng.integers(2**63, size=n_samples):
            if quickly:
                rows = world.rows(rng, periods)
                found.append(quickly(seed, *(as_array(each)[rows] for each in world.data)))
            else:
                found.append(publicly(calls, seed, world.draw(rng, periods)))
        for name in calls:
            outcomes[f"{rate} of {name}"] = (
                sum(world.score(each[name]) for each in found) / n_samples
            )
    return outcomes


def publicly(calls: Mapping[str, Call], seed: int, sample: list[Sample]) -> dict[str, Any]:
    """Run each test from one seed, so that changing one of them moves no other's figures."""
    return {name: call.run(np.random.default_rng(seed), sample) for name, call in calls.items()}


def as_array(sample: Sample) -> Any:
    if isinstance(sample, dict):
        return np.stack([each.to_numpy() for each in sample.values()], axis=1)
    return sample.to_numpy()


@cache
def prepared(name: str, kind: str) -> tuple[dict[str, Call], Worlds]:
    """Make a family's calls and its worlds, once in each process."""
    return calls_and_worlds(FAMILIES[name], panel(kind))


def calls_and_worlds(family: Family, data: Panel) -> tuple[dict[str, Call], Worlds]:
    arguments = family.arguments(data)
    calls = {label: Call(test, arguments, {}) for label, test in family.tests.items()}
    first = next(iter(calls.values()))
    return calls, first.worlds(first.run(np.random.default_rng(0)))


def _bound(family: str) -> dict[str, str]:
    """Load the panels first, so that a missing file stops the study before it starts."""
    for kind in KINDS:
        panel(kind)
    return {"family": family}


DESIGNS = design_grid({"data": KINDS, "periods": LENGTHS})
STUDIES = [
    Study(f"reliability-real-{name}", replicate, DESIGNS, N_REPS, 2_500, partial(_bound, name))
    for name in FAMILIES
]
