"""Tells the user what on a river's course is not river bed: blockages, gaps in the data, lakes and the sea."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geo import geometry
from ..rivers.blockages import Blockage, find_blockages
from ..rivers.channel import channel_shape
from ..rivers.course import Course
from ..rivers.cuts import cuts_for
from ..rivers.open_water import LEVEL, OpenWater, open_waters
from ..rivers.scout import Scout
from ..runtime.feedback import Feedback
from ..settings.features import TerrainEdit
from ..settings.floodmap import ReachSettings
from ..terrain.dtm import Dtm
from .river_choice import SHORTEST, distances_to

MOST_LISTED = 5
ROUNDS = 3
FROM_SHORE = 3  # nodes


class BedSurvey(NamedTuple):
    """A course on the terrain as it is run, the blockages that it had, and the `cuts` that were made to open them."""

    course: Course
    blockages: list[Blockage]
    cuts: list[TerrainEdit]


def _listed(blockages: Sequence[Blockage]) -> str:
    largest = sorted(blockages, key=lambda blockage: -blockage.rise)[:MOST_LISTED]
    items = [
        f"{'a pit' if found.kind == 'pit' else 'a rise'} of {found.rise:.1f} m at {geometry.place(found.point)}"
        for found in largest
    ]
    more = len(blockages) - len(largest)
    return "; ".join(items) + (f"; and {more} more in blockages.geojson" if more else "")


def _counted(blockages: Sequence[Blockage]) -> str:
    return f"{len(blockages)} blockage{'s' * (len(blockages) > 1)}"


def _without_culvert(settings: ReachSettings, course: Course, width: float, found: Blockage) -> bool:
    lines = [culvert.line for culvert in settings.culverts]
    return not lines or bool(distances_to(lines, course.points[found.first : found.last + 1]).min() > width)


def survey_bed(settings: ReachSettings, scout: Scout, course: Course, name: str, feedback: Feedback) -> BedSurvey:
    """Find a river's blockages, open them if the settings say so, and warn of them. One with a culvert is meant."""
    channel = channel_shape(scout.view_at(course.points[0]), course)

    def blockages_of(dtm: Dtm, course: Course) -> list[Blockage]:
        width = max(channel.width, 2 * scout.dtm.pixel)
        return [
            found for found in find_blockages(dtm, course, channel) if _without_culvert(settings, course, width, found)
        ]

    blockages = blockages_of(scout.dtm, course)
    if not blockages:
        return BedSurvey(course, [], [])
    text = f"The DTM has {_counted(blockages)} on {name}: {_listed(blockages)}."
    if not settings.cut_blockages:
        feedback.warn(
            f"{text} Water ponds behind a rise, so if that is a bridge deck, a road with a culvert or trees, the "
            'levels above it are too high. Set "cut_blockages" to open them, or draw the structure.'
        )
        return BedSurvey(course, blockages, [])
    cuts: list[TerrainEdit] = []
    opened = scout.dtm
    left = blockages
    for _ in range(ROUNDS):  # with the largest gone, the bed can show others
        more = cuts_for(opened, course, left, channel)
        cuts += more
        opened = opened.with_more_edits(more)
        bed = opened.values_at(course.points)
        course = Course(course.points, np.where(np.isnan(bed), course.bed, bed))
        if not (left := blockages_of(opened, course)):
            break
    feedback.warn(f"{text} They are opened by the edits in cuts.geojson. Check that none is a real dam or weir.")
    if left:
        cause = ' No cut goes through "breaklines".' if settings.breaklines else ""
        feedback.warn(f"After the cuts, {name} still has {_counted(left)}: {_listed(left)}.{cause}")
    return BedSurvey(course, blockages, cuts)


def warn_of_gaps(settings: ReachSettings, scout: Scout, course: Course, feedback: Feedback) -> None:
    """Warn where the river's course has no data."""
    missing = np.isnan(scout.dtm.values_at(course.points))
    if missing.sum() > 2:
        fate = (
            'The gap is filled from its rim, so the bed is missing there. Give it with "channels".'
            if settings.fill_holes
            else 'Water cannot flow there. Set "fill_holes", and give the river its bed with "channels".'
        )
        feedback.warn(
            f"{scout.dtm.path.name} has no data on {missing.sum() * course.step:,.0f} m of the river, from "
            f"{geometry.place(course.points[missing][0])} on. {fate}"
        )


def up_to_open_water(
    settings: ReachSettings, scout: Scout, course: Course, feedback: Feedback
) -> tuple[Course, list[OpenWater]]:
    """Return the course, ended at the shore if it runs out into a sea or a lake, and the open waters on it."""
    head = scout.view_at(course.points[0])
    river_width = channel_shape(head, course[: max(len(course) // 4, min(len(course), SHORTEST))]).width
    view = scout.view_over(course.points, 20 * head.size)
    waters = open_waters(view, course, river_width)
    whole = course
    for water in waters:
        shore = water.first - round(FROM_SHORE * view.size / whole.step)
        ends_in_it = water.lowest <= whole.bed[-1] <= water.level + LEVEL and not settings.outflows
        surface = "a wide, level surface at" if np.isfinite(water.lowest) else "a wide basin below"
        text = (
            f"At {geometry.place(whole.points[water.first])} the river meets {surface} {water.level:.2f} m, which is "
            "taken for a sea or a lake and is not mapped as flood."
        )
        if ends_in_it and shore * whole.step > SHORTEST * view.size:
            course = whole[: shore + 1]
            feedback.warn(
                f'{text} The model ends at its shore. For a tide or a lake level, draw "outflows" with a "level".'
            )
        else:
            feedback.warn(f"{text} The flood is routed over it.")
    return course, waters
