"""Routes and writes a flood map's floods, in a valley that is widened until it holds them."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from ..hydraulics import results
from ..hydraulics.boundary_lines import BoundaryLines
from ..hydraulics.flood_model import FloodModel, account_of, layout_for, routed_seconds, whole_span
from ..hydraulics.gridding import grid_figures, saved_layout
from ..hydraulics.river_checks import FloodAlongRiver, RiverChecks
from ..hydraulics.river_results import on_land
from ..hydraulics.valley_terrain import first_valley, reaches_side, terrain_of_valley, without_open_water
from ..hydrology.hydrograph.design import Waves
from ..maps import mesh
from ..rivers.valley import Valley
from ..runtime.feedback import Feedback
from ..settings.floodmap import FloodMap
from ..solver.devices import choose_device
from .flood import MappedFlood


class RiverFloods(NamedTuple):
    """The model, its floods from the smallest up, their checks, and the figures of the grid and the solver."""

    model: FloodModel
    floods: list[MappedFlood]
    checks: RiverChecks
    figures: dict[str, Any]


def _model(settings: FloodMap, lines: BoundaryLines, valley: Valley, seconds: float, feedback: Feedback) -> FloodModel:
    dtm = terrain_of_valley(lines, valley, feedback)
    if settings.grid:
        feedback.info("The cells are those of the saved grid.")
        return FloodModel(lines, valley, dtm, saved_layout(settings.grid, settings, dtm), feedback)
    return FloodModel(lines, valley, dtm, layout_for(lines, valley, dtm, seconds, feedback), feedback)


def _in_valley(
    settings: FloodMap, lines: BoundaryLines, valley: Valley, waves: Waves, folder: Path, feedback: Feedback
) -> RiverFloods | None:
    """Return None if a flood needs a wider valley."""
    whole = whole_span(waves)
    skip = settings.skips_limbs
    seconds = routed_seconds(valley, waves.peaks.values(), waves.seconds, skip)
    model = _model(settings, lines, valley, seconds, feedback)
    if settings.mesh_interval_s:
        mesh.check_size(model.site.grid, int((whole.end - whole.start) / settings.mesh_interval_s) + 1)
    done = RiverFloods(model, [], RiverChecks(), grid_figures(model.site.grid, feedback))
    units = results.ALL_MAPS if settings.all_maps else results.DEPTH_MAPS
    solvers = []
    with closing(model.route(waves, skip, choose_device(settings.device), folder, feedback)) as runs:
        for period, simulation, span, part in runs:
            if reaches_side(simulation, valley):
                return None
            mapped = without_open_water(lines, simulation.dtm)
            written = results.write_results(simulation, folder, f"_T{period:g}", units, part, mapped)
            written.figures["routed_h"] = [span.start / 3600, span.end / 3600]
            flood = MappedFlood.of(simulation, written, period, account_of(span, whole))
            levels = flood.levels_at(lines.reach.course.points)
            done.checks.add(period, FloodAlongRiver(simulation, written, valley, levels, on_land(lines)))
            done.floods.append(flood)
            solvers.append(simulation.solver)
    done.figures.update(results.solver_figures(*solvers))
    done.checks.tell(feedback, bool(settings.upstream_m))
    return done


def map_floods(settings: FloodMap, lines: BoundaryLines, waves: Waves, folder: Path, feedback: Feedback) -> RiverFloods:
    """Route each flood, and write its maps and series into a folder."""
    valley = first_valley(lines)
    said_so_far = feedback.mark()
    while (floods := _in_valley(settings, lines, valley, waves, folder, feedback)) is None:
        feedback.forget_since(said_so_far)
        feedback.info("The water reached the side of the modelled valley, so the floods are run again in a wider one.")
        said_so_far = feedback.mark()
        valley = valley.widened()
    return floods
