"""From rain to discharge, as in Balistrocchi et al. (2013), section 3.1. Depths are in mm and times in hours."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .storms import DepthCurve

STEPS_IN_CONCENTRATION = 60
LOST_TAIL = 1e-6  # of the unit hydrograph's volume


def giandotti(area_km2: float, length_km: float, relief_m: float) -> float:
    """Return the time of concentration (eq. 14). The relief is the mean height above the outlet."""
    return (4 * math.sqrt(area_km2) + 1.5 * length_km) / (0.8 * math.sqrt(relief_m))


def retention(curve_number: Any) -> Any:
    """Return the SCS method's S."""
    return 25400 / curve_number - 254


@dataclass(frozen=True)
class Catchment:
    """A lumped catchment. `ratio` is the initial abstraction over S, and `reservoirs` the length of Nash's cascade."""

    area_km2: float
    concentration_h: float
    curve_number: float
    ratio: float = 0.2
    reservoirs: float = 2.0
    reduced: bool = True

    @property
    def abstraction(self) -> float:
        """The rain that is lost before any runs off, at average moisture."""
        return float(self.ratio * retention(self.curve_number))

    @property
    def nash_constant(self) -> float:
        """The constant that gives the cascade the peak of a triangle as long as the time of concentration (eq. 18)."""
        n = self.reservoirs
        return float((n - 1) ** (n - 1) * math.exp(1 - n) / (2 * math.gamma(n)) * self.concentration_h)

    def areal_factor(self, hours: Any) -> np.ndarray:
        """Return the catchment's rain over that at a point, by Moisello and Papiri's formula (eq. 17)."""
        power = 0.6 - math.exp(-0.643 * self.area_km2**0.235)
        factor = -np.expm1(-2.472 * self.area_km2**-0.242 * np.maximum(hours, 1e-9) ** power)
        return np.asarray(factor if self.reduced else np.ones_like(factor))

    def runoff(self, rain: Any, curve_number: float | None = None) -> np.ndarray:
        """Return how much of the rain since a storm began has run off, by the SCS curve number."""
        capacity = retention(curve_number or self.curve_number)
        beyond = np.maximum(rain - self.ratio * capacity, 0)
        return np.asarray(beyond**2 / np.maximum(beyond + capacity, 1e-12))

    def unit_hydrograph(self, step: float) -> np.ndarray:
        """Return the m3/s at each step from 1 mm that runs off evenly over the first."""
        end = special.gammainccinv(self.reservoirs, LOST_TAIL) * self.nash_constant
        passed = special.gammainc(self.reservoirs, np.arange(0, end + step, step) / self.nash_constant)
        return np.asarray(np.r_[0, np.diff(passed), 0] * self.area_km2 / (3.6 * step))


class DesignFlood(NamedTuple):
    """A storm's rain and runoff in each step of hours, and the discharge at the start of each step."""

    step: float
    rain: np.ndarray
    runoff: np.ndarray
    flows: np.ndarray

    @property
    def seconds(self) -> np.ndarray:
        """The times of the discharges, from the start of the storm."""
        return 3600 * self.step * np.arange(len(self.flows))


def design_flood(catchment: Catchment, curve: DepthCurve, period: float, hours: float, position: float) -> DesignFlood:
    """Return the flood of a Chicago storm: every duration round its peak holds the areal depth of that duration."""
    count = 10 * math.ceil(STEPS_IN_CONCENTRATION * max(hours / catchment.concentration_h, 1) / 10)
    from_peak = np.linspace(0, hours, count + 1) - position * hours
    shares = np.where(from_peak < 0, -position, 1 - position)
    durations = from_peak / shares
    fallen = shares * curve.depth(durations, period) * catchment.areal_factor(durations)
    fallen -= fallen[0]
    runoff = np.diff(catchment.runoff(fallen))
    flows = np.convolve(runoff, catchment.unit_hydrograph(hours / count))
    return DesignFlood(hours / count, np.diff(fallen), runoff, flows)
