"""Which cell's water each DTM pixel sees, and from what level on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..grid.grid import Grid, patches
from ..grid.layout import SIDE
from ..terrain.coarsen import coarsen
from ..terrain.dtm import Dtm
from ..terrain.raster import Window

LOWER_BY = 0.01  # metres by which another cell must reach a pixel sooner to take it


class Pixels(NamedTuple):
    """For each pixel of a window: its height, its cell (-1 for none), and the level at which that cell wets it."""

    ground: np.ndarray
    cells: np.ndarray
    reach: np.ndarray


def blocks_under(grid: Grid, dtm: Dtm, window: Window) -> np.ndarray:
    """Return a mask of the blocks that overlap a window."""
    layout = grid.layout
    span = SIDE * layout.sizes
    down = layout.blocks[:, 1] * span + dtm.north - layout.north
    across = layout.blocks[:, 2] * span + layout.west - dtm.west
    rows = (down < window.bottom * dtm.pixel_y) & (down + span > window.top * dtm.pixel_y)
    return rows & (across < window.right * dtm.pixel_x) & (across + span > window.left * dtm.pixel_x)


def _own_reach(grid: Grid, dtm: Dtm, window: Window, chosen: np.ndarray, ground: np.ndarray) -> np.ndarray:
    reach = np.full(window.shape, np.inf, np.float32)
    for _, patch in patches(grid.layout, dtm, chosen):
        if part := patch.window.overlap(window):
            levels = np.full(patch.window.shape, np.inf, np.float32)
            if max(patch.rows.size, patch.columns.size) <= 1 + 1e-6:
                levels = np.nan_to_num(dtm.read(patch.window), nan=np.inf)
            else:
                levels[patch.pixel_indices()] = coarsen(dtm, patch, with_slots=False).reach
            np.minimum(reach[part.within(window)], levels[part.within(patch.window)], out=reach[part.within(window)])
    return np.where(np.isnan(ground), np.inf, np.maximum(reach, ground))


def _hand_over(pixels: Pixels, rounds: int) -> None:
    """Give each pixel that a wall cuts off from its cell's water to the cell on its own side of that wall."""
    ground, cells, reach = (values.ravel() for values in pixels)
    inner = np.zeros(pixels.ground.shape, bool)
    inner[1:-1, 1:-1] = True
    cut_off = np.flatnonzero(inner.ravel() & (reach > ground + LOWER_BY))
    for _ in range(rounds):
        moved = False
        for step in (-1, 1, -pixels.ground.shape[1], pixels.ground.shape[1]):
            offered = np.maximum(reach[cut_off + step], ground[cut_off])
            better = offered < reach[cut_off] - LOWER_BY
            taken = cut_off[better]
            cells[taken] = cells[taken + step]
            reach[taken] = offered[better]
            moved |= bool(len(taken))
        cut_off = cut_off[reach[cut_off] > ground[cut_off] + LOWER_BY]
        if not moved:
            return


def pixels_of(grid: Grid, dtm: Dtm, window: Window, wanted: np.ndarray | None = None) -> Pixels:
    """Return a window's pixels. Only those under the `wanted` blocks, if given, need be right."""
    under = blocks_under(grid, dtm, window.grown(1))
    margin = int(np.ceil(1.5 * grid.layout.sizes[under].max(initial=0) / min(dtm.pixel_x, dtm.pixel_y))) + 1
    outer = window.grown(margin)
    chosen = blocks_under(grid, dtm, outer) & (True if wanted is None else wanted)
    ground = dtm.read(outer)
    # A centre on the line between two cells counts as the patches count it: to the right and below.
    centres = dtm.centres(*np.broadcast_arrays(*np.ogrid[outer.top : outer.bottom, outer.left : outer.right]))
    cells = grid.locate(centres + np.array([1e-7, -1e-7]) * dtm.pixel).astype(np.int32)
    pixels = Pixels(ground, cells, np.where(cells < 0, np.inf, _own_reach(grid, dtm, outer, chosen, ground)))
    asked = np.append(chosen, True)[cells // SIDE**2]
    _hand_over(pixels._replace(ground=np.where(asked, ground, np.nan)), margin)
    return Pixels(*(values[window.within(outer)] for values in pixels))
