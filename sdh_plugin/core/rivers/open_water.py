"""The seas and lakes on a river's course.

A DTM shows them as level surfaces that are much wider than the river, or a sea as a wide bed below 0 m with no channel.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..terrain.raster import Window
from .course import Course
from .overview import TOUCHING, Overview
from .snap import is_in_channel

LEVEL = 0.02  # metres by which such a surface may vary
LEAST_RADIUS = 40.0  # metres of open water all round a point
RIVER_WIDTHS = 1.5  # the same, in widths of the river
SHALLOWEST_SEA = 2.0  # metres
MOST_LOWER_RIM = 0.15  # a level field or a terrace has lower ground along more of its rim


class OpenWater(NamedTuple):
    """A surface at `level`, on some `nodes` of an overview, with the course's `first` and `last` points on it.

    The DTM's elevations there are at least `lowest`, which is minus infinity if it shows the bed.
    """

    level: float
    lowest: float
    view: Overview
    nodes: np.ndarray
    first: int
    last: int

    def holds(self, points: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Return whether points with these elevations are on the water."""
        return np.asarray((self.view.sample(self.nodes, points) == 1) & (z >= self.lowest) & (z <= self.level + LEVEL))

    def leaves_dry(self, window: Window) -> np.ndarray:
        """Return which of a window's pixels are not the water's."""
        dtm = self.view.dtm
        points = dtm.centres(*np.mgrid[window.top : window.bottom, window.left : window.right])
        return ~self.holds(points, dtm.read(window))


def _surface(view: Overview, course: Course, level: float, lowest: float, radius: float) -> OpenWater | None:
    regions, _ = ndimage.label((view.low >= lowest) & (view.low <= level + LEVEL), TOUCHING)
    crossed = view.sample(regions, course.points)
    water = np.isin(regions, crossed[crossed > 0])
    offshore = ndimage.distance_transform_edt(water | ~view.terrain, view.spacing) * water > radius
    rim = ndimage.binary_dilation(water, TOUCHING) & ~water & view.terrain
    if not offshore.any() or not rim.any() or np.mean(view.ground[rim] < level) > MOST_LOWER_RIM:
        return None
    wide = ndimage.distance_transform_edt(~offshore, view.spacing) <= radius + view.size
    on_it = np.flatnonzero(view.sample(wide & water, course.points) == 1)
    if not len(on_it):
        return None
    # The corners and bays of the water are narrow too, but unlike the river they lie off the course.
    narrows, _ = ndimage.label(water & ~wide, TOUCHING)
    river = view.sample(narrows, course.points)
    nodes = ndimage.binary_dilation(water & ~np.isin(narrows, river[river > 0]), TOUCHING)
    return OpenWater(level, lowest, view, nodes, int(on_it[0]), int(on_it[-1]))


def _sea_bed(view: Overview, course: Course, radius: float) -> OpenWater | None:
    if course.bed[0] <= 0 or course.bed[-1] > -SHALLOWEST_SEA:
        return None
    offshore = course[int(np.flatnonzero(course.bed > course.bed[-1] / 2).max()) :]
    return None if is_in_channel(view, offshore) else _surface(view, course, 0.0, -np.inf, radius)


def open_waters(view: Overview, course: Course, river_width: float) -> list[OpenWater]:
    """Return those that a course crosses or ends in, going downstream."""
    radius = max(LEAST_RADIUS, RIVER_WIDTHS * river_width, 3 * view.size)
    size = 2 * int(radius / view.size / 2) + 1
    nodes = view.node(course.points)
    highest = ndimage.maximum_filter(np.nan_to_num(view.low, nan=-np.inf), size).ravel()[nodes]
    lowest = ndimage.minimum_filter(np.nan_to_num(view.low, nan=np.inf), size).ravel()[nodes]
    levels = lowest[np.abs(highest - lowest) <= LEVEL / 2]
    sea = _sea_bed(view, course, radius)
    levels = levels[levels > LEVEL] if sea else levels
    found: list[OpenWater] = []
    while len(levels):
        level = float(levels[0])
        levels = levels[np.abs(levels - level) > LEVEL]
        if surface := _surface(view, course, level, level - LEVEL, radius):
            found.append(surface)
    return [*found, sea] if sea else found
