"""Reads the parts of a DTM on which a river is sought, so that the search costs what the river does."""

from __future__ import annotations

import math

import numpy as np

from ..terrain.dtm import Dtm
from ..terrain.raster import Window
from .descent import Descent
from .overview import Overview, window_round

NODES = 1.2e6  # in one overview
COARSEST_NODE = 40.0  # metres; on coarser nodes, divides begin to open
VIEWS_KEPT = 12
MOST_PIXELS = 8  # along a node's side
ROOM = 0.15  # of a window's side, within which the ways are bent by where the window ends


class Scout:
    """Keeps the overviews that it has read, and the last `Descent`."""

    def __init__(self, dtm: Dtm) -> None:
        self.dtm = dtm
        self._factor = min(max(round(COARSEST_NODE / dtm.pixel), 1), MOST_PIXELS)
        self._side = int(math.sqrt(NODES)) * self._factor
        self.room = ROOM * self._side * dtm.pixel
        self._views: list[Overview] = []
        self._descent: Descent | None = None

    def _read(self, window: Window) -> Overview:
        self._views = [*self._views[-VIEWS_KEPT:], Overview.of(self.dtm, window, NODES)]
        return self._views[-1]

    def view_at(self, point: np.ndarray) -> Overview:
        """Return a fine overview of the land round a point."""
        for view in self._views:
            if view.factor <= self._factor and view.room(point) > 2 * self.room:
                return view
        height, width = self.dtm.extent.shape
        rows = min(height, max(self._side, self._side**2 // width))
        columns = min(width, self._side**2 // rows)
        row, column = map(int, self.dtm.pixels_at(point))
        top = min(max(row - rows // 2, 0), height - rows)
        left = min(max(column - columns // 2, 0), width - columns)
        return self._read(Window(top, top + rows, left, left + columns))

    def view_over(self, points: np.ndarray, margin: float) -> Overview:
        """Return an overview, as coarse as need be, that covers points with a margin in metres."""
        window = window_round(self.dtm, points, margin)
        covering = [view for view in self._views if view.window.overlap(window) == window]
        return min(covering, key=lambda view: view.factor) if covering else self._read(window)

    def descent(self, view: Overview) -> Descent:
        """Return the ways of the water on an overview."""
        if self._descent is None or self._descent.view is not view:
            self._descent = Descent(view)
        return self._descent
