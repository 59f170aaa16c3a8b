"""An on-line and an off-line pool joined by a spillway (Tomirotti and Mignosa 2017, eqs. 11 and 12)."""

from __future__ import annotations

import math

import numpy as np

from .level_pool import Routed, Stepper, stepper_for, stretches
from .pool import Pool, Spillway

LEVEL_TOLERANCE = 1e-5  # m in a step
OUTFLOW_TOLERANCE = 1e-4  # the share by which the middle of a step may lie off the straight line
NEARLY_LEVEL = 0.005  # m. Below this difference the exchange is linear, since Villemonte's has no finite slope at none
STABLE = 1.5  # steps of up to this many response times are left to Runge-Kutta
Pair = tuple[float, float]


def exchange(link: Spillway, online: float, offline: float) -> float:
    """Return the m3/s from the on-line level to the off-line, either way, drowned as by Villemonte (1947)."""
    head = max(online, offline) - link.level
    fall = abs(online - offline)
    if head <= 0:
        return 0.0
    drowned = max(1 - max(fall, NEARLY_LEVEL) / head, 0.0)
    free = link.coefficient * link.length * head**1.5
    easing = min(fall / min(NEARLY_LEVEL, head), 1.0)
    return math.copysign(free * (1 - drowned**1.5) ** 0.385 * easing, online - offline)


class _Joined:
    """Fourth-order Runge-Kutta on both storages. Each step is checked against two of half its length.

    A drowned spillway can level small pools within a second. A step too long for Runge-Kutta to be stable in is taken
    by Rosenbrock's implicit method instead.
    """

    def __init__(self, first: Stepper, second: Stepper, link: Spillway) -> None:
        self.first, self.second, self.link = first, second, link
        self.length = 60.0
        self.jacobian = (0.0, 0.0, 0.0, 0.0)

    def _change(self, one: float, two: float, inflow: float) -> Pair:
        (level, outflow) = self.first.at(one)
        (other, release) = self.second.at(two)
        passed = exchange(self.link, level, other)
        return inflow - outflow - passed, passed - release

    def _runge_kutta(self, state: Pair, inflow: float, slope: float, time: float) -> Pair:
        (one, two) = state
        half = time / 2
        a = self._change(one, two, inflow)
        b = self._change(one + half * a[0], two + half * a[1], inflow + slope * half)
        c = self._change(one + half * b[0], two + half * b[1], inflow + slope * half)
        d = self._change(one + time * c[0], two + time * c[1], inflow + slope * time)
        return one + time * (a[0] + 2 * b[0] + 2 * c[0] + d[0]) / 6, two + time * (
            a[1] + 2 * b[1] + 2 * c[1] + d[1]
        ) / 6

    def _linearise(self, one: float, two: float) -> float:
        """Find how each change depends on each storage. Return the rate, in 1/s, at which a disturbance fades."""
        here = self._change(one, two, 0.0)
        columns = []
        nudges = 1e-9 * abs(one) + 1e-6, 1e-9 * abs(two) + 1e-6
        for nudge, there in zip(
            nudges, (self._change(one + nudges[0], two, 0.0), self._change(one, two + nudges[1], 0.0))
        ):
            columns += [(there[0] - here[0]) / nudge, (there[1] - here[1]) / nudge]
        self.jacobian = columns[0], columns[2], columns[1], columns[3]
        return -columns[0] - columns[3]

    def _rosenbrock(self, state: Pair, inflow: float, slope: float, time: float) -> Pair:
        """Take a step of ROS2 (Verwer et al. 1999)."""
        (one, two) = state
        weight = (1 - math.sqrt(0.5)) * time
        a, b, c, d = (weight * term for term in self.jacobian)

        def solved(x: float, y: float) -> Pair:
            determinant = (1 - a) * (1 - d) - b * c
            return ((1 - d) * x + b * y) / determinant, (c * x + (1 - a) * y) / determinant

        first = solved(*self._change(one, two, inflow + slope * weight))
        x, y = self._change(one + time * first[0], two + time * first[1], inflow + slope * (time - weight))
        second = solved(x - 2 * first[0], y - 2 * first[1])
        return one + time * (3 * first[0] + second[0]) / 2, two + time * (3 * first[1] + second[1]) / 2

    def step(self, inflow: float, slope: float, limit: float) -> float:
        """Go on by the longest step that is accurate, and return its length."""
        start = self.first.storage, self.second.storage
        rate = self._linearise(*start)
        while True:
            time = min(self.length, limit)
            advance = self._runge_kutta if rate * time < STABLE else self._rosenbrock
            middle = advance(start, inflow, slope, time / 2)
            end = advance(middle, inflow + slope * time / 2, slope, time / 2)
            states = start, middle, end, advance(start, inflow, slope, time)
            ones, twos = [self.first.at(one) for one, _ in states], [self.second.at(two) for _, two in states]
            flows = [one[1] + two[1] for one, two in zip(ones, twos)]
            error = max(abs(ones[2][0] - ones[3][0]), abs(twos[2][0] - twos[3][0])) / LEVEL_TOLERANCE
            bend = abs(flows[1] - (flows[0] + flows[2]) / 2) / (
                OUTFLOW_TOLERANCE * abs(flows[1]) + self.first.tolerance
            )
            factor = min(0.9 * max(error, 1e-9) ** -0.2, 0.9 * max(bend, 1e-9) ** -0.5, 3.0)
            accurate = error <= 1 and bend <= 1
            if not accurate or time == self.length:
                self.length = time * max(factor, 0.2)
            if accurate:
                self.first.place(end[0])
                self.second.place(end[1])
                return time


def route_two_pools(
    online: Pool, offline: Pool, link: Spillway, times: np.ndarray, inflows: np.ndarray, levels: Pair
) -> Routed:
    """Route a flood from two levels. While both lie below the link's crest, each pool is solved exactly by itself."""
    pools = online.with_rows([link.level]), offline
    first = stepper_for(pools[0], float(online.storage(levels[0])), times, inflows)
    second = stepper_for(offline, float(offline.storage(levels[1])), times, inflows)
    joined = _Joined(first, second, link)
    brim, other_brim = (float(pool.storage(link.level - 2e-6)) for pool in pools)
    still = float(offline.storage(min(offline.steady_level(0), link.level) + 1e-7))
    points = [float(times[0]), float(inflows[0]), first.storage, second.storage]
    for end, left, last, slope in stretches(times, inflows):
        if not left:
            points += end, last, first.storage, second.storage
        while left > 0:
            inflow = last - slope * left
            if first.storage >= brim or (second.storage > max(other_brim, still)):
                taken = joined.step(inflow, slope, left)
            elif second.storage <= still:
                taken = first.step(inflow, slope, left)
            else:
                before = second.storage, second.row
                reach = second.step(0.0, 0.0, left)
                taken = first.step(inflow, slope, reach) if reach else 0.0
                if taken < reach:
                    second.storage, second.row = before
                    rest = taken
                    while rest > 0:
                        rest -= second.step(0.0, 0.0, rest)
            if taken:
                left -= taken
                points += end - left, last - slope * left, first.storage, second.storage
    columns = np.reshape(points, (-1, 4)).T
    return Routed(pools, columns[0], columns[1], columns[2:])
