"""A synthetic valley and a synthetic record. The valley's coordinates are metres from its south-west corner."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, signal

LENGTH = 2400.0
WIDTH = 1000.0
PIXEL = 4.0
SLOPE = 0.0015
YEARS = 40


def river_y(x: np.ndarray) -> np.ndarray:
    """Return the middle of the channel, which flows east."""
    return np.asarray(400 + 85 * np.sin(2 * np.pi * x / 620) + 25 * np.sin(2 * np.pi * x / 1500 + 1))


def buildings() -> list[tuple[float, float, float, float]]:
    """Return the town's houses as west, south, east, north."""
    corners = [(1112 + 48 * i, 628 + 40 * j) for i in range(13) for j in range(5) if (3 * i + 5 * j) % 7]
    return [(x, y, x + 24, y + 16) for x, y in corners]


def valley() -> np.ndarray:
    """Return heights: a meandering channel in a flood plain, two levees, and a town behind the northern one."""
    y, x = np.mgrid[WIDTH - PIXEL / 2 : 0 : -PIXEL, PIXEL / 2 : LENGTH : PIXEL]
    rough = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=x.shape), 14)
    rough /= rough.std()
    north = 640 + 210 * np.exp(-(((x - 1400) / 520) ** 4))
    south = 215 - 110 * np.exp(-(((x - 750) / 380) ** 4))
    hills = sum(
        np.logaddexp(0, beyond / 25) for beyond in (y - north - 25 * np.sin(x / 130), south - y + 20 * np.sin(x / 170))
    )
    z = 0.08 * rough + 0.002 * np.abs(y - 400) + hills * (1.8 + 0.15 * rough)

    course = np.abs(y - river_y(x)) <= PIXEL
    from_river = PIXEL * ndimage.distance_transform_edt(~course)
    z -= 3.0 * np.clip((22 - from_river) / 12, 0, 1)
    for line, crest in ((575 + 250 * ((x - 1400) / 620) ** 8, 1.3), (262 - 200 * ((x - 750) / 460) ** 8, 1.15)):
        from_crest = PIXEL * ndimage.distance_transform_edt(
            np.abs(y - line) > PIXEL * np.hypot(0.6, np.gradient(line, axis=1) / PIXEL)
        )
        z = np.where(from_crest < 12, np.maximum(z, crest - from_crest / 4), z)
    for west, low, east, high in buildings():
        z[(x > west) & (x < east) & (y > low) & (y < high)] += 6
    return np.asarray(120 - SLOPE * x + z, np.float32)


def reservoir() -> list[tuple[float, float, float]]:
    """Return level, storage and outflow of a lake of 2 km2 just above the valley, with a spillway 20 m long."""
    return [(140 + head, 2e6 * (10 + head), round(2 * 20 * head**1.5, 1)) for head in np.arange(0, 8.1, 0.5).tolist()]


def record(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return hourly times and discharges: random storms through a quick and a slow store, on a seasonal base flow."""
    generator = np.random.default_rng(seed)
    times = np.arange("1981-01-01T00", f"{1981 + YEARS}-01-01T00", dtype="datetime64[h]")
    season = 1 + 0.4 * np.cos(2 * np.pi * (np.arange(len(times)) / 8766 - 0.3))
    storms = (generator.random(len(times)) < 12 / 8766 * season) * generator.weibull(0.6, len(times))
    hours = np.arange(240)
    quick = (hours / 4) ** 3 * np.exp(3 - 3 * hours / 4)
    response = quick + 0.2 * (1 - np.exp(-hours / 5)) * np.exp(-hours / 30)
    return times, 8 * season + 30 * np.maximum(signal.oaconvolve(storms, response)[: len(times)], 0)
