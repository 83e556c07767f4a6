"""Find a move that was probably no return: a split, or one price in pence among pounds."""

from collections.abc import Iterator

import numpy as np

from spanlab.core.checks.meaning.columns import FEWEST_ROWS, Columns
from spanlab.core.checks.meaning.units import LEAST_VOLATILITY
from spanlab.core.messages import counted
from spanlab.core.types import Mask, Matrix

ROUND_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000])
SMALLEST = {"daily": 1.4}  # The least ratio that is looked at.
SMALLEST_OTHERWISE = 1.85  # Momentum lost a third in April 2009, and that was no 3-for-2 split.
STANDS_OUT = 6  # Standard deviations of the series' other moves.
NEAR = 3  # Of them, from a round ratio.
LARGEST_TRUE_MOVE = 50  # As a ratio, even in a crash.
MOST_NAMED = 4


def jumps_in_prices(prices: Columns) -> Iterator[str]:
    """Look at each move from a series' last price to its next."""
    ratios = prices.values[1:] / prices.values[:-1]  # NaN beside a gap, which may hide a jump.
    largest = np.maximum(ratios.max(axis=0, initial=1), 1 / ratios.min(axis=0, initial=1))
    suspects = np.flatnonzero(~(largest < SMALLEST.get(prices.frequency, SMALLEST_OTHERWISE)))
    if not suspects.size:
        return
    logs = np.log(prices.values[:, suspects])
    last = np.maximum.accumulate(np.where(np.isnan(logs), 0, np.arange(len(logs))[:, None]))
    moves = logs - np.take_along_axis(logs, np.r_[last[:1], last[:-1]], axis=0)
    moves[0] = np.nan
    yield from _described(moves, suspects, prices)


def jumps_in_returns(returns: Columns, in_percent: Mask, are_checked: Mask) -> Iterator[str]:
    """Look at the columns that have a large move, unless their prices were checked already."""
    one = 100 if in_percent.any() or (returns.lowest < -1).any() else 1
    if one == 1 and np.median(np.abs(returns.zeroed)) > LEAST_VOLATILITY.get(returns.frequency, 0):
        return  # They may be calm returns in percent.
    if (returns.lowest < -100).any():
        return  # They may be basis points.
    ratio = SMALLEST.get(returns.frequency, SMALLEST_OTHERWISE)
    large = (returns.lowest < (1 / ratio - 1) * one) | (returns.highest > (ratio - 1) * one)
    large &= returns.risky & ~are_checked
    if (suspects := np.flatnonzero(large)).size:
        gross = 1 + returns.values[:, suspects] / one
        moves = np.log(np.where(gross > 0, gross, np.nan))  # A total loss is no split.
        moves[_turbulent(returns)[:, None] & (np.abs(moves) < np.log(LARGEST_TRUE_MOVE))] = np.nan
        yield from _described(moves, suspects, returns)


def _turbulent(returns: Columns) -> Mask:
    """Mark the periods in which many series move far. A split befalls one series alone."""
    size = np.abs(returns.zeroed)
    n_far = np.count_nonzero(size > 4 * size.sum(axis=0) / returns.count, axis=1)
    return np.asarray(n_far >= max(3, size.shape[1] / 10))


def _described(moves: Matrix, places: np.ndarray, columns: Columns) -> Iterator[str]:
    found = list(_found(moves, SMALLEST.get(columns.frequency, SMALLEST_OTHERWISE)))
    if not found:
        return
    told = [
        f"'{columns.labels[places[column]]}' {what} at {columns.place(row)}"
        + ", which the next period undoes" * is_undone
        for column, row, what, is_undone in found[:MOST_NAMED]
    ]
    if rest := len(found) - len(told):
        told.append(f"and there {'is' if rest == 1 else 'are'} {counted(rest, 'more such move')}")
    yield (
        f"{'; '.join(told)}. That looks like a split, or a price in another unit, such as pence "
        "for pounds. It is used as a return. If it is none, correct the price, or use prices "
        "adjusted for splits."
    )


def _found(moves: Matrix, smallest: float) -> Iterator[tuple[int, int, str, bool]]:
    """Give each jump's column and row, what it does, and whether it is undone."""
    size = np.abs(np.nan_to_num(moves))
    large = size > np.log(smallest)
    usual = np.where(large, 0, size)
    n_usual = np.count_nonzero(usual, axis=0)
    deviation = 1.25 * usual.sum(axis=0) / np.maximum(n_usual, 1)
    # In a series with heavy tails, the largest move is seldom twice the largest ordinary one.
    least = np.maximum(STANDS_OUT * deviation, 2 * usual.max(axis=0))
    stands_out = large & (size > least) & (n_usual >= FEWEST_ROWS)
    for column in np.flatnonzero(stands_out.any(axis=0)).tolist():
        present = np.flatnonzero(~np.isnan(moves[:, column]))
        own, slack = moves[present, column], NEAR * deviation[column]
        others = size[large[:, column] & ~stands_out[:, column], column].max(initial=0)
        undoing = -1
        for at in np.flatnonzero(stands_out[present, column] & (np.abs(own) > 2 * others)).tolist():
            misses = np.abs(np.log(ROUND_RATIOS) - abs(own[at]))
            is_undone = at + 1 < len(own) and bool(abs(own[at] + own[at + 1]) < 1.5 * slack)
            is_round = misses.min() < max(slack, 0.02)
            if at != undoing and (is_undone or is_round):
                ratio = ROUND_RATIOS[misses.argmin()] if is_round else np.exp(abs(own[at]))
                verb = "multiplied" if own[at] > 0 else "divided"
                yield column, int(present[at]), f"is {verb} by about {ratio:.4g}", is_undone
            undoing = at + 1 if is_undone else -1
