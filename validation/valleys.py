"""Synthetic valleys of many kinds, each with its true river, on which to try the river finder."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from sdh_plugin.core.geo.geometry import chainage, left_of

from .kit import pixel_centres

FEATURES = ("pools", "island", "water surface", "levees", "road", "side valley", "corridor", "gorge", "noise", "steps")


class KnownValley(NamedTuple):
    """Elevations on square pixels; the true centre line, going downstream; and the channel's width in metres."""

    z: np.ndarray
    pixel: float
    river: np.ndarray
    width: float
    features: list[str]


def random_valley(seed: int) -> KnownValley:
    """Return a valley at any angle, of any size and slope, with about three of the `FEATURES`."""
    random = np.random.default_rng(seed)
    features = [name for name in FEATURES if random.random() < 0.3]
    pixel = float(random.choice([1, 2, 5, 10, 30]))
    size = pixel * random.integers(150, 320, 2)
    span = float(size.min())
    width = pixel * random.choice([0.7, 2, 4, 8, 14])
    depth = random.uniform(1, 4)
    slope = max(10 ** random.uniform(-3.6, -1.5), 1.0 / span)
    angle = random.uniform(0, 2 * np.pi)
    axis = np.array([np.cos(angle), np.sin(angle)])

    places = np.stack(pixel_centres(*size, pixel), axis=-1)
    down, across = (places - size / 2) @ axis, (places - size / 2) @ left_of(axis)
    steps = np.arange(-size.max(), size.max(), pixel / 4)
    wavelength = max(12 * width, span * random.uniform(0.2, 0.6))
    swing = min(wavelength * random.uniform(0, 0.2), span / 8)
    bends = swing * np.sin(2 * np.pi * steps / wavelength + random.uniform(0, 6))
    river = size / 2 + np.outer(steps, axis) + np.outer(bends, left_of(axis))
    away, nearest = cKDTree(river).query(places)
    along = chainage(river)[nearest]

    in_channel = np.clip((width / 2 + pixel - away) / pixel, 0, 1)
    if "island" in features:  # a second arm leaves the river and joins it again
        bow = np.clip(1 - (down / (span / 5)) ** 2, 0, 1)
        arm = np.abs(across - np.interp(down, steps, bends) - 3 * (width + pixel) * bow)
        in_channel = np.maximum(in_channel, np.clip((width / 3 + pixel - arm) / pixel, 0, 1) * (bow > 0))
    plain = swing + 4 * width + span * random.uniform(0.03, 0.15)
    z = np.maximum(np.abs(across) - plain, 0) * random.uniform(0.03, 0.3) + random.uniform(0, 0.004) * away
    if "gorge" in features:
        z += 0.7 * np.maximum(away - width / 2 - pixel, 0) * np.exp(-((down / (span / 7)) ** 2))
    if "levees" in features:
        z += 2.0 * (np.abs(away - width - 4 * pixel) < pixel) * (in_channel == 0)
    if "side valley" in features:
        z -= 0.8 * z * np.exp(-(((across - plain - span / 6) / (span / 30)) ** 2))
    rough = ndimage.gaussian_filter(random.normal(size=z.shape), 6)
    z += 0.1 * rough / rough.std() * (1 - in_channel)
    bed = depth * np.ones(z.shape)
    if "pools" in features and "water surface" not in features:
        bed += random.uniform(0.5, 2.5) * np.sin(np.pi * along / (6 * width + 20 * pixel)) ** 4
    z -= bed * in_channel + slope * down
    if "road" in features:
        at = span * random.uniform(-0.1, 0.3)
        z = np.where(np.abs(down - at) < max(8, pixel), np.maximum(z, 2 - slope * at), z)
    if "noise" in features:
        z += random.normal(0, 0.15, z.shape) * (1 - in_channel * ("water surface" in features))
    if "steps" in features:
        z = np.round(z * 4) / 4
    if "corridor" in features:
        z[away > 3 * width + 12 * pixel] = np.nan
    inside = ((river > 0) & (river < size)).all(axis=1)
    middle = len(river) // 2
    first, end = np.flatnonzero(~inside[:middle]).max() + 1, middle + np.flatnonzero(~inside[middle:]).min()
    return KnownValley(300 + z, pixel, river[first:end], float(width), features)


def straight_valley(
    length: float = 1200, side: float = 300, pixel: float = 10, slope: float = 0.002
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return z, x and y of a valley that falls to the east from 100 m, along y = `side` / 2.

    Its channel is 40 m wide and 2 m deep, and its plain 160 m wide. Beyond, hills rise at 1 in 5.
    """
    x, y = pixel_centres(length, side, pixel)
    away = np.abs(y - side / 2)
    return 100 - slope * x + 2.0 * (away > 20) + np.maximum(away - 80, 0) / 5, x, y


def normal_depth(discharge: float, slope: float = 0.002) -> float:
    """Return Manning's depth in metres in the channel of `straight_valley`, for n = 0.035."""
    return float((discharge / 40 * 0.035 / slope**0.5) ** 0.6)
