"""What a river's long profile shows: its bed without humps and pits, and its slope at the outlet."""

from __future__ import annotations

import heapq
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from .course import Course

WEIR_LENGTH = 16.0  # metres within which a weir drops
LOWEST_WEIR = 0.5  # metres
SHORTEST_STRETCH = 200.0  # metres
BINS = 24
CLEAR_FALL = 8  # times the scatter about the line; a single step gives 6
LEAST_FALL = 0.02  # metres


class BedLine(NamedTuple):
    """A straight line through a stretch of bed: its fall per metre, its whole fall, and the scatter about it (m)."""

    slope: float
    fall: float
    scatter: float


def graded(bed: np.ndarray) -> np.ndarray:
    """Return the profile that never rises and lies nearest to a bed. A short hump or pit does not move it.

    This is isotonic regression with absolute errors.
    """
    highest: list[float] = []  # a heap, of the elevations' negatives
    limits = []
    for elevation in bed[::-1].tolist():
        heapq.heappush(highest, -elevation)
        if -highest[0] > elevation:
            heapq.heapreplace(highest, -elevation)
        limits.append(-highest[0])
    return np.asarray(np.minimum.accumulate(limits[::-1]))


def _on_weirs(course: Course, grade: np.ndarray) -> np.ndarray:
    """Return which points lie on a step that stands out from the river's mean slope."""
    span = max(round(WEIR_LENGTH / course.step), 2)
    usual = (grade[0] - grade[-1]) * span / len(grade)
    starts = np.r_[grade[:-span] - grade[span:] > max(LOWEST_WEIR, 4 * usual), np.zeros(span, bool)][: len(grade)]
    return np.asarray(np.convolve(starts, np.ones(span + 1))[: len(grade)] > 0)


def _line_through(along: np.ndarray, bed: np.ndarray, on_weirs: np.ndarray) -> BedLine:
    """Fit one slope to a stretch, with the bed free to step down at each weir."""
    pools = np.cumsum(on_weirs)
    length = float(np.ptp(along))
    places, levels = [np.zeros(0)], [np.zeros(0)]
    for pool in np.unique(pools[~on_weirs]):
        members = np.flatnonzero((pools == pool) & ~on_weirs)
        count = int(np.clip(BINS * len(members) / len(bed), 1, len(members)))
        for found, values in ((places, along), (levels, bed)):
            medians = np.array([np.median(part) for part in np.array_split(values[members], count)])
            found.append(medians - medians.mean())
    x, z = np.concatenate(places), np.concatenate(levels)
    if np.count_nonzero(x) < 4:
        return BedLine(0.0, 0.0, 0.0)
    slope = -float(x @ z / (x @ x))
    return BedLine(slope, slope * min(length, float(np.ptp(x)) * 1.1), float(np.std(z + slope * x)))


def _refined(lines: list[BedLine]) -> float:
    """Return the slope of the longest of some ever longer stretches that agrees with the first, within its error."""
    first = lines[0]
    error = 2 * first.slope * first.scatter / first.fall
    return [*takewhile(lambda line: abs(line.slope - first.slope) <= error, lines)][-1].slope


class OutletSlope(NamedTuple):
    """The slope of a last stretch of bed, if any shows one, and the `steepest` that the shorter stretches allow."""

    slope: float | None
    steepest: float


def outlet_slope(course: Course, width: float) -> OutletSlope:
    """Return the slope of the shortest last stretch whose fall outweighs its pools.

    A stretch is at least twice as long as the flood is wide, unless a weir ends it. Steps count only where the bed has
    no fall between them, as on a DEM in whole metres.
    """
    grade = graded(course.bed)
    pools = float(np.percentile(np.abs(course.bed - grade), 80))
    rises = np.diff(np.unique(course.bed))
    coarseness = float(rises.min()) if len(rises) > 3 else 0.0  # the step of a DEM in whole metres
    on_weirs = _on_weirs(course, grade)
    shortest = max(SHORTEST_STRETCH, 20 * course.step, 2 * width)
    lengths = shortest * 1.5 ** np.arange(np.log(max(course.length / shortest, 1)) / np.log(1.5) + 1)
    firsts = course.index_at(course.length - lengths).tolist()
    below_weir = int(np.flatnonzero(on_weirs).max(initial=-1)) + 1
    if below_weir < len(course) - 10:
        firsts = sorted({*firsts, below_weir}, reverse=True)
    for steps in (on_weirs, np.zeros(len(course), bool)):
        steepest = np.inf
        lines = [_line_through(course.along[first:], course.bed[first:], steps[first:]) for first in firsts]
        for number, (first, line) in enumerate(zip(firsts, lines)):
            doubt = max(CLEAR_FALL * line.scatter, 5 * pools, LEAST_FALL)
            if line.fall > doubt:
                return OutletSlope(_refined(lines[number:]), steepest)
            hidden = max(line.fall, 0) + max(doubt, coarseness)
            steepest = min(steepest, hidden / max(course.length - course.along[first], course.step))
    return OutletSlope(None, steepest)
