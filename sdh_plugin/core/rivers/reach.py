"""Where a flood enters and leaves a river's reach, and roughly what it will cover."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..geo import geometry
from .overview import Overview
from .river import LEAST_SLOPE, Course

ROUGH_MANNING = 0.045  # only sizes the lines and the grid, so it errs on the rough side


class Crossing(NamedTuple):
    """A line that the flow crosses, and the flow's direction there."""

    line: np.ndarray
    direction: np.ndarray


class Profile(NamedTuple):
    """Ground across the valley, from the left. The river is at index `middle`."""

    points: np.ndarray
    z: np.ndarray
    middle: int

    def wet(self, level: float) -> slice:
        """Return the stretch that water at this level covers, with one more point at each end."""
        dry = np.flatnonzero(~(self.z < level))
        return slice(dry[dry < self.middle].max(initial=0), dry[dry > self.middle].min(initial=len(self.z)) + 1)


class Reach:
    """A river from one index of its course on, carrying its largest flood."""

    def __init__(self, view: Overview, course: Course, start: int, discharge: float) -> None:
        self.view, self.course = view, course
        self.start = int(np.clip(start, 2, len(course.bed) - 3))
        self.length = float(course.along[-1] - course.along[self.start])
        whole = course.slope()
        lower = course.slope(len(course.bed) // 2)
        # The lower half says most about the outlet, unless pools and steps drown its fall.
        trusted = lower * course.along[-1] / 2 > 4 * course.scatter
        self.slope = max(lower if trusted else whole, LEAST_SLOPE)
        self.width = 10 * view.size
        for _ in range(2):
            profile = self._profile(self._heading(self.start))
            self.depth = self._normal_depth(profile, discharge, max(whole, LEAST_SLOPE))
            self.width = len(profile.z[profile.wet(course.bed[self.start] + self.depth)]) * view.size
        self.clearance = 1.3 * self.depth + 1
        self._tree = cKDTree(course.points)
        self._bed = ndimage.uniform_filter1d(course.bed, 15, mode="nearest")

    def _heading(self, index: int) -> np.ndarray:
        """Return the valley's direction: a flood cuts across bends that are smaller than its own width."""
        return self.course.heading(index, max(1.5 * self.width, self.course.along[-1] / 10))

    def _profile(self, direction: np.ndarray) -> Profile:
        count = int(np.hypot(*self.view.low.shape))
        steps = np.arange(count, -count - 1, -1)[:, None] * self.view.size
        points = self.course.points[self.start] + steps * geometry.left_of(direction)
        z = self.view.sample(self.view.low, points)
        known = np.flatnonzero(~np.isnan(z))
        z = np.interp(np.arange(len(z)), known, z[known], left=np.nan, right=np.nan)  # a pier does not end the line
        return Profile(points, z, count)

    def _normal_depth(self, profile: Profile, discharge: float, slope: float) -> float:
        bed = self.course.bed[self.start]
        depths = np.geomspace(0.05, 100, 60)
        areas = [np.nansum(np.maximum(bed + d - profile.z[profile.wet(bed + d)], 0) ** (5 / 3)) for d in depths]
        return float(np.interp(discharge, np.array(areas) * self.view.size * slope**0.5 / ROUGH_MANNING, depths))

    def _trimmed(self, points: np.ndarray) -> np.ndarray:
        """End half a line, from the river outward, on the bank before another bend or a low polder."""
        view = self.view
        bed = self.course.bed[self.start]
        z = view.sample(view.low, points)
        banks = np.fmax.accumulate(view.sample(view.high, points))
        distance, index = self._tree.query(points)
        away = np.hypot(*(points - points[0]).T)
        stop = (distance < 1.5 * view.size) & (
            np.abs(self.course.along[index] - self.course.along[self.start]) > 1.3 * away + 3 * view.size
        )
        behind = (z - bed < 0.25 * (banks - bed)) & (banks - bed > 1)
        for bank in np.unique(banks[behind]):
            low = view.high < (bed + bank) / 2
            low.flat[self.course.nodes] = True
            regions = ndimage.label(low, np.ones((3, 3)))[0]
            region = view.sample(regions, points)
            stop |= behind & (banks == bank) & (region > 0) & (region != regions.flat[self.course.nodes[self.start]])
        return points[: int(np.argmax(banks[: stop.argmax() + 1])) + 1] if stop.any() else points

    def inflow(self) -> Crossing:
        """Return the line across the valley, from left to right: the shortest that ends on high ground, if any does."""
        level = self.course.bed[self.start] + self.clearance
        ahead = self._heading(self.start)
        options: list[tuple[float, int, Profile, slice, np.ndarray]] = []
        for angle in np.radians([0, 10, -10, 20, -20, 30, -30, 40, -40]):
            direction = ahead * np.cos(angle) + geometry.left_of(ahead) * np.sin(angle)
            profile = self._profile(direction)
            wet = profile.wet(level)
            closed = not np.isnan(profile.z[wet][[0, -1]]).any()
            if closed or not angle:
                options.append((len(profile.z[wet]) / np.cos(angle), len(options), profile, wet, direction))
            if not closed and not angle:
                break
        *_, profile, wet, direction = min(options)
        left = profile.points[wet.start : profile.middle + 1][::-1]
        right = profile.points[profile.middle : wet.stop]
        ends = [side[max(len(self._trimmed(side)) - 1, 1)] for side in (left, right)]
        return Crossing(np.array(ends), direction)

    def outflow(self) -> Crossing:
        """Return the stretch of the terrain's edge that faces downstream and is low enough to be flooded."""
        view = self.view
        course = self.course
        ring = self.view.ring()
        middle = len(ring) // 2
        ring = np.roll(ring, middle - int(np.hypot(*(ring - course.points[-1]).T).argmin()), axis=0)
        tangent = np.roll(ring, -5, axis=0) - np.roll(ring, 5, axis=0)
        outward = -geometry.left_of(tangent) / np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
        direction = self._heading(-1)
        if outward[middle] @ direction < 0.4:
            direction = (direction + outward[middle]) / np.hypot(*(direction + outward[middle]))
        downstream = (
            np.hypot(*(ring - course.points[-1]).T) < np.hypot(*(ring - course.points[self.start]).T) + self.width
        )
        others = np.flatnonzero((outward @ direction < 0.25) | ~downstream)
        first = others[others < middle - 1].max(initial=-1) + 1
        end = others[others > middle + 1].min(initial=len(ring))
        stretch = ring[first:end]
        z = view.low.flat[view.node(stretch)] + self.slope * (stretch - course.points[-1]) @ direction
        low = np.r_[np.flatnonzero(z < course.bed[-1] + self.clearance + self.depth / 2), middle - first]
        chosen = stretch[max(low.min() - 3, 0) : low.max() + 4]
        line = geometry.simplified(np.array([view.on_edge(point) for point in chosen]), 1.1 * view.dtm.pixel)
        # Along a slanting edge the pixels' middles stand a little inside its ends.
        for tip, inner in ((0, 1), (-1, -2)):
            line[tip] += (line[tip] - line[inner]) * view.size / np.hypot(*(line[tip] - line[inner]))
        return Crossing(line, direction)

    def height_over_river(self, points: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Return how far ground stands above the nearest part of the river."""
        return np.asarray(z - self._bed[self._tree.query(points)[1]])

    def within_reach(self, points: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Return whether the flood might get to this ground, with room for backwater."""
        return self.height_over_river(points, z) < self.clearance + self.depth / 2

    def at_the_head(self, points: np.ndarray) -> np.ndarray:
        """Return whether points lie upstream of the inflow or level with it, where edges are closed on purpose."""
        ahead = (points - self.course.points[self.start]) @ self._heading(self.start)
        beside = self.course.along[self._tree.query(points)[1]] - self.course.along[self.start]
        return np.asarray((ahead < self.width / 4) & (beside < self.width))

    def flood(self) -> tuple[float, float]:
        """Return a guess at the area that the flood covers and at its volume."""
        nodes = np.flatnonzero(self.view.terrain)
        depths = self.depth - self.height_over_river(self.view.points(nodes), self.view.low.flat[nodes])
        pixel = float(np.prod(self.view.spacing))
        return pixel * float(np.sum(depths > 0)), pixel * float(depths[depths > 0].sum())
