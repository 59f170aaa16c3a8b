"""Vector results, as GeoJSON in the DTM's CRS."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.features import shapes

from ..grid.grid import Grid
from ..grid.layout import CELLS, SIDE
from ..terrain.raster import Window

Feature = tuple[str, Any, Mapping[str, Any]]  # a geometry's type, its coordinates, and the properties
UNKNOWN_CRS = 'LOCAL_CS["Unknown",UNIT["metre",1]]'  # without any CRS, GeoJSON is taken to be in degrees


def write_features(path: Path, crs: Any, features: Iterable[Feature]) -> None:
    """Write a layer."""
    nearest = crs.to_epsg() if crs else None
    code = nearest if nearest and CRS.from_epsg(nearest) == crs else None
    name = f"urn:ogc:def:crs:EPSG::{code}" if code else crs.to_wkt() if crs else UNKNOWN_CRS
    listed = [
        {"type": "Feature", "properties": dict(properties), "geometry": {"type": kind, "coordinates": coordinates}}
        for kind, coordinates, properties in features
    ]
    layer = {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": name}}, "features": listed}
    path.write_text(json.dumps(layer), "utf-8")


def write_blocks(path: Path, crs: Any, grid: Grid) -> None:
    """Write each block as a square, with its level, its cell size and its number of cells."""
    layout = grid.layout
    square = np.array([[0, 0], [0, -1], [1, -1], [1, 0], [0, 0]])
    counts = grid.valid[:-1].reshape(-1, CELLS).sum(axis=1).tolist()
    features = []
    for (level, row, column), size, count in zip(layout.blocks.tolist(), layout.sizes.tolist(), counts):
        ring = (layout.west, layout.north) + (square + np.array([column, -row])) * SIDE * size
        features.append(("Polygon", [ring.tolist()], {"level": level, "cell_size_m": size, "cells": count}))
    write_features(path, crs, features)


def _area(ring: np.ndarray) -> float:
    x, y = (ring - ring[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def write_outline(path: Path, depth_raster: Path, window: Window | None = None) -> None:
    """Write the wet pixels of a depth raster, which all lie in any `window` given, as polygons."""
    with rasterio.open(depth_raster) as source:
        part = (window[:2], window[2:]) if window else ((0, source.height), (0, source.width))
        wet = source.read_masks(1, window=part)
        features = []
        for polygon, _ in shapes(wet, mask=wet.view(bool), transform=source.window_transform(part)):
            rings = [np.round(ring, 4) for ring in polygon["coordinates"]]
            area = _area(rings[0]) - sum(map(_area, rings[1:]))
            features.append(("Polygon", [ring.tolist() for ring in rings], {"area_m2": round(area, 4)}))
        write_features(path, source.crs, features)
