"""A river's course with its largest flood: how deep and wide that runs, and where it enters and leaves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .channel import channel_shape
from .course import Course
from .crossings import Crossing, ValleySection, clear_of_lower_ground, line_across
from .direction import fall_of
from .edge import is_at_edge, line_along_edge
from .long_profile import graded, outlet_slope
from .scout import Scout

LEAST_SLOPE = 1e-5
GUESSED_SLOPE = 1e-4  # where the terrain shows no fall at all
STATIONS = 9
STRETCH = 60  # nodes above and below a station, over which its slope is taken


class Reach:
    """`depth` and `width` are rough, in metres, and typical of the largest flood.

    `slope` is that at the outlet, and `is_slope_sure` says whether the terrain shows it clearly. The inflow line stops
    short of the `others`, which are rivers nearby.
    """

    def __init__(self, scout: Scout, course: Course, discharge: float, others: Sequence[Course] = ()) -> None:
        self.scout = scout
        self.course = course
        self.discharge = discharge
        self._others = others
        self._head = scout.view_at(course.points[0])
        self._tail = scout.view_at(course.points[-1])
        self._grade = graded(course.bed)
        lower, upper = np.percentile(self._grade, [10, 90])  # the ends follow any pool or riffle that lies there
        self._mean_slope = max(float(upper - lower) / (0.8 * course.length), GUESSED_SLOPE)
        stations = course.index_at(np.linspace(0, course.length, STATIONS)).tolist()
        depths, widths = np.transpose([self._flow_at(index) for index in stations])
        self.depth = float(np.median(depths))
        self.width = float(np.median(widths))
        self._depth_in, self._depth_out = np.maximum(depths[[0, -1]], self.depth)
        self.clearance = _with_freeboard(float(np.percentile(depths, 75)))
        self.slope, self.is_slope_sure = self._outlet_slope()

    def _heading(self, index: int, width: float) -> np.ndarray:
        """Return the valley's direction: a flood cuts across bends that are smaller than its own width."""
        reach = max(1.5 * width, 6 * self._head.size, min(self.course.length / 10, 5 * width))
        return self.course.heading(index, reach)

    def _flow_at(self, index: int) -> tuple[float, float]:
        """Return the depth and the width of uniform flow at a point."""
        course = self.course
        point = course.points[index]
        view = self.scout.view_at(point)
        first, last = course.index_at(course.along[index] + np.array([-1, 1]) * STRETCH * view.size)
        local_slope = (self._grade[first] - self._grade[last]) / max(course.along[last] - course.along[first], 1e-9)
        slope = float(np.clip(local_slope, self._mean_slope / 4, self._mean_slope))
        width = 10 * view.size
        for _ in range(2):
            section = ValleySection.at(view, point, course.bed[index], self._heading(index, width))
            depth = section.normal_depth(self.discharge, slope)
            width = section.width(depth)
        return depth, width

    def _outlet_slope(self) -> tuple[float, bool]:
        slope, steepest = outlet_slope(self.course, self.width)
        if slope is None:
            off_view = np.flatnonzero(self._tail.room(self.course.points) <= 0)
            last_part = self.course[int(off_view.max(initial=-1)) + 1 :]
            slope = fall_of(self._tail, last_part) / last_part.length
        if slope <= 0:
            return self._mean_slope, False
        return max(min(slope, steepest), LEAST_SLOPE), slope < 2 * steepest

    @cached_property
    def ends_at_edge(self) -> bool:
        """Whether the course goes as far as the terrain does."""
        return is_at_edge(self._tail, self.course.points[-1], 4 * self._tail.size)

    @cached_property
    def inflow(self) -> Crossing:
        """The line across the valley at the course's start."""
        view = self._head
        index = int(self.course.index_at(2 * view.size)) if is_at_edge(view, self.course.points[0], view.size) else 0
        ahead = self._heading(index, self.width)
        across = line_across(view, self.course, index, ahead, _with_freeboard(self._depth_in), self._others)
        bank = channel_shape(view, self.course[:STRETCH]).bank
        return clear_of_lower_ground(view, across, self.course.points[index], self.course.bed[index], bank)

    @cached_property
    def outflow(self) -> Crossing:
        """The line along the terrain's edge where the course ends, or else across the valley there."""
        ahead = self._heading(-1, self.width)
        depth = _with_freeboard(self._depth_out) + self._depth_out / 2
        if self.ends_at_edge:
            return line_along_edge(self._tail, self.course, ahead, depth, self.slope, self.width)
        return line_across(self._tail, self.course, len(self.course) - 1, ahead, depth)


def _with_freeboard(depth: float) -> float:
    """Return a depth in metres that a flood will hardly exceed where uniform flow is this deep."""
    return 1.3 * depth + 1
