"""Sample L-moments (Hosking 1990)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class LMoments(NamedTuple):
    """The mean, the L-scale, the L-skewness and the L-kurtosis: numbers, or arrays with one for each sample."""

    mean: Any
    scale: Any
    skewness: Any
    kurtosis: Any = np.nan

    @property
    def variation(self) -> Any:
        """The L-CV."""
        return self.scale / self.mean


def sample_lmoments(samples: np.ndarray) -> LMoments:
    """Return the L-moments along the last axis, from the unbiased probability-weighted moments.

    Those that a sample is too short or too uniform for are NaN.
    """
    x = np.sort(samples)
    n = samples.shape[-1]
    with np.errstate(all="ignore"):
        factors = [np.ones(n), *((np.arange(n) - order) / (n - 1 - order) for order in range(3))]
        b0, b1, b2, b3 = np.moveaxis(x @ np.cumprod(factors, axis=0).T / n, -1, 0)
        scale = 2 * b1 - b0
        return LMoments(b0, scale, (6 * b2 - 6 * b1 + b0) / scale, (20 * b3 - 30 * b2 + 12 * b1 - b0) / scale)
