"""The `simulate` job."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..grid.grid import sample_terrain
from ..grid.layout import Layout
from ..grid.refine import Refinement
from ..maps import mesh
from ..records.tables import read_discharges
from ..reports.page import Page
from ..settings.declare import files_in, plain
from ..settings.features import Inflow
from ..settings.hydraulics import Simulate
from ..solver import checkpoint, initial
from ..solver.columns import Kind
from ..solver.devices import Program, build_program, choose_device
from ..solver.engine import Solver
from ..solver.model import Model, TimeSeries
from ..terrain.dtm import Dtm
from ..terrain.overlay import Overlay
from ..terrain.raster import Raster, Window
from ..terrain.units import LENGTHS, STATE_THE_UNIT, height_unit
from . import buildgrid, capacity, results
from .outcome import Folders, Outcome
from .routing import Every, Routing
from .savedgrid import load_layout, terrain_of
from .site import Drain, Feed, Site, lines_to_refine, named

RESULTS = (*results.RESULTS, *(f"{name}.csv" for name in results.SERIES))
WORKING_FILES = CHECKPOINT, MESH_STEPS = "checkpoint.npz", "checkpoint.mesh"
TYPICAL_SIGNAL = 15.0  # m/s
TYPICAL_WET_SHARE = 0.3
MOST_SAMPLES = 2e7


def round_interval(duration: float) -> float:
    """Return a round number of seconds that fits 200 to 500 times into a duration."""
    steps = [s * 10.0**e for e in range(-6, 1) for s in (1, 2, 5)] + [10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600]
    return float(max(step for step in [*steps, duration // 720_000 * 3600] if step <= duration / 200))


def _discharge(inflow: Inflow) -> TimeSeries:
    """Return an inflow's series. A design hydrograph is moved to begin with the run."""
    if not isinstance(inflow.discharge, Path):
        return TimeSeries.constant(inflow.discharge or 0.0)
    times, values, is_design = read_discharges(inflow.discharge, inflow.return_period)
    return TimeSeries(times - times[0] * is_design, values)


def _with_shared_series(settings: Simulate) -> Simulate:
    """Give the job's own series to the inflow that has none, and its length to a run without a duration."""
    if not settings.discharge:
        return settings
    (unfed,) = (inflow for inflow in settings.inflows if inflow.discharge is None)
    fed = replace(unfed, discharge=settings.discharge, return_period=settings.return_period or unfed.return_period)
    duration = settings.duration_s or float(_discharge(fed).times[-1])
    if duration <= 0:
        raise InputError(f'{settings.discharge}: ends before the run starts, at 0 s. Give a "duration_s".')
    return replace(settings, inflows=tuple(fed if i is unfed else i for i in settings.inflows), duration_s=duration)


def warn_of_short_series(model: Model, start: float, end: float, feedback: Feedback) -> None:
    """Say where a series does not cover the run, unless it is an inflow that starts or ends at zero."""
    for line in model.lines:
        if line.times is not None and len(line.times) > 1:
            for time, beyond, word in ((line.times[0], start, "starts"), (line.times[-1], end, "ends")):
                short = time > start + 1e-3 if word == "starts" else time < end - 1e-3
                if short and (line.value_at(beyond) or line.kind == Kind.LEVEL):
                    feedback.warn(
                        f"The series of {line.name} {word} at {time:g} s. Its value there, {line.value_at(time):g}, "
                        "is held."
                    )


def _warn_of_late_peaks(feeds: list[Feed], duration: float, feedback: Feedback) -> None:
    for feed in feeds:
        if (peak := feed.discharge.times[feed.discharge.values.argmax()]) > duration:
            feedback.warn(
                f'The run ends before {feed.name} peaks, at {peak:g} s. To map its flood, raise "duration_s".'
            )


def _heights(path: Path, dtm: Dtm) -> Callable[[Window], np.ndarray]:
    """Return a reader, in metres, of a raster of levels or depths."""
    overlay = Overlay(path, dtm)
    unit = height_unit(overlay.dataset, path, STATE_THE_UNIT)
    if unit is None and dtm.frame.height != 1:
        raise InputError(f"{path}: states no unit, and could be in metres or in the DTM's unit. {STATE_THE_UNIT}")
    return lambda window: overlay.read(window) * LENGTHS[unit or "m"]


def _initial_depth(settings: Simulate, site: Site, solver: Solver) -> np.ndarray:
    mode, value, grid, dtm = settings.initial.mode, settings.initial.value, site.grid, site.dtm
    if mode == "steady":
        return initial.backed_up(solver.model, 0)
    if isinstance(value, Path):
        read = _heights(value, dtm)
        depth = initial.depths_from_pixels(
            grid, dtm, read if mode == "depth" else lambda part: read(part) - dtm.read(part)
        )
        if not depth.any():
            raise InputError(f'{value}: puts no water on the terrain. Check its CRS and its values, or start "dry".')
        return depth
    if value is not None and mode == "level":
        # Against the bed as the device has it, rounded, so that the surface is level to the last digit.
        return np.nan_to_num(
            np.maximum(value - solver.datum - (grid.bed - solver.datum).astype(solver.program.real), 0)
        )
    return grid.depth_holding(np.where(grid.valid[:-1], value or 0.0, 0))


def _reach_steady_flow(solver: Solver, feedback: Feedback) -> None:
    if initial.inflow_at(solver.model, 0) > 0 and not any(
        line.kind != Kind.INFLOW and line.is_boundary for line in solver.model.lines
    ):
        raise InputError('"initial" is "steady", but water enters and cannot leave. Add an outflow, or start "dry".')
    settled = initial.settle(solver, 0, feedback.progress)
    if settled.steady:
        feedback.info(f"The flow was steady after {solver.time / 3600:.3g} h.")
    elif settled.imbalance > 0.5:
        raise InputError(
            '"initial" is "steady", but the water does not reach an outflow. Move the outflow into the river.'
        )
    else:
        feedback.warn(
            f"The flow did not become quite steady: after {solver.time / 3600:.3g} h, inflow and outflow differ by "
            f"{abs(settled.imbalance):.2%}."
        )


def _fingerprint(settings: Simulate) -> str:
    """Return a digest of all that the results depend on, wherever the files stand."""
    digest, specs = hashlib.sha256(), settings.specs()
    text = json.dumps(
        {
            key: value
            for key, value in plain(settings, Path()).items()
            if getattr(settings, key) != specs[key].default and key not in ("checkpoint_interval_s", "device")
        },
        sort_keys=True,
    )
    source = settings.dtm and Raster(settings.dtm).path  # another file, if the DTM is a view in metres
    for path in files_in(settings):
        content = hashlib.sha256()
        for part in dict.fromkeys([path, source] if path == settings.dtm else [path]):
            with part.open("rb") as file:
                for chunk in iter(lambda: file.read(1 << 20), b""):
                    content.update(chunk)
        text = text.replace(json.dumps(path.as_posix()), content.hexdigest())
    digest.update(text.encode())
    return digest.hexdigest()


def _terrain(settings: Simulate, known: Layout | None, feedback: Feedback) -> tuple[Dtm, Layout]:
    if settings.grid:
        dtm = buildgrid.open_dtm(terrain_of(settings.grid, settings), feedback)
        layout = load_layout(settings.grid, dtm)
        capacity.check_layout(settings, dtm, layout)
        return dtm, layout
    dtm = buildgrid.open_dtm(settings, feedback)
    wet_area = TYPICAL_WET_SHARE * math.prod(dtm.extent.shape) * dtm.pixel_x * dtm.pixel_y
    size = buildgrid.default_cell_size(dtm, wet_area, TYPICAL_SIGNAL * settings.duration_s)
    rule = Refinement(settings.refine_tolerance_m, lines=lines_to_refine(settings))
    return dtm, known or buildgrid.lay_out(settings, dtm, size, rule, feedback)


def run(settings: Simulate, folders: Folders, feedback: Feedback, program: Program | None = None) -> Outcome:
    """Simulate, from a checkpoint if the folder holds one of this same job."""
    settings = _with_shared_series(settings)
    fingerprint, checkpoint_path = cache(lambda: _fingerprint(settings)), folders.final / CHECKPOINT
    saved = checkpoint.load(checkpoint_path) if checkpoint_path.exists() else None
    if saved and str(saved["fingerprint"]) != fingerprint():
        raise InputError(
            f"{checkpoint_path}: is of a run with other settings or files. Run that job to resume it; "
            "for this one, delete the checkpoint or choose another folder."
        )
    feeds = [Feed(name, inflow.line, _discharge(inflow)) for name, inflow in named("inflow", settings.inflows)]
    dtm, layout = _terrain(settings, checkpoint.layout_of(saved) if saved else None, feedback)
    site = Site(settings, dtm, sample_terrain(layout, dtm), feedback)
    model = site.model(feeds, [Drain(*pair) for pair in named("outflow", settings.outflows)])
    warn_of_short_series(model, 0, settings.duration_s, feedback)
    _warn_of_late_peaks(feeds, settings.duration_s, feedback)
    series = len(model.lines) + len(model.sections) + len(model.watched)
    if settings.output_interval_s and settings.output_interval_s < (
        least := settings.duration_s * series / MOST_SAMPLES
    ):
        raise InputError(f'The series would not fit in memory. Set "output_interval_s" to {1.1 * least:.2g} or more.')
    if settings.mesh_interval_s:
        mesh.check_size(site.grid, int(settings.duration_s / settings.mesh_interval_s) + 1)
    outcome = Outcome(Page("2D simulation"))
    buildgrid.describe(site.grid, outcome, feedback)

    solver = Solver(model, program or build_program(choose_device(settings.device)))
    feedback.info(f"Solving on {solver.program.device.name.strip()}.")
    routing, done = Routing(site, solver, folders.final / MESH_STEPS, feedback), 0.02
    if saved:
        routing.recall(saved)
        checkpoint.restore(solver, saved)
        feedback.info(f"Resumed from the checkpoint at {solver.time:g} s.")
    else:
        solver.set_fields("state", _initial_depth(settings, site, solver)[None])
        if settings.initial.mode == "steady":
            done = 0.6
            _reach_steady_flow(solver, feedback.part(0.02, done))
        routing.begin(0, settings.output_interval_s or round_interval(settings.duration_s))

    timer, stepping, first = Every(settings.checkpoint_interval_s), feedback.part(done, 0.96), solver.time

    def after_batch() -> None:
        if timer.due():
            checkpoint.save(checkpoint_path, solver, fingerprint(), routing.memory())
        stepping.progress((solver.time - first) / (settings.duration_s - first))

    routing.advance(settings.duration_s, after_batch)
    results.check_boundaries(routing, feedback)
    outcome.page.heading("Results")
    outcome.summary.update(
        results.write_results(routing, folders.staging, "", results.ALL_MAPS, outcome.page, feedback)
    )
    outcome.summary.update(
        cell_steps=solver.cell_steps, solver_seconds=solver.seconds, device=solver.program.device.name
    )
    return outcome
