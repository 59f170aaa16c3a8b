"""Which way a river flows, judged at the valley's scale. The bed alone misleads, as its pools outweigh its fall."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .channel import spill_levels
from .course import Course
from .overview import Overview

STATIONS = 96
STRETCHES = 12
DEPTHS = (1.0, 2.0, 4.0, 8.0)  # metres above the bed, at which the valley's cross-sections are compared
SAMPLES = 150  # on each side of a cross-section
WIDEST_HALF = 1500.0  # metres
FEWEST_POINTS = 8
STEADY = 0.6  # a steadiness that chance gives less than once in a hundred times
EVEN = 0.9
LEAST_FALL = 0.04  # metres
POOL_DEPTH = 3.0  # metres of fall that a pool may feign
POOL_WIDTHS = 10  # channel widths that hold more than one pool and its riffle
STEEP_FALL = 10.0  # metres


class Trend(NamedTuple):
    """A long profile's fall in metres, its `steadiness` from -1 to 1 (Kendall's tau), and its scatter in metres."""

    fall: float
    steadiness: float
    scatter: float


def trend_of(levels: np.ndarray) -> Trend:
    """Return the trend of levels at even steps, by the medians of a few stretches (Theil and Sen)."""
    known = [part[np.isfinite(part)] for part in np.array_split(levels, STRETCHES)]
    places = np.array([number for number, part in enumerate(known) if len(part)])
    if len(places) < STRETCHES / 2:
        return Trend(0.0, 0.0, 0.0)
    medians = np.array([np.median(part) for part in known if len(part)])
    first, second = np.triu_indices(len(places), 1)
    falls = medians[first] - medians[second]
    slope = float(np.median(falls / (places[second] - places[first])))
    steadiness = np.sum(np.sign(falls)) / np.sqrt(len(falls) * max(np.count_nonzero(falls), 1))
    return Trend(slope * STRETCHES, float(steadiness), float(np.std(medians + slope * places)))


def cross_sections(view: Overview, course: Course, count: int = STATIONS) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the bed at evenly spaced stations, the ground across them as (stations, samples), and the step (m)."""
    stations = course.index_at(np.linspace(0, course.length, count))
    step = max(min(WIDEST_HALF, course.length) / SAMPLES, view.size / 2)
    offsets = step * np.arange(-SAMPLES, SAMPLES + 1)
    points = course.across(stations, max(course.length / 20, 3 * view.size), offsets)
    return course.bed[stations], view.sample(view.ground, points), step


def _levels_of_equal_area(bed: np.ndarray, ground: np.ndarray, depth: float) -> np.ndarray:
    """Return the level at which each section holds as much water as the typical one does at a depth."""
    spill = spill_levels(bed, ground)

    def areas(levels: np.ndarray) -> np.ndarray:
        return np.asarray(np.maximum(levels[:, None] - spill, 0).sum(axis=1))

    wanted = np.median(areas(bed + depth))
    low, high = bed, bed + 8 * depth
    for _ in range(16):
        middle = (low + high) / 2
        too_high = areas(middle) > wanted
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return np.asarray(low)


def _bank_levels(ground: np.ndarray, width: int) -> np.ndarray:
    """Return the typical elevation beside the channel, which is so many samples wide, on its lower side."""
    near = min(width, SAMPLES // 3)
    ground = np.nan_to_num(ground, nan=np.inf)
    sides = ground[:, SAMPLES + near :], ground[:, SAMPLES - near :: -1]
    return np.asarray(np.min([np.median(side[:, : near + 7], axis=1) for side in sides], axis=0))


def fall_of(view: Overview, course: Course) -> float:
    """Return the metres by which the valley falls along a course: negative if it rises, and 0 if that is in doubt.

    The bed, the flood levels of four sizes and the banks each give a trend. A pool tilts the first of them, and a
    narrowing valley the last, so only their agreement counts.
    """
    if len(course) < FEWEST_POINTS:
        return 0.0
    bed, ground, step = cross_sections(view, course)
    width = int(np.median(np.sum(spill_levels(bed, ground) < bed[:, None] + DEPTHS[0], axis=1)))
    profiles = bed, *(_levels_of_equal_area(bed, ground, depth) for depth in DEPTHS), _bank_levels(ground, width)
    trends = [trend_of(levels) for levels in profiles]
    falls, steadiness, scatters = np.transpose(trends)
    fall = float(np.median(falls))
    falls, steadiness = np.sign(fall) * falls, np.sign(fall) * steadiness
    if abs(fall) > max(STEEP_FALL, 2 * np.median(scatters)):
        return fall
    if steadiness.min() < -STEADY or np.median(steadiness) < STEADY / 3:
        return 0.0
    is_water_surface = steadiness[0] >= EVEN and falls[0] > max(8 * scatters[0], LEAST_FALL)
    is_even = steadiness[:3].min() >= EVEN and falls[:3].min() > max(0.7 * falls[:3].max(), LEAST_FALL)
    is_steady = np.sort(steadiness)[-3:].mean() >= STEADY and abs(fall) > 5 * LEAST_FALL
    outweighs_pools = abs(fall) > POOL_DEPTH or course.length > POOL_WIDTHS * width * step or steadiness[-1] > STEADY
    return fall if is_water_surface or is_even or (is_steady and outweighs_pools) else 0.0
