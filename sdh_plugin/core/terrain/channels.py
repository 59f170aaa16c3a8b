"""Burns a channel that the user has drawn into the DTM's pixels."""

from __future__ import annotations

import numpy as np

from ..geo import geometry
from ..settings.features import BurntChannel
from .raster import Raster, Window

# Moves a line off the pixel centres and corners that users' round coordinates hit exactly. In pixels.
NUDGE = np.array([1.3e-4, -0.7e-4])


def _bed_at_vertices(channel: BurntChannel, part: tuple[tuple[float, ...], ...]) -> np.ndarray:
    """Return the bed's elevation in metres at each vertex, or NaN if the channel is given by its depth."""
    if channel.depth_m is not None:
        return np.full(len(part), np.nan)
    if channel.start_bed_m is None or channel.end_bed_m is None:
        return np.array([vertex[2] for vertex in part])
    along = geometry.chainage(np.array([vertex[:2] for vertex in part]))
    return np.interp(along, along[[0, -1]], [channel.start_bed_m, channel.end_bed_m])


class ChannelStrip:
    """The pixels within half its width of one part of a channel's line, and not beyond that part's ends.

    They include every pixel that the line passes through, so a channel of any width is unbroken.
    """

    def __init__(self, raster: Raster, channel: BurntChannel, part: tuple[tuple[float, ...], ...]) -> None:
        self._raster = raster
        self._channel = channel
        self._pixel = np.array([raster.pixel_x, raster.pixel_y])
        vertices = np.array([vertex[:2] for vertex in part]) + NUDGE * self._pixel
        distinct = np.r_[True, np.diff(vertices, axis=0).any(axis=1)]
        self._line = vertices[distinct]
        self._bed = _bed_at_vertices(channel, part)[distinct]
        self._along = geometry.chainage(self._line)
        rows, columns = raster.pixels_at(np.stack([self._line[:-1], self._line[1:]]))
        margin = int(channel.width_m / 2 / self._pixel.min()) + 2
        # The window round each segment.
        self._boxes = np.c_[rows.min(0), rows.max(0), columns.min(0), columns.max(0)] + margin * np.array([-1, 1] * 2)

    def _chainages(self, window: Window, segments: np.ndarray) -> np.ndarray:
        """Return each pixel's distance in metres along the line, or NaN outside the strip."""
        nearest = np.full(window.shape, np.inf)
        chainages = np.full(window.shape, np.nan)
        for segment in segments.tolist():
            part = Window(*self._boxes[segment].tolist()).overlap(window) or window
            centres = self._raster.centres(*np.mgrid[part.top : part.bottom, part.left : part.right])
            along, distance, normals = geometry.project(self._line[segment : segment + 2], centres.reshape(-1, 2))
            half_width = max(self._channel.width_m, np.abs(normals[0]) @ self._pixel) / 2
            distance = distance.reshape(part.shape)
            here = part.within(window)
            taken = (distance <= half_width) & (distance < nearest[here])
            nearest[here][taken] = distance[taken]
            chainages[here][taken] = self._along[segment] + along.reshape(part.shape)[taken]
        slack = 0.49 * self._pixel.min()
        chainages[(chainages < -slack) | (chainages > self._along[-1] + slack)] = np.nan
        return chainages

    def bed(self, window: Window, ground: np.ndarray) -> np.ndarray | None:
        """Return the bed's elevations in a window, NaN outside the strip; or None if the strip is nowhere near."""
        top, bottom, left, right = self._boxes.T
        near = (top < window.bottom) & (bottom > window.top) & (left < window.right) & (right > window.left)
        if not near.any():
            return None
        chainages = self._chainages(window, np.flatnonzero(near))
        if self._channel.depth_m is None:
            return np.interp(chainages, self._along, self._bed).astype(np.float32)
        return np.where(np.isnan(chainages), np.float32(np.nan), ground - np.float32(self._channel.depth_m))
