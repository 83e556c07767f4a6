"""Choose between a test's usual calibration and sign flips, and say when either is unsafe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spanlab.core import recommended, resampling
from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks import arguments, inputs
from spanlab.core.checks.residuals import ASSUMES_NONE, autocorrelation_notes
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.regression import with_constant
from spanlab.core.results.contract import seed_of
from spanlab.core.types import Matrix, Seed, Vector

SIGN_FLIP = "sign-flip"
USE_FLIPS = Argument("calibration", SIGN_FLIP)


@dataclass(frozen=True)
class Flips:
    """The checked settings of a sign-flip test, with any doubts about them."""

    n_periods: int
    block_length: int
    n_boot: int
    notes: tuple[str, ...]

    def signs(self, rng: Seed, width: int, progress: bool) -> Iterator[Matrix]:
        """Draw the signs, a chunk at a time."""
        return resampling.sign_chunks(
            np.random.default_rng(rng),
            self.n_boot,
            self.n_periods,
            self.block_length,
            width=width,
            progress=progress,
        )

    def fields(self, draws: Vector, rng: Seed) -> dict[str, Any]:
        """Give the settings and the draws as a result keeps them, with all the notes."""
        n_singular = int(np.isinf(draws).sum())
        singular = resampling.singular_notes(n_singular, self.n_boot, "Use fewer assets at once.")
        return {
            "calibration": SIGN_FLIP,
            "block_length": self.block_length,
            "n_boot": self.n_boot,
            "rng": seed_of(rng),
            "draws": draws,
            "n_singular": n_singular,
            "notes": (*self.notes, *singular),
        }


def checked_flips(
    calibration: str,
    block_length: int | str | None,
    n_boot: int,
    significance: float,
    residuals: Matrix,
    index: pd.Index,
    *,
    usual: str = "exact",
    n_steps: int = 1,
) -> Flips | None:
    """Check the settings of sign flips, or give None if the usual calibration is wanted."""
    if arguments.choice(calibration, "calibration", (usual, SIGN_FLIP, RECOMMENDED)) == usual:
        if block_length is not None:
            raise ValueError(advise("A block length belongs to sign flips; add ", USE_FLIPS, "."))
        return None
    block_length = recommended.block_length(block_length, calibration, len(residuals))
    return plan_flips(block_length, n_boot, significance, residuals, index, n_steps=n_steps)


def plan_flips(
    block_length: int | str | None,
    n_boot: int,
    significance: float,
    residuals: Matrix,
    index: pd.Index,
    *,
    n_steps: int = 1,
) -> Flips:
    """Settle the blocks and the draws of sign flips.

    A test that takes the smallest of `n_steps` ranks needs that many times the draws.
    """
    n_boot = arguments.draws(n_boot, significance)
    if (needed := math.ceil(n_steps / significance - 1e-9) - 1) > n_boot:
        raise ValueError(
            f"n_boot = {n_boot} is too few draws for {n_steps} steps to share a level of "
            f"{significance:g}. Use at least {needed}."
        )
    length = arguments.sign_block_length(block_length, residuals)
    if length > 1:
        inputs.warn_of_gaps(index)
    notes = resampling.few_blocks_notes(len(residuals), length, significance)
    notes += _dependent_blocks_notes(residuals, length)
    return Flips(len(residuals), length, n_boot, tuple(notes))


def suggested_block_length(n_periods: int) -> int:
    """Give the length to advise for autocorrelated errors: long blocks, of two periods at least.

    >>> suggested_block_length(60), suggested_block_length(240)
    (6, 15)
    """
    return max(2, recommended.long_blocks(n_periods))


def independence_notes(residuals: Matrix, where: str = "") -> list[str]:
    """Warn of autocorrelation, and name the way out. `where` is the test that offers it."""
    length = Argument("block_length", suggested_block_length(len(residuals)))
    way_out = advise(_use_flips(where), " with ", length, ".")
    return autocorrelation_notes(residuals, f"{ASSUMES_NONE} " + way_out)


def _use_flips(where: str) -> str:
    return advise("Use ", advise(Function(where), " and ") if where else "", USE_FLIPS)


def _dependent_blocks_notes(residuals: Matrix, length: int) -> list[str]:
    """Warn when blocks, which are flipped apart, plainly move together."""
    sums = resampling.block_sums(residuals, length)
    longer = max(suggested_block_length(len(residuals)), 2 * length)
    cause = "Flips of single periods ignore it" if length == 1 else "That is from block to block"
    way_out = advise("Try ", Argument("block_length", longer), ".")
    return autocorrelation_notes(
        sums, f"{cause}, so true nulls will be rejected too often. " + way_out
    )


def changing_volatility_notes(residuals: Matrix, benchmark: Matrix, where: str = "") -> list[str]:
    """Note when the errors are wildest in the periods that decide the sum of the slopes.

    The F tests take each period's error to be of the usual size. Weight each period's squared
    error, in standard deviations, by its part in the sum of the slopes: the mean should be one.
    Most real returns fail this, so it is a note and not a warning.
    """
    weights = np.linalg.pinv(with_constant(benchmark))[1:].sum(axis=0) ** 2
    weights /= weights.sum()
    wildness = (np.linalg.qr(residuals)[0] ** 2).mean(axis=1) * len(residuals)
    ratio = float(weights @ wildness)
    noise = wildness.std() * np.linalg.norm(weights - weights.mean())
    if ratio - 1 <= max(0.1, 2.5 * noise):
        return []
    return [
        "The errors are largest in the benchmark's extreme periods, as with heavy tails or "
        f"changing volatility: the sum of the slopes has {ratio:.1f} times the variance that the "
        "F test assumes, so it rejects true nulls too often. " + _use_flips(where) + "."
    ]
