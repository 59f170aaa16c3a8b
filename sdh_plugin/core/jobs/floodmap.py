"""The `floodmap` job: from a source of hydrographs, a DTM and a point to a depth map for each return period."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from ..hydraulics import results
from ..hydraulics.boundary_lines import BoundaryLines, place_boundaries
from ..hydraulics.flood_model import FloodModel, account_of, routed_seconds, whole_span
from ..hydraulics.gridding import grid_figures
from ..hydraulics.river_checks import FloodAlongRiver, RiverChecks
from ..hydraulics.river_results import RIVER_FILES, levels_along, on_land, write_profile, write_river
from ..hydraulics.tributaries import warn_of_unfed_valleys, with_tributaries
from ..hydraulics.valley_terrain import first_valley, reaches_side, terrain_of_valley, without_open_water
from ..hydrology.drained_area import place_on
from ..hydrology.estimate import estimate_at
from ..hydrology.hydrograph.design import Waves
from ..hydrology.results import HYDROGRAPH_FILES, write_estimate
from ..maps import mesh
from ..maps.vectors import write_blocks
from ..reports.hydrology import add_estimate
from ..reports.page import Page
from ..reports.river import add_river
from ..reports.simulation import add_grid, add_run
from ..rivers.valley import Valley
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.floodmap import FloodMap
from ..solver.devices import choose_device
from ..terrain.opening import edited_dtm

RESULTS = (
    *results.RESULTS,
    *HYDROGRAPH_FILES,
    *RIVER_FILES,
    "blocks.geojson",
    *(f"{name}_T*.csv" for name in results.SERIES),
)


class MappedFloods(NamedTuple):
    """The report's pages on the floods, and their figures for the summary."""

    page: Page
    summary: dict[str, Any]


def _map_floods(
    settings: FloodMap, lines: BoundaryLines, valley: Valley, waves: Waves, folder: Path, feedback: Feedback
) -> MappedFloods | None:
    """Route and write each flood. Return None if one needs a wider valley."""
    whole = whole_span(waves)
    skip = settings.skip_limbs and not (settings.all_maps or settings.mesh_interval_s)
    dtm = terrain_of_valley(lines, valley, feedback)
    model = FloodModel(lines, valley, dtm, routed_seconds(valley, waves, skip), feedback)
    grid = model.site.grid
    if settings.mesh_interval_s:
        mesh.check_size(grid, int((whole.end - whole.start) / settings.mesh_interval_s) + 1)
    summary = grid_figures(grid, feedback)
    write_blocks(folder / "blocks.geojson", dtm.crs, grid)

    floods = Page("")
    runs = {}
    levels = {}
    checks = RiverChecks()
    units = results.ALL_MAPS if settings.all_maps else results.DEPTH_MAPS
    for period, simulation, span, part in model.route(waves, skip, choose_device(settings.device), folder, feedback):
        if reaches_side(simulation, valley):
            return None
        mapped = without_open_water(lines, simulation.dtm)
        written = results.write_results(simulation, folder, f"_T{period:g}", units, part, mapped)
        levels[period] = levels_along(lines, folder / f"max_level_T{period:g}.tif")
        checks.add(period, FloodAlongRiver(written, valley, levels[period], on_land(lines)))
        floods.heading(f"{period:g}-year flood: {waves.peaks[period]:,.5g} m³/s")
        floods.text(account_of(span, whole))
        add_run(floods, written)
        runs[f"{period:g}"] = {**written.figures, "routed_h": [span.start / 3600, span.end / 3600]}
        summary.update(results.solver_figures(simulation.solver))
    checks.tell(feedback, bool(settings.upstream_m))
    write_profile(lines, levels, folder / "profile.csv")
    page = Page("Flood maps")
    add_river(page, lines.reach.course, levels, lines.blockages, checks.failed_at)
    page.extend(floods)
    summary.update(volume_error=max(run["volume_error"] for run in runs.values()), runs=runs)
    return MappedFloods(page, summary)


def run(settings: FloodMap, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs, find the river, and route each flood."""
    folder = folders.staging
    dtm = edited_dtm(settings, feedback)
    estimate = estimate_at(settings, place_on(dtm, settings.point), feedback)
    waves = estimate.waves
    lines = place_boundaries(settings, dtm, max(waves.peaks.values()), feedback)
    lines = with_tributaries(settings, lines, waves, folder, feedback)
    warn_of_unfed_valleys(lines, estimate.facts["site_area_km2"] or settings.area_km2, feedback)
    summary = {**write_estimate(estimate, folder), **write_river(lines, len(settings.tributaries), folder)}

    valley = first_valley(lines)
    said_so_far = feedback.mark()
    while (floods := _map_floods(settings, lines, valley, waves, folder, feedback)) is None:
        feedback.forget_since(said_so_far)
        feedback.info("The water reached the side of the modelled valley, so the floods are run again in a wider one.")
        said_so_far = feedback.mark()
        valley = valley.widened()
    add_estimate(floods.page, estimate)
    add_grid(floods.page, floods.summary["cells_by_size_m"])
    return Outcome(floods.page, {**summary, **floods.summary})
