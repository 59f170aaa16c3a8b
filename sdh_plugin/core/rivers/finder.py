"""A river's course on the DTM's own pixels: from a click, between two points, or along a drawn line."""

from __future__ import annotations

import numpy as np

from ..geo import geometry
from .accumulation import DrainageTree
from .course import Course
from .descent import Descent
from .direction import fall_of
from .overview import Overview
from .scout import Scout
from .snap import channel_across, is_in_channel, lowest_nearby
from .tracing import traced_on_pixels
from .upstream import lowest_way_up, way_up
from .ways import WayDown, course_between, up_to_edge, way_down, way_on

VALLEY_SCALE = 500.0  # metres, over which a valley's axis is taken
HILLSIDE = 0.12  # a slope
STREAM_AREA = 5e5  # m2; what drains this much is a stream, even if the pixels show no banks
HIGHEST_PLAIN = 6.0  # metres above the bed
LONGEST_GULLY = 1000.0  # metres
MOST_WINDOWS = 200
DRAWING_ERROR = 12.0  # metres by which a drawn centre line may miss the channel, or else three pixels


def _on_pixels(view: Overview, course: Course) -> Course:
    if view.factor == 1 or len(course) < 2:
        return course
    return traced_on_pixels(view.dtm, course.points, 2 * view.size)


def _from_nearest(descent: Descent, way: WayDown, point: np.ndarray) -> WayDown:
    """Return a way from where its river is nearest to a point, if the snap has slid along the valley."""
    away = float(np.hypot(*(way.course.points[0] - point)))
    if not way.is_sure or away < 10 * descent.view.size:
        return way
    whole = lowest_way_up(descent, way.course, away) + way.course
    nearest, distance = whole.nearest(point)
    return WayDown(whole[nearest:], True) if distance < 0.9 * away else way


def _foot_of_hillside(view: Overview, course: Course) -> int:
    """Return the index at which a course that starts down a steep slope gets to gentler ground, or else 0."""
    reach = max(5 * view.size, 50.0)
    ahead = course.index_at(course.along + reach)
    is_gentle = course.bed - course.bed[ahead] < HILLSIDE / 2 * (course.along[ahead] - course.along)
    foot = int(is_gentle.argmax())
    is_steep = course.bed[0] - course.bed[foot] > HILLSIDE * max(course.along[foot], reach)
    return foot if is_steep and course.along[foot] < LONGEST_GULLY else 0


def _stream_beside(descent: Descent, course: Course) -> int | None:
    """Return the node round a course's start that drains most, if that is enough for a stream."""
    view = descent.view
    drained = DrainageTree(descent.drainage_to(view.node(course.points[-1:]))).drained
    around = view.node(course.points[0] + view.size * np.mgrid[-2:3, -2:3].reshape(2, -1).T)
    largest = int(around[drained[around].argmax()])
    return largest if drained[largest] * np.prod(view.spacing) > STREAM_AREA else None


def _snapped(descent: Descent, point: np.ndarray) -> WayDown:
    """Return the way down from the channel that a click means."""
    way = way_down(descent, lowest_nearby(descent.view, point))
    foot = _foot_of_hillside(descent.view, way.course)
    if is_in_channel(descent.view, way.course) and not foot:
        return way
    if foot:
        below = way._replace(course=way.course[foot:])
        river = _from_nearest(descent, _in_channel(descent, below, below.course.points[0]), point)
    else:
        river = _in_channel(descent, way, point)
    # A flood plain gathers the hillsides' water too, but the click there means the river.
    on_its_plain = way.course.bed[0] - river.course.bed[0] < HIGHEST_PLAIN
    stream = None if on_its_plain else _stream_beside(descent, way.course)
    return river if stream is None else way_down(descent, stream)


def _in_channel(descent: Descent, way: WayDown, point: np.ndarray) -> WayDown:
    """Return the way down from a point if that is a channel, or else the way from the channel across the valley."""
    view = descent.view
    if is_in_channel(view, way.course):
        return way
    scale = max(30 * view.size, VALLEY_SCALE)
    valley = way.course if way.course.length > scale else lowest_way_up(descent, way.course, scale) + way.course
    last = int(valley.index_at(2 * scale))
    axis = valley.points[last] - valley.points[0]
    fall = np.median(valley.bed[last // 4 : last // 2 + 1]) - np.median(valley.bed[3 * last // 4 : last + 1])
    slope = abs(fall) / max(valley.along[last] / 2, 1)
    channel = channel_across(view, point, axis / max(np.hypot(*axis), 1e-9), slope)
    is_elsewhere = np.hypot(*(view.points(np.array(channel)) - way.course.points[0])) > 2 * view.size
    return _from_nearest(descent, way_down(descent, channel), point) if is_elsewhere else way


def snap(scout: Scout, point: np.ndarray) -> np.ndarray:
    """Return the point of the channel that a click means."""
    return np.asarray(_snapped(scout.descent(scout.view_at(point)), point).course.points[0])


def river_from(scout: Scout, point: np.ndarray) -> WayDown:
    """Return the river from a click to where it leaves the DTM. A large DTM is followed window by window."""
    view = scout.view_at(point)
    rough, is_sure = _snapped(scout.descent(view), point)
    done = rough[:0]
    for _ in range(MOST_WINDOWS):
        if not is_sure or view.room(rough.points[-1]) > 2 * view.size:
            break
        trusted = np.flatnonzero(view.room(rough.points) > scout.room).max(initial=0) + 1
        so_far = done + _on_pixels(view, rough[:trusted])
        ahead = scout.view_at(so_far.points[-1])
        if ahead is view or (onward := way_on(scout.descent(ahead), so_far)) is None:
            break
        done, view, rough = so_far, ahead, onward
    return WayDown(done + _on_pixels(view, up_to_edge(view, rough)), is_sure)


def river_between(scout: Scout, start: np.ndarray, end: np.ndarray) -> Course | None:
    """Return the lowest way from one point of a channel to another, or None if no terrain joins them."""
    view = scout.view_over(np.array([start, end]), min(float(np.hypot(*(end - start))), scout.room))
    course = course_between(scout.descent(view), int(view.node(start)), int(view.node(end)))
    return None if course is None else _on_pixels(view, course)


def river_above(scout: Scout, course: Course, metres: float) -> Course:
    """Return so many metres of the main stem above a course, or as many as the DTM has."""
    whole = course
    for _ in range(MOST_WINDOWS):
        wanted = metres - (whole.length - course.length)
        view = scout.view_at(whole.points[0])
        on_view = whole[: int(np.argmax(np.r_[view.room(whole.points) <= 0, True]))]
        stretch = way_up(
            scout.descent(view), on_view, min(wanted, scout.room) if view.window != scout.dtm.extent else wanted
        )
        if len(stretch) < 2:
            break
        whole = _on_pixels(view, stretch) + whole
        if whole.length - course.length >= metres or view.edge.flat[view.node(stretch.points[0])]:
            break
    added = len(whole) - len(course)
    return whole[int(whole.index_at(whole.along[added] - metres)) : added]


def river_along(scout: Scout, line: np.ndarray, point: np.ndarray) -> Course | None:
    """Return the lowest way beside the stretch of a line that is on the terrain and nearest to a point."""
    dtm = scout.dtm
    view = scout.view_over(line, dtm.pixel)
    points = geometry.sample(line, dtm.pixel).points
    rows, columns = dtm.pixels_at(points)
    on_raster = (rows >= 0) & (rows < dtm.extent.bottom) & (columns >= 0) & (columns < dtm.extent.right)
    on_terrain = on_raster & np.isfinite(view.sample(view.ground, points))
    if not on_terrain.any():
        return None
    nearest = int(np.argmin(np.where(on_terrain, np.hypot(*(points - point).T), np.inf)))
    gaps = np.flatnonzero(~on_terrain)
    stretch = points[gaps[gaps < nearest].max(initial=-1) + 1 : gaps[gaps > nearest].min(initial=len(points))]
    return traced_on_pixels(dtm, stretch, max(DRAWING_ERROR, 3 * dtm.pixel)) if len(stretch) > 1 else None


def fall_along(scout: Scout, course: Course) -> float:
    """Return the metres by which the valley falls along a course: negative if it rises, and 0 if that is in doubt."""
    return fall_of(scout.view_over(course.points, 10 * scout.dtm.pixel), course)
