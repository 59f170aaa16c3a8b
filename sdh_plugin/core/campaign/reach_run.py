"""One reach of a river network: its hydrographs, its strip of terrain, and its floods."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..geo import geometry
from ..hydraulics.boundary_lines import boundaries_along
from ..hydraulics.checks import checked_balance
from ..hydraulics.fingerprint import fingerprint, terrain_digest
from ..hydraulics.flood_model import FloodModel, layout_for, routed_seconds
from ..hydraulics.river_results import write_blockages
from ..hydraulics.valley_terrain import up_to_end
from ..hydrology.drained_area import place_on
from ..hydrology.estimate import estimate_at
from ..hydrology.hydrograph.design import Waves
from ..hydrology.results import write_waves
from ..maps.mosaic import write_tiles
from ..maps.rasters import write_maxima
from ..rivers.corridor import Corridor
from ..rivers.network import Strip
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.files import remove
from ..settings.floodmap import RiverNetwork
from ..terrain.dtm import Dtm
from ..terrain.opening import open_dtm
from ..terrain.raster import Raster, Window
from .kept_runs import Prepared
from .strip_features import with_own_features

WEIGHTS = "weight.tif"
WET_SIDE = "wet_side.npy"
WET_AT_SIDE = 0.1  # metres
GAUGES_KEPT = 8


@lru_cache(maxsize=1)
def _gauge_fits(start: str) -> dict[Any, Any]:
    """Return this process's fits of gauges, for one start of a job."""
    return {}


def _wet_side(corridor: Corridor, path: Path) -> np.ndarray:
    """Return (3, pixels): the DTM's rows and columns where a run's depths reach its strip's sides, and those (m)."""
    found = [np.zeros((3, 0))]
    with Raster(path) as depths:
        for part, at_side in corridor.sides():
            rows, columns = part.within(corridor.window)
            depth = depths.read(Window(rows.start, rows.stop, columns.start, columns.stop))
            wet = np.nonzero(at_side & (np.nan_to_num(depth) > WET_AT_SIDE))
            found.append(np.array([wet[0] + part.top, wet[1] + part.left, depth[wet]]))
    return np.concatenate(found, axis=1)


@dataclass(frozen=True, eq=False)
class ReachRun:
    """`start` tells one start of the job from another, for what a worker keeps between runs."""

    name: str
    settings: RiverNetwork
    strip: Strip
    start: str
    needs_area: bool

    @classmethod
    def of(cls, name: str, settings: RiverNetwork, dtm: Dtm, strip: Strip, start: str) -> ReachRun:
        """Return a reach's run, with no more of the settings than it needs."""
        own = replace(with_own_features(settings, dtm, strip), rivers=(), site_area_km2=strip.area_km2)
        if settings.accumulation or settings.catchment_dem:
            own = replace(own, site_area_km2=None)
        return cls(name, own, strip, start, settings.has_area)

    def prepare(self, feedback: Feedback) -> Prepared:
        """Make the hydrographs and read the terrain, since those show whether an earlier run still holds."""
        settings = self.settings
        strip = self.strip
        fits = _gauge_fits(self.start)
        if self.needs_area and not settings.has_area:
            raise InputError('This river has no "area_km2". Fill in its field.')
        if len(fits) > GAUGES_KEPT:
            fits.clear()
        with Raster(settings.dtm) as whole:
            estimate = estimate_at(settings, place_on(whole, strip.river[strip.middle]), feedback, fits)
            terrain = terrain_digest(whole, Corridor(whole, strip, settings.width_m).terrain())
        waves = estimate.waves
        # Rounded, so that a computer whose last digits differ keeps another's runs.
        floods = tuple((t, f"{peak:.6g}", f"{waves.shapes[t].mean():.5f}") for t, peak in waves.peaks.items())
        span = tuple(f"{time:.5g}" for time in waves.times[[0, -1]])
        layout = (
            strip.river.round(2),
            strip.axis.round(2),
            np.round(np.array(strip.core) - strip.along[0], 2),
            strip.fade,
            settings.width_m,
            f"{strip.slope_below or 0:.3g}",
        )
        inputs = fingerprint(settings, terrain, settings.skip_limbs, settings.cut_blockages, floods, span, layout)
        return Prepared(inputs, partial(self._compute, waves, estimate.facts["site_area_km2"]))

    def _compute(
        self, waves: Waves, area: float | None, folder: Path, device: Any, feedback: Feedback
    ) -> dict[str, Any]:
        settings = replace(self.settings, dtm=folder / "terrain.tif")
        errors = []
        with Raster(self.settings.dtm) as whole:
            corridor = Corridor(whole, self.strip, settings.width_m)
            frame = whole.frame
            place = {"crs": whole.crs, "transform": whole.transform(corridor.window)}
            write_tiles(
                settings.dtm,
                corridor.window,
                corridor.terrain(),
                frame.tag(whole.path),
                dtype="float32",
                nodata=np.nan,
                **place,
            )
            write_tiles(folder / WEIGHTS, corridor.window, corridor.weights(), {}, dtype="uint8", **place)

        write_waves(waves, folder / "hydrographs.csv")
        with geometry.places_scaled(frame.east, frame.north), open_dtm(settings, feedback) as whole_strip:
            peak = max(waves.peaks.values())
            boundaries = boundaries_along(
                settings, whole_strip, self.strip.river, peak, self.strip.slope_below, feedback
            )
            write_blockages(boundaries, folder)
            valley = boundaries.valley()
            dtm = up_to_end(boundaries, valley, whole_strip)
            seconds = routed_seconds(valley, waves.peaks.values(), waves.seconds, settings.skip_limbs)
            layout = layout_for(boundaries, valley, dtm, seconds, feedback)
            model = FloodModel(boundaries, valley, dtm, layout, feedback)
            cell_steps = 0
            with closing(model.route(waves, settings.skip_limbs, device, folder, feedback)) as runs:
                for period, routing, _, _ in runs:
                    errors.append(checked_balance(routing).error)
                    cell_steps += routing.solver.cell_steps
                    paths = {"max_depth": folder / f"max_depth_T{period:g}.tif"}
                    write_maxima(model.site.grid, dtm, routing.maxima(), paths.__getitem__, {"max_depth": "m"})
        remove(settings.dtm)
        np.save(folder / WET_SIDE, _wet_side(corridor, folder / f"max_depth_T{max(waves.peaks):g}.tif"))
        grid = model.site.grid
        figures = {
            "volume_error": max(errors),
            "area_km2": area,
            "cells": grid.cell_count,
            "cell_size_m": grid.layout.cell_size,
        }
        return {
            **figures,
            "cell_steps": cell_steps,
            **{f"peak_T{t:g}": q for t, q in waves.peaks.items()},
        }
