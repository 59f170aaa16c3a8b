"""Writes what a flood map says of its river: the course, the blockages and cuts, and the long profile."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..maps.vectors import write_features
from ..records.write import write_csv
from ..terrain.raster import Raster
from .boundary_lines import BoundaryLines, write_lines

RIVER_FILES = (
    *("inflows.geojson", "outflows.geojson", "river_course.geojson", "profile.csv"),
    *("blockages.geojson", "cuts.geojson", "tributary_inflows.geojson", "hydrographs_tributary_*.csv"),
)


def write_blockages(lines: BoundaryLines, folder: Path) -> list[dict[str, Any]]:
    """Write any blockages and cuts, and return the blockages for the summary."""
    dtm = lines.reach.scout.dtm
    scale = dtm.frame.in_metres(np.ones(2))
    points = []
    listed = []
    for blockage in lines.blockages:
        fields = {"kind": blockage.kind, "rise_m": round(blockage.rise, 2), "cut": lines.settings.cut_blockages}
        points.append(("Point", blockage.point.tolist(), fields))
        listed.append({**dict(zip("xy", (blockage.point / scale).tolist())), **fields})
    if points:
        write_features(folder / "blockages.geojson", dtm.crs, points)
    if lines.cuts:
        cuts = [("Polygon", cut.polygon, {"level_m": cut.level_m}) for cut in lines.cuts]
        write_features(folder / "cuts.geojson", dtm.crs, cuts)
    return listed


def write_river(lines: BoundaryLines, tributaries: int, folder: Path) -> dict[str, Any]:
    """Write the layers, and return their figures for the summary. The last so many inflows are `tributaries`."""
    reach = lines.reach
    dtm = reach.scout.dtm
    inflows = lines.settings.inflows
    own = len(inflows) - tributaries
    write_lines(folder / "inflows.geojson", dtm, inflows[:own])
    write_lines(folder / "outflows.geojson", dtm, lines.settings.outflows)
    if tributaries:
        write_lines(folder / "tributary_inflows.geojson", dtm, inflows[own:])
    length = round(reach.course.length, 1)
    centre_line = "LineString", reach.course.line.round(3).tolist(), {"length_m": length}
    write_features(folder / "river_course.geojson", dtm.crs, [centre_line])
    return {"river_length_m": length, "blockages": write_blockages(lines, folder)}


def levels_along(lines: BoundaryLines, level_raster: Path) -> np.ndarray:
    """Return the mapped level at each point of the river's course, which is NaN where that is dry."""
    with Raster(level_raster) as raster:
        return raster.values_at(lines.reach.course.points)


def on_land(lines: BoundaryLines) -> np.ndarray:
    """Return which points of the river's course are not in a sea or a lake."""
    course = lines.reach.course
    return ~np.any(
        [np.zeros(len(course), bool), *(water.holds(course.points, course.bed) for water in lines.waters)], 0
    )


def write_profile(lines: BoundaryLines, levels: Mapping[float, np.ndarray], path: Path) -> None:
    """Write the bed and each return period's levels along the river."""
    course = lines.reach.course
    places = course.points / lines.reach.scout.dtm.frame.in_metres(np.ones(2))
    elevations = np.transpose([course.bed, *levels.values()])
    rows = (
        [f"{distance:.2f}", f"{x:.11g}", f"{y:.11g}", *("" if np.isnan(z) else f"{z:.3f}" for z in row)]
        for distance, (x, y), row in zip(course.along, places, elevations)
    )
    write_csv(path, ["distance_m", "x", "y", "bed_m", *(f"level_T{period:g}_m" for period in levels)], rows)
