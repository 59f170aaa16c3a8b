"""Level-pool routing, dS/dt = I(t) - O(S), without a time step's error.

The inflow is straight between its points, and the outflow between the table's rows. So between one point, row or turn
of the level and the next, the equation is linear and is solved exactly, however quickly the pool responds.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..hydrology.hydrograph.separation import volume
from .pool import Pool

BRIEFEST_TURN = 1e-3  # s. A level that turns sooner has turned already
LANDING = 1e-7  # the share of the way to a row by which a step may miss it
NEWTON_STEPS = 50
STRAIGHTNESS = 4e-5  # the share of the mean flow by which straight lines between the results may miss the outflow
MOST_ADDED_POINTS = 200_000


def gained(net: Any, slope: Any, rate: Any, time: Any, expm1: Callable[[Any], Any] = math.expm1) -> Any:
    """Return the storage gained in a time, from the net inflow at its start, the inflow's slope and dO/dS."""
    decay = rate * time + 1e-8  # never zero, at the cost of that share of the result
    mean = -expm1(-decay) / decay
    return time * (net * mean + slope * time * (1 - mean) / decay)


def turning_time(net: Any, slope: Any, rate: Any, log1p: Callable[[Any], Any] = math.log1p) -> Any:
    """Return when a net inflow that its slope opposes comes to zero."""
    unchecked = -net / slope
    damping = rate * unchecked + 1e-12
    return unchecked * log1p(damping) / damping


def _crossing_time(net: float, slope: float, rate: float, room: float, limit: float) -> float:
    """Return when a rising pool has gained `room`. The gain bends one way only, so Newton's method cannot stray."""
    time = limit if slope > rate * net else 0.0
    for _ in range(NEWTON_STEPS):
        gain = gained(net, slope, rate, time)
        if abs(gain - room) <= LANDING * room:
            break
        time = min(max(time + (room - gain) / max(net + slope * time - rate * gain, 1e-300), 0.0), limit)
    return time


class Stepper:
    """One pool's storage through time, in plain numbers, which are far quicker than arrays of one."""

    def __init__(self, pool: Pool, storage: float, tolerance: float = math.inf, shortest: float = 0.0) -> None:
        self.storages = pool.storages.tolist()
        self.outflows = pool.outflows.tolist()
        self.levels = pool.levels.tolist()
        self.rates = pool.rates.tolist()
        self.bounds = pool.bounds.tolist()
        self.tolerance, self.shortest = tolerance, shortest
        self.place(storage)

    def place(self, storage: float) -> None:
        """Set the storage."""
        self.storage, self.row = storage, bisect_right(self.bounds, storage) - 1

    def at(self, storage: float) -> tuple[float, float]:
        """Return the level and the outflow of any storage."""
        row = min(bisect_right(self.bounds, storage), len(self.rates)) - 1
        above = storage - self.storages[row]
        rise = (self.levels[row + 1] - self.levels[row]) / (self.storages[row + 1] - self.storages[row])
        return self.levels[row] + rise * above, self.outflows[row] + self.rates[row] * above

    def step(self, inflow: float, slope: float, time: float) -> float:
        """Go on for a time, or less if the level turns, meets a row or bends sharply. Return the time taken."""
        row, storage = self.row, self.storage
        rate = self.rates[row]
        net = inflow - self.outflows[row] - rate * (storage - self.storages[row])
        bend = rate * abs(slope - rate * net)
        if time > self.shortest and bend * time * time > 12 * self.tolerance:
            time /= math.ceil(time / max(math.sqrt(12 * self.tolerance / bend), self.shortest))
        if net * slope < 0 and BRIEFEST_TURN < (turn := turning_time(net, slope, rate)) < time:
            time = turn
        gain = gained(net, slope, rate, time)
        bound, sign = (self.bounds[row + 1], 1) if gain > 0 else (self.bounds[row], -1)
        room = sign * (bound - storage)
        if sign * gain <= max(room, 0):
            self.storage += gain
            return time
        self.storage = bound
        self.row = row + sign
        return _crossing_time(sign * net, sign * slope, rate, room, time) if room > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Routed:
    """A routing at the inflow's times and as many more as straight lines need. `storages` is (pools, times)."""

    pools: tuple[Pool, ...]
    times: np.ndarray
    inflows: np.ndarray
    storages: np.ndarray

    def levels(self, pool: int = 0) -> np.ndarray:
        """Return one pool's levels."""
        return self.pools[pool].level(self.storages[pool])

    @property
    def outflows(self) -> np.ndarray:
        """What all pools release."""
        return np.asarray(sum(pool.outflow(storages) for pool, storages in zip(self.pools, self.storages)))

    @property
    def volume_error(self) -> float:
        """The water that these series fail to account for, as a share of what passed."""
        entered, left = (volume(self.times, flows) for flows in (self.inflows, self.outflows))
        stored = float(np.sum(self.storages[:, -1] - self.storages[:, 0]))
        return abs(entered - left - stored) / max(entered, left, 1e-9)


def stepper_for(pool: Pool, storage: float, times: np.ndarray, inflows: np.ndarray) -> Stepper:
    """Return a stepper whose steps are short enough for straight lines between them to hold this flood's volume."""
    span = max(float(times[-1] - times[0]), 1e-9)
    mean = volume(times, inflows) / span or 0.01 * float(pool.outflow(storage)) or 1.0
    return Stepper(pool, storage, STRAIGHTNESS * mean, span / MOST_ADDED_POINTS)


def stretches(times: np.ndarray, inflows: np.ndarray) -> Iterator[tuple[float, float, float, float]]:
    """Yield the end, the length, the last inflow and the slope of each straight piece. A jump has none."""
    lengths = np.diff(times)
    slopes = np.diff(inflows) / np.where(lengths > 0, lengths, 1)
    return zip(times[1:].tolist(), lengths.tolist(), inflows[1:].tolist(), slopes.tolist())


def route(pool: Pool, times: np.ndarray, inflows: np.ndarray, level: float) -> Routed:
    """Route m3/s at seconds through a pool that starts at a level. Every peak of the level is among the results."""
    stepper = stepper_for(pool, float(pool.storage(level)), times, inflows)
    points = [float(times[0]), float(inflows[0]), stepper.storage]
    for end, left, last, slope in stretches(times, inflows):
        if not left:
            points += end, last, stepper.storage
        while left > 0:
            if taken := stepper.step(last - slope * left, slope, left):
                left -= taken
                points += end - left, last - slope * left, stepper.storage
    columns = np.reshape(points, (-1, 3)).T
    return Routed((pool,), columns[0], columns[1], columns[2:])
