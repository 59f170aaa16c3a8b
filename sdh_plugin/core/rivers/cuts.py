"""Terrain edits that bring a river's blockages down, and its pits up, to its graded bed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from rasterio.features import shapes
from scipy import ndimage
from scipy.spatial import ConvexHull

from ..geo import geometry
from ..settings.features import Parts, TerrainEdit
from ..terrain.dtm import Dtm
from .blockages import FOOT, Blockage
from .channel import ChannelShape, banks_at
from .course import Course
from .long_profile import graded
from .overview import TOUCHING, Overview, window_round

LEVEL_STEP = 0.2  # metres of fall in one piece of a cut
LEAST_HALF = 1.0  # pixels; any narrower cut could touch only at corners
APPROACH = 8  # points above and below a hump, whose channel the cut takes


def _ring(points: np.ndarray) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, points.round(3).tolist()))


def _pixels_round(dtm: Dtm, points: np.ndarray, margin: float) -> Overview:
    return Overview.of(dtm, window_round(dtm, points, margin), math.inf)


def _shores(dtm: Dtm, course: Course, near: np.ndarray, depth: float, channel: ChannelShape) -> np.ndarray:
    """Return the metres to the right and the left shore beside some points, and no more than the channel has."""
    stations = np.clip(near, 0, len(course) - 1)
    view = _pixels_round(dtm, course.points[stations], channel.width + 2 * dtm.pixel)
    shores = banks_at(view, course, stations, depth)
    return np.asarray(np.maximum(shores * min(channel.width / shores.sum(), 1), LEAST_HALF * dtm.pixel))


def _mended(course: Course, grade: np.ndarray, first: int, last: int) -> np.ndarray:
    """Return a bed that falls evenly from the one above a stretch to the one below it."""
    beside = course.bed[max(first - 2, 0) : first + 1], course.bed[last : last + 3]
    levels = [min(float(np.median(beds)), grade[end]) for beds, end in zip(beside, (first, last))]
    return np.asarray(np.interp(course.along, course.along[[first, last]], [max(levels), levels[1]]))


def _pieces(course: Course, grade: np.ndarray, first: int, last: int, width: float) -> Iterator[slice]:
    """Cut a stretch into pieces that are nearly level and nearly straight."""
    while first < last:
        ends = np.arange(first + 1, last + 1)
        too_long = course.along[ends] - course.along[first] > max(2 * width, 3 * course.step)
        too_steep = (grade[first] - grade[ends] > LEVEL_STEP) & (ends > first + 1)
        end = int(ends[np.argmax(np.r_[(too_long | too_steep)[1:], True])])
        yield slice(first, end + 1)
        first = end


def _trench(
    dtm: Dtm, course: Course, grade: np.ndarray, hump: Blockage, channel: ChannelShape
) -> Iterator[TerrainEdit]:
    """Yield a cut through a hump, from the channel above it to the channel below."""
    first = max(hump.first - 2, 0)
    last = min(hump.last + 2, len(course) - 1)
    grade = _mended(course, grade, first, last)
    depth = min(channel.bank, hump.rise) / 2
    above = _shores(dtm, course, first - np.arange(APPROACH), depth, channel)
    below = _shores(dtm, course, last + np.arange(APPROACH), depth, channel)
    for piece in _pieces(course, grade, first, last, channel.width):
        stations = np.arange(len(course))[piece]
        share = (stations[:, None] - first) / (last - first)
        right, left = ((1 - share) * above + share * below).T
        ahead = course.heading(stations, max(5 * dtm.pixel, channel.width))
        sides = (course.points[piece] + offset[:, None] * geometry.left_of(ahead) for offset in (-right, left))
        corners = np.concatenate([side + way * 0.55 * dtm.pixel * ahead for side in sides for way in (-1, 1)])
        outline = corners[ConvexHull(corners - corners[0]).vertices]
        yield TerrainEdit((_ring(np.r_[outline, outline[:1]]),), level_m=round(float(grade[piece].mean()), 3))


def _filling(
    dtm: Dtm, course: Course, grade: np.ndarray, pit: Blockage, channel: ChannelShape
) -> Iterator[TerrainEdit]:
    """Yield the pixels of a pit, at the elevation of the bed beside it."""
    view = _pixels_round(dtm, course.points[pit.first : pit.last + 1], channel.width + 3 * dtm.pixel)
    level = float(
        np.mean(course.bed[[max(pit.first - 1, 0), min(pit.last + 1, len(course) - 1)]].clip(grade[pit.last]))
    )
    regions, _ = ndimage.label(view.low < level - FOOT, TOUCHING)
    in_pit = (regions == regions.flat[view.node(pit.point)]) & (regions > 0)
    for polygon, _ in shapes(in_pit.astype(np.uint8), mask=in_pit, transform=dtm.transform(view.window)):
        rings: Parts = tuple(_ring(np.array(ring)) for ring in polygon["coordinates"])
        yield TerrainEdit(rings, level_m=round(level, 3))


def cuts_for(dtm: Dtm, course: Course, blockages: Sequence[Blockage], channel: ChannelShape) -> list[TerrainEdit]:
    """Return the edits that open these blockages."""
    grade = graded(course.bed)
    menders = {"hump": _trench, "pit": _filling}
    return [edit for found in blockages for edit in menders[found.kind](dtm, course, grade, found, channel)]
