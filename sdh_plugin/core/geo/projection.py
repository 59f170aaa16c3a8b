"""What a CRS measures in."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from rasterio.crs import CRS

DEGREE = 111_195.0  # metres, on a sphere


def horizontal_part(crs: Any) -> Any:
    """Return a CRS without its vertical part."""
    wkt = crs.to_wkt() if crs else ""
    found = re.match(r'COMPD_CS\["[^"]*",(.*),VERT_CS\[', wkt)
    return CRS.from_wkt(found[1]) if found else crs


def unit_lengths(crs: Any, y: float) -> np.ndarray:
    """Return the metres in one unit of a CRS east and north, at a northing or latitude."""
    crs = horizontal_part(crs)
    if crs and crs.is_geographic:
        return np.array([DEGREE * math.cos(math.radians(y)), DEGREE])
    length = float(crs.linear_units_factor[1]) if crs and crs.is_projected else 1.0
    if crs and 'PROJECTION["Mercator' in crs.to_wkt():
        length /= math.cosh(y * length / 6_378_137)
    return np.full(2, length)
