"""Finds and bridges the strips without data that cut a terrain in two, such as the seam between two tiles.

A pixel without data is *narrow* if no square that is wider than a strip fits into the gap over it. The other gaps are
*wide*, and those that reach the raster's edge are the *outside*. A *strip* is a connected set of narrow pixels. One
that meets the outside in two separate places is a seam. One that meets it once or never is a wall, a pier or a hole.

Gaps are followed from square to square of the raster, starting where it is read, so the whole is never scanned.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .extremes import square_extremes
from .raster import Reader, Window

SQUARE = 512  # pixels a side
SQUARES_KEPT = 16
SHORTEST = 8  # pixels between the two ends of a seam
LONG_DEAD_END = 25  # pixels; a shorter one is a notch in a ragged edge
RINGS = 16  # pixels round a square in which an unbroken ring of terrain is looked for
NO_BRIDGE = (np.zeros((0, 2), int), np.zeros(0))
TOUCHING = np.ones((3, 3), bool)
DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


class GapPart(NamedTuple):
    """The part of a gap that is in one square: the square's row and column, and the gap's label there."""

    row: int
    column: int
    label: int


class GapLabels(NamedTuple):
    """The gaps in a square and one pixel round it. Labels up to `narrow` are of narrow gaps, and 0 is terrain.

    `boxes` hold the narrow gaps.
    """

    window: Window
    labels: np.ndarray
    narrow: int
    boxes: list[tuple[slice, slice]]


class VoidStrip(NamedTuple):
    """A strip: its number of pixels, its window, one pixel near its middle, and how often it meets the outside."""

    pixels: int
    window: Window
    row: int
    column: int
    open_ends: int

    @property
    def is_seam(self) -> bool:
        return self.open_ends > 1

    @property
    def is_dead_end(self) -> bool:
        """Whether it runs far into the terrain from the outside, and stops there."""
        return self.open_ends == 1 and max(self.window.shape) >= LONG_DEAD_END


def _count_clusters(points: np.ndarray, distance: float) -> int:
    """Return the number of groups of points that lie more than a distance apart."""
    from scipy import sparse, spatial
    from scipy.sparse.csgraph import connected_components

    if len(points) < 2:
        return len(points)
    pairs = spatial.cKDTree(points).query_pairs(distance, output_type="ndarray")
    graph = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(points), len(points)))
    return int(connected_components(graph, directed=False)[0])


def _first_ground(z: np.ndarray, pixels: np.ndarray, step: np.ndarray, most: int) -> tuple[np.ndarray, ...]:
    """Walk from each pixel to the first with data. Return the steps taken, its elevation, and the rise to the next."""
    steps = np.full(len(pixels), np.nan)
    ground = np.full(len(pixels), np.nan)
    rise = np.zeros(len(pixels))
    walking = np.arange(len(pixels))
    for count in range(1, most + 1):
        reached = pixels[walking] + count * step
        found = ~np.isnan(z[tuple(reached.T)])
        arrived = walking[found]
        steps[arrived] = count
        ground[arrived] = z[tuple(reached[found].T)]
        rise[arrived] = z[tuple((reached[found] + step).T)] - ground[arrived]
        walking = walking[~found]
    return steps, ground, np.nan_to_num(rise)


def _across(z: np.ndarray, pixels: np.ndarray, most: int) -> np.ndarray:
    """Return elevations on straight lines across a gap, or NaN where there is no ground within `most` on both sides.

    Short lines count most, and those that continue the ground's slope, so a bank or a valley floor carries on.
    """
    total = np.zeros(len(pixels))
    weights = np.zeros(len(pixels))
    for step in np.array(DIRECTIONS):
        before, first, first_rise = _first_ground(z, pixels, -step, most)
        after, last, last_rise = _first_ground(z, pixels, step, most)
        slope = (last - first) / (before + after)
        kink = np.abs(slope + first_rise) + np.abs(slope - last_rise) + np.abs(slope)
        weight = 1 / (before * after * (step @ step) * (kink + 0.01) ** 2)
        total += np.nan_to_num(weight * (first + slope * before))
        weights += np.nan_to_num(weight)
    return total / np.where(weights > 0, weights, np.nan)


class Seams:
    """The strips, up to `widest` pixels across, in what `read` gives. With `dead_ends`, those are bridged too."""

    def __init__(self, read: Reader, extent: Window, widest: int, dead_ends: bool = False) -> None:
        self._read = read
        self._extent = extent
        self._radius = (widest + 1) // 2  # of the square that a wide gap holds
        self._dead_ends = dead_ends
        self._gaps: dict[tuple[int, int], GapLabels] = {}
        self._outside: dict[GapPart, bool] = {}
        self._strips: dict[GapPart, VoidStrip] = {}
        self._bridges: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}

    def _square(self, row: int, column: int) -> Window:
        top = row * SQUARE
        left = column * SQUARE
        return Window(top, min(top + SQUARE, self._extent.bottom), left, min(left + SQUARE, self._extent.right))

    def _label(self, row: int, column: int) -> GapLabels:
        from scipy import ndimage

        window = self._square(row, column).grown(1)
        around = window.grown(2 * self._radius)
        void = np.isnan(self._read(around))
        middles = square_extremes(void, self._radius, np.logical_and)
        wide = square_extremes(middles, self._radius, np.logical_or)
        narrow = void[window.within(around)] & ~wide
        labels, count = ndimage.label(narrow, TOUCHING) if narrow.any() else (np.zeros(window.shape, np.int32), 0)
        boxes = ndimage.find_objects(labels) if count else []
        if wide.any():
            labels[wide] = count + (1 if wide.all() else ndimage.label(wide, TOUCHING)[0][wide])
        return GapLabels(window, labels, count, boxes)

    def _gaps_in(self, row: int, column: int) -> GapLabels:
        gaps = self._gaps.pop((row, column), None) or self._label(row, column)
        self._gaps[row, column] = gaps
        if len(self._gaps) > SQUARES_KEPT:
            del self._gaps[next(iter(self._gaps))]
        return gaps

    def _on_rim(self, part: GapPart) -> np.ndarray:
        """Return the rows and columns, (n, 2), of a part's pixels that lie just beyond its square."""
        window, labels, _, _ = self._gaps_in(part.row, part.column)
        found = []
        for rim in (np.s_[:1, :], np.s_[:, :1], np.s_[len(labels) - 1 :, :], np.s_[:, labels.shape[1] - 1 :]):
            corner = (window.top + (rim[0].start or 0), window.left + (rim[1].start or 0))
            found.append(np.argwhere(labels[rim] == part.label) + corner)
        return np.concatenate(found)

    def _on_raster(self, pixels: np.ndarray) -> np.ndarray:
        return np.asarray(((pixels >= 0) & (pixels < self._extent.shape)).all(axis=1))

    def _continued(self, part: GapPart) -> Iterator[GapPart]:
        """Yield the parts of the same gap in the squares next to this one."""
        pixels = self._on_rim(part)
        pixels = pixels[self._on_raster(pixels)]
        for row, column in set(map(tuple, (pixels // SQUARE).tolist())):
            window, labels, _, _ = self._gaps_in(row, column)
            theirs = pixels[(pixels // SQUARE == (row, column)).all(axis=1)] - (window.top, window.left)
            yield from (GapPart(row, column, label) for label in np.unique(labels[tuple(theirs.T)]).tolist())

    def _is_outside(self, start: GapPart) -> bool:
        """Follow a wide gap towards the nearest edge of the raster."""
        seen = {start}
        queue = [(0, start)]
        outside = False
        while queue and not outside:
            _, part = heapq.heappop(queue)
            if part in self._outside:
                outside = self._outside[part]
            elif not self._on_raster(self._on_rim(part)).all():
                outside = True
            else:
                for other in set(self._continued(part)) - seen:
                    top, bottom, left, right = self._square(other.row, other.column)
                    to_edge = min(top, left, self._extent.bottom - bottom, self._extent.right - right)
                    heapq.heappush(queue, (to_edge, other))
                    seen.add(other)
        self._outside.update(dict.fromkeys(seen, outside))
        return outside

    def _pixels_and_ends(self, part: GapPart) -> tuple[np.ndarray, np.ndarray]:
        """Return a narrow part's pixels in its own square, and the pixels of the outside that touch them."""
        from scipy import ndimage

        window, labels, narrow, boxes = self._gaps_in(part.row, part.column)
        box = tuple(slice(max(span.start - 1, 0), span.stop + 1) for span in boxes[part.label - 1])
        corner = np.array([window.top + box[0].start, window.left + box[1].start])
        near = labels[box]
        own = np.zeros(near.shape, bool)
        own[1:-1, 1:-1] = near[1:-1, 1:-1] == part.label
        wide = ndimage.binary_dilation(own, TOUCHING) & (near > narrow)
        outside = [label for label in np.unique(near[wide]).tolist() if self._is_outside(part._replace(label=label))]
        return np.argwhere(own) + corner, np.argwhere(wide & np.isin(near, outside)) + corner

    def _trace(self, start: GapPart) -> None:
        """Follow a narrow gap to all its ends, and note its strip for each of its parts."""
        parts = [start]
        seen = {start}
        found = []
        for part in parts:
            found.append(self._pixels_and_ends(part))
            further = set(self._continued(part)) - seen
            seen |= further
            parts += further
        pixels, ends = (np.concatenate(lists) for lists in zip(*found))
        top, left = pixels.min(axis=0).tolist()
        bottom, right = (pixels.max(axis=0) + 1).tolist()
        row, column = pixels[np.lexsort(pixels.T)[len(pixels) // 2]].tolist()
        open_ends = _count_clusters(ends, min(SHORTEST, *self._extent.shape))
        strip = VoidStrip(len(pixels), Window(top, bottom, left, right), row, column, open_ends)
        self._strips.update(dict.fromkeys(parts, strip))

    def _candidates(self, gaps: GapLabels) -> list[int]:
        """Return the labels of the narrow gaps that leave a square, or are long and touch a wide gap in it."""
        labels = gaps.labels
        if not gaps.narrow:
            return []
        leaving = np.unique(np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]])
        narrow = (labels > 0) & (labels <= gaps.narrow)
        beside_wide = square_extremes(np.pad(labels > gaps.narrow, 1), 1, np.logical_or)
        touching = np.unique(labels[narrow & beside_wide])
        shortest = min(SHORTEST - 2, *self._extent.shape)
        long = np.flatnonzero(np.bincount(labels[narrow]) >= shortest)
        chosen = np.union1d(leaving, np.intersect1d(touching, long))
        return list(chosen[(chosen > 0) & (chosen <= gaps.narrow)].tolist())

    def is_bridged(self, strip: VoidStrip) -> bool:
        return strip.is_seam or (self._dead_ends and strip.is_dead_end)

    def _is_enclosed(self, square: Window) -> bool:
        """Whether an unbroken ring of terrain runs round a square, so that all its gaps are holes."""
        void = np.isnan(self._read(square.grown(RINGS)))
        for _ in range(RINGS):
            if not (void[[0, -1]].any() or void[:, [0, -1]].any()):
                return True
            void = void[1:-1, 1:-1]
        return False

    def _bridge_square(self, row: int, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the pixels to bridge in a square, (n, 2), and their elevations."""
        square = self._square(row, column)
        if self._is_enclosed(square):
            return NO_BRIDGE
        gaps = self._gaps_in(row, column)
        bridged = []
        for label in self._candidates(gaps):
            part = GapPart(row, column, label)
            if part not in self._strips:
                self._trace(part)
            if self.is_bridged(self._strips[part]):
                bridged.append(label)
        if not bridged:
            return NO_BRIDGE
        labels = gaps.labels[1:-1, 1:-1]
        pixels = np.argwhere(labels)[np.isin(labels[labels > 0], bridged)]
        most = 4 * self._radius + 2
        elevations = _across(self._read(square.grown(most + 1)), pixels + most + 1, most)
        return pixels + np.array([square.top, square.left]), elevations

    def _bridge(self, z: np.ndarray, window: Window) -> None:
        """Fill in the seams in `z`, which `read` gave for this window."""
        top, bottom, left, right = window.overlap(self._extent) or (0, 0, 0, 0)
        for row in range(top // SQUARE, -(-bottom // SQUARE)):
            for column in range(left // SQUARE, -(-right // SQUARE)):
                if (row, column) not in self._bridges:
                    part = self._square(row, column).overlap(window) or window
                    if not np.isnan(z[part.within(window)]).any():
                        continue
                    self._bridges[row, column] = self._bridge_square(row, column)
                pixels, elevations = self._bridges[row, column]
                pixels = pixels - (window.top, window.left)
                here = ((pixels >= 0) & (pixels < z.shape)).all(axis=1)
                z[tuple(pixels[here].T)] = elevations[here]

    def read(self, window: Window) -> np.ndarray:
        """Return a window's elevations with its seams bridged."""
        z = self._read(window)
        self._bridge(z, window)
        return z

    @property
    def has_met_a_gap(self) -> bool:
        """Whether any pixel that was read so far lacks data."""
        return bool(self._bridges)

    def met_in(self, window: Window) -> list[VoidStrip]:
        """Return the seams and dead ends in the parts of a window that have been read, the largest first."""
        strips = {strip for strip in self._strips.values() if strip.is_seam or strip.is_dead_end}
        return sorted((strip for strip in strips if strip.window.overlap(window)), reverse=True)
