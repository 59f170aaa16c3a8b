"""The four-parameter kappa distribution, which simulates homogeneous regions (Hosking and Wallis 1997, A.10)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from .estimators import TINY, from_lmoments
from .lmoments import LMoments


class Kappa(NamedTuple):
    """With h = -1 it is the GLO, with 0 the GEV, and with 1 the generalised Pareto."""

    location: float
    scale: float
    k: float
    h: float

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> np.ndarray:
        """Return random values."""
        reduced = -special.boxcox(rng.uniform(1e-12, 1, size), self.h)
        return np.asarray(self.location - self.scale * special.boxcox(reduced, self.k))


def _standard(k: float, h: float) -> LMoments:
    """Return the L-moments for a location of 0 and a scale of 1."""
    k = k if abs(k) > TINY else TINY
    h = h if abs(h) > 1e-4 else 1e-4
    r = np.arange(1, 5)
    ratio = 1 / special.poch(r / h if h > 0 else -k - r / h, 1 + k)
    g1, g2, g3, g4 = r * special.gamma(1 + k) * ratio / abs(h) ** (1 + k)
    return LMoments(
        (1 - g1) / k, (g1 - g2) / k, (-g1 + 3 * g2 - 2 * g3) / (g1 - g2), (g1 - 6 * g2 + 10 * g3 - 5 * g4) / (g1 - g2)
    )


def fit_kappa(lmoments: LMoments) -> Kappa:
    """Return the kappa with these L-moments, or the GLO where the L-kurtosis is above any kappa's."""
    if lmoments.kurtosis >= (1 + 5 * lmoments.skewness**2) / 6:
        glo = from_lmoments("glo", lmoments)
        return Kappa(float(glo.location), float(glo.scale), float(glo.shape), -1.0)
    start = [np.clip((1 - 3 * lmoments.skewness) / (1 + lmoments.skewness), -0.9, 5), 1.0]

    def misses(shapes: np.ndarray) -> np.ndarray:
        return np.subtract(_standard(*shapes)[2:], lmoments[2:]) if shapes.prod() > -1 else np.ones(2)

    k, h = optimize.least_squares(misses, start, bounds=([-0.99, -1], [20, 20]), xtol=1e-12).x.tolist()
    standard = _standard(k, h)
    scale = lmoments.scale / standard.scale
    return Kappa(float(lmoments.mean - scale * standard.mean), float(scale), k, h)
