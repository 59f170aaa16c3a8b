"""The `floodmap` job: from a record, a DTM and a point to a depth map for each return period."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..grid.grid import sample_terrain
from ..grid.refine import Refinement
from ..hydrograph.design import Waves
from ..maps import mesh
from ..maps.vectors import write_blocks
from ..records.tables import read_discharges
from ..reports.hydrology import add_design
from ..reports.page import Page
from ..settings.floodmap import FloodMap
from ..solver.columns import GRAVITY
from ..solver.devices import build_program, choose_device
from ..solver.engine import Solver
from ..solver.model import TimeSeries
from ..terrain.dtm import Dtm
from . import buildgrid, hydrographs, results
from .designflood import DesignFloods, Span
from .outcome import Folders, Outcome
from .placing import Placing, place_boundaries, write_lines
from .simulate import round_interval, warn_of_short_series
from .site import Drain, Feed, Site, lines_to_refine, named

RESULTS = (*results.RESULTS, *hydrographs.RESULTS, "blocks.geojson", *(f"{name}_T*.csv" for name in results.SERIES))
RESPONSES_ROUTED = 12  # about how many response times a run takes when its limbs are skipped


def _with_record(settings: FloodMap, feedback: Feedback) -> FloodMap:
    """Return the settings with the record of the nearest gauge."""
    if not settings.gauges:
        return settings
    gauge = min(settings.gauges, key=lambda gauge: math.dist(gauge.point, settings.point))
    name, distance = gauge.name or Path(gauge.record).name, math.dist(gauge.point, settings.point)
    if not Path(gauge.record).is_file():
        raise InputError(
            f'{gauge.record}: does not exist, and is the record of the nearest gauge, {name}. Correct its "record".'
        )
    say = feedback.warn if distance > 20_000 else feedback.info
    say(f"The nearest gauge is {name}, {distance / 1000:.1f} km from the point. Its discharges are used unscaled.")
    return replace(settings, record=Path(gauge.record))


def _feeds(placing: Placing, waves: Waves, period: float) -> list[Feed]:
    """Return the inflows of one flood. All times count from the design hydrograph's peak."""
    feeds = []
    for name, inflow in named("inflow", placing.settings.inflows):
        if inflow.discharge is None:
            feeds.append(
                Feed(
                    name,
                    inflow.line,
                    TimeSeries(3600 * waves.times, waves.flows(period)),
                    placing.entering,
                )
            )
        elif isinstance(inflow.discharge, Path):
            feeds.append(
                Feed(
                    name,
                    inflow.line,
                    TimeSeries(*read_discharges(inflow.discharge, inflow.return_period or period)[:2]),
                )
            )
        else:
            feeds.append(Feed(name, inflow.line, TimeSeries.constant(inflow.discharge)))
    return feeds


def _site(placing: Placing, dtm: Dtm, waves: Waves, skip: bool, feedback: Feedback) -> Site:
    settings, reach = placing.settings, placing.reach
    (area, volume), whole = reach.flood(), 3600 * float(np.ptp(waves.times))
    seconds = min(whole, RESPONSES_ROUTED * volume / max(waves.peaks.values())) if skip else whole
    signal = 2.5 * math.sqrt(GRAVITY * reach.depth)
    size = buildgrid.default_cell_size(dtm, area, signal * seconds * len(waves.peaks))
    rule = Refinement(settings.refine_tolerance_m, lines=lines_to_refine(settings), matters=reach.within_reach)
    return Site(settings, dtm, sample_terrain(buildgrid.lay_out(settings, dtm, size, rule, feedback), dtm), feedback)


def _account_of(span: Span, whole: Span) -> str:
    text = f"Routed from {span.start / 3600:.1f} h to {span.end / 3600:.1f} h, the peak being at 0."
    if span.start > whole.start:
        text += (
            f" Skipped the first {(span.start - whole.start) / 3600:.1f} h, in which the reach keeps up with the rise."
        )
    if span.end < whole.end - 1:
        text += f" Skipped the last {(whole.end - span.end) / 3600:.1f} h, in which no cell rises any more."
    return text


def run(settings: FloodMap, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs, find the river, and route each flood."""
    settings = _with_record(settings, feedback)
    design = hydrographs.design_from(settings, feedback)
    waves = design.waves
    outcome = Outcome(Page("Flood maps"), hydrographs.write_design(design, folders.staging))
    dtm = buildgrid.open_dtm(settings, feedback)
    placing = place_boundaries(settings, dtm, max(waves.peaks.values()), feedback)
    skip = settings.skip_limbs and not (settings.all_maps or settings.mesh_interval_s)
    site, appendix = _site(placing, dtm, waves, skip, feedback), Outcome(Page(""), outcome.summary)
    add_design(appendix.page, design)
    buildgrid.describe(site.grid, appendix, feedback)
    write_blocks(folders.staging / "blocks.geojson", dtm.crs, site.grid)
    write_lines(folders.staging / "inflows.geojson", dtm, placing.settings.inflows)
    write_lines(folders.staging / "outflows.geojson", dtm, placing.settings.outflows)

    whole = Span(3600 * float(waves.times[0]), 3600 * float(waves.times[-1]))
    if settings.mesh_interval_s:
        mesh.check_size(site.grid, int((whole.end - whole.start) / settings.mesh_interval_s) + 1)
    drains = [
        Drain(name, given, placing.leaving.get(given.line))
        for name, given in named("outflow", placing.settings.outflows)
    ]
    models = {period: site.model(_feeds(placing, waves, period), drains) for period in waves.peaks}
    solver = Solver(models[min(models)], build_program(choose_device(settings.device)))
    feedback.info(f"Solving on {solver.program.device.name.strip()}.")
    interval = settings.output_interval_s or round_interval((whole.end - whole.start) / 10)
    floods, runs = DesignFloods(site, solver, folders.staging / "mesh.steps", interval), {}
    bounds = 0.02 + 0.96 * np.cumsum([0, *waves.peaks.values()]) / sum(waves.peaks.values())
    for (period, model), start, end in zip(models.items(), bounds.tolist(), bounds[1:].tolist()):
        part = feedback.part(start, end, f"{period:g} years: ")
        warn_of_short_series(model, *whole, feedback)
        routing, span = floods.route(model, whole, skip, part)
        part.info(_account_of(span, whole))
        results.check_boundaries(routing, part, placing.reach.at_the_head)
        outcome.page.heading(f"{period:g}-year flood: {waves.peaks[period]:,.5g} m³/s")
        outcome.page.text(_account_of(span, whole))
        units = results.ALL_MAPS if settings.all_maps else results.DEPTH_MAPS
        runs[f"{period:g}"] = results.write_results(
            routing, folders.staging, f"_T{period:g}", units, outcome.page, part
        )
        runs[f"{period:g}"]["routed_h"] = [span.start / 3600, span.end / 3600]
    floods.mesh_steps.unlink(missing_ok=True)
    outcome.page.extend(appendix.page)
    outcome.summary.update(volume_error=max(run["volume_error"] for run in runs.values()), runs=runs)
    outcome.summary.update(
        cell_steps=solver.cell_steps, solver_seconds=solver.seconds, device=solver.program.device.name
    )
    return outcome
