"""Opens a job's DTM with its edits, and says what gaps it has."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..geo import geometry
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..settings.hydraulics import BuildGrid
from .dtm import WIDEST_SEAM, Dtm
from .holes import PixelRegion, find_holes, find_pieces
from .raster import Window
from .seams import VoidStrip

LEAST_PIECE = 0.01  # of the terrain; a smaller piece is a speck off a ragged edge


def _described(dtm: Dtm, noun: str, gaps: Sequence[PixelRegion] | Sequence[VoidStrip]) -> str:
    """Begin a warning of some gaps, of which the first is the largest."""
    area = dtm.pixel_x * dtm.pixel_y * sum(gap.pixels for gap in gaps)
    place = geometry.place(dtm.centres(np.array(gaps[0].row), np.array(gaps[0].column)))
    return (
        f"{dtm.path.name} has {len(gaps):,} {noun}{'s' * (len(gaps) > 1)} without data, of {area:,.0f} m² in all, "
        f"the largest at {place}."
    )


def _warn_of_holes(dtm: Dtm, window: Window, fill: bool, feedback: Feedback) -> None:
    holes = dtm.fill_holes(window) if fill else find_holes(dtm.read, window)
    if holes:
        fate = (
            "They are filled from their rims, so any channel or crest inside them is missing."
            if fill
            else 'Water cannot enter them, so they act as walls. Set "fill_holes" to interpolate over them.'
        )
        feedback.warn(f"{_described(dtm, 'hole', holes)} {fate}")


def _warn_of_strips(dtm: Dtm, window: Window, feedback: Feedback) -> None:
    thin = dtm.seams.met_in(window)
    if bridged := [strip for strip in thin if dtm.seams.is_bridged(strip)]:
        feedback.warn(
            f"{_described(dtm, 'seam', bridged)} Such a gap, up to {WIDEST_SEAM} pixels wide, would cut the terrain, "
            'so it is bridged from the ground on both sides. If it is a wall, draw it in "breaklines".'
        )
    if walls := [strip for strip in thin if not dtm.seams.is_bridged(strip)]:
        feedback.warn(
            f"{_described(dtm, 'thin strip', walls)} Such a strip runs into the terrain from its edge, and acts as a "
            'wall. If it is a seam between tiles, set "fill_holes" to bridge it.'
        )
    if dtm.wide_seams and (wide := [strip for strip in dtm.wide_seams.met_in(window) if strip.is_seam]):
        feedback.warn(
            f"{_described(dtm, 'strip', wide)} Such a gap would cut the terrain in two, so it is bridged from bank to "
            'bank. If it is a river, its bed is missing and the levels are too high: draw it in "channels".'
        )


def _warn_of_pieces(dtm: Dtm, window: Window, fill: bool, feedback: Feedback) -> None:
    pieces = find_pieces(dtm.read, window)
    total = sum(piece.pixels for piece in pieces)
    pieces = [piece for piece in pieces if piece.pixels >= LEAST_PIECE * total]
    if len(pieces) > 1:
        place = geometry.place(dtm.centres(np.array(pieces[1].row), np.array(pieces[1].column)))
        cure = (
            'The gap is too wide for "fill_holes". Add the missing tile, or set the ground there with "terrain_edits".'
            if fill
            else 'If the gap is a river or a seam, set "fill_holes" to bridge it. If a tile is missing, add it.'
        )
        feedback.warn(
            f"The terrain of {dtm.path.name} is in {len(pieces)} separate pieces, with no data between them, and water "
            f"cannot pass from one to another. The second largest, {pieces[1].pixels / total:.0%} of the terrain, has "
            f"a corner at {place}. {cure}"
        )


def survey_gaps(dtm: Dtm, window: Window, fill: bool, feedback: Feedback) -> None:
    """Read all of a window, and warn of its holes, seams and separate pieces. With `fill`, its holes are filled."""
    _warn_of_holes(dtm, window, fill, feedback)
    _warn_of_strips(dtm, window, feedback)
    if dtm.seams.has_met_a_gap:
        _warn_of_pieces(dtm, window, fill, feedback)


def edited_dtm(settings: BuildGrid, feedback: Feedback) -> Dtm:
    """Return the DTM with its edits, without reading it. Its holes stay open until `survey_gaps` has found them."""
    dtm = Dtm(settings.dtm, settings.breaklines, settings.terrain_edits, settings.channels, settings.fill_holes)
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
    return dtm


def open_dtm(settings: BuildGrid, feedback: Feedback) -> Dtm:
    """Return the DTM with its edits, and with the gaps in all of it surveyed."""
    dtm = edited_dtm(settings, feedback)
    survey_gaps(dtm, dtm.extent, settings.fill_holes, feedback)
    return dtm
