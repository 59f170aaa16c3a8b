"""Reading rasters by windows."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import rasterio
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import NotGeoreferencedWarning, RasterioError, RasterioIOError
from rasterio.transform import Affine

from ..runtime.errors import InputError
from .units import origin_of

R = TypeVar("R", bound="Raster")
TILE = 256
# No ground is this low or this high, so such values are NoData marks that the file does not declare.
LOWEST = -9000.0
HIGHEST = 9000.0
# These are such marks whatever the scale, and are looked for before it is applied.
MARKS = {"int16": (-9999, -32768, -32767, 32767), "uint16": (65535,)}
LARGEST_CACHE = 512 * 2**20  # bytes


class Window(NamedTuple):
    """Rows top to bottom and columns left to right, the ends excluded. It may reach beyond the raster."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    def grown(self, margin: int) -> Window:
        """Return the window with a margin all round."""
        return Window(self.top - margin, self.bottom + margin, self.left - margin, self.right + margin)

    def overlap(self, other: Window) -> Window | None:
        """Return the part that both windows cover."""
        top = max(self.top, other.top)
        bottom = min(self.bottom, other.bottom)
        left = max(self.left, other.left)
        right = min(self.right, other.right)
        return Window(top, bottom, left, right) if top < bottom and left < right else None

    def within(self, outer: Window) -> tuple[slice, slice]:
        """Return the slices that cut this window out of an array that covers `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )

    def tiles(self, side: int) -> Iterator[Window]:
        """Cut the window into squares."""
        for top in range(self.top, self.bottom, side):
            for left in range(self.left, self.right, side):
                yield Window(top, min(top + side, self.bottom), left, min(left + side, self.right))


Reader = Callable[[Window], np.ndarray]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn GDAL's failures into a message about the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            yield
    except (RasterioError, RasterioIOError) as error:
        cause = str(error.__cause__ or error).rstrip(".")
        raise InputError(f"{path}: cannot be read as a raster ({cause}). Export it again as a GeoTIFF.") from None


def _limit_cache() -> None:
    """Keep GDAL from filling 5 % of the computer's memory with a large raster, unless the user has set a size."""
    if "GDAL_CACHEMAX" not in os.environ and get_gdal_config("GDAL_CACHEMAX") > LARGEST_CACHE:
        set_gdal_config("GDAL_CACHEMAX", LARGEST_CACHE)


class Raster:
    """A raster's first band, north up, as float32 with NaN where there is no data.

    For a view in metres of another raster, `path` and `frame` are that raster's.
    """

    def __init__(self, path: Path) -> None:
        _limit_cache()
        with reading(path):
            self.dataset: Any = rasterio.open(path)
        self.path, self.frame = origin_of(self.dataset, path)
        transform = self.dataset.transform
        if self.dataset.count == 0:
            raise InputError(f"{path}: holds several rasters or none. Export the one you need as a GeoTIFF.")
        if transform.b or transform.d or transform.a <= 0:
            raise InputError(f"{path}: is rotated or mirrored. Warp it to north-up (Raster > Projections > Warp).")
        if transform.is_identity and self.dataset.crs is None:
            raise InputError(f"{path}: has no georeferencing, so its pixel size is unknown. Georeference it first.")
        self.crs: Any = self.dataset.crs or None
        self.extent = Window(0, self.dataset.height, 0, self.dataset.width)
        self._south_up = transform.e > 0
        self.pixel_x = transform.a
        self.pixel_y = abs(transform.e)
        self.west = transform.c
        self.north = transform.f + max(transform.e, 0) * self.dataset.height

    def __enter__(self: R) -> R:
        return self

    def __exit__(self, *error: object) -> None:
        self.dataset.close()

    def transform(self, window: Window) -> Affine:
        """Return the transform from a window's pixels to the map."""
        west = self.west + window.left * self.pixel_x
        north = self.north - window.top * self.pixel_y
        return Affine(self.pixel_x, 0, west, 0, -self.pixel_y, north)

    def pixels_at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the row and column under each point."""
        rows = (self.north - points[..., 1]) / self.pixel_y
        columns = (points[..., 0] - self.west) / self.pixel_x
        return np.floor(rows).astype(int), np.floor(columns).astype(int)

    def centres(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the middles of pixels on the map."""
        return np.stack([self.west + (columns + 0.5) * self.pixel_x, self.north - (rows + 0.5) * self.pixel_y], axis=-1)

    def _fetch(self, part: Window, **how: Any) -> np.ndarray:
        """Return the values of a part of the raster, scaled as the file declares."""
        height = self.extent.bottom
        rows = (height - part.bottom, height - part.top) if self._south_up else (part.top, part.bottom)
        with reading(self.path):
            stored = self.dataset.read(1, masked=True, window=(rows, (part.left, part.right)), **how)
        with np.errstate(over="ignore", invalid="ignore"):
            data = stored.data.astype(np.float32, copy=False)
            missing = np.ma.getmaskarray(stored)
            for mark in MARKS.get(stored.dtype.name, (-9999,)):
                missing |= data == mark
            if (self.dataset.scales[0], self.dataset.offsets[0]) != (1, 0):
                data = data * np.float32(self.dataset.scales[0]) + np.float32(self.dataset.offsets[0])
            data[missing | ~((data > LOWEST) & (data < HIGHEST))] = np.nan
        return data[::-1] if self._south_up else data

    def read(self, window: Window) -> np.ndarray:
        """Return a window's values."""
        values = np.full(window.shape, np.nan, np.float32)
        if part := window.overlap(self.extent):
            values[part.within(window)] = self._fetch(part)
        return values

    def values_at(self, points: np.ndarray) -> np.ndarray:
        """Return the values under points, reading only the tiles that hold any."""
        pixels = np.transpose(self.pixels_at(points))
        values = np.empty(len(points))
        tiles, which = np.unique(pixels // TILE, axis=0, return_inverse=True)
        for number, (top, left) in enumerate((tiles * TILE).tolist()):
            members = which.ravel() == number
            values[members] = self.read(Window(top, top + TILE, left, left + TILE))[tuple((pixels[members] % TILE).T)]
        return values

    def thumbnail(self, longest: int, window: Window | None = None) -> np.ndarray:
        """Return the file's own values, or a window of them, thinned to at most this many pixels a side."""
        window = window or self.extent
        shrink = min(longest / max(window.shape), 1)
        return self._fetch(window, out_shape=tuple(max(round(side * shrink), 1) for side in window.shape))
