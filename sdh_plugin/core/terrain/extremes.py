"""The least or the greatest value in the square round each pixel."""

from __future__ import annotations

import numpy as np


def square_extremes(values: np.ndarray, radius: int, pick: np.ufunc) -> np.ndarray:
    """Return the extreme of each square of 2 * radius + 1 pixels. The result is smaller by `radius` all round."""
    for _ in range(2):
        covered = 1
        while covered < 2 * radius + 1:
            step = min(covered, 2 * radius + 1 - covered)
            values = pick(values[:-step], values[step:])
            covered += step
        values = values.T
    return values
