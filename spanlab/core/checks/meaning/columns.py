"""Figures for each column of a table that may have missing values, computed once for all rules."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.messages import quoted
from spanlab.core.types import Mask, Matrix, Vector

FEWEST_ROWS = 8  # With fewer, a run of gains looks like a price.


class Columns:
    """Frames that share an index, side by side. Every figure passes over missing values."""

    def __init__(self, *frames: pd.DataFrame) -> None:
        parts = [frame.to_numpy() for frame in frames]
        self.values: Matrix = np.concatenate(parts, axis=1) if parts[1:] else parts[0]
        self.frames, self.index = frames, frames[0].index
        self.is_dated = dates.is_dated(self.index)
        self.zeroed, self.count = self.values, np.full(self.values.shape[1], len(self.values) or 1)
        if (absent := np.isnan(self.values)).any():
            self.zeroed = np.where(absent, 0, self.values)
            self.count = np.maximum(len(absent) - absent.sum(axis=0), 1)

    @cached_property
    def labels(self) -> list[Hashable]:
        return [label for frame in self.frames for label in frame.columns.tolist()]

    @cached_property
    def frequency(self) -> str:
        return dates.frequency(self.index) if self.is_dated else ""

    @cached_property
    def lowest(self) -> Vector:
        return np.asarray(np.fmin.reduce(self.values))

    @cached_property
    def highest(self) -> Vector:
        return np.asarray(np.fmax.reduce(self.values))

    @cached_property
    def mean(self) -> Vector:
        return np.asarray(self.zeroed.sum(axis=0) / self.count)

    @cached_property
    def volatility(self) -> Vector:
        square = np.einsum("tn,tn->n", self.zeroed, self.zeroed) / self.count
        variance = square - self.mean**2
        return np.asarray(np.sqrt(np.where(variance > 1e-13 * square, variance, 0)))

    @cached_property
    def losing(self) -> Vector:
        """The share of periods with a loss."""
        return np.asarray((self.zeroed < 0).sum(axis=0) / self.count)

    @cached_property
    def risky(self) -> Mask:
        return np.asarray((self.losing > 0.1) & (self.highest > 0))

    def named(self, mask: Mask) -> str:
        return quoted(dict.fromkeys(self.labels[i] for i in np.flatnonzero(mask).tolist()))

    def place(self, row: int) -> str:
        return dates.place(self.index, row)
