"""The river near a point: its course across the DTM, and which way it flows.

A clipped DTM has no catchment to accumulate flow from. So the river is taken to be a low way between two dips in the
DTM's edge, or from the point itself to one such dip.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from ..geo import geometry
from ..runtime.errors import InputError
from .overview import Overview

MOST_MOUTHS = 8
LEAST_DIP = 0.3  # metres
CHANNEL_DEPTH = 0.75  # metres below the ground on both sides
ZIGZAG = 2  # pixels
LEAST_SLOPE = 1e-5


@dataclass(frozen=True, eq=False)
class Course:
    """Points along a river's lowest line, going downstream, with the bed's height at each."""

    points: np.ndarray
    bed: np.ndarray
    nodes: np.ndarray

    @cached_property
    def along(self) -> np.ndarray:
        """The distance to each point, on a line that is rid of the zigzag of a way from pixel to pixel."""
        steps = geometry.chainage(self.points)
        corners = geometry.simplified(self.points, ZIGZAG * steps[-1] / (len(steps) - 1))
        kept = (self.points[:, None] == corners).all(axis=2).any(axis=1)
        return np.asarray(np.interp(steps, steps[kept], geometry.chainage(corners)))

    def slope(self, first: int = 0) -> float:
        """Return the bed's mean fall per metre from a point on."""
        return -float(np.polyfit(self.along[first:], self.bed[first:], 1)[0])

    @cached_property
    def scatter(self) -> float:
        """The spread of the bed about its mean slope."""
        return float(np.std(self.bed + self.slope() * self.along))

    @cached_property
    def climb(self) -> float:
        """The most that water would have to rise to go this way, a bridge or two aside."""
        bed = ndimage.median_filter(self.bed, 9, mode="nearest")
        return float(np.max(bed - np.minimum.accumulate(bed)))

    def heading(self, index: int, reach: float) -> np.ndarray:
        """Return the direction of flow over a distance either side of a point."""
        first, last = np.searchsorted(self.along, self.along[index] + np.array([-reach, reach]))
        step = self.points[min(last, len(self.bed) - 1)] - self.points[first]
        return np.asarray(step / np.hypot(*step))

    def nearest(self, point: np.ndarray) -> tuple[int, float]:
        """Return the nearest of the points, and how far it is."""
        distance = np.hypot(*(self.points - point).T)
        return int(distance.argmin()), float(distance.min())

    def reversed(self) -> Course:
        """Return the course walked the other way."""
        return Course(self.points[::-1], self.bed[::-1], self.nodes[::-1])


def _mouths(view: Overview) -> np.ndarray:
    """Return the nodes at the deepest dips in the terrain's edge, deepest first."""
    nodes = view.node(view.ring())
    nodes = np.roll(nodes, -int(view.low.flat[nodes].argmax()))
    z = np.r_[view.low.flat[nodes], np.inf]
    dips = []
    for i in (np.flatnonzero((z[1:-1] < z[:-2]) & (z[1:-1] <= z[2:])) + 1).tolist():
        before = z[:i][::-1]
        after = np.r_[z[i:-1], z[0]]
        rims = [
            side[: np.argmax(np.r_[lower, True])].max()
            for side, lower in ((before, before <= z[i]), (after, after < z[i]))
        ]
        depth = min(rims) - z[i]
        back, on = (int(np.argmax(np.r_[side > z[i] + min(depth / 10, LEAST_DIP), True])) for side in (before, after))
        dips.append((depth, nodes[min(i + (on - back) // 2, len(nodes) - 1)]))
    return np.array([node for depth, node in sorted(dips, reverse=True)[:MOST_MOUTHS] if depth >= LEAST_DIP], int)


def _graph(view: Overview, cost: np.ndarray) -> sparse.csr_matrix:
    """Return steps to the eight neighbours, each costing its length times the mean of `cost` at its ends."""
    index = np.arange(cost.size).reshape(cost.shape)
    parts = []
    for a, b, length in (
        (index[:, :-1], index[:, 1:], view.spacing[1]),
        (index[:-1], index[1:], view.spacing[0]),
        (index[:-1, :-1], index[1:, 1:], np.hypot(*view.spacing)),
        (index[:-1, 1:], index[1:, :-1], np.hypot(*view.spacing)),
    ):
        known = view.terrain.flat[a] & view.terrain.flat[b]
        parts.append((length * (cost.flat[a[known]] + cost.flat[b[known]]) / 2, a[known], b[known]))
    weights, starts, ends = map(np.concatenate, zip(*parts))
    return sparse.csr_matrix((np.r_[weights, weights], (np.r_[starts, ends], np.r_[ends, starts])), (cost.size,) * 2)


def _valley_floor(view: Overview, slope: float) -> np.ndarray:
    """Return the highest surface under the terrain that is nowhere steeper than `slope`."""
    floor = np.nan_to_num(view.low, nan=np.inf)
    for axis, spacing in enumerate(view.spacing):
        ramp = np.expand_dims(np.arange(floor.shape[axis]) * spacing * slope, 1 - axis)
        forwards = np.minimum.accumulate(floor - ramp, axis) + ramp
        floor = np.minimum(forwards, np.flip(np.minimum.accumulate(np.flip(floor + ramp, axis), axis), axis) - ramp)
    return floor


def _cost(view: Overview, pull: float) -> np.ndarray:
    """Return the cost of a metre's way: high above the valley floor, and a little near banks, to keep to mid-stream."""
    height = view.low - _valley_floor(view, pull)
    banks = np.minimum(np.nan_to_num(height), 1)
    blurred = [
        ndimage.gaussian_filter(banks, reach) / ndimage.gaussian_filter(1.0 * view.terrain, reach).clip(1e-9)
        for reach in (3, 9)
    ]
    return np.asarray(1 + (2 * height) ** 2 + 2 * np.sum(blurred, axis=0))


def _trace(view: Overview, steps: np.ndarray, node: int) -> Course:
    nodes = [node]
    while steps[nodes[-1]] >= 0:
        nodes.append(int(steps[nodes[-1]]))
    return Course(view.points(np.array(nodes)), view.low.flat[nodes], np.array(nodes))


def _choose(view: Overview, point: np.ndarray, through: list[Course], own: list[Course], pull: float) -> Course:
    """Return the channel that the point is in, or else the lowest course near it. Distance counts as `pull` m/m."""
    filled = np.nan_to_num(view.low, nan=np.nanmin(view.low))
    in_channel = ndimage.grey_closing(filled, size=15) - filled > CHANNEL_DEPTH
    gentlest = min(course.climb for course in through or own)
    through, own = ([c for c in courses if c.climb <= gentlest + 1.5] for courses in (through, own))

    def on_channel(course: Course) -> bool:
        index, distance = course.nearest(point)
        return distance <= 3 * view.size and bool(in_channel.flat[course.nodes[index : index + 40]].mean() > 0.8)

    courses = [*filter(on_channel, through)] or [*filter(on_channel, own)] or through or own
    heights = [np.min(course.bed + pull * np.hypot(*(course.points - point).T)) for course in courses]
    near = [course for course, height in zip(courses, heights) if height <= min(heights) + LEAST_DIP]
    # Of courses that share the stretch at the point, the main river ends lowest and comes in on the least slope.
    lowest = min(course.bed[-1] for course in near)
    return min(
        (c for c in near if c.bed[-1] <= lowest + LEAST_DIP), key=lambda c: (c.bed[0] - c.bed[-1] + 1) / c.along[-1]
    )


def find_river(view: Overview, point: np.ndarray, outlet: np.ndarray | None = None) -> tuple[Course, int]:
    """Return the river's course, and the index on it that the point snaps to. `outlet` is where it leaves, if known."""
    mouths = _mouths(view)
    span = float(np.hypot(*(view.low.shape * view.spacing)))
    exits = mouths if outlet is None else np.array([view.node(outlet)])
    mouths = np.r_[exits, mouths[~np.isin(mouths, exits)]]
    far = np.hypot(*(view.points(mouths) - view.points(mouths[:1])).T)
    slopes = np.abs(view.low.flat[mouths] - view.low.flat[mouths[:1]])[far > span / 5] / far[far > span / 5]
    pull = max(3 * float(slopes[0] if len(slopes) else np.nanstd(view.low) / span), 1e-3)
    graph = _graph(view, _cost(view, pull))
    steps = dijkstra(graph, indices=exits, return_predecessors=True)[1] if len(exits) else []

    through = [_trace(view, steps[a], mouths[b]) for a, b in combinations(range(len(mouths)), 2) if a < len(exits)]
    through = [c for c in through if np.hypot(*(c.points[0] - c.points[-1])) > span / 8]
    through = [c.reversed() if outlet is None and c.slope() < 0 else c for c in through]
    own = [course for to_exit in steps if len((course := _trace(view, to_exit, int(view.node(point)))).bed) > 10]
    if not through and not own:
        raise InputError(
            f"{view.dtm.path}: no river was found that leaves it near {geometry.place(point)}. "
            'Move the point, or draw "inflows" and "outflows".'
        )
    course = _choose(view, point, through, own, pull)
    if course in own:
        return course, int(np.argmin(course.bed + pull * np.hypot(*(course.points - point).T)))
    return course, course.nearest(point)[0]
