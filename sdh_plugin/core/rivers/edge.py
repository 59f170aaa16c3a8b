"""The terrain's edge where a river leaves: the line along it, and whether it is only a gap in the data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from rasterio.features import shapes
from rasterio.transform import Affine
from scipy import ndimage

from ..geo import geometry
from ..terrain.raster import Window
from .course import Course
from .crossings import Crossing
from .overview import TOUCHING, Overview

WIDEST_GAP = 400.0  # metres, or else 20 nodes
SAME_VALLEY = 3.0  # metres by which the ground beyond a gap may stand above the river


class FarSide(NamedTuple):
    """Low ground beyond a gap in the data, and whether the gap cuts it off from the river's terrain."""

    point: np.ndarray
    is_separate: bool


def _ring(view: Overview, point: np.ndarray) -> np.ndarray:
    """Return points one node apart, anticlockwise round the piece of terrain that a point is on."""
    regions, _ = ndimage.label(view.terrain)
    piece = regions == regions.flat[view.node(point)]
    transform = view.dtm.transform(view.window) * Affine.scale(view.factor)
    polygon, _ = next(iter(shapes(piece.astype(np.uint8), mask=piece, transform=transform)))
    outline = np.array(polygon["coordinates"][0])
    x, y = (outline - outline[0]).T
    return geometry.sample(outline if x[:-1] @ y[1:] > x[1:] @ y[:-1] else outline[::-1], view.size).points


def _on_edge(view: Overview, point: np.ndarray) -> np.ndarray:
    """Return the middle of the DTM's own edge pixel that is nearest to a point of the ring."""
    dtm = view.dtm
    row, column = map(int, dtm.pixels_at(point))
    window = Window(row, row + 1, column, column + 1).grown(2 * view.factor + 1)
    known = ~np.isnan(dtm.read(window))
    rows, columns = np.nonzero(known & ~ndimage.binary_erosion(known, border_value=1))
    centres = dtm.centres(rows + window.top, columns + window.left)
    return np.asarray(centres[np.hypot(*(centres - point).T).argmin()]) if len(centres) else point


def is_at_edge(view: Overview, point: np.ndarray, within: float) -> bool:
    """Return whether the DTM's terrain ends within so many metres of a point."""
    edge = view.points(np.flatnonzero(view.edge))
    return bool((np.hypot(*(edge - point).T)[view.room(edge) > 2 * view.size] <= within).any())


def line_along_edge(
    view: Overview, course: Course, ahead: np.ndarray, depth: float, slope: float, width: float
) -> Crossing:
    """Return the stretch of the edge that faces downstream, and that water of this depth and width may reach."""
    end = course.points[-1]
    ring = _ring(view, end)
    middle = len(ring) // 2
    ring = np.roll(ring, middle - int(np.hypot(*(ring - end).T).argmin()), axis=0)
    tangent = np.roll(ring, -5, axis=0) - np.roll(ring, 5, axis=0)
    outward = -geometry.left_of(tangent) / np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
    direction = ahead
    if outward[middle] @ ahead < 0.4:
        direction = (ahead + outward[middle]) / max(np.hypot(*(ahead + outward[middle])), 1e-9)
    downstream = np.hypot(*(ring - end).T) < np.hypot(*(ring - course.points[0]).T) + width
    z = view.ground.flat[view.node(ring)] + slope * (ring - end) @ direction
    height = z - course.bed[-1]
    in_another_valley = height > 3 * depth + 10
    others = np.flatnonzero(
        (outward @ direction < 0.25) | ~downstream | (view.room(ring) < view.size) | in_another_valley
    )
    first = others[others < middle - 1].max(initial=-1) + 1
    last = others[others > middle + 1].min(initial=len(ring))
    low = np.r_[np.flatnonzero(height[first:last] < depth), middle - first]
    chosen = ring[first:last][max(low.min() - 3, 0) : low.max() + 4]
    line = geometry.simplified(np.array([_on_edge(view, point) for point in chosen]), 1.1 * view.dtm.pixel)
    # Along a slanting edge the pixels' middles stand a little inside its ends.
    for tip, inner in ((0, 1), (-1, -2)):
        line[tip] += (line[tip] - line[inner]) * view.size / max(np.hypot(*(line[tip] - line[inner])), 1e-9)
    return Crossing(line, direction)


def _across_gaps(view: Overview, point: np.ndarray, bed: float) -> tuple[np.ndarray, np.ndarray]:
    """Return points on rays from a point, (steps, rays, 2), and the low ground's elevation at those beyond a gap."""
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    steps = view.size * np.arange(1, max(round(WIDEST_GAP / view.size), 20))
    points = point + steps[:, None, None] * np.c_[np.cos(angles), np.sin(angles)]
    z = view.sample(view.ground, points)
    beyond = np.cumsum(np.isnan(z), axis=0) > 0
    open_so_far = np.cumsum(z > bed + SAME_VALLEY, axis=0) == 0
    return points, np.where(beyond & open_so_far, z, np.nan)


def beyond_gap(view: Overview, course: Course) -> FarSide | None:
    """Return the valley's floor across a gap in the data, ahead of a course or beside it, or None if there is none."""
    end = course.points[-1]
    regions, _ = ndimage.label(view.terrain, TOUCHING)
    is_other_piece = np.r_[False, np.bincount(regions.ravel())[1:] > 0.01 * view.terrain.sum()]
    is_other_piece[regions.flat[view.node(end)]] = False
    for index in (len(course) // 2, -1):
        points, z = _across_gaps(view, course.points[index], course.bed[index])
        separate = np.isfinite(z) & is_other_piece[np.nan_to_num(view.sample(regions, points)).astype(int)]
        if separate.any():
            return FarSide(points[separate][0], True)
    is_ahead = (points[0] - end) @ course.heading(-1, 20 * view.size) > 0.9 * view.size
    in_line = is_ahead & np.isnan(view.sample(view.ground, points[3])) & (z < course.bed[-1] + 0.5)
    return FarSide(points[in_line][0], False) if in_line.any() else None
