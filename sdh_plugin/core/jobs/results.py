"""Writes what a finished 2D run has found: rasters, series, figures, and its part of the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import geometry
from ..errors import SdhError
from ..feedback import Feedback
from ..grid.faces import outer_faces
from ..maps import mesh
from ..maps.rasters import write_maxima
from ..maps.vectors import write_outline
from ..records.write import as_text, write_csv
from ..reports import maps, plots
from ..reports.page import Page
from ..solver.columns import Kind, Series
from .routing import Balance, Routing

DEPTH_MAPS = {"max_depth": "m", "max_level": "m"}
ALL_MAPS = {
    **DEPTH_MAPS,
    "max_speed": "m/s",
    "max_depth_x_speed": "m2/s",
    "max_froude": "",
    "arrival_time": "s",
    "peak_time": "s",
    "hazard": "",
}
RESULTS = (*(f"{name}*.tif" for name in ALL_MAPS), "flood_outline*.geojson", "mesh*.nc")
SERIES = ("probes", "sections", "flows")
WORST_VOLUME_ERROR = 1e-3


def _write_series(
    path: Path, columns: Sequence[str], names: Sequence[str], times: np.ndarray, values: np.ndarray
) -> None:
    """Write (columns, times, names) as one row for each name and time."""
    rounded = np.round(values.astype(float), 6).transpose(2, 1, 0).tolist()
    stamps = [f"{time:.10g}" for time in np.round(times, 4) + 0.0]
    rows = ([as_text(name), stamp, *row] for name, series in zip(names, rounded) for stamp, row in zip(stamps, series))
    write_csv(path, ["id", "time_s", *columns], rows)


def _gauge_results(routing: Routing, path_of: Callable[[str, str], Path], page: Page) -> dict[str, Any]:
    """Write the discharges of the sections, and of the boundaries and structures."""
    solver, model = routing.solver, routing.solver.model
    names = [line.name for line in model.lines] + [section.name for section in model.sections]
    if not names:
        return {}
    times, flows = np.array(solver.sample_times), np.array(solver.samples)[:, : len(names)]
    first = len(model.lines)
    if first:
        _write_series(path_of("flows", ".csv"), ["discharge_m3s"], names[:first], times, flows[None, :, :first])
    if model.sections:
        ids = [name.removeprefix("section ") for name in names[first:]]
        _write_series(path_of("sections", ".csv"), ["discharge_m3s"], ids, times, flows[None, :, first:])
    figures = {
        name: {"peak_m3s": peak, "peak_time_s": time, "volume_m3": forwards - backwards}
        for name, (peak, time), (forwards, backwards) in zip(
            names, solver.read("extremes").tolist(), solver.gauge_volumes().tolist()
        )
    }
    page.figure(plots.series(times, dict(zip(names, flows.T)), "Discharge (m³/s)"), "Discharge through each line.")
    rows = [
        [name, f"{f['peak_m3s']:,.2f}", f"{f['peak_time_s'] / 3600:.2f}", f"{f['volume_m3']:,.0f}"]
        for name, f in figures.items()
    ]
    page.table(["Line", "Peak (m³/s)", "At (h)", "Net volume (m³)"], rows)
    return {"flows": figures}


def _probe_results(routing: Routing, path_of: Callable[[str, str], Path], page: Page) -> None:
    solver, probes = routing.solver, routing.site.probes
    if probes:
        times, values = np.array(solver.sample_times), routing.probe_series(probes)
        _write_series(path_of("probes", ".csv"), ["level_m", "depth_m", "speed_ms"], probes.names, times, values)
        page.figure(plots.series(times, dict(zip(probes.names, values[1].T)), "Depth (m)"), "Depth at the probes.")


def check_boundaries(
    routing: Routing, feedback: Feedback, meant: Callable[[np.ndarray], np.ndarray] | None = None
) -> None:
    """Warn of water beyond the end of a rating, or against a closed edge other than at points that are `meant` so."""
    model, grid, depth = routing.solver.model, routing.solver.model.grid, routing.maxima().depth
    for line in model.lines:
        cells = line.cells[:, 0][depth[line.cells[:, 0]] > 0.1]
        if line.kind == Kind.RATING and len(cells):
            level, top = np.median(grid.bed[cells] + depth[cells]), line.series[-1, Series.LEVEL]
            if level > top:
                feedback.warn(
                    f"At {line.name} the water rose to {level:.2f} m. Its rating ends at {top:g} m and was extended "
                    "in a straight line."
                )
    faces = outer_faces(grid)
    taken = np.concatenate([[], *(line.cells[:, 0] for line in model.lines if line.is_boundary)])
    walls = faces.where((depth[faces.cells] > 0.1) & ~np.isin(faces.cells, taken))
    walls = walls.where(~meant(grid.layout.centres(walls.cells))) if meant else walls
    if len(walls.cells) > 2:
        deepest = walls.cells[[depth[walls.cells].argmax()]]
        feedback.warn(
            f"Water stood against {walls.lengths.sum():,.0f} m of the terrain's closed edge, "
            f"{depth[deepest][0]:.1f} m deep at "
            f"{geometry.place(grid.layout.centres(deepest)[0])}. If it could really flow on there, the levels are "
            "too high."
        )


def checked_balance(routing: Routing) -> Balance:
    """Return a run's volumes, or refuse it."""
    solver, balance = routing.solver, routing.balance()
    if not balance.error < WORST_VOLUME_ERROR:
        place, _, _ = solver.fastest_cell()
        raise SdhError(
            f"The run lost track of {balance.error:.2%} of its water, so no maps were made. Check the DTM and any "
            f'boundary or structure near {geometry.place(place)}, or try again with "local_steps" off.'
        )
    return balance


def write_results(
    routing: Routing, folder: Path, suffix: str, units: Mapping[str, str], page: Page, feedback: Feedback
) -> dict[str, Any]:
    """Write the files, whose names end in `suffix`, and return the run's figures for the summary."""
    solver, grid, balance = routing.solver, routing.solver.model.grid, checked_balance(routing)
    solver.sample_now()

    def path_of(name: str, extension: str = ".tif") -> Path:
        return folder / f"{name}{suffix}{extension}"

    maxima = routing.maxima()
    extent = write_maxima(grid, routing.dtm, maxima, path_of, units)
    write_outline(path_of("flood_outline", ".geojson"), path_of("max_depth"))
    if routing.mesh_times:
        mesh.write_mesh(
            path_of("mesh", ".nc"), routing.mesh_steps, np.array(routing.mesh_times), grid, routing.dtm.frame
        )
    feedback.info(
        f"{extent.area / 1e6:.3g} km² were flooded, up to {extent.deepest:.2f} m deep. Volume error: "
        f"{balance.error:.1e}."
    )

    caption = f"Maximum depth. {extent.area / 1e6:.3g} km² are flooded, up to {extent.deepest:.2f} m deep."
    page.figure(maps.depth_map(routing.dtm, path_of("max_depth"), solver.model), caption)
    page.table(
        ["Initial volume (m³)", "Entered (m³)", "Left (m³)", "Final volume (m³)", "Error"],
        [[*(f"{volume:,.0f}" if volume > 100 else f"{volume:.4g}" for volume in balance), f"{balance.error:.5%}"]],
    )
    figures = {
        "volume_error": balance.error,
        "volumes_m3": balance._asdict(),
        "flooded_area_m2": extent.area,
        "max_depth_m": extent.deepest,
        **_gauge_results(routing, path_of, page),
    }
    if routing.site.breaches:
        figures["breaches_opened_s"] = {
            name: routing.opened.get(i) for i, (name, _) in enumerate(routing.site.breaches)
        }
    _probe_results(routing, path_of, page)
    return figures
