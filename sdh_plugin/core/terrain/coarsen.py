"""From pixels to cells, keeping what a mean would lose: crests and narrow channels.

Each cell's water gathers at its lowest pixel. A pixel's *reach* is the level at which that water gets to it, moving
between pixels that share a side. The lowest level at which two cells' waters meet is the *sill* of the face between
them. A wall that parts two cells' lowest pixels therefore sets their sill, however thin or oblique it is.

Arrays "by cell" are (pixel row, pixel column, cell row, cell column).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .dtm import Dtm
from .patch import Patch

LEAST_COVER = 0.5 - 1e-6  # a cell exists if this much of it has terrain
LEAST_CHANNEL_DEPTH = 0.3


class Cells(NamedTuple):
    """A patch's cells. All are (rows, columns) but `reach`, which is by cell, and infinite where water cannot go."""

    bed: np.ndarray  # the mean height, or the lowest where there is a slot; NaN where there is no cell
    footing: np.ndarray  # a sill above this is a crest, and not just the slope of the ground
    slot_width: np.ndarray
    slot_depth: np.ndarray
    reach: np.ndarray


def _spread(values: np.ndarray, radius: int, pick: np.ufunc) -> np.ndarray:
    """Return the extreme of each square of 2 * radius + 1 pixels. The result is smaller by `radius` all round."""
    for _ in range(2):
        covered = 1
        while covered < 2 * radius + 1:
            step = min(covered, 2 * radius + 1 - covered)
            values = pick(values[:-step], values[step:])
            covered += step
        values = values.T
    return values


def _trim(values: np.ndarray, margin: int) -> np.ndarray:
    return values[margin : values.shape[0] - margin, margin : values.shape[1] - margin]


def open_diagonal_channels(z: np.ndarray) -> np.ndarray:
    """Return the heights with channels joined up where their pixels touch only at corners.

    Two low pixels across two high ones are a channel or a wall. They are a channel if the ground around is nearer
    to the high ones; then the lower of the high pixels is dug out.
    """
    a = z[1:-2, 1:-2]
    b = z[1:-2, 2:-1]
    c = z[2:-1, 1:-2]
    d = z[2:-1, 2:-1]
    opened = z.copy()
    for (low, also_low), (high, also_high), flip in (((a, d), (b, c), 1), ((b, c), (a, d), 0)):
        floor = np.maximum(low, also_low)
        bank = np.minimum(high, also_high)
        rows, columns = np.nonzero(bank > floor + LEAST_CHANNEL_DEPTH)
        around = np.median([z[rows + i, columns + j] for i in range(4) for j in range(4)], axis=0)
        channel = around > (floor[rows, columns] + bank[rows, columns]) / 2
        rows, columns = rows[channel], columns[channel]
        second = (also_high[rows, columns] < high[rows, columns]).astype(int)
        np.minimum.at(opened, (rows + 1 + second, columns + 1 + (second ^ flip)), floor[rows, columns])
    return opened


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


def _slots(z: np.ndarray, lowest: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the share of its cell that each channel takes, and its depth. `z` is (pixel row, pixel column, cell).

    The slot has the channel's lowest bed and the volume of the real ground below the banks. It is at least one pixel
    wide, and as wide as the channel where it crosses a face, which on a diagonal is more than its share of the area.
    """
    high = z >= mean - 1e-3
    banks = np.where(high, z, 0).sum(axis=(0, 1), dtype=float) / np.maximum(high.sum(axis=(0, 1)), 1)
    banks = np.maximum(banks, mean)
    below = np.nan_to_num(np.clip((banks - z) / (banks - lowest), 0, 1))
    sides = np.array([side.mean(axis=0) for side in (below[0], below[-1], below[:, 0], below[:, -1])])
    across = np.where(sides <= 0.5, sides, 0).max(axis=0, initial=1 / max(z.shape[:2]))
    return np.maximum((banks - mean) / (banks - lowest), across), banks - lowest


def coarsen(dtm: Dtm, patch: Patch, with_slots: bool = True) -> Cells:
    """Return a patch's cells."""
    radius = int(np.ceil(patch.pixels_per_cell))
    subgrid = patch.pixels_per_cell >= 1.5
    margin = 2 * radius if subgrid and with_slots else 2
    surround = dtm.read(patch.window.grown(margin))
    mean, cover = patch.mean_and_cover(_trim(surround, margin))
    mean[cover < LEAST_COVER] = np.nan

    ground = _trim(surround, margin - 2)
    z = patch.by_cell(_trim(open_diagonal_channels(ground) if subgrid else ground, 2))
    z[np.isnan(z) | np.isnan(mean)] = np.inf
    reach = reach_within_cells(z)

    width = np.ones(mean.shape)
    depth = np.zeros(mean.shape)
    bed = mean
    if subgrid and with_slots:
        # A channel is what a square of two cells cannot be lowered into, if the cell's water gets to it.
        trough = patch.by_cell(_spread(_spread(surround, radius, np.fmax), radius, np.fmin)) - z
        lowest = reach.min(axis=(0, 1))
        with np.errstate(invalid="ignore"):
            chosen = ((trough > LEAST_CHANNEL_DEPTH) & (reach < lowest + trough / 2)).any(axis=(0, 1))
        chosen &= mean > lowest + LEAST_CHANNEL_DEPTH / 2
        heights = patch.by_cell(_trim(surround, margin))[:, :, chosen]
        width[chosen], depth[chosen] = _slots(heights, lowest[chosen], mean[chosen])
        bed = np.where(chosen, lowest, mean)
    footing = bed
    if patch.pixels_per_cell < 2:  # a cell's lowest pixel can then stand above its mean on a plain slope
        without_walls = _spread(_spread(ground, 1, np.fmin), 1, np.fmax)
        footing = np.fmax(bed, patch.by_cell(without_walls).min(axis=(0, 1)))
    return Cells(bed, footing, width, depth, reach)
