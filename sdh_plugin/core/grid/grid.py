"""A layout with the terrain on it: each cell's bed and slot, and each face's sill and crest."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..terrain.coarsen import coarsen
from ..terrain.dtm import Dtm
from ..terrain.patch import Patch
from ..terrain.raster import Raster, Window
from .layout import CELLS, SIDE, WHOLE_SIDE, Layout, Run, as_blocks

PIXELS_AT_ONCE = 1_000_000
LEAST_CREST = 0.02  # metres that a sill must stand above both cells' ground


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell arrays are flat, with a NaN bed where a block has no terrain.

    Face arrays are (block, axis, 17, 16): the faces across x or y, from the block's first to its last, along each row
    or column. Between levels, only the finer block holds a crest.
    """

    layout: Layout
    bed: np.ndarray
    slot_width: np.ndarray
    slot_depth: np.ndarray
    sills: np.ndarray  # the level at which water can first cross
    crests: np.ndarray  # the sill where it stands above the ground on both sides, else NaN

    @cached_property
    def valid(self) -> np.ndarray:
        """Whether each cell has terrain. One more False follows, for cell -1."""
        return np.append(~np.isnan(self.bed), False)

    @property
    def cell_count(self) -> int:
        return int(self.valid.sum())

    def locate(self, points: np.ndarray) -> np.ndarray:
        """Return the cell under each point, or -1 off the terrain."""
        cells = self.layout.locate(points)
        return np.where(self.valid[cells], cells, -1)

    def beside(self, cells: np.ndarray, side: int) -> np.ndarray:
        """Return the cell across a side of each cell, or -1 off the terrain."""
        others = self.layout.beside(cells, side)
        return np.where(self.valid[others], others, -1)

    def stored(self, depth: np.ndarray) -> np.ndarray:
        """Return the volume per unit area that each cell holds at these depths."""
        return self.slot_width * depth + (1 - self.slot_width) * np.maximum(depth - self.slot_depth, 0)

    def depth_holding(self, stored: np.ndarray) -> np.ndarray:
        """Return the depths at which the cells hold these volumes per unit area."""
        return np.minimum(stored / self.slot_width, stored + (1 - self.slot_width) * self.slot_depth)

    def volume(self, depth: np.ndarray) -> float:
        """Return the cubic metres that the grid holds at these depths."""
        return float(self.stored(depth).reshape(-1, CELLS).sum(axis=1, dtype=float) @ self.layout.sizes**2)


def face_index(cells: np.ndarray, sides: np.ndarray | int) -> tuple[np.ndarray, ...]:
    """Return where the faces on these sides of these cells are in a face array."""
    row = cells % CELLS // SIDE
    column = cells % SIDE
    axis = np.asarray(sides) // 2
    return cells // CELLS, axis, np.where(axis, row, column) + np.asarray(sides) % 2, np.where(axis, column, row)


def patches(layout: Layout, raster: Raster, chosen: np.ndarray | None = None) -> Iterator[tuple[Run, Patch]]:
    """Yield runs of blocks, short enough to read at once, each laid over the raster."""
    pixels_per_block = max(CELLS * layout.cell_size**2 / (raster.pixel_x * raster.pixel_y), CELLS)
    for run in layout.runs(int(PIXELS_AT_ONCE / pixels_per_block), chosen):
        size = layout.cell_size * 2**run.level
        west = layout.west + run.column * SIDE * size
        north = layout.north - run.row * SIDE * size
        yield run, Patch(raster, west, north, size, (SIDE, SIDE * run.length))


class BlockSide(NamedTuple):
    """Along one side of a block: each cell's pixels and their reach, both (pixels, 16), and each cell's footing."""

    pixels: np.ndarray
    reach: np.ndarray
    footing: np.ndarray


def _crests(sills: np.ndarray, footing: np.ndarray) -> np.ndarray:
    return np.where(sills > footing + LEAST_CREST, sills, np.nan)


def _join(grid: Grid, block: int, rim: BlockSide, other: int, facing: BlockSide, side: int, part: int) -> None:
    """Set the sills between a block's side and a block of the same size, or half the side of a coarser one."""
    across = np.arange(SIDE) if part == WHOLE_SIDE else part * SIDE // 2 + np.arange(SIDE) // 2
    rows = np.clip(rim.pixels - facing.pixels[0, across], 0, len(facing.pixels) - 1)
    sills = np.maximum(rim.reach, facing.reach[rows, across]).min(axis=0)
    axis, far = divmod(side, 2)
    mine = (block, axis, SIDE * far)
    theirs = (other, axis, SIDE * (1 - far))
    grid.sills[mine] = sills
    grid.crests[mine] = _crests(sills, np.maximum(rim.footing, facing.footing[across]))
    if part == WHOLE_SIDE:
        grid.sills[theirs] = sills
        grid.crests[theirs] = grid.crests[mine]
    else:  # the coarse cell is told of the second of its two faces, as Layout.beside finds that one
        grid.sills[theirs][across[1::2]] = sills[1::2]


def _fill(grid: Grid, dtm: Dtm, chosen: np.ndarray) -> None:
    """Set the cells of the chosen blocks, their inner faces, and the faces between two of them."""
    rims: dict[tuple[int, int], BlockSide] = {}
    for run, patch in patches(grid.layout, dtm, chosen):
        cells = coarsen(dtm, patch)
        for name in ("bed", "slot_width", "slot_depth"):
            getattr(grid, name).reshape(-1, SIDE, SIDE)[run.blocks] = as_blocks(getattr(cells, name))
        reach, footing = as_blocks(cells.reach), as_blocks(cells.footing)
        # Turned so that the faces in hand lie across the first pixel axis and the first cell axis.
        for axis, (levels, ground) in enumerate(
            [(reach.transpose(0, 2, 1, 4, 3), footing.swapaxes(1, 2)), (reach, footing)]
        ):
            sills = np.maximum(levels[:, -1, :, :-1], levels[:, 0, :, 1:]).min(axis=1)
            grid.sills[run.blocks, axis, 1:SIDE] = sills
            grid.crests[run.blocks, axis, 1:SIDE] = _crests(sills, np.maximum(ground[:, :-1], ground[:, 1:]))
            for i in range(run.length):
                pixels = patch.columns.members[:, SIDE * i : SIDE * (i + 1)] if axis else patch.rows.members
                for far in range(2):
                    rim = BlockSide(pixels, levels[i, -far, :, -far].copy(), ground[i, -far].copy())
                    rims[run.blocks.start + i, 2 * axis + far] = rim
    for before, after, axis, before_part, after_part in np.transpose(grid.layout.edges).tolist():
        a = rims.get((before, 2 * axis + 1))
        b = rims.get((after, 2 * axis))
        if a and b and before_part == WHOLE_SIDE:
            _join(grid, before, a, after, b, 2 * axis + 1, after_part)
        elif a and b:
            _join(grid, after, b, before, a, 2 * axis, before_part)


def sample_terrain(layout: Layout, dtm: Dtm) -> Grid:
    """Put the terrain on a layout."""
    cells = len(layout) * CELLS
    faces = (len(layout), 2, SIDE + 1, SIDE)
    grid = Grid(
        layout,
        np.empty(cells),
        np.empty(cells, np.float32),
        np.empty(cells, np.float32),
        np.full(faces, np.inf, np.float32),
        np.full(faces, np.nan, np.float32),
    )
    _fill(grid, dtm, np.ones(len(layout), bool))
    return grid


def resample_terrain(grid: Grid, dtm: Dtm, changed: np.ndarray) -> Grid:
    """Return the grid on another DTM, which differs only under the `changed` blocks."""
    arrays = {name: getattr(grid, name).copy() for name in ("bed", "slot_width", "slot_depth", "sills", "crests")}
    other = replace(grid, **arrays)
    _fill(other, dtm, grid.layout.with_neighbours(changed))
    return other


def cell_means(grid: Grid, raster: Raster, read: Callable[[Window], np.ndarray]) -> np.ndarray:
    """Return each cell's mean of values that `read` gives on the raster's pixels, or NaN where it gives none."""
    means = np.empty((len(grid.layout), SIDE, SIDE))
    for run, patch in patches(grid.layout, raster):
        means[run.blocks] = as_blocks(patch.mean_and_cover(read(patch.window))[0])
    return means.ravel()
