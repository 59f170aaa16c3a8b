"""Opens a job's DTM with its edits, and says what is wrong with it."""

from __future__ import annotations

import numpy as np

from ..geo import geometry
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..settings.hydraulics import BuildGrid
from .dtm import Dtm
from .holes import find_holes


def _warn_of_holes(dtm: Dtm, fill: bool, feedback: Feedback) -> None:
    holes = dtm.fill_holes() if fill else find_holes(dtm.read, dtm.extent)
    if holes:
        pixel = dtm.pixel_x * dtm.pixel_y
        largest = holes[0]
        place = geometry.place(dtm.centres(np.array(largest.row), np.array(largest.column)))
        fate = (
            "They are filled from their rims, so any channel or crest inside them is missing."
            if fill
            else 'Water cannot enter them, so they act as walls. Set "fill_holes" to interpolate over them.'
        )
        feedback.warn(
            f"{dtm.path.name} has {len(holes):,} hole{'s' * (len(holes) > 1)} without data, of "
            f"{pixel * sum(hole.pixels for hole in holes):,.0f} m² in all, the largest at {place}. {fate}"
        )


def open_dtm(settings: BuildGrid, feedback: Feedback) -> Dtm:
    """Return the DTM with its edits."""
    dtm = Dtm(settings.dtm, settings.breaklines, settings.terrain_edits, settings.channels)
    for key, shapes in (
        ("breaklines", [item.line for item in settings.breaklines]),
        ("terrain_edits", [item.polygon for item in settings.terrain_edits]),
        ("channels", [item.line for item in settings.channels]),
        ("refine", [item.polygon for item in settings.refine]),
    ):
        for number, shape in enumerate(shapes, 1):
            if not dtm.window_round(shape).overlap(dtm.extent):
                raise InputError(
                    f'"{key}" number {number} lies outside {dtm.path}. Check that it is in the DTM\'s CRS.'
                )
    if not dtm.crs:
        feedback.warn(
            f"{dtm.path.name} has no CRS. Its coordinates are taken to be in metres, and its heights too unless set."
        )
    _warn_of_holes(dtm, settings.fill_holes, feedback)
    return dtm
