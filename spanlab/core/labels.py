"""Labels that a method gives to every result."""

from collections.abc import Hashable
from functools import lru_cache

import pandas as pd


def index_of(*labels: Hashable) -> pd.Index:
    """Give a flat index of these labels, which is the caller's to rename.

    pandas takes a tenth of a millisecond to build an index of text, and a simulation asks for the
    same one in every replication.
    """
    return _built(*labels).copy()


@lru_cache(maxsize=64, typed=True)
def _built(*labels: Hashable) -> pd.Index:
    return pd.Index(list(labels), tupleize_cols=False)
