"""The bootstrap of `steps.py`, without building a resample or running a regression.

The statistic does not depend on beta, so a resample of returns can be replaced by its residuals
E. GRS is a function of Wilks' lambda: the share of the constant's variation, after the factors,
that E leaves unexplained. That is the last squared pivot in a Cholesky factor of the cross
products of [E, factors, constant], and those products are weighted counts times fixed rows.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from operator import mul

import numpy as np

from spanlab.core import resampling, stacks
from spanlab.core.types import Indices, Matrix, Vector
from spanlab.groupings import steps

GROUPS_AT_ONCE = 6  # Equal groups share one stack, which spreads the cost of each numpy call.
MOST_TERMS = 40  # Degrees of freedom, beyond which scipy is quicker than a sum.


class GroupStatistics:
    """Every group's GRS statistic, for the sample and for any resample of its residuals."""

    def __init__(self, returns: Matrix, factors: Matrix, groups: Sequence[Indices]) -> None:
        self.n_periods, self.n_factors = factors.shape
        self.basis, triangle = np.linalg.qr(np.column_stack([factors, np.ones(self.n_periods)]))
        loadings = self.basis.T @ returns
        self.residuals = returns - self.basis @ loadings
        self.alphas = loadings[-1] / triangle[-1, -1]
        self.variation_of_constant = triangle[-1, -1] ** 2
        self.groups = groups
        self.sizes = np.array([len(group) for group in groups])
        self.per_degree = (self.n_periods - self.sizes - self.n_factors) / self.sizes
        self.width = max(self.n_periods, int(self.sizes.max() + self.n_factors + 1) ** 2 // 2)
        self.memory = np.empty(0)  # One block, reused. Fresh pages for each stack are slow to map.
        self.observed = self.with_alphas(self.alphas)

    def with_alphas(self, alphas: Vector) -> Vector:
        """Give the statistics of a sample that has these estimated alphas, and our residuals."""
        forms = np.empty(len(self.groups))
        for places, columns in stacks.equal_groups(self.residuals, self.groups):
            own = np.array([alphas[self.groups[place]] for place in places])[..., None]
            weights = np.linalg.solve(columns.swapaxes(1, 2) @ columns, own)
            forms[places] = (own * weights).sum(axis=(1, 2))
        return self.per_degree * self.variation_of_constant * forms

    @cached_property
    def batches(self) -> list[tuple[list[int], stacks.CrossProducts]]:
        """The places of a few equal groups, and their residuals' products."""
        equal = stacks.equal_groups(self.residuals, self.groups, GROUPS_AT_ONCE)
        return [(places, stacks.CrossProducts(columns)) for places, columns in equal]

    def of(self, rows: Indices) -> Matrix:
        """Give what `steps.bootstrap_statistics` does."""
        counts = resampling.pick_counts(rows, self.n_periods)
        # A residual meets the regressors of each period that it is picked for.
        met = [resampling.pick_counts(rows, self.n_periods, axis) for axis in self.basis.T]
        n_distinct = np.count_nonzero(counts, axis=1)
        wilks = np.zeros((len(self.groups), len(rows)))
        for places, moments in self.batches:
            # Too few distinct rows are singular for certain, whatever rounding leaves in a pivot.
            if (enough := n_distinct > moments.size).any():
                wilks[places] = self._wilks(moments, counts, met) * enough
        with np.errstate(divide="ignore"):
            return np.maximum(1 / wilks.T - 1, 0.0) * self.per_degree

    def _wilks(self, moments: stacks.CrossProducts, counts: Matrix, met: list[Matrix]) -> Matrix:
        """Give Wilks' lambda, as groups x draws. It is zero for a singular draw."""
        size, side = moments.size, moments.size + len(met)
        n_matrices = len(moments.tables) * len(counts)
        if len(self.memory) < side * side * n_matrices:
            self.memory = np.empty(side * side * n_matrices)
        products = moments(counts, out=stacks.empty(side, n_matrices, self.memory))
        for row, weights in enumerate(met, size):
            products[row, :size] = moments.sums(weights)
        products[size:, size:] = np.eye(len(met))[..., None]
        singular = stacks.cholesky_in_place(products)
        return np.where(singular, 0.0, products[-1, -1] ** 2).reshape(-1, len(counts))

    def resample(self, n_boot: int, rng: np.random.Generator, progress: bool = False) -> Matrix:
        """Give the statistics (draws x groups) of `n_boot` resamples, made a chunk at a time."""
        chunks = resampling.index_chunks(
            rng, n_boot, self.n_periods, self.n_periods, width=self.width, progress=progress
        )
        return np.concatenate([self.of(rows) for rows in chunks])

    def f_log_pvalues(self, statistics: Matrix) -> Matrix:
        """Give what `steps.f_log_pvalues` does, by a short sum if a degree of freedom is even."""
        logs = np.empty(statistics.shape[::-1])
        for size in set(self.sizes.tolist()):
            same, residual_df = self.sizes == size, self.n_periods - size - self.n_factors
            own = statistics.T[same]
            odds, found = own * (size / residual_df), np.full(own.shape, np.nan)
            if size % 2 == 0 and size <= MOST_TERMS:
                found = _log_tail(odds, size, residual_df)
            elif residual_df % 2 == 0 and residual_df <= 2 * MOST_TERMS:
                with np.errstate(divide="ignore", over="ignore"):
                    tail = -np.expm1(_log_tail(1 / odds, residual_df, size))
                np.log(tail, out=found, where=tail > 1e-4)  # A smaller one loses digits.
            if (rest := np.isnan(found)).any():
                found[rest] = steps.f_log_pvalues(
                    own[rest], np.array(size), self.n_periods, self.n_factors
                )
            logs[same] = found
        return logs.T


def _log_tail(odds: Matrix, even_df: int, other_df: int) -> Matrix:
    """Give log Pr(X / Y > odds) for chi-squares X and Y. It is a sum of `even_df` / 2 terms."""
    half, growth = other_df / 2, 1 + odds
    coefficients = accumulate(((half + term - 1) / term for term in range(1, even_df // 2)), mul)
    share, series = 1 - 1 / growth, np.zeros(odds.shape)
    for coefficient in reversed(list(coefficients)):  # Horner's rule.
        series += coefficient
        series *= share
    return np.log(1 + series) - half * np.log(growth)


def low_power_notes(n_assets: int, n_periods: int, way_out: str) -> list[str]:
    """Note when a resample, with its 63% of distinct rows, has too few for so many columns."""
    if 4 * n_assets <= n_periods:
        return []
    return [
        f"With {n_assets} portfolios in one group and {n_periods} periods, this bootstrap is very "
        "conservative, and can miss large alphas. " + way_out
    ]
