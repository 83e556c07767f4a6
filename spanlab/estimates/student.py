"""Intervals and p-values from Student's t, for errors that are themselves estimated."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from spanlab.core.resampling import block_sums
from spanlab.core.types import Vector


class StudentLaw(NamedTuple):
    """The law of a t-ratio under the null: `scale` times Student's t. Either may be an array."""

    degrees_of_freedom: Any
    scale: Any = 1.0

    def critical_value(self, significance: float) -> Any:
        """Give the value that the t-ratio passes, in either direction, with this probability."""
        return -self.scale * scipy.special.stdtrit(self.degrees_of_freedom, significance / 2)

    def pvalue(self, t_ratio: Any) -> Any:
        """Give the two-sided p-value."""
        return 2 * scipy.special.stdtr(self.degrees_of_freedom, -np.abs(t_ratio) / self.scale)

    def normal_score(self, t_ratio: Any) -> Any:
        """Give the normal value with about the same p-value. It is far quicker than `pvalue`.

        >>> law = StudentLaw(10)
        >>> round(float(law.normal_score(law.critical_value(0.05))), 2)
        1.96
        """
        freedom = self.degrees_of_freedom
        return np.sqrt((freedom - 0.5) * np.log1p((t_ratio / self.scale) ** 2 / freedom))


NORMAL = 1e12  # With so many degrees of freedom, Student's t is the normal law to ten digits.


def newey_west_law(n_periods: Any, n_coefficients: int, lags: Any) -> StudentLaw:
    """Approximate the law of a t-ratio whose error is Newey and West's.

    Each lag makes the estimated variance noisier, which costs degrees of freedom. Residuals are
    also smaller than the errors that they stand for, so the estimate is too small on average,
    which the scale makes up for. With no lags this is the usual t on T - K - 1 degrees.

    >>> [round(float(newey_west_law(120, 4, lags).critical_value(0.05)), 2) for lags in (0, 11)]
    [2.01, 2.27]
    """
    residual_df, share = n_periods - n_coefficients, (lags + 1) / n_periods
    expected = (1 - share + lags * (lags + 2) / (3 * n_periods**2)) * residual_df / (n_periods - 1)
    return StudentLaw(np.minimum(residual_df, 1.5 / share), 1 / np.sqrt(expected))


def block_error(series: Vector, block_length: int) -> tuple[float, StudentLaw]:
    """Give the standard error of a mean from the sums of long blocks, with its t-ratio's law.

    Long blocks are nearly independent even if neighbouring periods are not, so m of them act as
    a sample of m, with m - 1 degrees of freedom.
    """
    sums = block_sums(series - series.mean(), block_length)
    n_blocks = len(sums)
    error = np.sqrt(sums @ sums * n_blocks / (n_blocks - 1)) / len(series)
    return float(error), StudentLaw(n_blocks - 1)
