"""Plane geometry on arrays. A polyline is an (n, 2) array, and points are (m, 2)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

_MAP_UNITS = ContextVar("map_units", default=(1.0, 1.0))


def polylines(parts: Sequence[Sequence[Sequence[float]]]) -> list[np.ndarray]:
    """Return a line's parts as arrays, without heights or repeated vertices."""
    arrays = [np.array([vertex[:2] for vertex in part], float) for part in parts]
    return [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in arrays]


def chainage(line: np.ndarray) -> np.ndarray:
    """Return each vertex's distance along the line."""
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(line[:, :2], axis=0).T))]


def points_at(line: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Return the points at these distances along the line."""
    along = chainage(line)
    return np.stack([np.interp(distances, along, column) for column in line.T], axis=-1)


def left_of(direction: np.ndarray) -> np.ndarray:
    """Turn vectors a quarter turn anticlockwise."""
    return np.stack([-direction[..., 1], direction[..., 0]], axis=-1)


class Samples(NamedTuple):
    """The middles of equal pieces of a line, the line's left normal at each, and the pieces' length."""

    points: np.ndarray
    normals: np.ndarray
    length: float


def sample(line: np.ndarray, spacing: float) -> Samples:
    """Cut a line into equal pieces no longer than `spacing`."""
    along = chainage(line)
    count = max(int(np.ceil(along[-1] / spacing)), 1)
    distances = (np.arange(count) + 0.5) * along[-1] / count
    directions = np.diff(line, axis=0) / np.diff(along)[:, None]
    segment = np.searchsorted(along, distances, side="right") - 1
    return Samples(points_at(line, distances), left_of(directions[segment]), along[-1] / count)


class Projection(NamedTuple):
    """For each point: its chainage, which may lie beyond the ends, its distance from the line, and the left normal."""

    along: np.ndarray
    distance: np.ndarray
    normals: np.ndarray


def project(line: np.ndarray, points: np.ndarray) -> Projection:
    """Project points on the nearest segment of a line."""
    result = Projection(np.zeros(len(points)), np.full(len(points), np.inf), np.zeros((len(points), 2)))
    along = chainage(line)
    for start, end, before, length in zip(line, line[1:], along, np.diff(along)):
        direction = (end - start) / length
        position = (points - start) @ direction
        distance = np.hypot(*(points - start - np.clip(position, 0, length)[:, None] * direction).T)
        nearer = distance < result.distance
        result.along[nearer] = before + position[nearer]
        result.distance[nearer] = distance[nearer]
        result.normals[nearer] = left_of(direction)
    return result


def crossings(line: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Count how often each step from a start to an end crosses the line: +1 to its left, -1 to its right."""
    count = np.zeros(len(starts), int)
    sideways = left_of(ends - starts)
    for a, b in zip(line, line[1:]):
        normal = left_of(b - a)
        change = ((ends - a) @ normal > 0).astype(int) - ((starts - a) @ normal > 0)
        between = (np.sum((a - starts) * sideways, axis=1) > 0) != (np.sum((b - starts) * sideways, axis=1) > 0)
        count += change * between
    return count


@contextmanager
def places_scaled(east: float, north: float) -> Iterator[None]:
    """Within this, messages give points in a map's own units, which are this many metres long."""
    token = _MAP_UNITS.set((east, north))
    try:
        yield
    finally:
        _MAP_UNITS.reset(token)


def place(point: Sequence[float] | np.ndarray) -> str:
    """Write a point for a message."""
    east, north = _MAP_UNITS.get()
    digits = 6 if north > 1000 else 1
    return f"({point[0] / east:.{digits}f}, {point[1] / north:.{digits}f})"


def simplified(line: np.ndarray, tolerance: float) -> np.ndarray:
    """Return a line with as few of its vertices as keep it within a distance (Douglas and Peucker)."""
    if len(line) < 3:
        return line
    distance = project(line[[0, -1]], line).distance if (line[0] != line[-1]).any() else np.hypot(*(line - line[0]).T)
    worst = int(distance.argmax())
    if distance[worst] <= tolerance:
        return line[[0, -1]]
    return np.r_[simplified(line[: worst + 1], tolerance)[:-1], simplified(line[worst:], tolerance)]


def joined(parts: Sequence[np.ndarray], tolerance: float) -> np.ndarray | None:
    """Return lines as one, in the first's direction, or None unless their ends meet within a distance."""
    line, *left = parts
    while left:
        meetings = (
            (float(np.hypot(*(chain[-1] - part[0]))), number, flip, way)
            for flip, chain in ((1, line), (-1, line[::-1]))
            for number, whole in enumerate(left)
            for way, part in ((1, whole), (-1, whole[::-1]))
        )
        gap, number, flip, way = min(meetings)
        if gap > tolerance:
            return None
        line = np.r_[line[::flip], left.pop(number)[::way][1:]][::flip]
    return line
