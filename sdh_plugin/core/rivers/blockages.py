"""Where the DTM's river bed rises or sinks as no real one does: bridge decks, culverted roads, trees and pits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..terrain.dtm import Dtm
from .channel import ChannelShape
from .course import Course
from .long_profile import graded
from .overview import TOUCHING, Overview, window_round

BANK_SHARE = 0.4  # of the banks' height that a hump must reach
RIFFLES = 1.5  # times the bed's usual rise and dip, likewise
LOWEST, ALWAYS = 0.5, 1.5  # metres: no lower hump counts, and any higher one does
SHALLOWEST_PIT = 3.0  # metres; or the banks' height, since a scour pool is not as deep
MOST_NODES = 1e6
FOOT = 0.15  # metres from the graded bed at which a hump or a pit ends


class Blockage(NamedTuple):
    """A hump or a pit on a course, from its `first` point to its `last`.

    `rise` is how many metres the water must climb there: to a hump's crest, or out of a pit. `point` is that crest,
    or the pit's bottom.
    """

    kind: str
    point: np.ndarray
    rise: float
    first: int
    last: int


def _has_way_round(dtm: Dtm, course: Course, span: slice, level: float, width: float) -> bool:
    """Return whether water at a level passes a hump within the channel's width, as it does a bar or a pier."""
    points = course.points[max(span.start - 1, 0) : span.stop + 1]
    reach = max(width / 2, dtm.pixel)
    view = Overview.of(dtm, window_round(dtm, points, reach), MOST_NODES)
    nodes = view.node(points)
    off_course = np.ones(view.low.shape, bool)
    off_course.flat[nodes] = False
    near = ndimage.distance_transform_edt(off_course, view.spacing) <= reach
    regions, _ = ndimage.label(near & ((view.low + view.high) / 2 < level), TOUCHING)
    above, below = regions.flat[nodes[[0, -1]]]
    return bool(above and above == below and nodes[0] != nodes[-1])


def find_blockages(dtm: Dtm, course: Course, channel: ChannelShape) -> list[Blockage]:
    """Return the blockages, going downstream."""
    above = course.bed - graded(course.bed)
    usual = float(np.percentile(np.abs(above), 80))
    found = []
    for kind, offset, least in (
        ("hump", above, float(np.clip(max(BANK_SHARE * channel.bank, RIFFLES * usual), LOWEST, ALWAYS))),
        ("pit", -above, max(SHALLOWEST_PIT, channel.bank)),
    ):
        for (span,) in ndimage.find_objects(ndimage.label(offset > FOOT)[0]):
            worst = span.start + int(offset[span].argmax())
            level = course.bed[worst] - offset[worst] + least
            if offset[worst] > least and not (
                kind == "hump" and _has_way_round(dtm, course, span, level, channel.width)
            ):
                found.append(Blockage(kind, course.points[worst], float(offset[worst]), span.start, span.stop - 1))
    return sorted(found, key=lambda blockage: blockage.first)
