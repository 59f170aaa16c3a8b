"""Other rasters and polygons, brought onto the DTM's pixels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.warp import reproject

from ..geo import geometry
from ..runtime.errors import InputError
from ..settings.features import ManningZone
from .dtm import Dtm, inside
from .raster import Window, reading
from .units import LOCAL_METRES, Frame, map_unit


class Overlay:
    """A raster in any CRS and at any resolution. One without a CRS is taken to be in the DTM's."""

    def __init__(self, path: Path, dtm: Dtm, classes: bool = False) -> None:
        self.path, self.dtm, self.classes = path, dtm, classes
        with reading(path):
            self.dataset = rasterio.open(path)
        if self.dataset.crs and self.dataset.crs.is_geographic and not dtm.crs:
            raise InputError(f"{path}: is in degrees, and {dtm.path} has no CRS to convert it to. Assign the DTM one.")

    def read(self, window: Window) -> np.ndarray:
        """Return the values under a window of the DTM, with NaN where there are none."""
        values = np.full(window.shape, np.nan, np.float32)
        source = self.dataset
        frame = self.dtm.frame
        if source.crs and source.crs == self.dtm.crs:
            frame = Frame(source.crs)
        both = bool(source.crs and frame.crs)
        metres = (map_unit(source.crs)[1] if source.crs.is_projected else np.inf) if both else frame.north
        finer = not self.classes and max(source.res) * metres < 0.75 * self.dtm.pixel
        with reading(self.path):
            reproject(
                rasterio.band(source, 1),
                values,
                src_crs=source.crs or LOCAL_METRES,
                dst_crs=frame.crs if both else source.crs or LOCAL_METRES,
                dst_transform=frame.to_map * self.dtm.transform(window),
                dst_nodata=np.nan,
                resampling=Resampling.average if finer else Resampling.nearest,
            )
        values[(values == -9999) | (np.abs(values) > 1e30)] = np.nan
        return values * source.scales[0] + source.offsets[0]


class Roughness:
    """Manning's n: a number or a raster, covered by land cover, covered by zones."""

    def __init__(
        self,
        dtm: Dtm,
        base: float | Path,
        land_cover: Path | None = None,
        lookup: Mapping[float, float] | None = None,
        zones: Sequence[ManningZone] = (),
    ) -> None:
        self.dtm = dtm
        self.lookup = lookup or {}
        self.zones = zones
        self.base = Overlay(base, dtm) if isinstance(base, Path) else base
        self.cover = land_cover and Overlay(land_cover, dtm, classes=True)
        self.covered = self.uncovered = 0

    def read(self, window: Window) -> np.ndarray:
        """Return n under a window, with NaN where there is no terrain or no value."""
        terrain = ~np.isnan(self.dtm.read(window))
        n = self.base.read(window) if isinstance(self.base, Overlay) else np.full(window.shape, self.base, np.float32)
        if isinstance(self.base, Overlay) and (wrong := terrain & ((n < 0) | (n > 1))).any():
            raise InputError(
                f"{self.base.path}: holds {n[wrong][0]:g} at {self._place(window, wrong)}, but Manning's n is from "
                "0 to 1. "
                'For Strickler\'s k, give 1/k. For classes, use "land_cover".'
            )
        if self.cover:
            classes = np.where(terrain, self.cover.read(window), np.nan)
            self.covered += int(np.sum(~np.isnan(classes)))
            self.uncovered += int(np.sum(terrain & np.isnan(classes)))
            for value in np.unique(classes[~np.isnan(classes)]).tolist():
                if value not in self.lookup:
                    raise InputError(
                        f"{self.cover.path}: class {value:g}, at {self._place(window, classes == value)}, is not in "
                        '"land_cover_table". Add a row for it.'
                    )
                n[classes == value] = self.lookup[value]
        for zone in self.zones:
            if self.dtm.window_round(zone.polygon).overlap(window):
                n[inside(zone.polygon, window.shape, self.dtm.transform(window))] = zone.manning
        return np.where(terrain, n, np.nan)

    def _place(self, window: Window, chosen: np.ndarray) -> str:
        row, column = np.argwhere(chosen)[0]
        return geometry.place(self.dtm.centres(row + window.top, column + window.left))
