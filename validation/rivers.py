"""A synthetic river on 1 m pixels, straight at any angle or meandering, and its exact uniform flow.

It is 20 m wide at its banks and 2.5 m deep, with sides of 2 in 1, and has a level plain 60 m wide on each side.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .kit import Check, pixel_centres, run, write_raster

ANGLES = (0, 10, 22.5, 30, 45)  # degrees to the grid
SLOPE = 0.002
MANNING = 0.035
BANK = 2.5  # m
HALF_VALLEY = 70.0  # m


class SyntheticRiver(NamedTuple):
    """The keys of a steady flood, the elevation of the river's bed beside each pixel, and the pixels to compare."""

    keys: dict[str, Any]
    bed: np.ndarray
    middle: np.ndarray
    outlet: np.ndarray


def section(away: np.ndarray) -> np.ndarray:
    """Return the metres above the bed at distances from the centre line, with steep hills beyond the plain."""
    return np.clip((away - 5) / 2, 0, BANK) + np.clip(2 * (away - HALF_VALLEY), 0, 6)


def uniform_discharge(depth: float) -> float:
    """Return the discharge of uniform flow, as the sum of Manning's formula over narrow strips."""
    strip = 0.01
    depths = np.maximum(depth - section(np.arange(strip / 2, 100, strip)), 0)
    return float(2 * strip * np.sum(depths ** (5 / 3)) * SLOPE**0.5 / MANNING)


def _keys(dtm: str, ends: list[np.ndarray], discharge: float, outlet_slope: float) -> dict[str, Any]:
    return {
        "dtm": dtm,
        "manning": MANNING,
        "inflows": [{"line": ends[0].tolist(), "discharge": discharge}],
        "outflows": [{"line": ends[1].tolist(), "slope": outlet_slope}],
        "initial": "steady",
        "duration_s": 60,
    }


def straight(folder: Path, degrees: float, depth: float) -> SyntheticRiver:
    """Return 1.6 km of river that heads this way and carries the discharge of uniform flow at a depth (m)."""
    length = 1600
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    across = np.array([-along[1], along[0]])
    extent = np.ceil(length * np.abs(along) + 300 * np.abs(across))
    centre = extent / 2 + 3.3
    offsets = np.stack(pixel_centres(*extent), axis=-1) - centre
    down = offsets @ along
    away = np.abs(offsets @ across)
    bed = 10 - SLOPE * down
    z = np.where((np.abs(down) < length / 2) & (away < 130), bed + section(away), np.nan)
    ends = [centre + end * along + np.outer([-100, 100], across) for end in (-length / 2, length / 2)]
    keys = _keys(write_raster(folder / "straight.tif", z), ends, uniform_discharge(depth), SLOPE)
    return SyntheticRiver(keys, bed, (np.abs(down + 200) < 250) & (away < 4), (np.abs(down - 740) < 40) & (away < 4))


def meander(folder: Path, discharge: float = 35.0, shift: tuple[float, float] = (0, 0)) -> SyntheticRiver:
    """Return four bends, each 320 m long and 45 m to either side of the valley's axis, moved by `shift` (m)."""
    length, width = 1280, 256
    x, y = pixel_centres(length, width)
    stations = np.arange(-50, length + 50, 0.25)
    course = np.c_[stations, width / 2 + 45 * np.cos(2 * np.pi * stations / 320)] + shift
    away = cKDTree(course).query(np.stack([x, y], axis=-1), distance_upper_bound=12)[0]
    bed = 10 - SLOPE * x
    z = bed + section(np.minimum(away, 12)) + np.clip(2 * (np.abs(y - width / 2) - 115), 0, 6)
    ends = [np.array([[end, 0.0], [end, width]]) for end in (0, length)]
    keys = _keys(write_raster(folder / "meander.tif", z), ends, discharge, SLOPE)
    return SyntheticRiver(keys, bed, (np.abs(x - 480) < 320) & (away < 4), (np.abs(x - 1220) < 40) & (away < 4))


def mean_depths(folder: Path, river: SyntheticRiver, cell_size: float) -> tuple[float, float]:
    """Return the mean depth (m) on the map over the river's bed: halfway along it, and just above its outlet."""
    depth = run(folder, **river.keys, cell_size_m=cell_size).raster("max_level") - river.bed
    return float(np.mean(depth[river.middle])), float(np.mean(depth[river.outlet]))


def _worst(errors: np.ndarray) -> float:
    return float(errors[np.abs(errors).argmax()])


def straight_river(folder: Path, angles: Sequence[float] = ANGLES, sizes: Sequence[float] = (8, 16, 32)) -> list[Check]:
    """The straight river, in its banks and over them, against exact uniform flow."""
    checks = []
    for depth, state in ((2.0, "in its banks"), (3.5, "over its banks")):
        rivers = (straight(folder, degrees, depth) for degrees in angles)
        errors = 100 * (np.array([[mean_depths(folder, river, size) for size in sizes] for river in rivers]) - depth)
        for size, halfway, at_outlet in zip(sizes, *errors.T):
            name = f"Straight river {state}, {size} m cells"
            checks += [
                Check(name, "level error, worst angle (cm)", _worst(halfway), -8, 8),
                Check(name, "the same at the outlet (cm)", _worst(at_outlet)),
            ]
    return checks


def meandering_river(folder: Path, sizes: Sequence[float] = (4, 8, 16, 32)) -> list[Check]:
    """The meander, against 2 m cells."""
    river = meander(folder)
    fine, _ = mean_depths(folder, river, 2)
    return [
        Check(
            f"Meander, {size} m cells",
            "level over that on 2 m cells (cm)",
            100 * (mean_depths(folder, river, size)[0] - fine),
            -12,
            12,
        )
        for size in sizes
    ]


def moved_meander(folder: Path, size: int = 32) -> list[Check]:
    """The meander in eight places on cells wider than the river, to show how much the place matters."""
    fine, _ = mean_depths(folder, meander(folder), 2)
    shifts = [(along * size / 2, across * size / 4) for along in (0, 1) for across in (-1, 0, 1, 2)]
    errors = [100 * (mean_depths(folder, meander(folder, shift=shift), size)[0] - fine) for shift in shifts]
    name = f"Meander in eight places, {size} m cells"
    return [Check(name, f"the same, {word} (cm)", pick(errors)) for word, pick in (("least", min), ("most", max))]
