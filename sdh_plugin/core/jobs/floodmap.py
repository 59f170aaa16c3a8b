"""The `floodmap` job: from a source of hydrographs, a DTM and a point to a depth map for each return period."""

from __future__ import annotations

from ..hydraulics import results
from ..hydraulics.boundary_lines import place_boundaries, write_lines
from ..hydraulics.flood_model import FloodModel, account_of, routed_seconds, whole_span
from ..hydraulics.gridding import grid_figures
from ..hydrology.drained_area import place_on
from ..hydrology.estimate import estimate_at
from ..hydrology.results import HYDROGRAPH_FILES, write_estimate
from ..maps import mesh
from ..maps.vectors import write_blocks
from ..reports.hydrology import add_estimate
from ..reports.page import Page
from ..reports.simulation import add_grid, add_run
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.floodmap import FloodMap
from ..solver.devices import choose_device
from ..terrain.opening import open_dtm

RESULTS = (*results.RESULTS, *HYDROGRAPH_FILES, "blocks.geojson", *(f"{name}_T*.csv" for name in results.SERIES))


def run(settings: FloodMap, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs, find the river, and route each flood."""
    folder = folders.staging
    dtm = open_dtm(settings, feedback)
    estimate = estimate_at(settings, place_on(dtm, settings.point), feedback)
    waves = estimate.waves
    whole = whole_span(waves)
    boundaries = place_boundaries(settings, dtm, max(waves.peaks.values()), feedback)
    skip = settings.skip_limbs and not (settings.all_maps or settings.mesh_interval_s)
    model = FloodModel(boundaries, dtm, routed_seconds(boundaries, waves, skip), feedback)
    grid = model.site.grid
    if settings.mesh_interval_s:
        mesh.check_size(grid, int((whole.end - whole.start) / settings.mesh_interval_s) + 1)

    summary = {**write_estimate(estimate, folder), **grid_figures(grid, feedback)}
    write_blocks(folder / "blocks.geojson", dtm.crs, grid)
    write_lines(folder / "inflows.geojson", dtm, boundaries.settings.inflows)
    write_lines(folder / "outflows.geojson", dtm, boundaries.settings.outflows)

    page = Page("Flood maps")
    runs = {}
    units = results.ALL_MAPS if settings.all_maps else results.DEPTH_MAPS
    device = choose_device(settings.device)
    for period, simulation, span, part in model.route(waves, skip, device, folder, feedback):
        written = results.write_results(simulation, folder, f"_T{period:g}", units, part)
        page.heading(f"{period:g}-year flood: {waves.peaks[period]:,.5g} m³/s")
        page.text(account_of(span, whole))
        add_run(page, written)
        runs[f"{period:g}"] = {**written.figures, "routed_h": [span.start / 3600, span.end / 3600]}
        summary.update(results.solver_figures(simulation.solver))
    add_estimate(page, estimate)
    add_grid(page, summary["cells_by_size_m"])
    summary.update(volume_error=max(run["volume_error"] for run in runs.values()), runs=runs)
    return Outcome(page, summary)
