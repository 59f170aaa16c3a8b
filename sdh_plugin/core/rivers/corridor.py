"""The piece of a large DTM that one reach of a network is run on."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..terrain.raster import Raster, Window
from .network import Strip

LATTICE = 60_000  # points at which the distances are worked out; between them they are interpolated
TILE = 1024


def window_of(dtm: Raster, strip: Strip, width: float) -> Window:
    """Return the pixels that a reach's corridor lies in."""
    rows, columns = dtm.pixels_at(strip.axis)
    around = Window(int(rows.min()), int(rows.max()) + 1, int(columns.min()), int(columns.max()) + 1)
    return around.grown(math.ceil(width / min(dtm.pixel_x, dtm.pixel_y))).overlap(dtm.extent) or around


class Corridor:
    """The terrain within `width` of a reach's axis, cut straight across the valley at both ends."""

    def __init__(self, dtm: Raster, strip: Strip, width: float) -> None:
        self.dtm = dtm
        self.strip = strip
        self.window = window_of(dtm, strip, width)
        self._stride = math.ceil(math.sqrt(math.prod(self.window.shape) / LATTICE))
        rows, columns = (np.arange(side // self._stride + 2) * self._stride for side in self.window.shape)
        points = dtm.centres(*np.meshgrid(rows + self.window.top, columns + self.window.left, indexing="ij"))
        distance, node = cKDTree(strip.axis).query(points)
        heading = np.gradient(strip.axis, axis=0)
        step = float(np.diff(strip.along).max())
        ahead = np.sum(
            (points - strip.axis[node]) * (heading / np.hypot(*heading.T).clip(1e-9)[:, None])[node], axis=-1
        )
        limits = np.where(node == 0, -np.inf, -step), np.where(node == len(strip.axis) - 1, np.inf, step)
        self._along = strip.along[node] + np.clip(ahead, *limits)
        self._to_side = width - distance
        self._room = np.min(
            [self._to_side, self._along - strip.along[0] + step, strip.along[-1] + step - self._along], axis=0
        )

    def _at_pixels(self, values: np.ndarray, part: Window) -> np.ndarray:
        for axis, (first, end, origin) in enumerate(((*part[:2], self.window.top), (*part[2:], self.window.left))):
            index, rest = np.divmod(np.arange(first, end) - origin, self._stride)
            share = np.expand_dims(rest / self._stride, 1 - axis)
            values = (1 - share) * values.take(index, axis) + share * values.take(index + 1, axis)
        return values

    def terrain(self) -> Iterator[tuple[Window, np.ndarray]]:
        """Yield tiles of elevations, with NaN outside the corridor."""
        for part in self.window.tiles(TILE):
            if (inside := self._at_pixels(self._room, part) > 0).any():
                yield part, np.where(inside, self.dtm.read(part), np.float32(np.nan))

    def sides(self) -> Iterator[tuple[Window, np.ndarray]]:
        """Yield tiles of which pixels line the corridor's two sides, from where the reach's results start to count."""
        rim = 1.5 * max(self.dtm.pixel_x, self.dtm.pixel_y)
        start = self.strip.core[0] - self.strip.fade
        for part in self.window.tiles(TILE):
            at_side = (self._at_pixels(self._to_side, part) < rim) & (self._at_pixels(self._room, part) > 0)
            if at_side.any():
                yield part, at_side & (self._at_pixels(self._along, part) > start)

    def weights(self) -> Iterator[tuple[Window, np.ndarray]]:
        """Yield tiles of how much the reach's results count, from 0 to 255."""
        (start, end), fade = self.strip.core, self.strip.fade
        for part in self.window.tiles(TILE):
            along = self._at_pixels(self._along, part)
            share = np.clip(0.5 + np.minimum(along - start, end - along) / (2 * fade), 0, 1)
            yield part, np.round(255 * share * (self._at_pixels(self._room, part) > 0)).astype(np.uint8)
