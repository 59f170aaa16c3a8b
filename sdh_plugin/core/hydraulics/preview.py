"""Where Flood map would lay its lines for a click. The map tool draws this before the dialog opens."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.metric_view import in_metres
from ..settings.floodmap import FloodMap
from ..terrain.dtm import Dtm
from .boundary_lines import place_boundaries

NOMINAL_DISCHARGE = 100.0  # m3/s; only the lines' lengths depend on it


def _largest_peak(settings: FloodMap) -> float | None:
    if not settings.record:
        return None
    from ..hydrology.gauged import design_from  # it takes a second to load

    try:
        return float(max(design_from(settings, Feedback()).waves.peaks.values()))
    except InputError:
        return None  # the dialog has the settings that settle it, and the run says which


def preview(dtm: Path, point: tuple[float, float], record: Any) -> dict[str, Any]:
    """Return the snapped point, the river below it, both lines and each blockage's x, y and rise, in the DTM's CRS."""
    settings = FloodMap(dtm=dtm, point=point, record=record)
    feedback = Feedback()
    peak = _largest_peak(settings)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with in_metres(settings, folder, folder, folder, feedback) as metric, Dtm(metric.dtm) as terrain:
            boundaries = place_boundaries(metric, terrain, peak or NOMINAL_DISCHARGE, feedback)
            scale = terrain.frame.in_metres(np.ones(2))
    river = boundaries.to_edge.points
    lines = {"inflow": boundaries.settings.inflows[0].line[0], "outflow": boundaries.settings.outflows[0].line[0]}
    shapes = {
        key: (np.array(value) / scale).tolist() for key, value in {"point": river[0], "river": river, **lines}.items()
    }
    blockages = [[*(found.point / scale).tolist(), round(found.rise, 2)] for found in boundaries.blockages]
    return {**shapes, "blockages": blockages, "peak_m3s": peak, "warnings": feedback.warnings}
