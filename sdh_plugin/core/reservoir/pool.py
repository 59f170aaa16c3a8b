"""A body of water with a level surface, and its outlets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

GRAVITY = 9.81
FIRST_HEAD = 0.001  # m. Rows at this head times 1, 4, 9... follow an outlet's curve within 0.3 mm of level
HEADROOM = 20.0  # m above the storage curve over which the outlets keep their own formulas
STRIPS = 200


def along(x: Any, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    """Interpolate in a table, whose last two rows are carried on above it."""
    slope = (ys[-1] - ys[-2]) / (xs[-1] - xs[-2])
    return np.asarray(np.interp(x, xs, ys) + slope * np.maximum(x - xs[-1], 0))


class Spillway(NamedTuple):
    """A free weir: Q = C L H^1.5."""

    level: float
    length: float
    coefficient: float

    def discharge(self, levels: np.ndarray) -> np.ndarray:
        """Return the m3/s at water levels."""
        return np.asarray(self.coefficient * self.length * np.maximum(levels - self.level, 0) ** 1.5)


class Orifice(NamedTuple):
    """Equal openings with their invert at `level`, which discharge into the air. One without a width is round."""

    level: float
    height: float
    width: float | None
    number: int
    coefficient: float

    def discharge(self, levels: np.ndarray) -> np.ndarray:
        """Sum Torricelli's speed over the wet part, so that the flow of a weir passes smoothly into an orifice's."""
        angles = np.linspace(0, math.pi, STRIPS + 1 if self.width is None else 2)
        edges = self.height * (1 - np.cos(angles)) / 2
        below = self.height**2 * (2 * angles - np.sin(2 * angles)) / 8 if self.width is None else self.width * edges
        powers = np.maximum(levels[:, None] - self.level - edges, 0) ** 1.5
        summed = -np.diff(powers, axis=1) @ (np.diff(below) / np.diff(edges))
        return np.asarray(self.number * self.coefficient * 2 / 3 * math.sqrt(2 * GRAVITY) * summed)


@dataclass(frozen=True, eq=False)
class Pool:
    """Rows of level (m), storage (m3) and outflow (m3/s), joined by straight lines.

    Levels and storages rise, and the outflow rises or stays, from none. The rows rest on data from `bottom` to `top`.
    """

    name: str
    levels: np.ndarray
    storages: np.ndarray
    outflows: np.ndarray
    bottom: float
    top: float

    @classmethod
    def from_rows(cls, name: str, levels: np.ndarray, storages: np.ndarray, outflows: np.ndarray) -> Pool:
        """Return a table's pool. If water flows out at its foot, it is carried on down until it is empty or still."""
        bottom = float(levels[0])
        top = float(levels[-1])
        if outflows[0] > 0:
            area, gain = (float(rows[1] - rows[0]) / (levels[1] - bottom) for rows in (storages, outflows))
            depth = max(min(storages[0] / area, outflows[0] / gain if gain else math.inf), FIRST_HEAD)
            levels = np.r_[bottom - depth, levels]
            outflows = np.r_[0, outflows]
            storages = np.r_[storages[0] - area * depth, storages]
        return cls(name, levels, storages, outflows, bottom, top)

    @classmethod
    def linear(cls, seconds: float) -> Pool:
        """Return the pool whose storage is its outflow times a constant. Its levels mean nothing."""
        rows = np.array([0.0, 1.0])
        return cls("the linear reservoir", rows, seconds * rows, rows, 0.0, math.inf)

    def with_rows(self, levels: Any) -> Pool:
        """Return the same pool with rows at more levels."""
        new = np.unique(np.round(levels, 6))
        new = new[(new > self.levels[0]) & (np.abs(new[:, None] - self.levels).min(axis=1) > 1e-6)]
        rows = np.union1d(self.levels, new)
        return replace(self, levels=rows, storages=self.storage(rows), outflows=along(rows, self.levels, self.outflows))

    def with_outlets(self, outlets: Sequence[Spillway | Orifice]) -> Pool:
        """Return the pool with the outlets' discharge added to its own. None may lie below its foot."""
        if not outlets:
            return self
        highest = max(self.levels[-1], *(outlet.level for outlet in outlets)) + HEADROOM
        heads = FIRST_HEAD * np.arange(math.sqrt((highest - self.levels[0]) / FIRST_HEAD)) ** 2
        rows = np.concatenate([outlet.level + heads for outlet in outlets])
        fine = self.with_rows(np.r_[rows[rows < highest], highest])
        added = sum(outlet.discharge(fine.levels) for outlet in outlets)
        return replace(fine, outflows=fine.outflows + np.where(added > 1e-8, added, 0))

    @cached_property
    def rates(self) -> np.ndarray:
        """The outflow gained for each m3 stored, from each row to the next, in 1/s."""
        return np.asarray(np.diff(self.outflows) / np.diff(self.storages))

    @cached_property
    def bounds(self) -> np.ndarray:
        """The storages between which each rate holds."""
        return np.asarray(np.r_[-np.inf, self.storages[1:-1], np.inf])

    def storage(self, level: Any) -> np.ndarray:
        """Return the storage at a level."""
        return along(level, self.levels, self.storages)

    def level(self, storage: Any) -> np.ndarray:
        """Return the level of a storage."""
        return along(storage, self.storages, self.levels)

    def outflow(self, storage: Any) -> np.ndarray:
        """Return the outflow at a storage."""
        return along(storage, self.storages, self.outflows)

    def steady_level(self, inflow: float) -> float:
        """Return the highest level that releases this inflow, which is infinite if none does."""
        row = min(int(np.searchsorted(self.outflows, inflow, side="right")), len(self.levels) - 1) - 1
        if not self.rates[row]:
            return math.inf
        return float(self.level(self.storages[row] + (inflow - self.outflows[row]) / self.rates[row]))
