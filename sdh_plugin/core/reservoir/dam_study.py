"""What a study of a dam's risk rests on, and what it finds for each spillway."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..hydrology.frequency.distributions import Distribution
from ..hydrology.hydrograph.separation import Flood
from ..records.record import Record
from .ensemble import Peaks
from .risk import Regression


@dataclass(frozen=True, eq=False)
class ObservedFloods:
    """The observed floods and their fits. `maxima` also holds the peaks whose flood is not whole."""

    record: Record
    floods: list[Flood]
    maxima: np.ndarray
    peak_margin: Distribution
    volume_margin: Distribution
    local: Regression
    used: Regression

    @property
    def peaks(self) -> np.ndarray:
        return np.array([flood.peak for flood in self.floods])

    @property
    def volumes(self) -> np.ndarray:
        return np.array([flood.volume for flood in self.floods])

    @property
    def durations(self) -> np.ndarray:
        return np.array([flood.times[-1] for flood in self.floods])


class SpillwayTrial(NamedTuple):
    """A spillway's routings, its design level and release, each limit's return period, and whether it keeps both."""

    length: float | None
    peaks: Peaks
    level: float
    release: float
    level_period: float | None
    release_period: float | None
    kept: bool
