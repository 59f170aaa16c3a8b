"""The `floodmap` job: from a source of hydrographs, a DTM and a point to a depth map for each return period."""

from __future__ import annotations

from ..feedback import Feedback
from ..maps import mesh
from ..maps.vectors import write_blocks
from ..reports.page import Page
from ..settings.floodmap import FloodMap
from ..solver.devices import choose_device
from . import buildgrid, results, ungauged
from .drainedarea import place_on
from .estimate import estimate_at
from .floodmodel import FloodModel, account_of, routed_seconds, whole_span
from .outcome import Folders, Outcome
from .placing import place_boundaries, write_lines

RESULTS = (*results.RESULTS, *ungauged.RESULTS, "blocks.geojson", *(f"{name}_T*.csv" for name in results.SERIES))


def run(settings: FloodMap, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs, find the river, and route each flood."""
    dtm, folder, appendix = buildgrid.open_dtm(settings, feedback), folders.staging, Outcome(Page(""))
    estimate = estimate_at(settings, place_on(dtm, settings.point), feedback)
    waves, whole = estimate.waves, whole_span(estimate.waves)
    placing = place_boundaries(settings, dtm, max(waves.peaks.values()), feedback)
    skip = settings.skip_limbs and not (settings.all_maps or settings.mesh_interval_s)
    model = FloodModel(placing, dtm, routed_seconds(placing, waves, skip), feedback)
    grid = model.site.grid
    if settings.mesh_interval_s:
        mesh.check_size(grid, int((whole.end - whole.start) / settings.mesh_interval_s) + 1)
    appendix.summary = ungauged.write_estimate(estimate, folder, appendix.page)
    buildgrid.describe(grid, appendix, feedback)
    write_blocks(folder / "blocks.geojson", dtm.crs, grid)
    write_lines(folder / "inflows.geojson", dtm, placing.settings.inflows)
    write_lines(folder / "outflows.geojson", dtm, placing.settings.outflows)

    page, runs, summary = Page("Flood maps"), {}, appendix.summary
    units = results.ALL_MAPS if settings.all_maps else results.DEPTH_MAPS
    for period, routing, span, part in model.route(waves, skip, choose_device(settings.device), folder, feedback):
        page.heading(f"{period:g}-year flood: {waves.peaks[period]:,.5g} m³/s")
        page.text(account_of(span, whole))
        figures, solver = results.write_results(routing, folder, f"_T{period:g}", units, page, part), routing.solver
        runs[f"{period:g}"] = {**figures, "routed_h": [span.start / 3600, span.end / 3600]}
        summary.update(cell_steps=solver.cell_steps, solver_seconds=solver.seconds, device=solver.program.device.name)
    page.extend(appendix.page)
    summary.update(volume_error=max(run["volume_error"] for run in runs.values()), runs=runs)
    return Outcome(page, summary)
