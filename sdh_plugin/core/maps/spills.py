"""Wets the pixels over which water runs from one cell to the next, where the cells' planes leave them dry.

In a steep or stepped channel the bed within a cell rises above that cell's plane. The map would then show a flowing
river as a row of pools. Where the pools of two cells are apart although water passes between them, the lowest way
from one to the other is wetted, as deep as the water stands over its highest point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .pixels import PixelArea
from .surface import WET, Surface


class Spills(NamedTuple):
    """Pixels by their flat indices, each with a water level in metres and the cell from which its water comes."""

    pixels: np.ndarray
    levels: np.ndarray
    sources: np.ndarray


def _low_points(surface: Surface, area: PixelArea, wet: np.ndarray) -> np.ndarray:
    """Return the flat index of one lowest pixel in each wet cell: a wet one, if there is such."""
    cells = area.own.cells.ravel()
    point_of = np.full(len(surface.level), -1, np.int32)
    for chosen in (area.lowest, area.lowest & wet):
        pixels = np.flatnonzero(chosen)
        point_of[cells[pixels]] = pixels
    return np.asarray(point_of[(point_of >= 0) & ~np.isnan(surface.level)])


def _pools(surface: Surface, area: PixelArea, wet: np.ndarray, low_points: np.ndarray) -> np.ndarray:
    """Return, for each pixel, a number for the connected water at its cell's low point, or 0 if the cell is dry."""
    from scipy import ndimage

    labels, _ = ndimage.label(wet, np.ones((3, 3)))
    found = labels.ravel()[low_points]
    pool_of = np.zeros(len(surface.level), np.int32)
    pool_of[area.own.cells.ravel()[low_points]] = np.where(found > 0, found, -1 - low_points)
    return np.asarray(pool_of[area.own.cells])


def _pairs(chosen_across: np.ndarray, chosen_down: np.ndarray) -> np.ndarray:
    """Return the flat indices, (2, n), of the chosen pairs of pixels that share a side, in a row or in a column."""
    width = chosen_down.shape[1]
    rows, columns = np.nonzero(chosen_across)
    left = rows * width + columns
    upper = np.flatnonzero(chosen_down)
    return np.stack([np.r_[left, upper], np.r_[left + 1, upper + width]])


def _crossings(area: PixelArea, pools: np.ndarray) -> np.ndarray:
    """Return the pair of pixels, (2, n), by which water first passes between each two cells whose pools are apart."""
    pairs = _pairs(pools[:, :-1] != pools[:, 1:], pools[:-1] != pools[1:])
    pairs = pairs[:, pools.ravel()[pairs].all(axis=0)]
    reach = area.own.reach.ravel()[pairs]
    pairs = pairs[:, np.lexsort((reach.min(axis=0), reach.max(axis=0)))]
    cells = np.sort(area.own.cells.ravel()[pairs], axis=0).astype(np.int64)
    return pairs[:, np.unique(cells[0] << 32 | cells[1], return_index=True)[1]]


def _ways_down(area: PixelArea, cells: np.ndarray, low_points: np.ndarray) -> np.ndarray:
    """Return, for each pixel of these cells, the next on the lowest way to its cell's low point; negative there."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    owner = area.own.cells
    chosen = np.isin(owner, cells) & np.isfinite(area.own.reach)
    pairs = _pairs(chosen[:, 1:] & (owner[:, :-1] == owner[:, 1:]), chosen[1:] & (owner[:-1] == owner[1:]))
    reach = area.own.reach.ravel()
    starts, ends = np.hstack([pairs, pairs[::-1]])
    uphill = np.isfinite(reach[ends]) & (reach[ends] >= reach[starts])
    starts, ends = starts[uphill], ends[uphill]
    lowest = low_points[chosen.ravel()[low_points]]
    floor = np.zeros(owner.max() + 1, np.float32)
    floor[owner.ravel()[lowest]] = reach[lowest]
    costs = np.maximum(area.own.ground.ravel()[ends] - floor[owner.ravel()[ends]], 0) + WET
    graph = sparse.csr_matrix((costs, (starts, ends)), (owner.size, owner.size))
    return np.asarray(dijkstra(graph, indices=lowest, return_predecessors=True, min_only=True)[1])


def find_spills(surface: Surface, area: PixelArea, wet: np.ndarray) -> Spills | None:
    """Return the pixels that join the `wet` ones up, the lowest levels first, or None if nothing is apart."""
    low_points = _low_points(surface, area, wet)
    pairs = _crossings(area, _pools(surface, area, wet, low_points))
    reach = area.own.reach.ravel()
    cells = area.own.cells.ravel()[pairs]
    sources = np.where(surface.level[cells[0]] > surface.level[cells[1]], *cells)
    heads = surface.level[sources] - np.maximum(reach[pairs].max(axis=0), surface.grid.bed[sources])
    flowing = heads > WET
    if not flowing.any():
        return None
    following = _ways_down(area, cells[:, flowing], low_points)
    pixels = pairs[:, flowing].ravel()
    crossings = np.tile(np.flatnonzero(flowing), 2)
    steps = []
    while len(pixels):
        steps.append(np.stack([pixels, crossings]))
        pixels = following[pixels]
        crossings = crossings[pixels >= 0]
        pixels = pixels[pixels >= 0]
    pixels, crossings = np.hstack(steps)
    levels = reach[pixels] + heads[crossings]
    shown = np.flatnonzero(~wet.ravel()[pixels] & (levels > area.own.ground.ravel()[pixels] + WET))
    shown = shown[np.argsort(levels[shown], kind="stable")]
    return Spills(pixels[shown], levels[shown], sources[crossings[shown]])
