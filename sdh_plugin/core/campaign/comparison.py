"""Routed history against routed design hydrographs, at one section (Aureli et al. 2023, section 3)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..hydrology.frequency.distributions import Distribution
from ..hydrology.frequency.floods import Floods


class SectionComparison(NamedTuple):
    """A section's routed annual maxima, their distribution if one fits, and its routed design peaks."""

    name: str
    floods: Floods
    distribution: Distribution | None
    designed: dict[float, float]

    @property
    def fitted(self) -> dict[float, float]:
        return {t: float(self.distribution.quantile(t)) for t in self.designed} if self.distribution else {}

    @property
    def errors(self) -> dict[float, float]:
        """In per cent of the fitted peak, and positive where the design hydrograph gives less."""
        return {t: 100 * (1 - self.designed[t] / peak) for t, peak in self.fitted.items() if peak > 0}

    @property
    def rmse(self) -> float | None:
        misses = [self.fitted[t] - self.designed[t] for t in self.errors]
        return float(np.sqrt(np.mean(np.square(misses)))) if misses else None
