"""Where the blocks of a Block-Uniform Quadtree lie, and which touch which.

A block has 16 x 16 cells, and cell `256 * block + 16 * row + column` is one of them. Level 0 is the finest. Rows count
southward from the north-west corner. Sides are numbered left, right, up, down. Block or cell -1 means none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

SIDE = 16
CELLS = SIDE * SIDE
OUTWARD = np.array([[-1.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, -1.0]])  # each side's normal on the map
WHOLE_SIDE = -1


class Run(NamedTuple):
    """Blocks of one level that stand side by side in a row, and so in memory."""

    level: int
    row: int
    column: int
    blocks: slice

    @property
    def length(self) -> int:
        return int(self.blocks.stop - self.blocks.start)


class Edges(NamedTuple):
    """Stretches of 16 faces between a block and the one right of it (axis 0) or below it (axis 1).

    A part says which half of the coarser block's side the edge covers, and is otherwise WHOLE_SIDE.
    """

    before: np.ndarray
    after: np.ndarray
    axis: np.ndarray
    before_part: np.ndarray
    after_part: np.ndarray


@dataclass(frozen=True, eq=False)
class Layout:
    """`blocks` is (n, 3): each block's level, and its row and column among the blocks of that level, sorted."""

    west: float
    north: float
    cell_size: float
    blocks: np.ndarray

    def __len__(self) -> int:
        return len(self.blocks)

    @cached_property
    def sizes(self) -> np.ndarray:
        """Each block's cell size in metres."""
        return self.cell_size * 2.0 ** self.blocks[:, 0]

    @cached_property
    def _owners(self) -> np.ndarray:
        """The block at each place where a finest block could stand."""
        owners = np.full(((self.blocks[:, 1:] + 1) << self.blocks[:, :1]).max(axis=0), -1, np.int32)
        for block, (level, row, column) in enumerate(self.blocks.tolist()):
            owners[row << level : (row + 1) << level, column << level : (column + 1) << level] = block
        return owners

    def _block_at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        height, width = self._owners.shape
        within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        return np.where(within, self._owners[np.clip(rows, 0, height - 1), np.clip(columns, 0, width - 1)], -1)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """Return the cell under each point."""
        rows = np.floor((self.north - points[..., 1]) / self.cell_size).astype(np.int64)
        columns = np.floor((points[..., 0] - self.west) / self.cell_size).astype(np.int64)
        block = self._block_at(rows // SIDE, columns // SIDE)
        level = self.blocks[block, 0]
        return np.where(block < 0, -1, block * CELLS + (rows >> level) % SIDE * SIDE + (columns >> level) % SIDE)

    def size_of(self, cells: np.ndarray) -> np.ndarray:
        """Return the cells' sizes in metres."""
        return self.sizes[cells // CELLS]

    def centres(self, cells: np.ndarray) -> np.ndarray:
        """Return the cells' middles on the map."""
        block = cells // CELLS
        size = self.size_of(cells)
        x = self.west + (self.blocks[block, 2] * SIDE + cells % SIDE + 0.5) * size
        y = self.north - (self.blocks[block, 1] * SIDE + cells % CELLS // SIDE + 0.5) * size
        return np.stack([x, y], axis=-1)

    def beside(self, cells: np.ndarray, side: int) -> np.ndarray:
        """Return the cell across a side of each cell; of two finer ones, the right or lower."""
        others = cells + (-1, 1, -SIDE, SIDE)[side]
        on_rim = (cells % SIDE if side < 2 else cells % CELLS // SIDE) == (SIDE - 1) * (side % 2)
        rim = cells[on_rim]
        step = OUTWARD[side] * 0.6 + np.array([0.01, -0.01])
        others[on_rim] = self.locate(self.centres(rim) + self.size_of(rim)[:, None] * step)
        return others

    def runs(self, longest: int, chosen: np.ndarray | None = None) -> Iterator[Run]:
        """Yield the blocks, or the chosen ones, in runs of at most `longest` finest blocks' area."""
        index = np.arange(len(self)) if chosen is None else np.flatnonzero(chosen)
        breaks = np.flatnonzero((np.diff(self.blocks[index], axis=0) != (0, 0, 1)).any(axis=1)) + 1
        for row in np.split(index, breaks) if len(index) else []:
            step = max(longest >> 2 * int(self.blocks[row[0], 0]), 1)
            for first in row[::step].tolist():
                level, block_row, column = self.blocks[first].tolist()
                yield Run(level, block_row, column, slice(first, min(first + step, int(row[-1]) + 1)))

    @cached_property
    def neighbours(self) -> np.ndarray:
        """(n, 12): the blocks at both halves of each side, then at the corners, in reading order."""
        span = 1 << self.blocks[:, 0]
        rows, columns = (
            np.stack([start - 1, start, start + span - 1, start + span], axis=1)
            for start in (self.blocks[:, 1] * span, self.blocks[:, 2] * span)
        )
        return self._block_at(
            rows[:, [1, 2, 1, 2, 0, 0, 3, 3, 0, 0, 3, 3]], columns[:, [0, 0, 3, 3, 1, 2, 1, 2, 0, 3, 0, 3]]
        )

    def with_neighbours(self, chosen: np.ndarray) -> np.ndarray:
        """Widen a mask of blocks by the blocks that touch them."""
        return chosen | np.append(chosen, False)[self.neighbours].any(axis=1)

    @cached_property
    def split_sides(self) -> np.ndarray:
        """(n, 4): whether a side meets finer blocks."""
        return self.neighbours[:, 0:8:2] != self.neighbours[:, 1:8:2]

    @cached_property
    def edges(self) -> Edges:
        """Every edge once, those along the outside included, in the order of the blocks."""
        level = self.blocks[:, 0]
        found = []
        for side in range(4):
            axis, far = divmod(side, 2)
            split = self.split_sides[:, side]
            for half in range(2):
                other = self.neighbours[:, 2 * side + half]
                coarser = (other >= 0) & (level[other] > level)
                own = np.where(split, other < 0, (half == 0) & ((other < 0) | coarser | (far == 0)))
                block = np.flatnonzero(own)
                ends = (block, other[block])
                parts = (
                    np.where(split[block], half, -1),
                    np.where(coarser[block], self.blocks[block, 1 + axis] % 2, -1),
                )
                order = 1 if far else -1
                found.append(np.stack([block, *ends[::order], np.full(len(block), axis), *parts[::order]]))
        table = np.concatenate(found, axis=1)
        return Edges(*table[1:, np.argsort(table[0], kind="stable")])


def cells_of(blocks: np.ndarray) -> np.ndarray:
    """Return all cells of these blocks."""
    return (blocks[:, None] * CELLS + np.arange(CELLS)).ravel()


def as_blocks(values: np.ndarray) -> np.ndarray:
    """Turn a run's cells, (..., 16, 16 n), into its blocks, (n, ..., 16, 16)."""
    return np.moveaxis(values.reshape(*values.shape[:-1], -1, SIDE), -2, 0)
