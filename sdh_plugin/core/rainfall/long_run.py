"""Continuous simulation, as in Balistrocchi et al. (2013), section 3.2, and the reservoirs that the paper compares."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..reservoir.level_pool import route
from ..reservoir.pool import Pool
from .catchment import Catchment, retention
from .storms import RainYears, Storms, wet_spells

MEMORY_H = 120.0
FORGOTTEN = 0.01  # the share of a storm's moisture that is left just before that time
MOISTURES = ("dry", "average", "wet")
LIMITS = {False: (12.7, 27.9), True: (35.6, 53.3)}  # mm in five days that part them, in and out of the growing season
STEPS_IN_CONCENTRATION = 20


def curve_numbers(average: float) -> tuple[float, float, float]:
    """Return the curve number of a dry, an average and a wet catchment (Chow, Maidment and Mays 1988)."""
    return 4.2 * average / (10 - 0.058 * average), average, 23 * average / (10 + 0.13 * average)


def moisture_classes(years: RainYears, storms: Storms, season: tuple[int, int]) -> np.ndarray:
    """Return each storm's place in `MOISTURES`, from the rain of the five days before it and the growing months."""
    rain = years.rain
    firsts = storms.rows[:, 0]
    total = np.r_[0, np.cumsum(rain.depths)]
    before = total[firsts] - total[np.maximum(firsts - round(MEMORY_H / years.hours), 0)]
    months = (rain.start + rain.step * firsts).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
    growing = (months.astype(int) + 1 - season[0]) % 12 <= (season[1] - season[0]) % 12
    limits = np.where(growing[:, None], LIMITS[True], LIMITS[False])
    return np.asarray((before >= limits[:, 0]).astype(int) + (before > limits[:, 1]))


def areal_rain(catchment: Catchment, depths: np.ndarray, hours: float) -> np.ndarray:
    """Return a storm's rain on the catchment: each longer window round its peak is reduced by its own factor."""
    order = np.argsort(np.abs(np.arange(len(depths)) - depths.argmax()), kind="stable")
    totals = np.cumsum(depths[order]) * catchment.areal_factor(hours * np.arange(1, len(depths) + 1))
    areal = np.empty(len(depths))
    areal[order] = np.diff(np.maximum.accumulate(totals), prepend=0)
    return areal


def storm_runoff(catchment: Catchment, years: RainYears, storms: Storms, classes: np.ndarray) -> np.ndarray:
    """Return the mm that run off in each step. What is left of earlier storms counts as rain that has fallen."""
    runoff = np.zeros(len(years.rain.depths))
    numbers = curve_numbers(catchment.curve_number)
    moisture = 0.0
    last = 0
    totals = storms.depths * catchment.areal_factor(storms.hours)
    losses = catchment.ratio * retention(np.array(numbers))
    for (first, end), total, kind in zip(storms.rows.tolist(), totals.tolist(), classes.tolist()):
        dry = (first - last) * years.hours / MEMORY_H
        moisture = moisture * FORGOTTEN**dry if dry < 1 else 0.0
        if moisture + total > losses[kind]:
            fallen = moisture + np.r_[0, np.cumsum(areal_rain(catchment, years.rain.depths[first:end], years.hours))]
            runoff[first:end] = np.diff(catchment.runoff(fallen, numbers[kind]))
        moisture = moisture + total
        last = end
    return runoff


def discharge(catchment: Catchment, runoff: np.ndarray, hours: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the seconds and m3/s of the runoff. The times without any flow are one straight piece each."""
    parts = math.ceil(STEPS_IN_CONCENTRATION * hours / catchment.concentration_h)
    unit = catchment.unit_hydrograph(hours / parts)
    times, flows = [], []
    for first, end in wet_spells(runoff, len(unit) / parts + 1).tolist():
        flows.append(np.convolve(np.repeat(runoff[first:end] / parts, parts), unit))
        times.append(3600 * hours * (first + np.arange(len(flows[-1])) / parts))
    return np.concatenate(times), np.concatenate(flows)


class Passage(NamedTuple):
    """The discharge below a reservoir, and the m3 in it above its lowest outlet."""

    times: np.ndarray
    flows: np.ndarray
    stored: np.ndarray


def pass_through(pool: Pool, threshold: float, times: np.ndarray, flows: np.ndarray) -> Passage:
    """Lead the flow above a threshold through an empty pool, and the rest past it. At 0 the pool is on-line."""
    above = flows - threshold
    cut = np.flatnonzero(above[:-1] * above[1:] < 0)
    moments = times[cut] + (times[cut + 1] - times[cut]) * above[cut] / (above[cut] - above[cut + 1])
    times, flows = np.insert(times, cut + 1, moments), np.insert(flows, cut + 1, threshold)
    routed = route(pool, times, np.maximum(flows - threshold, 0), pool.steady_level(0))
    past = np.interp(routed.times, times, np.minimum(flows, threshold))
    return Passage(routed.times, past + routed.outflows, routed.storages[0] - routed.storages[0, 0])


def event_peaks(passage: Passage, starts: np.ndarray) -> np.ndarray:
    """Return the point of the highest flow from each start to the next, unless that is only the last flood's fall."""
    bounds = np.unique(np.r_[np.searchsorted(passage.times, starts), len(passage.times)]).tolist()
    peaks = [first + int(passage.flows[first:end].argmax()) for first, end in zip(bounds, bounds[1:])]
    return np.array([peak for peak, first in zip(peaks, bounds) if peak > first], int)


def event_periods(count: int, years: float) -> np.ndarray:
    """Return the return periods of rising event peaks, from Weibull's positions (eq. 20)."""
    return np.asarray(years * (count + 1) / (count * np.arange(count, 0, -1)))
