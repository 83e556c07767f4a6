"""One rule for each symptom that a test's errors can show, and one for a sample that is too short.

The library's warnings and a study's checks both come from here, so they cannot disagree.
"""

from functools import lru_cache

import numpy as np
import pandas as pd
import scipy

from spanlab.core import dates
from spanlab.core.messages import percent, warn
from spanlab.core.types import Matrix, Vector

MOST_AUTOCORRELATION = 0.15
MOST_SKEWNESS = 0.9  # Beyond it, 200 assets over 60 periods take the size past twice the level.
MOST_KURTOSIS = 4.0
LARGEST_PLAUSIBLE_RATIO = 2.0  # An information ratio a year: about four times the market's Sharpe.
ASSUMES_NONE = "This test assumes none, and will reject true nulls too often."


def autocorrelations(residuals: Matrix) -> Vector:
    """Give each column's first autocorrelation. The columns have mean zero."""
    lagged = np.einsum("tn,tn->n", residuals[1:], residuals[:-1])
    return lagged / np.maximum(np.einsum("tn,tn->n", residuals, residuals), 1e-300)


def is_autocorrelated(residuals: Matrix) -> bool:
    """Look for plain autocorrelation of the positive kind, which inflates t-ratios."""
    # Three standard errors of an average over assets, of which we count at most five as distinct.
    noise = 3 / np.sqrt(len(residuals) * min(residuals.shape[1], 5))
    return bool(autocorrelations(residuals).mean() > max(MOST_AUTOCORRELATION, noise))


def autocorrelation_notes(residuals: Matrix, advice: str = ASSUMES_NONE) -> list[str]:
    """Warn a test that assumes independent periods when its residuals plainly are not.

    `advice` follows the finding, and is the place to name the way out.
    """
    if not is_autocorrelated(residuals):
        return []
    typical = autocorrelations(residuals).mean()
    return [warn(f"The residuals have an average autocorrelation of {typical:.2f}. " + advice)]


def typical_skewness(values: Matrix) -> float:
    """Give the median size of the columns' skewness, whichever way each leans."""
    return float(np.median(np.abs(_standardised_moments(values, 3))))


def is_skewed(values: Matrix) -> bool:
    """Tell whether most columns are strongly skewed."""
    return bool(typical_skewness(values) > max(MOST_SKEWNESS, 2 * np.sqrt(6 / len(values))))


def typical_kurtosis(values: Matrix) -> float:
    """Give the median of the columns' kurtosis, which is 3 under a normal law."""
    return float(np.median(_standardised_moments(values, 4)))


def has_heavy_tails(values: Matrix) -> bool:
    """Tell whether most columns have plainly heavier tails than a normal law."""
    return bool(typical_kurtosis(values) > max(MOST_KURTOSIS, 3 + 2 * np.sqrt(24 / len(values))))


def short_sample_notes(index: pd.Index, n_assets: int = 1, n_factors: int = 1) -> list[str]:
    """Note a sample in which even the best test would usually miss the largest plausible effect.

    The yardstick is the power of the F test at the 5% level, with normal errors, against alphas
    with an information ratio of 2 a year. A test that looks at one asset at a time leaves
    `n_assets` at 1. Rows with no dates are taken as months.
    """
    n_periods = len(index)
    years = n_periods / (dates.periods_a_year(index) or 12)
    power = _best_power(n_assets, max(n_periods - n_assets - n_factors, 1), years)
    if not power < 0.5:
        return []
    width = f" for {n_assets} assets" if n_assets > 1 else ""
    return [
        f"The sample is too short{width} to show any plausible effect. Even alphas with an "
        f"information ratio of {LARGEST_PLAUSIBLE_RATIO:g} a year would be found only about "
        f"{percent(round(power, 2))} of the time, so a failure to reject says almost nothing."
    ]


@lru_cache(maxsize=64)  # Every replication of a simulation asks the same.
def _best_power(n_assets: int, residual_df: int, years: float) -> float:
    critical = scipy.special.fdtri(n_assets, residual_df, 0.95)
    noncentrality = years * LARGEST_PLAUSIBLE_RATIO**2
    return float(1 - scipy.special.ncfdtr(n_assets, residual_df, noncentrality, critical))


def _standardised_moments(values: Matrix, order: int) -> Vector:
    centred = values - values.mean(axis=0)
    squares = centred * centred
    higher = np.einsum("tn,tn->n", squares, centred if order == 3 else squares) / len(values)
    return higher / np.maximum(squares.mean(axis=0) ** (order / 2), 1e-300)
