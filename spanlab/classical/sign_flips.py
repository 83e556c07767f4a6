"""The sign flips of `steps.py`, without building a sample or running a regression.

Flipping rows leaves the residuals' cross products as they are. So take an orthonormal basis U of
the null's residuals, and one, Q, of the regressors, with those that the null leaves out last. A
draw with signs s changes only C = Q' diag(s) U, and its residual determinant is proportional to
det(I - C C'). The squared pivots of that small matrix are the shares of the determinant that each
further regressor leaves, so their reciprocals are the costs of `steps.restriction_costs`.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from spanlab.core import stacks
from spanlab.core.types import Indices, Matrix, Stack


class FlippedCosts:
    """What each restriction costs, for every group of assets, under any signs.

    The null keeps the first columns of `regressors`, and drops the last `n_restrictions`.
    """

    def __init__(
        self, outcomes: Matrix, regressors: Matrix, n_restrictions: int, groups: Sequence[Indices]
    ) -> None:
        basis = np.linalg.qr(regressors)[0]
        kept = basis[:, :-n_restrictions]
        residuals = outcomes - kept @ (kept.T @ outcomes)
        self.n_restrictions, (n_periods, self.side) = n_restrictions, basis.shape
        # For each group, one row for each entry of C: its product with the signs is that entry.
        self.products: dict[int, Matrix] = {}
        for places, columns in stacks.equal_groups(residuals, groups):
            bases = np.linalg.qr(columns)[0].swapaxes(1, 2)
            tables = (basis.T[:, None] * bases[:, None]).reshape(len(places), -1, n_periods)
            self.products |= zip(places, tables, strict=True)
        self.width = max(n_periods, self.side**2 * len(groups), *map(len, self.products.values()))

    def of(self, signs: Matrix) -> Stack:
        """Give the costs, as restrictions x draws x groups. A singular draw costs infinity."""
        left: Stack = np.empty((self.side, self.side, len(self.products), len(signs)))
        for group, products in self.products.items():
            overlap = (products @ signs.T).reshape(self.side, -1, len(signs))
            np.einsum("inb,jnb->ijb", overlap, overlap, out=left[:, :, group])
        left = np.negative(left, out=left).reshape(self.side, self.side, -1)
        diagonal = np.einsum("iib->ib", left)  # A view, which ends as the pivots.
        diagonal += 1
        singular = stacks.cholesky_in_place(left)
        costs = np.maximum(1 / diagonal[-self.n_restrictions :] ** 2, 1.0)
        if singular.any():
            costs[:, singular] = np.inf
        return costs.reshape(self.n_restrictions, -1, len(signs)).swapaxes(1, 2)

    def over(self, chunks: Iterable[Matrix]) -> Stack:
        """Give the costs of all the draws in these chunks of signs."""
        return np.concatenate([self.of(signs) for signs in chunks], axis=1)


def zero_alphas(
    returns: Matrix, factors: Matrix, groups: Sequence[Indices] | None = None
) -> FlippedCosts:
    """Flip the residuals of `steps.fit_without_alphas`. The one cost is that of the alphas."""
    regressors = np.column_stack([factors, np.ones(len(factors))])
    return FlippedCosts(returns, regressors, 1, groups or [np.arange(returns.shape[1])])


def spanning(returns: Matrix, benchmark: Matrix) -> FlippedCosts:
    """Flip the residuals of `steps.fit_spanned`. The costs are the slopes', then the alphas'."""
    first = benchmark[:, :1]
    regressors = np.column_stack([benchmark[:, 1:] - first, first, np.ones(len(first))])
    return FlippedCosts(returns - first, regressors, 2, [np.arange(returns.shape[1])])
