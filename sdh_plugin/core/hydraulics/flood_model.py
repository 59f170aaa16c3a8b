"""The 2D model of a reach whose lines are laid, as `floodmap`, `validate` and `rivernetwork` all run it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Generator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..grid.layout import Layout
from ..grid.refine import Refinement, build_layout
from ..hydrology.hydrograph.design import Waves
from ..records.tables import read_discharges
from ..rivers.valley import Valley
from ..runtime.feedback import Feedback
from ..runtime.files import remove
from ..runtime.relay import Relay
from ..settings.features import Inflow, named
from ..settings.floodmap import ReachSettings
from ..solver.columns import GRAVITY
from ..solver.devices import build_program
from ..solver.engine import Solver
from ..solver.model import Model, TimeSeries
from ..solver.sharing import Sharing, runs_that_fill
from ..terrain.dtm import Dtm
from .boundary_lines import BoundaryLines
from .checks import check_boundaries
from .gridding import default_cell_size, lay_out
from .limb_skipping import LimbSkipper, Span, SteadyFlows
from .series import round_interval, warn_of_short_series
from .simulation import Simulation
from .site import Drain, Feed, Site, lines_to_refine

RESPONSES_ROUTED = 12  # about how many response times a run takes when its limbs are skipped


def whole_span(waves: Waves) -> Span:
    """Return the seconds that hydrographs cover."""
    return Span(3600 * float(waves.times[0]), 3600 * float(waves.times[-1]))


def routed_seconds(valley: Valley, peaks: Collection[float], whole: float, skip: bool) -> float:
    """Return a guess at the time that all runs together will simulate, for hydrographs of `whole` seconds."""
    return len(peaks) * (min(whole, RESPONSES_ROUTED * valley.flood()[1] / max(peaks)) if skip else whole)


def signal_path(valley: Valley, seconds: float) -> float:
    """Return a guess at the metres that the fastest signal travels in so many seconds."""
    return 2.5 * math.sqrt(GRAVITY * (valley.reach.depth + valley.pond_depth)) * seconds


def account_of(span: Span, whole: Span) -> str:
    """Say which part of a hydrograph was routed."""
    text = f"Routed from {span.start / 3600:.1f} h to {span.end / 3600:.1f} h, the peak being at 0."
    if span.start > whole.start:
        text += (
            f" Skipped the first {(span.start - whole.start) / 3600:.1f} h, in which the reach keeps up with the rise."
        )
    if span.end < whole.end - 1:
        text += f" Skipped the last {(whole.end - span.end) / 3600:.1f} h, in which no cell rises any more."
    return text


class Variation(NamedTuple):
    """Factors on the roughness, on the outflows' slopes and, by return period, on the tributaries' floods."""

    roughness: float = 1.0
    slope: float = 1.0
    tributaries: Mapping[float, float] | None = None


AS_GIVEN = Variation()


def _refinement(settings: ReachSettings, valley: Valley) -> Refinement:
    return Refinement(settings.refine_tolerance_m, lines=lines_to_refine(settings), matters=valley.within_reach)


def layout_for(boundaries: BoundaryLines, valley: Valley, dtm: Dtm, seconds: float, feedback: Feedback) -> Layout:
    """Return a reach's blocks. Unless the cell size is set, it suits so many `seconds` of simulated time."""
    size = default_cell_size(dtm, valley.flood()[0], signal_path(valley, seconds), boundaries.reach.course.length)
    return lay_out(boundaries.settings, dtm, size, _refinement(boundaries.settings, valley), feedback)


class FloodModel:
    """The grid and the boundaries."""

    def __init__(self, boundaries: BoundaryLines, valley: Valley, dtm: Dtm, layout: Layout, feedback: Feedback) -> None:
        self.boundaries = boundaries
        self.valley = valley
        self.has_ponds = bool(boundaries.blockages) and not boundaries.cuts
        self.site = Site(boundaries.settings, dtm, layout, feedback)

    def without_records(self, layout: Layout | None = None) -> FloodModel:
        """Return the model with no probes, sections or mesh, on its own blocks or on others."""
        settings = replace(self.boundaries.settings, probes=None, sections=(), mesh_interval_s=None)
        boundaries = replace(self.boundaries, settings=settings)
        return FloodModel(boundaries, self.valley, self.site.dtm, layout or self.site.grid.layout, Feedback())

    def on_larger_cells(self) -> FloodModel:
        """Return the model, without records, on cells of twice the size."""
        settings = self.boundaries.settings
        layout = self.site.grid.layout
        rule = replace(_refinement(settings, self.valley), areas=[area.polygon for area in settings.refine])
        levels = int(np.ptp(layout.blocks[:, 0])) + 1
        return self.without_records(build_layout(self.site.dtm, 2 * float(layout.sizes.min()), levels, rule))

    def _feed(self, name: str, inflow: Inflow, flood: TimeSeries, period: float | None, factor: float) -> Feed:
        if inflow.discharge is None:
            return Feed(name, inflow.line, flood, self.boundaries.entering)
        if not isinstance(inflow.discharge, Path):
            return Feed(name, inflow.line, TimeSeries.constant(inflow.discharge))
        times, flows, is_design = read_discharges(inflow.discharge, inflow.return_period or period)
        series = TimeSeries(times, factor * flows if is_design else flows)
        return Feed(name, inflow.line, series, self.boundaries.joining.get(inflow.line))

    def carrying(self, flood: TimeSeries, period: float | None = None, variation: Variation = AS_GIVEN) -> Model:
        """Return the model of one flood. All times count from its peak."""
        settings = self.boundaries.settings
        factor = variation.tributaries[period] if variation.tributaries and period else 1.0
        feeds = [self._feed(name, inflow, flood, period, factor) for name, inflow in named("inflow", settings.inflows)]
        drains = []
        for name, given in named("outflow", settings.outflows):
            outflow = replace(given, slope=given.slope and variation.slope * given.slope)
            drains.append(Drain(name, outflow, self.boundaries.leaving.get(given.line)))
        model = self.site.model(feeds, drains)
        return model if variation.roughness == 1 else replace(model, manning=variation.roughness * model.manning)

    def route(
        self,
        waves: Waves,
        skip: bool,
        device: Any,
        folder: Path,
        feedback: Feedback,
        variation: Variation = AS_GIVEN,
        unwatched: float = 0.0,
    ) -> Generator[tuple[float, Simulation, Span, Feedback], None, None]:
        """Yield each return period's run, from the smallest up, with its span and its part of the feedback.

        A run can be read until the next is asked for. On a small grid the later ones are under way meanwhile, so
        close this if it is not used up. `unwatched` is the share of the flooded area that may be left too shallow.
        """
        whole = whole_span(waves)
        settings = self.boundaries.settings
        models = {t: self.carrying(TimeSeries(3600 * waves.times, waves.flows(t)), t, variation) for t in waves.peaks}
        periods = list(models)
        program = build_program(device)
        feedback.info(f"Solving on {device.name.strip()}.")
        interval = settings.output_interval_s or round_interval((whole.end - whole.start) / 10)
        sharing = Sharing()

        def routed(
            number: int, known: SteadyFlows, hand_on: Callable[[SteadyFlows], None], part: Feedback
        ) -> tuple[Simulation, Span]:
            with sharing.joined():
                solver = Solver(models[periods[number]], program, sharing)
                steps = folder / f"mesh_{number}.steps"
                skipper = LimbSkipper(self.site, solver, steps, interval, self.has_ponds, unwatched, known)
                return skipper.route(whole, skip, part, hand_on)

        bounds = (0.02 + 0.96 * np.cumsum([0, *waves.peaks.values()]) / sum(waves.peaks.values())).tolist()
        parts = [feedback.part(start, end, f"{t:g} years: ") for t, start, end in zip(periods, bounds, bounds[1:])]
        relay = Relay(routed, SteadyFlows.none(self.site), parts)
        # A breach reads the DTM as it opens, which only one thread may do.
        at_once = 1 if self.site.breaches else min(runs_that_fill(device, len(self.site.grid.layout)), len(periods))
        with closing(relay.side_by_side(at_once, sharing.stop) if at_once > 1 else relay.in_turn()) as runs:
            for period, part in zip(periods, parts):
                warn_of_short_series(models[period], *whole, feedback)
                simulation, span = next(runs)
                part.info(account_of(span, whole))
                check_boundaries(simulation, part, self.valley.at_the_head)
                yield period, simulation, span, part
                simulation.solver.release()
                remove(simulation.mesh_steps)
