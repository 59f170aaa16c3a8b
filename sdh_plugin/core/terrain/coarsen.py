"""From pixels to cells, keeping what a mean would lose: crests and narrow channels.

Each cell's water gathers at its lowest pixel. A pixel's *reach* is the level at which that water gets to it, moving
between pixels that share a side. The lowest level at which two cells' waters meet is the *sill* of the face between
them. A wall that parts two cells' lowest pixels therefore sets their sill, however thin or oblique it is.

Arrays "by cell" are (pixel row, pixel column, cell row, cell column).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .corners import LEAST_CHANNEL_DEPTH, join_corners
from .dtm import Dtm
from .extremes import square_extremes
from .patch import Patch
from .raster import Window

LEAST_COVER = 0.5 - 1e-6  # a cell exists if this much of it has terrain


class Cells(NamedTuple):
    """A patch's cells. All are (rows, columns) but `reach`, which is by cell, and infinite where water cannot go."""

    bed: np.ndarray  # the mean height, or the lowest where there is a slot; NaN where there is no cell
    footing: np.ndarray  # a sill above this is a crest, and not just the slope of the ground
    slot_width: np.ndarray
    slot_depth: np.ndarray
    reach: np.ndarray


def _trim(values: np.ndarray, margin: int) -> np.ndarray:
    return values[margin : values.shape[0] - margin, margin : values.shape[1] - margin]


def _joined(dtm: Dtm, window: Window, z: np.ndarray) -> np.ndarray:
    """Return a window's elevations `z` with their channels joined up at corners, but never through a breakline."""
    joined = join_corners(z)
    drawn = dtm.breakline_pixels(window)
    joined[drawn] = z[drawn]
    return joined


def reach_within_cells(z: np.ndarray) -> np.ndarray:
    """Return each pixel's reach, for heights by cell that are infinite where there are no data."""
    ground = z.reshape(*z.shape[:2], -1)
    reach = np.full(ground.shape, np.inf, z.dtype)
    # Of equally low pixels the most central is taken, so that flat ground goes with the larger side of a wall.
    off_centre = np.hypot(*(np.indices(z.shape[:2]).reshape(2, -1).T - (np.array(z.shape[:2]) - 1) / 2).T)
    order = np.argsort(off_centre, kind="stable")
    lowest = np.unravel_index(order[ground.reshape(-1, ground.shape[2])[order].argmin(axis=0)], ground.shape[:2])
    seeds = (*lowest, np.arange(ground.shape[2]))
    reach[seeds] = ground[seeds]
    unsettled = seeds[2]
    levels = reach
    while len(unsettled):
        before = levels.copy()
        for level, height in ((levels, ground), (levels.swapaxes(0, 1), ground.swapaxes(0, 1))):
            steps = [(i, i - 1) for i in range(1, len(level))] + [(i, i + 1) for i in range(len(level) - 2, -1, -1)]
            for to, start in steps:
                np.minimum(level[to], np.maximum(level[start], height[to]), out=level[to])
        reach[:, :, unsettled] = levels
        again = (levels != before).any(axis=(0, 1)) & (levels != ground).any(axis=(0, 1))
        unsettled = unsettled[again]
        levels = levels.compress(again, 2)
        ground = ground.compress(again, 2)
    return reach.reshape(z.shape)


def _slots(z: np.ndarray, lowest: np.ndarray, mean: np.ndarray, one_pixel: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the share of its cell that each channel takes, and its depth. `z` is (pixel row, pixel column, cell).

    The slot has the channel's lowest bed and the volume of the real ground below the banks. It is at least `one_pixel`
    wide, and as wide as the channel where it crosses a face, which on a diagonal is more than its share of the area.
    """
    high = z >= mean - 1e-3
    banks = np.where(high, z, 0).sum(axis=(0, 1), dtype=float) / np.maximum(high.sum(axis=(0, 1)), 1)
    banks = np.maximum(banks, mean)
    below = np.nan_to_num(np.clip((banks - z) / (banks - lowest), 0, 1))
    sides = np.array([side.mean(axis=0) for side in (below[0], below[-1], below[:, 0], below[:, -1])])
    across = np.where(sides <= 0.5, sides, 0).max(axis=0, initial=one_pixel)
    return np.maximum((banks - mean) / (banks - lowest), across), banks - lowest


def coarsen(dtm: Dtm, patch: Patch, with_slots: bool = True) -> Cells:
    """Return a patch's cells."""
    radius = int(np.ceil(patch.pixels_per_cell))
    margin = max(2 * radius, 4) if with_slots else 4
    surround = dtm.read(patch.window.grown(margin))
    mean, cover = patch.mean_and_cover(_trim(surround, margin))
    mean[cover < LEAST_COVER] = np.nan

    ground = _trim(_joined(dtm, patch.window.grown(4), _trim(surround, margin - 4)), 2)
    z = patch.by_cell(_trim(ground, 2))
    z[np.isnan(z) | np.isnan(mean)] = np.inf
    reach = reach_within_cells(z)

    width = np.ones(mean.shape)
    depth = np.zeros(mean.shape)
    bed = mean
    lowest = reach.min(axis=(0, 1))
    chosen = mean > lowest + LEAST_CHANNEL_DEPTH / 2
    if with_slots and chosen.any():
        # A channel is what a square of two cells cannot be lowered into, if the cell's water gets to it.
        highest = square_extremes(_trim(surround, margin - 2 * radius), radius, np.fmax)
        trough = patch.by_cell(square_extremes(highest, radius, np.fmin)) - z
        with np.errstate(invalid="ignore"):
            chosen &= ((trough > LEAST_CHANNEL_DEPTH) & (reach < lowest + trough / 2)).any(axis=(0, 1))
        heights = patch.by_cell(_trim(surround, margin))[:, :, chosen]
        one_pixel = min(1 / max(patch.rows.size, patch.columns.size), 1)
        width[chosen], depth[chosen] = _slots(heights, lowest[chosen], mean[chosen], one_pixel)
        depth[width >= 1] = 0
        bed = np.where(chosen, lowest, mean)
    footing = bed
    if patch.pixels_per_cell < 2:  # a cell's lowest pixel can then stand above its mean on a plain slope
        without_walls = square_extremes(square_extremes(ground, 1, np.fmin), 1, np.fmax)
        footing = np.fmax(bed, patch.by_cell(without_walls).min(axis=(0, 1)))
    return Cells(bed, footing, width, depth, reach)
