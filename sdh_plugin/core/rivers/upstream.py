"""The main stem above a point of a river."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .accumulation import DrainageTree
from .channel import channel_shape
from .course import Course
from .descent import Descent
from .overview import Overview
from .snap import is_in_channel
from .tracing import straightened
from .ways import course_between

STEP = 25  # nodes
MOST_TRIES = 40
SAME_BED = 2.5  # metres
LEAST_AREA = 2e6  # m2
CATCHMENT_WIDTHS = 40  # channel widths along the side of the smallest catchment that could feed it
GENTLER = 0.4
LATE_JOIN = 40  # nodes; the river's own water may run beside its course for so long
BESIDE = 4  # nodes


def _straight_across(view: Overview, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return view.node(np.linspace(start, end, int(np.hypot(*(end - start)) / view.size) + 2))


def _way_from(ring: np.ndarray, descent: Descent, head: np.ndarray, goal: int) -> np.ndarray | None:
    """Return the nodes to the `head` from the lowest of a ring whose water passes it on the way to the `goal`."""
    view = descent.view
    z = descent.z.ravel()
    tried: list[np.ndarray] = []
    for node in ring[np.argsort(z[ring], kind="stable")].tolist():
        point = view.points(np.array(node))
        if any(np.hypot(*(point - other)) < 3 * view.size for other in tried):
            continue
        tried.append(point)
        if len(tried) > MOST_TRIES or (way := descent.way(node, goal)) is None:
            break
        away = np.hypot(*(view.points(way) - head).T)
        closest = int(away.argmin())
        across = _straight_across(view, view.points(way[closest]), head)
        on_one_bed = away[closest] < 0.6 * away[0] and np.abs(z[across] - z[across[-1]]).max() < SAME_BED
        if closest and (away[closest] < 3 * view.size or on_one_bed):
            return np.r_[way[:closest], across]
    return None


def lowest_way_up(descent: Descent, course: Course, metres: float) -> Course:
    """Return the lowest valley above a course, going downstream, for at least so many metres if there are as many."""
    view = descent.view
    goal = int(view.node(course.points[-1]))
    radius = np.clip(metres / 2, STEP * view.size, 2 * STEP * view.size)
    angles = np.linspace(0, 2 * np.pi, int(7 * radius / view.size), endpoint=False)
    whole = course
    while whole.length - course.length < metres:
        head = whole.points[0]
        ring = np.unique(view.node(head + radius * np.c_[np.cos(angles), np.sin(angles)]))
        points = view.points(ring)
        away = np.hypot(*(points - head).T)
        is_new = (cKDTree(whole.points).query(points)[0] > 0.8 * away) & (away > 1.5 * view.size)
        way = _way_from(ring[is_new], descent, head, goal)
        if way is None or len(stretch := straightened(view, way)) < 3:
            break
        whole = stretch[:-1] + whole
        if view.edge.flat[way[0]]:
            break
    return whole[: len(whole) - len(course)]


def _largest_way_up(descent: Descent, course: Course, metres: float) -> tuple[Course, bool]:
    """Return the valley above a course that drains most of the overview, for at least so many metres.

    Also return whether that area could feed the river's channel, which on a clipped DTM it cannot.
    """
    view = descent.view
    river = view.node(course.points)
    tree = DrainageTree(descent.drainage_to(river))
    for joins in sorted(river[:LATE_JOIN].tolist(), key=lambda node: -tree.drained[node]):
        nodes = tree.main_stem(joins, LATE_JOIN + metres / view.size)
        points = view.points(nodes)
        steps = np.linspace(points[:-1], points[1:], 8).reshape(-1, 2)  # a step out of a pit can be long
        if np.hypot(*(np.r_[points, steps] - course.points[0]).T).min() <= BESIDE * view.size:
            break
    width = channel_shape(view, course[:LATE_JOIN]).width - 3 * view.size
    area = tree.drained[joins] * np.prod(view.spacing)
    is_catchment = bool(area > max(LEAST_AREA, (CATCHMENT_WIDTHS * max(width, 0)) ** 2))
    stretch = course_between(descent, int(river[0]), int(nodes[-1]))
    return (course[:0] if stretch is None else stretch[1:].reversed()), is_catchment


def way_up(descent: Descent, course: Course, metres: float) -> Course:
    """Return the main stem above a course, going downstream, for at least so many metres if there are as many.

    That is the valley with the largest catchment, unless another is much gentler: the DTM then lacks most of its area.
    """
    largest, is_catchment = _largest_way_up(descent, course, metres)
    lowest = lowest_way_up(descent, course, metres)
    if min(len(largest), len(lowest)) < 2:
        return max(largest, lowest, key=len)
    length = min(largest.length, lowest.length, metres)
    ways = [way[int(way.index_at(way.length - length)) :] for way in (lowest, largest)]
    if is_in_channel(descent.view, ways[0]) and not is_in_channel(descent.view, ways[1]):
        return lowest
    rises = [way.bed[:3].min() - course.bed[0] for way in ways]
    is_long_enough = lowest.length > 0.8 * min(largest.length, metres)
    is_gentler = rises[0] < GENTLER * rises[1]
    is_longer = largest.length < 0.8 * min(lowest.length, metres) and rises[0] <= rises[1] + 0.5
    return lowest if (is_long_enough and (is_gentler or not is_catchment)) or is_longer else largest
