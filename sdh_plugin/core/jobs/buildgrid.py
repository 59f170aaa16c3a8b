"""The `buildgrid` job, and the step that the other 2D jobs share with it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .. import geometry
from ..errors import InputError
from ..feedback import Feedback
from ..grid.grid import Grid, sample_terrain
from ..grid.layout import CELLS, Layout
from ..grid.refine import Refinement, build_layout
from ..maps.vectors import write_blocks
from ..reports import maps
from ..reports.page import Page
from ..settings.hydraulics import BuildGrid
from ..terrain.dtm import Dtm
from ..terrain.holes import find_holes
from . import capacity
from .outcome import Folders, Outcome
from .savedgrid import save_grid

RESULTS = ("grid.json", "blocks.geojson")
DEFAULT_CELLS = 2e6  # at most, were all of the finest size
DEFAULT_CELL_STEPS = 8e9  # a few minutes on two processor cores


def _tell_of_holes(dtm: Dtm, fill: bool, feedback: Feedback) -> None:
    holes = dtm.fill_holes() if fill else find_holes(dtm.read, dtm.extent)
    if holes:
        pixel, largest = dtm.pixel_x * dtm.pixel_y, holes[0]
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
    dtm = Dtm(settings.dtm, settings.breaklines, settings.terrain_edits)
    for key, shapes in (
        ("breaklines", [item.line for item in settings.breaklines]),
        ("terrain_edits", [item.polygon for item in settings.terrain_edits]),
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
    _tell_of_holes(dtm, settings.fill_holes, feedback)
    return dtm


def default_cell_size(dtm: Dtm, wet_area: float = 0.0, signal_path: float = 0.0) -> float:
    """Return the smallest multiple of the pixel that keeps a run short.

    `signal_path` is how far the fastest signal travels in all runs together, so over a cell size it counts the steps.
    """
    area = math.prod(dtm.extent.shape) * dtm.pixel_x * dtm.pixel_y
    least = max(math.sqrt(area / DEFAULT_CELLS), (wet_area * signal_path / DEFAULT_CELL_STEPS) ** (1 / 3))
    return round(math.ceil(least / dtm.pixel) * dtm.pixel, 9)


def lay_out(settings: BuildGrid, dtm: Dtm, default_size: float, rule: Refinement, feedback: Feedback) -> Layout:
    """Return the blocks for a job."""
    size = settings.cell_size_m or default_size
    if not settings.cell_size_m:
        feedback.info(
            f'Chose {size:g} m for the finest cells, on pixels of {dtm.pixel:g} m. Set "cell_size_m" for another.'
        )
    capacity.check_cell_size(settings, dtm, size)
    rule = replace(rule, areas=[area.polygon for area in settings.refine])
    layout = build_layout(dtm, size, settings.levels or 1, rule)
    capacity.check_layout(settings, dtm, layout)
    return layout


def describe(grid: Grid, outcome: Outcome, feedback: Feedback) -> None:
    """Add a grid's figures to the log, the summary and the report."""
    per_block = grid.valid[:-1].reshape(-1, CELLS).sum(axis=1)
    counts = {f"{size:g}": int(per_block[grid.layout.sizes == size].sum()) for size in np.unique(grid.layout.sizes)}
    feedback.info(
        f"The grid has {grid.cell_count:,} cells: " + ", ".join(f"{n:,} of {s} m" for s, n in counts.items()) + "."
    )
    outcome.summary.update(cells=grid.cell_count, blocks=len(grid.layout), cells_by_size_m=counts)
    outcome.summary["cell_size_m"] = grid.layout.cell_size
    outcome.page.heading("Grid")
    outcome.page.table(["Cell size (m)", "Cells"], [[size, f"{count:,}"] for size, count in counts.items()])


def run(settings: BuildGrid, folders: Folders, feedback: Feedback) -> Outcome:
    """Build a grid, save it and draw it."""
    dtm = open_dtm(settings, feedback)
    layout = lay_out(settings, dtm, default_cell_size(dtm), Refinement(settings.refine_tolerance_m), feedback)
    feedback.progress(0.4)
    grid = sample_terrain(layout, dtm)
    feedback.progress(0.9)
    save_grid(folders.staging / "grid.json", folders.final, settings, dtm, layout)
    write_blocks(folders.staging / "blocks.geojson", dtm.crs, grid)
    outcome = Outcome(Page("Computational grid"))
    describe(grid, outcome, feedback)
    outcome.page.figure(maps.block_map(dtm, layout), "The blocks, each of 16 x 16 cells.")
    return outcome
