"""A layer of river lines as a tree that flows downhill, cut into overlapping reaches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ..geo import geometry
from ..settings.features import River
from ..terrain.raster import Raster, Window

NODES_IN_A_REACH = 100
TRIBUTARY = 0.25  # of the main river; a reach ends where one at least so large joins
SHORTEST = 0.1  # of the longest reach
TAIL = 2  # overlaps that a run goes on downstream, since backwater reaches further than an inflow's ripples
TILE = 512


class Strip(NamedTuple):
    """A reach with its overlaps. `axis` follows the valley where `river` meanders, and `along` are the nodes' metres.

    Its own results count between the two `core` distances, and fade into its neighbours' over `fade` on either side of
    each. `middle` is the node that its hydrographs are made for. Reaches of one `stem` follow each other.
    """

    stem: int
    river: np.ndarray
    axis: np.ndarray
    along: np.ndarray
    core: tuple[float, float]
    fade: float
    middle: int
    area_km2: float | None
    slope_below: float | None  # of the river's bed beyond the last node, where there is more river


class Plan(NamedTuple):
    """The reaches, and the metres of river that have none: off the terrain, or in streams that are too short."""

    strips: list[Strip]
    off_terrain: float
    too_short: float


def _beds(dtm: Raster, points: np.ndarray, radius: int) -> np.ndarray:
    """Return the lowest ground within so many pixels of each point, reading only the tiles that rivers cross."""
    pixels = np.transpose(dtm.pixels_at(points))
    beds = np.full(len(points), np.nan)
    tiles, which = np.unique(pixels // TILE, axis=0, return_inverse=True)
    order = np.argsort(which.ravel(), kind="stable")
    for (row, column), members in zip(tiles.tolist(), np.split(order, np.cumsum(np.bincount(which.ravel()))[:-1])):
        z = dtm.read(Window(row * TILE, (row + 1) * TILE, column * TILE, (column + 1) * TILE).grown(radius))
        for node, (top, left) in zip(members, (pixels[members] % TILE).tolist()):
            beds[node] = np.fmin.reduce(z[top : top + 2 * radius + 1, left : left + 2 * radius + 1], axis=None)
    return np.where(((pixels >= 0) & (pixels < dtm.extent.shape)).all(axis=1), beds, np.nan)


class Network:
    """Nodes along the rivers. Each connected set flows to its lowest end, whichever way its lines were drawn."""

    def __init__(self, rivers: Sequence[River], dtm: Raster, step: float) -> None:
        lines = [(part, river.area_km2) for river in rivers for part in geometry.polylines(river.line) if len(part) > 1]
        sampled = [geometry.sample(part, step) for part, _ in lines]
        counts = [len(samples.points) for samples in sampled]
        self.points = np.concatenate([samples.points for samples in sampled])
        self.areas = np.repeat([area or 0.0 for _, area in lines], counts)
        self.lengths = np.repeat([samples.length for samples in sampled], counts)
        beds = _beds(dtm, self.points, math.ceil(step / 2 / max(dtm.pixel_x, dtm.pixel_y)))
        self.beds = beds
        self.known = ~np.isnan(beds)

        pairs = self._links(
            np.repeat(np.arange(len(lines)), counts), np.array([part[[0, -1]] for part, _ in lines]), step
        )
        pairs = pairs[self.known[pairs].all(axis=1)]
        metres = np.hypot(*(self.points[pairs[:, 0]] - self.points[pairs[:, 1]]).T) + 1e-6
        graph = sparse.csr_matrix((metres, tuple(pairs.T)), (len(beds), len(beds)))
        parts = connected_components(graph, directed=False)[1]
        is_end = np.bincount(pairs.ravel(), minlength=len(beds)) < 2
        ranked = np.lexsort((beds, ~is_end, parts))
        self.outlets = ranked[np.diff(parts[ranked], prepend=-1) > 0]
        self.outlets = self.outlets[self.known[self.outlets]]
        self.below = np.full(len(beds), -1)
        self.upstream = self.lengths.copy()  # metres of river
        self.above: dict[int, list[int]] = {}
        if len(self.outlets):
            distances, self.below, _ = dijkstra(graph, False, self.outlets, return_predecessors=True, min_only=True)
            for node in np.argsort(-distances).tolist():
                if (lower := int(self.below[node])) >= 0:
                    self.upstream[lower] += self.upstream[node]
                    self.above.setdefault(lower, []).append(node)
        self.sizes = self.areas if self.areas[self.known].all() else self.upstream

    def _links(self, line: np.ndarray, tips: np.ndarray, step: float) -> np.ndarray:
        """Return pairs of nodes: those that follow each other, and each line's end with the lines that it touches."""
        following = np.flatnonzero(np.diff(line) == 0)
        pairs = set()
        ends = np.c_[np.flatnonzero(np.diff(line, prepend=-1)), np.flatnonzero(np.diff(line, append=-1))].ravel()
        for node, tip, near in zip(
            ends.tolist(), tips.reshape(-1, 2), cKDTree(self.points).query_ball_point(tips.reshape(-1, 2), 0.75 * step)
        ):
            nearest = {
                line[other]: other for other in sorted(near, key=lambda other: -math.dist(self.points[other], tip))
            }
            pairs |= {(min(node, other), max(node, other)) for key, other in nearest.items() if key != line[node]}
        return np.concatenate([np.c_[following, following + 1], np.array(sorted(pairs), int).reshape(-1, 2)])

    def stems(self) -> Iterator[tuple[list[int], list[int]]]:
        """Yield each river's nodes from its source to its mouth, and those at which a large tributary has joined."""
        mouths = self.outlets.tolist()
        while mouths:
            nodes = [mouths.pop()]
            joins = []
            while branches := self.above.get(nodes[-1]):
                main, *others = sorted(branches, key=lambda node: (self.sizes[node], self.upstream[node]), reverse=True)
                if any(self.sizes[other] >= TRIBUTARY * self.sizes[main] and other in self.above for other in others):
                    joins.append(nodes[-1])
                nodes.append(main)
                mouths += others
            yield nodes[::-1], joins

    def onward(self, node: int, metres: float) -> list[int]:
        """Return the nodes below one, over a distance."""
        nodes: list[int] = []
        while metres > 0 and (node := int(self.below[node])) >= 0:
            nodes.append(node)
            metres -= self.lengths[node]
        return nodes

    def slope_below(self, node: int, metres: float) -> float | None:
        """Return the bed's mean fall over a distance below a node, unless the river ends much sooner."""
        nodes = self.onward(node, metres)
        if self.lengths[nodes].sum() < metres / 4 or len(nodes) < 3:
            return None
        return -float(np.polyfit(geometry.chainage(self.points[nodes]), self.beds[nodes], 1)[0])


def _smoothed(points: np.ndarray, reach: int) -> np.ndarray:
    """Return a moving average that keeps both ends in place."""
    padded = np.pad(points, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
    return np.asarray(ndimage.uniform_filter1d(padded, 2 * reach + 1, axis=0)[reach:-reach])


class Cut(NamedTuple):
    """Metres along a river: where a reach starts and ends, and the place that its hydrographs are made for."""

    start: float
    end: float
    middle: float


def _cut_at(length: float, joins: set[float], spacing: float, fade: float) -> list[Cut]:
    """Cut a river where it is joined, and then into equal reaches.

    A join too close below the last starts no reach. The reach that holds it takes the flood from below it instead.
    """
    stops = [0.0]
    for join in sorted(joins):
        if join - stops[-1] > max(SHORTEST * spacing, 2 * fade):
            stops.append(join)
    cuts = []
    for first, last in zip(stops, [*stops[1:], length]):
        bounds = np.linspace(first, last, math.ceil((last - first) / spacing) + 1).tolist()
        for start, end in zip(bounds, bounds[1:]):
            cuts.append(Cut(start, end, max([(start + end) / 2, *(join for join in joins if start <= join < end)])))
    return cuts


def _cuts(along: np.ndarray, joined: np.ndarray, areas: np.ndarray, spacing: float, fade: float) -> Iterator[Cut]:
    """Yield the reaches of a river whose nodes lie at these metres and drain these km2.

    `joined` marks the nodes that a large tributary has reached. The river is also cut where its area grows as much by
    other means, so that no node drains much more than its reach's hydrographs are made for. A reach that begins at
    such a place starts a little above it, so that its larger flood counts in full from there on.
    """
    length = float(along[-1])
    areas = np.maximum.accumulate(areas)
    grown = np.r_[False, areas[1:] > (1 + TRIBUTARY) * areas[:-1]]
    # The node at a confluence may be the last of the line above it, and so have that line's area.
    joins = set(along[:-1][(grown | (joined & ~np.roll(grown, -1)))[:-1]].tolist())
    while True:
        cuts = _cut_at(length, joins, spacing, fade)
        given = areas[np.searchsorted(along, [cut.middle for cut in cuts])]
        reach_of = np.searchsorted([cut.start for cut in cuts], along[:-1], side="right") - 1
        too_small = along[:-1][areas[:-1] > (1 + TRIBUTARY) * given[reach_of]]
        if not len(too_small):
            break
        joins.add(float(too_small[0]))
    for start, end, middle in cuts:
        yield Cut(start - fade * (start in joins), end - fade * (end in joins), middle)


def plan_reaches(rivers: Sequence[River], dtm: Raster, spacing: float, overlap: float, width: float) -> Plan:
    """Cut the rivers into reaches no longer than `spacing`, each run on beyond both its ends."""
    step = max(spacing / NODES_IN_A_REACH, dtm.pixel_x, dtm.pixel_y)
    fade = overlap / 3
    network = Network(rivers, dtm, step)
    strips = []
    too_short = 0.0
    for stem, (nodes, joins) in enumerate(network.stems()):
        if (own := float(network.lengths[nodes].sum())) < max(SHORTEST * spacing, 10 * step):
            too_short += own * (len(nodes) > 2)
            continue
        whole = np.array(nodes + network.onward(nodes[-1], TAIL * overlap))
        points = network.points[whole]
        along = geometry.chainage(points)
        axis = _smoothed(points, max(round(min(width, overlap) / 2 / step), 1))
        areas = network.areas[nodes]
        for start, end, middle in _cuts(along[: len(nodes)], np.isin(nodes, joins), areas, spacing, fade):
            here = slice(*np.searchsorted(along, [start - overlap, end + TAIL * overlap + step]))
            core = (start if start > 0 else -math.inf, end if end < along[-1] else math.inf)
            node = int(np.searchsorted(along, middle))
            area = float(network.areas[whole[node]]) or None
            below = network.slope_below(whole[here][-1], spacing)
            strips.append(
                Strip(stem, points[here], axis[here], along[here], core, fade, node - here.start, area, below)
            )
    return Plan(strips, float(network.lengths[~network.known].sum()), too_short)
