"""Many floods, each an observed shape that is scaled, and their routing as one array job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..hydrology.hydrograph.separation import Flood
from .level_pool import BRIEFEST_TURN, LANDING, NEWTON_STEPS, gained, turning_time
from .pool import Pool

BATCH = 20_000  # floods at once, whose arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Each flood takes the place `chosen` in `shapes`, scaled to its peak and stretched in time to its volume."""

    shapes: Sequence[Flood]
    chosen: np.ndarray
    peaks: np.ndarray
    volumes: np.ndarray
    stretches: np.ndarray

    @classmethod
    def shaped(cls, shapes: Sequence[Flood], peaks: np.ndarray, volumes: np.ndarray) -> Ensemble:
        """Give each pair the shape whose volume over peak is nearest to its own (Mediero et al. 2010, section 6)."""
        own = np.array([shape.volume / shape.peak for shape in shapes])
        order = np.argsort(own)
        ratios = volumes / peaks
        chosen = order[np.searchsorted(np.sqrt(own[order][1:] * own[order][:-1]), ratios)]
        return cls(shapes, chosen, peaks, volumes, ratios / own[chosen])

    @property
    def durations(self) -> np.ndarray:
        """In seconds."""
        return np.asarray(self.stretches * np.array([shape.times[-1] for shape in self.shapes])[self.chosen])

    def hydrograph(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        """Return one flood's seconds and m3/s."""
        shape = self.shapes[self.chosen[number]]
        return shape.times * self.stretches[number], shape.flows * self.peaks[number] / shape.peak


class _Pieces(NamedTuple):
    """The straight pieces of all shapes, end to end, for a peak of 1. After each shape comes one that ends it."""

    firsts: np.ndarray  # of each shape
    flows: np.ndarray  # at the start of each piece
    lengths: np.ndarray
    slopes: np.ndarray
    to_come: np.ndarray  # the highest flow from there on

    @classmethod
    def of(cls, shapes: Sequence[Flood]) -> _Pieces:
        parts = []
        for shape in shapes:
            flows = shape.flows / shape.peak
            lengths = np.diff(shape.times)
            to_come = np.maximum.accumulate(flows[::-1])[:0:-1]
            parts.append([flows, np.r_[lengths, 0], np.r_[np.diff(flows) / lengths, 0], np.r_[to_come, -1]])
        return cls(np.cumsum([0, *(len(shape.times) for shape in shapes)]), *np.hstack(parts))


def _crossing_times(
    net: np.ndarray, slope: np.ndarray, rate: np.ndarray, room: np.ndarray, limit: np.ndarray
) -> np.ndarray:
    """Return when rising pools have gained `room`, by Newton's method from the time that a parabola gives."""
    reach = net + np.sqrt(np.maximum(net * net + 2 * (slope - rate * net) * room, 0))
    times = np.minimum(2 * room / np.maximum(reach, 1e-100), limit)
    time = times
    unsettled = np.arange(len(times))
    for _ in range(NEWTON_STEPS):
        gain = gained(net, slope, rate, time, np.expm1)
        off = np.flatnonzero(np.abs(gain - room) > LANDING * room)
        if not len(off):
            break
        time = np.clip(time + (room - gain) / np.maximum(net + slope * time - rate * gain, 1e-100), 0, limit)
        net, slope, rate, room, limit, time, unsettled = (
            a[off] for a in (net, slope, rate, room, limit, time, unsettled)
        )
        times[unsettled] = time
    return times


def _route_batch(
    pool: Pool, start: float, pieces: _Pieces, piece: np.ndarray, peak: np.ndarray, stretch: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Take the steps of `routing.Stepper`, every flood on its own clock, until none can raise its level further."""
    count = len(piece)
    highest = np.empty(count)
    rising = np.empty(count, bool)
    flood = np.arange(count)
    storage = np.full(count, start)
    most = np.full(count, start)
    release = np.full(count, float(pool.outflow(start)))
    row = np.full(count, np.searchsorted(pool.bounds, start, side="right") - 1)
    net = peak * pieces.flows[piece] - release
    left = stretch * pieces.lengths[piece]
    while len(flood):
        slope = pieces.slopes[piece] * peak / stretch
        rate = pool.rates[row]
        time = left.copy()
        opposed = np.flatnonzero(net * slope < 0)
        turn = turning_time(net[opposed], slope[opposed], rate[opposed], np.log1p)
        time[opposed] = np.minimum(np.where(turn > BRIEFEST_TURN, turn, np.inf), left[opposed])
        gain = gained(net, slope, rate, time, np.expm1)
        up = gain > 0
        bound = pool.bounds[row + up]
        room = np.abs(bound - storage)
        over = np.flatnonzero(np.abs(gain) > room)
        sign = 2 * up[over] - 1
        time[over] = _crossing_times(sign * net[over], sign * slope[over], rate[over], room[over], time[over])
        gain[over] = sign * room[over]
        row[over] += sign
        storage += gain
        net += slope * time - rate * gain
        left -= time
        np.maximum(most, storage, out=most)
        np.maximum(release, pool.outflows[row] + pool.rates[row] * (storage - pool.storages[row]), out=release)
        passed = left <= 0
        piece = piece + passed
        left[passed] = stretch[passed] * pieces.lengths[piece[passed]]
        done = peak * pieces.to_come[piece] <= release
        if done.any():
            highest[flood[done]] = most[done]
            rising[flood[done]] = ((net > 0) & (storage >= most))[done]
            going = np.flatnonzero(~done)
            flood, piece, peak, stretch, storage, most, release, row, net, left = (
                a[going] for a in (flood, piece, peak, stretch, storage, most, release, row, net, left)
            )
    return highest, rising


class Peaks(NamedTuple):
    """Each flood's highest level and release, and whether the water was still rising when it ended."""

    levels: np.ndarray
    releases: np.ndarray
    rising: np.ndarray


def route_all(pool: Pool, floods: Ensemble, level: float) -> Peaks:
    """Route every flood from the same level. No series is kept, so the memory does not grow with their length."""
    pieces = _Pieces.of(floods.shapes)
    start = float(pool.storage(level))
    storages = np.empty(len(floods.peaks))
    rising = np.empty(len(floods.peaks), bool)
    order = np.argsort(np.diff(pieces.firsts)[floods.chosen], kind="stable")  # so that a batch's floods end together
    for some in np.array_split(order, len(order) // BATCH + 1):
        flood = pieces.firsts[floods.chosen[some]], floods.peaks[some], floods.stretches[some]
        storages[some], rising[some] = _route_batch(pool, start, pieces, *flood)
    return Peaks(pool.level(storages), pool.outflow(storages), rising)
