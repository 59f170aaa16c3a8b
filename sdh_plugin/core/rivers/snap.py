"""From a click to the channel that it means: the one that it is in, or else the nearest across the valley."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..geo import geometry
from .course import Course
from .descent import THIN_WALL
from .overview import Overview

SLIP = 2  # nodes by which a click may miss its channel
LEAST_BANK = 0.3  # metres
LEAST_BANK_SLOPE = 0.015
FARTHEST_BANK = 150.0  # metres
BED_FORMS = 10.0  # metres, over which the slope of a bed is taken
STEEPEST_BED = 0.06
HIGHEST_LEVEE = 4.0  # metres; any more is a divide
FARTHEST_RIVER = 3000.0  # metres
LEAST_PULL = 0.002  # metres of depth that are worth a metre of distance


def lowest_nearby(view: Overview, point: np.ndarray) -> int:
    """Return the lowest node within a slip of the hand from a point, and of equal ones the nearest."""
    steps = np.mgrid[-SLIP : SLIP + 1, -SLIP : SLIP + 1].reshape(2, -1).T
    steps = steps[np.hypot(*steps.T) <= SLIP + 0.3]
    nodes = view.node(view.points(view.node(point)) + steps * view.spacing[::-1])
    return int(nodes[np.argmin(view.ground.ravel()[nodes] + 0.01 * np.hypot(*steps.T))])


def _noise(ground: np.ndarray) -> float:
    """Return the scatter in metres from one sample to the next along the rows, beyond an even slope."""
    bends = np.abs(np.diff(ground, 2, axis=1))
    return float(np.median(bends[np.isfinite(bends)])) / 1.65 if np.isfinite(bends).any() else 0.0


def is_in_channel(view: Overview, course: Course) -> bool:
    """Return whether a course starts between two banks."""
    reach = max(8 * view.size, 60.0)
    if course.length < reach / 2:
        return False
    count = max(round(FARTHEST_BANK / view.size), 5)
    offsets = view.size * np.arange(-count, count + 1)
    stations = course.index_at(np.linspace(0, min(reach, course.length), 9))
    ground = view.sample(view.ground, course.across(stations, reach / 2, offsets))
    heights = np.median(np.nan_to_num(ground - course.bed[stations, None], nan=np.inf), axis=0)
    least = max(LEAST_BANK, min(2.5 * _noise(ground), 1.5))
    for side in (heights[count + 1 :], heights[count - 1 :: -1]):
        bank = side >= np.maximum(least, LEAST_BANK_SLOPE * offsets[count + 1 :])
        if not bank.any() or side[: bank.argmax() + 1].min() < -LEAST_BANK:
            return False
    return True


def _on_one_bed(ground: np.ndarray, own: int, deepest: int, step: float) -> bool:
    """Return whether two samples of a section lie between the same high banks, with no bank between them."""
    first, last = sorted((own, deepest))
    reach = max(round(FARTHEST_BANK / step), 1)
    sides = ground[max(first - reach, 0) : first + 1], ground[last : last + reach + 1]
    bank = min(np.max(side, where=np.isfinite(side), initial=-np.inf) for side in sides) - ground[deepest]
    between = ground[first : last + 1 : max(round(BED_FORMS / step), 1)]
    steepest = np.abs(np.diff(between)).max(initial=0)
    return bool(ground[own] - ground[deepest] < 0.4 * min(bank, 8) and steepest < BED_FORMS * STEEPEST_BED)


def channel_across(view: Overview, point: np.ndarray, axis: np.ndarray, slope: float) -> int:
    """Return the node of the deepest and nearest channel on the line through a point across a valley's `axis`.

    A lower channel must make up for its distance and for any levee on the way, and none beyond a divide counts.
    """
    count = max(round(FARTHEST_RIVER / view.size), 60)
    offsets = view.size * np.arange(-count, count + 1)
    points = point + offsets[:, None] * geometry.left_of(axis)
    band = view.sample(view.ground, points + view.size * np.arange(-1, 2)[:, None, None] * axis)
    ground = np.median(ndimage.minimum_filter1d(np.nan_to_num(band, nan=np.inf), 3, axis=1), axis=0)
    ground[count] = min(ground[count], view.ground.flat[view.node(point)])
    without_walls = ndimage.grey_opening(ground, size=2 * int(THIN_WALL / view.size / 2) + 1)
    scores = np.full(len(ground), np.inf)
    with np.errstate(invalid="ignore"):
        for side in (slice(count, None), slice(count, None, -1)):
            z = without_walls[side]
            climb = np.maximum.accumulate(np.nan_to_num(z - np.minimum.accumulate(z), nan=np.inf))
            pull = max(slope / 2, LEAST_PULL) * np.abs(offsets[side])
            scores[side] = np.where(climb < HIGHEST_LEVEE, ground[side] + climb + pull, np.inf)
    best = int(scores.argmin())
    return lowest_nearby(view, point if _on_one_bed(ground, count, best, view.size) else points[best])
