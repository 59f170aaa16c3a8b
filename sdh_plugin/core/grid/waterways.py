"""The ways that water can take from cell to cell, on either side of a line across a river."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from .grid import Grid, face_index
from .layout import OUTWARD


class Sides(NamedTuple):
    """For each cell: the metres by water from a line, and 1 or -1 as the way leaves the line to its left or its right.

    They are infinity and 0 for a cell that the water does not reach.
    """

    distance: np.ndarray
    side: np.ndarray


class Waterways:
    """The faces between cells, but for those of the `cut` cells, which lie under a line with these left `normals`."""

    def __init__(self, grid: Grid, cut: np.ndarray, normals: np.ndarray) -> None:
        self.grid = grid
        self.cut = cut
        self.normals = normals
        self._open = grid.valid.copy()
        self._open[cut] = False
        cells = np.flatnonzero(self._open).astype(np.int32)
        sizes = grid.layout.size_of(cells).astype(np.float32)
        faces = []
        for side in range(4):
            others = grid.beside(cells, side).astype(np.int32)
            other_sizes = grid.layout.size_of(others).astype(np.float32)
            own = self._open[others] & ((other_sizes > sizes) | ((other_sizes == sizes) & (side % 2 == 1)))
            sills = self._sills(cells[own], others[own], side)
            faces.append((cells[own], others[own], (sizes + other_sizes)[own] / 2, sills.astype(np.float32)))
        self._starts, self._ends, self._lengths, self._face_sills = (np.concatenate(column) for column in zip(*faces))

    def _sills(self, cells: np.ndarray, others: np.ndarray, side: int) -> np.ndarray:
        beds = np.maximum(self.grid.bed[cells], self.grid.bed[others])
        return np.fmax(beds, self.grid.crests[face_index(cells, side)])

    def below(self, level: float) -> Sides:
        """Return the ways from the line over ground that is below an elevation (m)."""
        count = len(self.grid.bed)
        source_sides = np.zeros(count, int)
        for side in range(4):
            others = self.grid.beside(self.cut, side)
            facing = self.normals @ OUTWARD[side]
            wet = self._open[others] & (self._sills(self.cut, others, side) < level) & (np.abs(facing) > 0.5)
            source_sides[others[wet]] = np.sign(facing[wet])
        if not source_sides.any():
            return Sides(np.full(count, np.inf), source_sides)
        wet = self._face_sills < level
        graph = sparse.csr_matrix((self._lengths[wet], (self._starts[wet], self._ends[wet])), (count, count))
        distance, _, sources = dijkstra(
            graph, False, np.flatnonzero(source_sides), return_predecessors=True, min_only=True
        )
        return Sides(distance, np.where(sources < 0, 0, source_sides[np.maximum(sources, 0)]))
