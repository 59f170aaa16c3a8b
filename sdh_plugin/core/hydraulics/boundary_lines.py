"""From `floodmap`'s point, and any lines that the user drew, to its inflows and outflows."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..geo import geometry
from ..maps.vectors import Feature, write_features
from ..rivers.overview import Overview
from ..rivers.reach import Reach
from ..rivers.river import LEAST_SLOPE, Course, find_river
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..settings.declare import plain
from ..settings.features import Inflow, NamedLine, Outflow, Parts
from ..settings.floodmap import ReachSettings
from ..terrain.dtm import Dtm

COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


class BoundaryLines(NamedTuple):
    """The settings with every line filled in, and the flow's direction where the river enters and leaves."""

    settings: ReachSettings
    reach: Reach
    entering: np.ndarray
    leaving: dict[Parts, np.ndarray]


def _parts(line: np.ndarray) -> Parts:
    return (tuple(map(tuple, line.round(3).tolist())),)


def _lowest_point(view: Overview, lines: list[Parts]) -> np.ndarray:
    points = np.concatenate(
        [geometry.sample(part, view.size).points for line in lines for part in geometry.polylines(line)]
    )
    nodes = view.node(points)
    return view.points(nodes[[view.low.flat[nodes].argmin()]])[0]


def _report_river(reach: Reach, point: np.ndarray, has_outflow: bool, feedback: Feedback) -> None:
    """Say what was found, and refuse what cannot be right."""
    course = reach.course
    snapped = reach.course.points[reach.start]
    step = course.points[-1] - snapped
    fall = course.slope() * course.along[-1]
    if not has_outflow and course.slope() < LEAST_SLOPE:
        raise InputError(
            f'The river at {geometry.place(snapped)} has no fall to show which way it flows. Draw "outflows".'
        )
    if reach.length < 8 * reach.view.size:
        raise InputError(
            f'"point" snaps to {geometry.place(snapped)}, where the river leaves the DTM. The flood is mapped '
            "downstream of the point, so put it near the upstream end."
        )
    heading = COMPASS[round(np.arctan2(step[1], step[0]) / (np.pi / 4)) % 8]
    feedback.info(
        f"The point snaps {np.hypot(*(snapped - point)):.0f} m to the river at {geometry.place(snapped)}. It flows "
        f"{heading} for {reach.length / 1000:.2f} km, and leaves at {geometry.place(course.points[-1])} on a slope of "
        f"{reach.slope:.2g}."
    )
    if not has_outflow and fall < 3 * course.scatter:
        feedback.warn(
            f"The river's bed falls only {fall:.2f} m, little beside its unevenness, so the direction of flow "
            f'({heading}) and the slope are uncertain. Check them, and give "outflows" if they are wrong.'
        )
    if course.along[reach.start] > 0.15 * course.along[-1]:
        feedback.warn(
            f"The {course.along[reach.start] / 1000:.2f} km of river above the inflow hold only backwater, so depths "
            "there are too low. To map them, put the point further upstream."
        )


def _touches(view: Overview, lines: list[Parts], point: np.ndarray) -> bool:
    parts = [part for line in lines for part in geometry.polylines(line)]
    return any(geometry.project(part, point[None]).distance[0] < 3 * view.size for part in parts)


def _river(view: Overview, point: np.ndarray, inflows: list[Parts], outflows: list[Parts]) -> tuple[Course, int]:
    """Return the river at the point or, where that misses the user's lines, the river that runs between them."""
    try:
        course, start = find_river(view, point)
        ends = ((inflows, course.points[start]), (outflows, course.points[-1]))
        if all(not lines or _touches(view, lines, end) for lines, end in ends):
            return course, start
    except InputError:
        if not outflows:
            raise
    return find_river(
        view, _lowest_point(view, inflows) if inflows else point, _lowest_point(view, outflows) if outflows else None
    )


def place_boundaries(settings: ReachSettings, dtm: Dtm, discharge: float, feedback: Feedback) -> BoundaryLines:
    """Find the river at the point, and lay the lines."""
    point = np.array(settings.point)
    view = Overview(dtm, point)
    drawn = [inflow.line for inflow in settings.inflows if inflow.discharge is None]
    reach = Reach(view, *_river(view, point, drawn, [outflow.line for outflow in settings.outflows]), discharge)
    _report_river(reach, point, bool(settings.outflows), feedback)
    return lay_lines(settings, reach)


def lay_lines(settings: ReachSettings, reach: Reach) -> BoundaryLines:
    """Lay whichever of the two lines the user has not drawn."""
    view = reach.view
    drawn = any(inflow.discharge is None for inflow in settings.inflows)
    inflow = reach.inflow()
    outflow = reach.outflow()
    inflows = settings.inflows if drawn else (Inflow(_parts(inflow.line), "river"), *settings.inflows)
    outflows = settings.outflows or (Outflow(_parts(outflow.line), "river", slope=float(f"{reach.slope:.3g}")),)
    leaving = {
        given.line: outflow.direction for given in outflows if _touches(view, [given.line], reach.course.points[-1])
    }
    return BoundaryLines(replace(settings, inflows=inflows, outflows=outflows), reach, inflow.direction, leaving)


def write_lines(path: Path, dtm: Dtm, lines: tuple[NamedLine, ...]) -> None:
    """Write lines with a field for each of their keys, so that the layer can be edited and passed back."""
    features: list[Feature] = []
    for line in lines:
        values = {key: plain(getattr(line, key), Path()) for key in line.specs()}
        features.append(("MultiLineString", values.pop("line"), values))
    write_features(path, dtm.crs, features)
