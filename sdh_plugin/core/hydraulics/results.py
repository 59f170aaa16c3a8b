"""Writes what a finished 2D run has found: its rasters, its series and its figures."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..maps import mesh
from ..maps.rasters import Extent, write_maxima
from ..maps.vectors import write_outline
from ..records.write import as_text, write_csv
from ..runtime.feedback import Feedback
from ..runtime.numerals import area_in_words, significant
from ..solver.engine import Solver
from ..terrain.dtm import Dtm
from .checks import check_width, checked_balance
from .simulation import Balance, Simulation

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


def _write_series(
    path: Path, columns: Sequence[str], names: Sequence[str], times: np.ndarray, values: np.ndarray
) -> None:
    """Write (columns, times, names) as one row for each name and time."""
    rounded = np.round(values.astype(float), 6).transpose(2, 1, 0).tolist()
    stamps = [f"{time:.10g}" for time in np.round(times, 4) + 0.0]
    rows = ([as_text(name), stamp, *row] for name, series in zip(names, rounded) for stamp, row in zip(stamps, series))
    write_csv(path, ["id", "time_s", *columns], rows)


class RunResults(NamedTuple):
    """What a report shows of a run, and its `figures` for the summary.

    `discharges` (m3/s) and `probes` are by name, each at the `times` in seconds. A probe has three rows: its level,
    its depth and its speed.
    """

    depth_raster: Path
    level_raster: Path
    extent: Extent
    balance: Balance
    times: np.ndarray
    discharges: dict[str, np.ndarray]
    probes: dict[str, np.ndarray]
    figures: dict[str, Any]


def _write_discharges(solver: Solver, path_of: Callable[[str, str], Path]) -> dict[str, np.ndarray]:
    """Write and return the discharges of the boundaries and structures, and of the sections."""
    model = solver.model
    names = [line.name for line in model.lines] + [section.name for section in model.sections]
    if not names:
        return {}
    times = np.array(solver.sample_times)
    flows = np.array(solver.samples)[:, : len(names)]
    first = len(model.lines)
    if first:
        _write_series(path_of("flows", ".csv"), ["discharge_m3s"], names[:first], times, flows[None, :, :first])
    if model.sections:
        ids = [name.removeprefix("section ") for name in names[first:]]
        _write_series(path_of("sections", ".csv"), ["discharge_m3s"], ids, times, flows[None, :, first:])
    return dict(zip(names, flows.T))


def _flow_figures(solver: Solver, names: Sequence[str]) -> dict[str, dict[str, float]]:
    extremes = solver.read("extremes").tolist()
    volumes = solver.gauge_volumes().tolist()
    return {
        name: {"peak_m3s": peak, "peak_time_s": time, "volume_m3": forwards - backwards}
        for name, (peak, time), (forwards, backwards) in zip(names, extremes, volumes)
    }


def _write_probes(simulation: Simulation, path: Path) -> dict[str, np.ndarray]:
    """Write the series at the probes, and return them."""
    probes = simulation.site.probes
    if not probes:
        return {}
    times = np.array(simulation.solver.sample_times)
    values = simulation.probe_series(probes)
    _write_series(path, ["level_m", "depth_m", "speed_ms"], probes.names, times, values)
    return dict(zip(probes.names, np.moveaxis(values, 2, 0)))


def write_results(
    simulation: Simulation,
    folder: Path,
    suffix: str,
    units: Mapping[str, str],
    feedback: Feedback,
    mapped: Dtm | None = None,
) -> RunResults:
    """Write a raster for each name in `units`, and the series. The files' names end in `suffix`.

    The rasters cover the ground that is `mapped`, or else all that the run had.
    """
    solver = simulation.solver
    grid = solver.model.grid
    balance = checked_balance(simulation)
    solver.sample_now()

    def path_of(name: str, extension: str = ".tif") -> Path:
        return folder / f"{name}{suffix}{extension}"

    extent = write_maxima(grid, mapped or simulation.dtm, simulation.maxima(), path_of, units)
    write_outline(path_of("flood_outline", ".geojson"), path_of("max_depth"), simulation.dtm.modelled)
    if simulation.mesh_times:
        mesh_times = np.array(simulation.mesh_times)
        mesh.write_mesh(path_of("mesh", ".nc"), simulation.mesh_steps, mesh_times, grid, simulation.dtm.frame)
    feedback.info(
        f"The water covered {area_in_words(extent.area)}, up to {extent.deepest:.2f} m deep. "
        f"Volume error: {significant(100 * balance.error, 1)} %."
    )
    check_width(simulation, extent, feedback)
    figures: dict[str, Any] = {
        "volume_error": balance.error,
        "volumes_m3": balance._asdict(),
        "flooded_area_m2": extent.area,
        "max_depth_m": extent.deepest,
    }
    discharges = _write_discharges(solver, path_of)
    if discharges:
        figures["flows"] = _flow_figures(solver, list(discharges))
    if breaches := simulation.site.breaches:
        figures["breaches_opened_s"] = {name: simulation.opened.get(i) for i, (name, _) in enumerate(breaches)}
    probes = _write_probes(simulation, path_of("probes", ".csv"))
    times = np.array(solver.sample_times)
    return RunResults(path_of("max_depth"), path_of("max_level"), extent, balance, times, discharges, probes, figures)


def solver_figures(*solvers: Solver) -> dict[str, Any]:
    """Return the work that some solvers have done on one device, for the summary."""
    return {
        "cell_steps": sum(solver.cell_steps for solver in solvers),
        "solver_seconds": sum(solver.seconds for solver in solvers),
        "device": solvers[0].program.device.name,
    }
