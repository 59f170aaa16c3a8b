"""A small copy of a DTM, for finding one's way on it."""

from __future__ import annotations

import math

import numpy as np
from rasterio.features import shapes
from rasterio.transform import Affine
from scipy import ndimage

from ..geo import geometry
from ..runtime.errors import InputError
from ..terrain.dtm import Dtm
from ..terrain.raster import Window

PIXELS = 150_000


class Overview:
    """`low` and `high` are the extremes of each square of pixels, and NaN off the terrain that the point is on."""

    def __init__(self, dtm: Dtm, point: np.ndarray) -> None:
        self.dtm = dtm
        self.factor = f = math.ceil(math.sqrt(math.prod(dtm.extent.shape) / PIXELS))
        self.spacing = np.array([dtm.pixel_y, dtm.pixel_x]) * f
        self.size = float(self.spacing.max())
        rows, columns = (-(-side // f) for side in dtm.extent.shape)
        self.low, self.high = np.empty((2, rows, columns))
        for tile in Window(0, rows, 0, columns).tiles(max(2000 // f, 1)):
            z = dtm.read(Window(*(f * bound for bound in tile))).reshape(tile.shape[0], f, tile.shape[1], f)
            here = np.s_[tile.top : tile.bottom, tile.left : tile.right]
            self.low[here], self.high[here] = (pick.reduce(pick.reduce(z, 1), 2) for pick in (np.fmin, np.fmax))
        regions, count = ndimage.label(~np.isnan(self.low))
        row, column = self.index(point)
        if not count or not (0 <= row < rows and 0 <= column < columns):
            raise InputError(
                f'"point" {geometry.place(point)} is outside the data of {dtm.path}, which covers '
                f"{geometry.place((dtm.west, dtm.north - dtm.extent.bottom * dtm.pixel_y))} to "
                f"{geometry.place((dtm.west + dtm.extent.right * dtm.pixel_x, dtm.north))}. Give it in the DTM's CRS."
            )
        self.terrain = regions == regions[tuple(self._nearest(regions > 0)[:, row, column])]
        self.low[~self.terrain] = self.high[~self.terrain] = np.nan
        self._onto_terrain = self._nearest(self.terrain)

    @staticmethod
    def _nearest(chosen: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.distance_transform_edt(~chosen, return_distances=False, return_indices=True))

    def index(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the row and column under points."""
        rows, columns = self.dtm.pixels_at(points)
        return rows // self.factor, columns // self.factor

    def node(self, points: np.ndarray) -> np.ndarray:
        """Return the flat index of the terrain nearest to points."""
        rows, columns = (np.clip(index, 0, side - 1) for index, side in zip(self.index(points), self.low.shape))
        return np.asarray(np.ravel_multi_index(tuple(self._onto_terrain[:, rows, columns]), self.low.shape))

    def points(self, nodes: np.ndarray) -> np.ndarray:
        """Return the middles of flat indices."""
        rows, columns = np.unravel_index(nodes, self.low.shape)
        return self.dtm.centres(self.factor * (rows + 0.5) - 0.5, self.factor * (columns + 0.5) - 0.5)

    def sample(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return an array's values at points, with NaN off the terrain."""
        rows, columns = self.index(points)
        within = (rows >= 0) & (rows < values.shape[0]) & (columns >= 0) & (columns < values.shape[1])
        return np.where(within, values[rows * within, columns * within], np.nan)

    def ring(self) -> np.ndarray:
        """Return points one pixel apart, anticlockwise round the terrain."""
        transform = Affine(self.spacing[1], 0, self.dtm.west, 0, -self.spacing[0], self.dtm.north)
        ((polygon, _),) = shapes(self.terrain.astype(np.uint8), mask=self.terrain, transform=transform)
        outline = np.array(polygon["coordinates"][0])
        x, y = (outline - outline[0]).T
        return geometry.sample(outline if x[:-1] @ y[1:] > x[1:] @ y[:-1] else outline[::-1], self.size).points

    def on_edge(self, point: np.ndarray) -> np.ndarray:
        """Return the middle of the DTM's own edge pixel nearest to a point of the ring."""
        row, column = map(int, self.dtm.pixels_at(point))
        window = Window(row, row + 1, column, column + 1).grown(2 * self.factor + 1)
        known = ~np.isnan(self.dtm.read(window))
        rows, columns = np.nonzero(known & ~ndimage.binary_erosion(known, border_value=1))
        centres = self.dtm.centres(rows + window.top, columns + window.left)
        return np.asarray(centres[np.hypot(*(centres - point).T).argmin()]) if len(centres) else point
