"""Turn the caller's description of groups into column positions, and check them."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from spanlab.core import stacks
from spanlab.core.checks import arguments, inputs
from spanlab.core.messages import counted, quoted, warn
from spanlab.core.types import Indices, Labels, Matrix

Groups: TypeAlias = Iterable[int] | Mapping[Any, Labels]
CLEARLY_POSITIVE = 1e-6  # Far above the tolerances of `inputs.require_independent`.


def resolve_groups(groups: Groups, columns: pd.Index) -> dict[Hashable, Indices]:
    """Accept sizes, which cut the columns in order, or a mapping of names to labels."""
    if isinstance(groups, Mapping):
        return _by_label(groups, columns)
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise TypeError(
            "groups must be a list of sizes such as [10, 10, 5], or a mapping of names to "
            f"column labels, not {groups!r}."
        )
    sizes = [arguments.count(size, f"The size of group {g}") for g, size in enumerate(groups, 1)]
    if sum(sizes) != len(columns):
        raise ValueError(
            f"The sizes in groups add up to {sum(sizes)}, but returns has "
            f"{counted(len(columns), 'column')}. Every column must be in a group."
        )
    edges = pairwise(accumulate(sizes, initial=0))
    return {f"group {g}": np.arange(*each) for g, each in enumerate(edges, 1)}


def _by_label(groups: Mapping[Any, Labels], columns: pd.Index) -> dict[Hashable, Indices]:
    if not groups:
        raise ValueError("groups is empty. Name at least one group.")
    members = {
        name: inputs.positions(labels, columns, f"Group '{name}'")
        for name, labels in groups.items()
    }
    unused = np.setdiff1d(np.arange(len(columns)), np.concatenate(list(members.values())))
    if len(unused):
        warn(f"No group holds {quoted(columns[unused])}, so the test says nothing about them.")
    return members


def require_testable(
    members: dict[Hashable, Indices],
    both: Matrix,
    assets: list[Hashable],
    factors: Collection[Hashable],
) -> None:
    """Check that each group has a GRS statistic. `both` holds the assets, then the factors."""
    last = np.arange(len(assets), both.shape[1])
    for name, group in members.items():
        width = f"group '{name}', with N = {len(group)} portfolios and K = {len(last)} factors"
        inputs.require_rows(len(both), len(group) + len(last) + 1, width, "Split the group.")
    with_factors = [np.concatenate([group, last]) for group in members.values()]
    if _plainly_independent(both, with_factors):
        return
    labels = [*assets, *factors]
    for name, group in zip(members, with_factors, strict=True):
        names = [labels[i] for i in group]
        inputs.require_independent(both[:, group], names, f"group '{name}' and the factors")


def _plainly_independent(values: Matrix, groups: list[Indices]) -> bool:
    """Clear all the groups at once, if no mix within one comes anywhere near to being constant."""
    totals = values.sum(axis=0)
    centred = values - totals / len(values)
    lengths = np.sqrt((centred * centred).sum(axis=0))
    if (lengths <= CLEARLY_POSITIVE * np.abs(totals) / len(values) ** 0.5).any():
        return False
    try:  # The factor exists exactly when every eigenvalue of the correlations passes the margin.
        for _, columns in stacks.equal_groups(centred / lengths, groups):
            margin = CLEARLY_POSITIVE * np.eye(columns.shape[2])
            np.linalg.cholesky(columns.swapaxes(1, 2) @ columns - margin)
    except np.linalg.LinAlgError:
        return False
    return True
