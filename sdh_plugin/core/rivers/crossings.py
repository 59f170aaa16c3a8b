"""Lines across a valley: where a flood enters, and where it leaves inside the terrain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..geo import geometry
from .channel import spill_levels
from .course import Course
from .overview import TOUCHING, Overview

ROUGH_MANNING = 0.045  # only sizes the lines and the grid, so it errs on the rough side
LOWER_GROUND = 0.5  # metres below the bed, or else the height of the banks
LOWEST_BANK = 0.2  # metres
TURNS = np.radians([0, 10, -10, 20, -20, 30, -30, 40, -40])


class Crossing(NamedTuple):
    """A line that the flow crosses, and the flow's direction there."""

    line: np.ndarray
    direction: np.ndarray


class ValleySection(NamedTuple):
    """Ground across the valley, from the left, at points `step` metres apart. The river is at the middle one."""

    points: np.ndarray
    z: np.ndarray
    step: float

    @classmethod
    def at(cls, view: Overview, point: np.ndarray, bed: float, direction: np.ndarray) -> ValleySection:
        """Return the section through a point of the river, at right angles to a direction."""
        count = int(math.hypot(*view.low.shape))
        points = point + np.arange(count, -count - 1, -1)[:, None] * view.size * geometry.left_of(direction)
        z = view.sample(view.ground, points)
        z[count] = bed
        return cls(points, z, view.size)

    @property
    def middle(self) -> int:
        return len(self.z) // 2

    def wet(self, level: float) -> slice:
        """Return the stretch that water at this level covers, with one more point at each end."""
        dry = np.flatnonzero(~(self.z < level))
        return slice(dry[dry < self.middle].max(initial=0), dry[dry > self.middle].min(initial=len(self.z)) + 1)

    def width(self, depth: float) -> float:
        """Return the metres that water of this depth covers."""
        return len(self.z[self.wet(self.z[self.middle] + depth)]) * self.step

    def ends_in_the_flow(self, depth: float) -> bool:
        """Return whether the terrain ends where water of this depth would still be more than half as deep."""
        z = self.z[self.wet(self.z[self.middle] + depth)]
        last_ground = np.array([z[min(1, len(z) - 1)], z[max(len(z) - 2, 0)]])
        return bool((np.isnan(z[[0, -1]]) & (last_ground < self.z[self.middle] + depth / 2)).any())

    def area(self, depth: float) -> float:
        """Return the square metres of water of this depth."""
        level = self.z[self.middle] + depth
        return float(np.nansum(np.maximum(level - self.z[self.wet(level)], 0))) * self.step

    def normal_depth(self, discharge: float, slope: float) -> float:
        """Return the depth in metres of uniform flow, roughly."""
        bed = self.z[self.middle]
        known = np.isfinite(self.z)
        spill = spill_levels(bed, self.z[None])[0][known]
        depths = np.geomspace(0.05, 100, 60)
        levels = bed + depths[:, None]
        conveyance = np.sum(np.where(spill < levels, levels - self.z[known], 0) ** (5 / 3), axis=1) * self.step
        return float(np.interp(discharge, conveyance * slope**0.5 / ROUGH_MANNING, depths))


def _trimmed(view: Overview, course: Course, index: int, points: np.ndarray, others: Sequence[Course]) -> np.ndarray:
    """End half a line, from the river outward, on the bank before another bend, another river or a low polder."""
    bed = course.bed[index]
    z = view.sample(view.low, points)
    banks = np.fmax.accumulate(np.nan_to_num(view.sample(view.high, points), nan=bed))
    distance, nearest = cKDTree(course.points).query(points)
    away = np.hypot(*(points - points[0]).T)
    round_a_bend = np.abs(course.along[nearest] - course.along[index]) > 1.3 * away + 3 * view.size
    stop = (distance < 1.5 * view.size) & round_a_bend
    for other in others:
        stop |= cKDTree(other.points).query(points)[0] < 1.5 * view.size
    behind = (z - bed < 0.25 * (banks - bed)) & (banks - bed > 1)
    on_view = course.points[view.room(course.points) > 0]
    for bank in np.unique(banks[behind]):
        low = view.high < (bed + bank) / 2
        low.flat[view.node(on_view)] = True
        regions = ndimage.label(low, TOUCHING)[0]
        region = view.sample(regions, points)
        own = regions.flat[view.node(course.points[index])]
        stop |= behind & (banks == bank) & (region > 0) & (region != own)
    return points[: int(np.argmax(banks[: stop.argmax() + 1])) + 1] if stop.any() else points


def line_across(
    view: Overview, course: Course, index: int, ahead: np.ndarray, depth: float, others: Sequence[Course] = ()
) -> Crossing:
    """Return a line, from left to right, that spans water of this depth at a point of a course.

    It is turned from the valley's direction, `ahead`, to be the shortest that ends on high ground. If all run off
    the terrain in deep water, it is the one that spans most of the flow.
    """
    level = course.bed[index] + depth
    options: list[tuple[bool, float, int, ValleySection, np.ndarray]] = []
    for angle in TURNS:
        direction = ahead * np.cos(angle) + geometry.left_of(ahead) * np.sin(angle)
        section = ValleySection.at(view, course.points[index], course.bed[index], direction)
        is_open = bool(np.isnan(section.z[section.wet(level)][[0, -1]]).any())
        missed = -section.area(depth) * np.cos(angle) * (1 - abs(angle) / 4)
        options.append(
            (is_open, missed if is_open else section.width(depth) / np.cos(angle), len(options), section, direction)
        )
        if is_open and not angle and not section.ends_in_the_flow(depth):
            break
    *_, section, direction = min(options)
    wet = section.wet(level)
    halves = section.points[wet.start : section.middle + 1][::-1], section.points[section.middle : wet.stop]
    ends = [half[max(len(_trimmed(view, course, index, half, others)) - 1, 1)] for half in halves]
    return Crossing(np.array(ends), direction)


def clear_of_lower_ground(view: Overview, crossing: Crossing, point: np.ndarray, bed: float, bank: float) -> Crossing:
    """Return a line through a point of a channel, ended on its bank where ground far below the bed lies beyond.

    An inflow fills the lowest part of its line first, so a brook's flood would otherwise go to the river beside it.
    """
    ends = []
    for end in crossing.line:
        points = np.linspace(point, end, int(np.hypot(*(end - point)) / view.size) + 2)
        z = np.nan_to_num(view.sample(view.ground, points), nan=bed)
        lower = z < bed - max(bank, LOWER_GROUND)
        crest = int(z[: lower.argmax() + 1].argmax())
        ends.append(points[crest] if lower.any() and z[crest] > bed + LOWEST_BANK else end)
    return crossing._replace(line=np.array(ends))
