"""Gaps in a DTM that have terrain all round them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .raster import Window

PIXELS_AT_ONCE = 4_000_000
TOUCHING = np.ones((3, 3))
Reader = Callable[[Window], np.ndarray]


class Hole(NamedTuple):
    """Its number of pixels, the window that holds it, and the row and column of one of its pixels."""

    pixels: int
    window: Window
    row: int
    column: int


def find_holes(read: Reader, extent: Window) -> list[Hole]:
    """Return the holes, the largest first. The DTM is read in strips that overlap, so any size will do."""
    rows = max(PIXELS_AT_ONCE // extent.right, 1)
    strips = [Window(top, min(top + rows, extent.bottom), 0, extent.right) for top in range(0, extent.bottom, rows)]
    strips = [strip for strip in strips if np.isnan(read(strip)).any()]
    if not strips:
        return []
    from scipy import ndimage, sparse
    from scipy.sparse.csgraph import connected_components

    # Piece 0 is all that lies beyond the raster.
    pieces = [Hole(0, extent, 0, 0)]
    links = []
    last_rows = np.zeros(0, int)
    bottom = None
    for strip in strips:
        window = strip.grown(1)
        labels, _ = ndimage.label(np.isnan(read(window)), TOUCHING)
        first = len(pieces) - 1
        sizes = np.bincount(labels[1:-1].ravel(), minlength=labels.max() + 1)
        for label, (down, across) in enumerate(ndimage.find_objects(labels), 1):
            top, left = window.top + down.start, window.left + across.start
            box = Window(top, window.top + down.stop, left, window.left + across.stop)
            pieces.append(Hole(int(sizes[label]), box, top, left + int(np.argmax(labels[down.start, across] == label))))
        links.append(np.array([[0, 0], first + labels[0, [0, -1]]]))
        if bottom == strip.top:
            links.append(np.stack([last_rows, first + labels[:2]])[:, labels[:2] > 0])
        last_rows = first + labels[-2:]
        bottom = strip.bottom
    pairs = np.hstack(links)
    graph = sparse.coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (len(pieces), len(pieces)))
    groups = connected_components(graph, directed=False)[1].tolist()
    holes: dict[int, Hole] = {}
    for group, piece in zip(groups, pieces):
        if other := holes.get(group):
            box = Window(*(pick(a, b) for pick, a, b in zip((min, max, min, max), other.window, piece.window)))
            piece = other._replace(pixels=other.pixels + piece.pixels, window=box)
        holes[group] = piece
    return sorted((hole for group, hole in holes.items() if group != groups[0]), reverse=True)


def _bridged(z: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the heights of straight lines across a gap along its rows, and their weights: short lines count most."""
    index = np.arange(z.shape[1], dtype=np.int32)
    known = ~np.isnan(z)
    left = np.maximum.accumulate(np.where(known, index, 0), axis=1)[rows, columns]
    right = np.minimum.accumulate(np.where(known, index, index[-1])[:, ::-1], axis=1)[:, ::-1][rows, columns]
    before = (columns - left).astype(float)
    after = (right - columns).astype(float)
    return (z[rows, left] * after + z[rows, right] * before) / (before + after), 1 / (before * after)


def fillings(read: Reader, holes: Sequence[Hole]) -> tuple[np.ndarray, ...]:
    """Return the rows, columns and heights of the holes' pixels, row by row. A hole in a plane is filled exactly."""
    from scipy import ndimage

    parts = []
    for hole in holes:
        window = hole.window.grown(1)
        z = read(window)
        labels, _ = ndimage.label(np.isnan(z), TOUCHING)
        rows, columns = np.nonzero(labels == labels[hole.row - window.top, hole.column - window.left])
        heights, weights = zip(_bridged(z, rows, columns), _bridged(z.T, columns, rows))
        parts.append((rows + window.top, columns + window.left, np.average(heights, 0, weights).astype(np.float32)))
    joined = [np.concatenate(values) for values in zip(*parts)]
    order = np.argsort(joined[0], kind="stable")
    return tuple(values[order] for values in joined)
