"""The river through a point: the way by which it leaves the DTM."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from .course import Course
from .descent import Descent
from .direction import fall_of
from .overview import Overview
from .tracing import course_of, straightened

MOST_MOUTHS = 6
HIGHEST_BLOCKAGE = 10.0  # metres that the river may have to climb to another way out
LOW_RIFFLE = 3.0  # metres
LEAST_DIP = 0.5  # metres below the banks on both sides
ALONG_EDGE = 10  # nodes
SHARP_TURN = 25.0  # degrees
SAME_RIVER = 1.0  # metres between the levels of two arms of one river


class WayDown(NamedTuple):
    """The course from a point to where the river leaves, and whether the valley shows that it flows that way."""

    course: Course
    is_sure: bool


def course_between(descent: Descent, start: int, end: int) -> Course | None:
    """Return the course from one node to another, or None if no terrain joins them."""
    nodes = descent.way(end, start)
    return None if nodes is None else straightened(descent.view, nodes[::-1])


def _climbed_from(beside: dict[int, list[int]], z: list[float], mouth: int) -> list[int]:
    """Return the places on the edge that belong to a mouth: those reached from it without going down again."""
    highest = {mouth: z[mouth]}
    front = [mouth]
    while front:
        here = front.pop()
        for other in beside.get(here, ()):
            if other not in highest and z[other] >= highest[here] - LEAST_DIP:
                highest[other] = max(highest[here], z[other])
                front.append(other)
    return list(highest)


def _other_mouths(descent: Descent, node: int, first: int, rise: float) -> Iterator[tuple[int, float]]:
    """Yield the low points of the terrain's edge other than the `first`, as water that rises at a node gets to them.

    Each comes with that water's level, which is at most `rise` metres above the first's.
    """
    view = descent.view
    edge = np.flatnonzero(view.edge)
    levels = descent.levels_to(node, edge)
    within = levels <= levels[edge == first] + rise
    edge, levels = edge[within], levels[within]
    z = descent.z.ravel()[edge]
    places = np.transpose(np.unravel_index(edge, descent.z.shape))
    beside = dict(enumerate(cKDTree(places).query_ball_point(places, 1.5)))
    mouth = int(np.searchsorted(edge, first))
    left = np.hypot(*(places - places[mouth]).T) > 4
    for _ in range(MOST_MOUTHS):
        left[_climbed_from(beside, z.tolist(), mouth)] = False
        if not left.any():
            return
        mouth = int(np.flatnonzero(left)[np.lexsort((z[left], levels[left]))[0]])
        yield int(edge[mouth]), float(levels[mouth])


def _retraces_a_fall(descent: Descent, onward: Course, course: Course) -> bool:
    """Return whether a way on from the end of a course begins by going back up it."""
    apart = cKDTree(course.points).query(onward.points)[0] > 5 * descent.view.size
    return fall_of(descent.view, onward[: int(np.argmax(apart)) if apart.any() else len(onward)]) < 0


def up_to_edge(view: Overview, course: Course) -> Course:
    """Return a course without any last stretch on which it has turned to run along the terrain's edge."""
    near_edge = ndimage.maximum_filter(view.edge, 5).flat[view.node(course.points)]
    meets = int(np.flatnonzero(~near_edge).max(initial=0)) + 1
    if len(course) - meets < ALONG_EDGE or meets < ALONG_EDGE:
        return course
    before, along = np.diff(course.points[[meets - ALONG_EDGE, meets, -1]], axis=0)
    turn = np.degrees(np.arccos(np.clip(before @ along / max(np.hypot(*before) * np.hypot(*along), 1e-9), -1, 1)))
    return course[: meets + 2] if turn > SHARP_TURN else course


def _on_from(descent: Descent, node: int, mouth: int, course: Course) -> Course:
    """Return a course from a node to a mouth, or a longer one if the valley falls on past that mouth too."""
    for further, _ in _other_mouths(descent, mouth, mouth, LOW_RIFFLE):
        if descent.z.flat[further] > descent.z.flat[mouth] - LOW_RIFFLE:
            continue
        onward = course_between(descent, mouth, further)
        if onward and fall_of(descent.view, onward) > 0 and not _retraces_a_fall(descent, onward, course):
            return course_between(descent, node, further) or course
    return course


def way_down(descent: Descent, node: int) -> WayDown:
    """Follow the water from a node, and try each other way out against the one that it takes.

    On a clipped reach the water may leave upstream, from a pool or from behind a bridge deck. It may also leave where
    the river only runs along the edge.
    """
    view = descent.view
    first = descent.first_exit(node)
    course = course_between(descent, node, first) or course_of(view, np.array([node]))
    falls = fall_of(view, course) > 0
    if falls:
        mouths = _other_mouths(descent, first, first, LOW_RIFFLE)
    else:
        mouths = _other_mouths(descent, node, first, HIGHEST_BLOCKAGE)
    doubt_from = None  # the level of the first way out that lies on the far side of the node
    for mouth, level in mouths:
        if doubt_from is not None and level > doubt_from + LOW_RIFFLE:
            break
        onward = course_between(descent, first, mouth)
        fall = 0.0 if onward is None else fall_of(view, onward)
        other = None if falls and fall <= 0 else course_between(descent, node, mouth)
        if onward is None or other is None:
            continue
        if fall > 0 and not _retraces_a_fall(descent, onward, course):
            return WayDown(_on_from(descent, node, mouth, other), True)
        if not falls and onward.length > other.length + course.length / 2:
            if fall < 0 and (doubt_from is None or level < doubt_from + SAME_RIVER):
                return WayDown(course, True)
            doubt_from = level if doubt_from is None else doubt_from
    return WayDown(course, doubt_from is None)


def way_on(descent: Descent, course: Course) -> Course | None:
    """Return the way out from the end of a course whose direction is known, or None if all ways lead back up it."""
    view = descent.view
    node = int(view.node(course.points[-1]))
    behind = cKDTree(course.points)

    def leads_on(way: Course | None) -> bool:
        return way is not None and bool(np.mean(behind.query(way.points)[0] < 5 * view.size) < 0.3)

    if leads_on(way := way_down(descent, node).course):
        return way
    mouths = _other_mouths(descent, node, descent.first_exit(node), HIGHEST_BLOCKAGE)
    return next(filter(leads_on, (course_between(descent, node, mouth) for mouth, _ in mouths)), None)
