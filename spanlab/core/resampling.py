"""Draw resamples, and turn their statistics into p-values and critical values."""

import math
from collections.abc import Iterator

import numpy as np

from spanlab.core.advice import Argument, advise
from spanlab.core.messages import counted, warn
from spanlab.core.progress import progress_bar
from spanlab.core.types import Indices, Matrix, Vector

CHUNK_CELLS = 150_000  # Numbers in a chunk's widest array: about what the processor's cache holds.
TIE = 1e-9  # Statistics that agree to so many digits are equal but for rounding.


def default_block_length(n_periods: int) -> int:
    """Give floor(1.2 T^(1/4)), the rule of Liao, Wang and Zhou (2025), section 3.1.

    >>> default_block_length(666)
    6
    """
    return max(1, math.floor(1.2 * n_periods**0.25))


def automatic_block_length(series: Matrix) -> int:
    """Round up the median, over the columns that vary, of arch's optimal circular block length."""
    from arch.bootstrap import optimal_block_length

    if len(series) < 20:
        shortfall = f" needs at least 20 periods, not {len(series)}. Give a number."
        raise ValueError(advise(Argument("block_length", "auto"), shortfall))
    varying = series[:, np.ptp(series, axis=0) > 0]
    if not varying.size:
        return 1
    lengths = optimal_block_length(varying)["circular"]
    return int(np.clip(np.ceil(np.nanmedian(lengths)), 1, len(series)))


def chunk_sizes(n_draws: int, width: int, progress: bool = False) -> Iterator[int]:
    """Split the draws into chunks, so that memory stays flat. `width` is the cells in a draw."""
    size = max(CHUNK_CELLS // width, min(32, 32 * CHUNK_CELLS // width), 1)
    with progress_bar(n_draws, "draws", progress) as advance:
        for done in range(0, n_draws, size):
            yield min(size, n_draws - done)
            advance(min(size, n_draws - done))


def index_chunks(
    rng: np.random.Generator,
    n_draws: int,
    n_choices: int,
    n_picks: int,
    *,
    width: int,
    progress: bool = False,
) -> Iterator[Indices]:
    """Yield, a chunk at a time, the rows of `rng.integers(n_choices, size=(n_draws, n_picks))`."""
    for size in chunk_sizes(n_draws, width, progress):
        yield rng.integers(n_choices, size=(size, n_picks))


def block_rows(starts: Indices, block_length: int) -> Indices:
    """Lay end to end the blocks that begin at `starts`, along its last axis.

    >>> block_rows(np.array([4, 0]), 3)
    array([4, 5, 6, 0, 1, 2])
    """
    rows = starts[..., None] + np.arange(block_length)
    return rows.reshape(*starts.shape[:-1], -1)


def pick_counts(picks: Indices, n_choices: int, worth: Vector | None = None) -> Matrix:
    """Count how often each draw (a row) picked each choice. Its j-th pick counts `worth[j]`, or 1.

    A sum over a resample is then this matrix times the data, which is why the fast forms are fast.
    """
    n_draws = len(picks)
    cells = (picks + n_choices * np.arange(n_draws)[:, None]).ravel()
    weights = None if worth is None else np.tile(worth, n_draws)
    counts = np.bincount(cells, weights, n_draws * n_choices)
    return counts.reshape(n_draws, -1).astype(float, copy=False)


def block_sums(values: Matrix, block_length: int) -> Matrix:
    """Add up the rows of each block. The blocks are those of `draw_signs`.

    >>> block_sums(np.arange(5), 2)
    array([1, 5, 4])
    """
    if block_length == 1:
        return values
    return np.add.reduceat(values, np.arange(0, len(values), block_length))


def draw_signs(
    n_periods: int, block_length: int | None, n_boot: int, rng: np.random.Generator
) -> Matrix:
    """Toss a coin for each block of periods, in each draw (a row): +1 or -1, all through the block.

    Blocks do not overlap. They start at the first period, so the last one may be short. With a
    `block_length` of None each period has its own coin.

    >>> draw_signs(5, 2, 1, np.random.default_rng(1))
    array([[-1., -1.,  1.,  1.,  1.]])
    """
    length = block_length or 1
    coins = rng.integers(2, size=(n_boot, math.ceil(n_periods / length)), dtype=np.int32)
    coins += coins - 1
    signs = coins.astype(float)
    return signs if length == 1 else signs.repeat(length, axis=1)[:, :n_periods]


def sign_chunks(
    rng: np.random.Generator,
    n_draws: int,
    n_periods: int,
    block_length: int | None,
    *,
    width: int,
    progress: bool = False,
) -> Iterator[Matrix]:
    """Yield, a chunk at a time, the rows of `draw_signs`. `width` is the cells in a draw."""
    for size in chunk_sizes(n_draws, width, progress):
        yield draw_signs(n_periods, block_length, size, rng)


def bootstrap_pvalue(statistic: float, draws: Vector) -> float:
    """Give (1 + draws at least as large) / (1 + draws). The sample is one of its own draws."""
    return float((1 + np.count_nonzero(draws >= statistic)) / (1 + len(draws)))


def pvalue_with_ties(statistic: float, draws: Vector) -> float:
    """Give `bootstrap_pvalue`, counting as extreme a draw that falls short by rounding alone.

    Use it where draws can equal the statistic, as a draw that flips no sign does. The statistic
    must be free of units.

    >>> pvalue_with_ties(0.1 + 0.2, np.array([0.3, 0.2, 0.1]))
    0.5
    """
    return bootstrap_pvalue(statistic - TIE * min(max(abs(statistic), 1.0), 1e300), draws)


def critical_value(draws: Vector, significance: float) -> float:
    """Take the draw with a share `significance` above it, never an interpolation of two."""
    ordered = np.sort(draws)
    value = float(ordered[max(math.ceil((1 - significance) * len(draws) - 1e-9), 1) - 1])
    if math.isinf(value):
        raise ValueError(
            f"The critical value at level {significance:g} is infinite, because "
            f"{np.isinf(draws).sum()} of {len(draws)} resamples were singular: they repeat too few "
            "distinct rows for so many columns. Use more periods or fewer assets."
        )
    return value


def singular_notes(n_singular: int, n_draws: int, way_out: str) -> list[str]:
    """Report the draws that had no statistic, with a warning if they pass 1%."""
    if not n_singular:
        return []
    note = (
        f"{n_singular:,} of {n_draws:,} resamples were singular and count as extreme, "
        "which makes it harder to reject. "
    ) + way_out
    return [warn(note) if n_singular > 0.01 * n_draws else note]


def few_blocks_notes(n_periods: int, block_length: int | None, significance: float) -> list[str]:
    """Warn when sign flips have too few patterns for a p-value to reach the level."""
    return [warn(doubt) for doubt in too_few_blocks(n_periods, block_length, significance)]


def too_few_blocks(n_periods: int, block_length: int | None, significance: float) -> list[str]:
    """Say so if the blocks are too few for the level.

    With m blocks, two of the 2^m patterns give the sample's own statistic again: no flip, and
    every flip. So the p-value is about 2^(1 - m) at best, however strong the evidence.
    """
    n_blocks = math.ceil(n_periods / (block_length or 1))
    needed = 1 + math.ceil(-math.log2(significance))
    if n_blocks >= needed:
        return []
    way_out = "Use shorter blocks." if n_periods >= needed else "Use more periods."
    return [
        f"With {counted(n_blocks, 'block')} to flip, the p-value can hardly fall below "
        f"{2.0 ** (1 - n_blocks):.3g}, whatever the data. A level of {significance:g} needs "
        f"at least {needed} blocks. {way_out}"
    ]
