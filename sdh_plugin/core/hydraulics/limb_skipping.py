"""Routes a design hydrograph, leaving out the parts that cannot change the greatest depths.

Early limb: where the reach settles far sooner than the flood rises, the run starts from steady flow shortly before
the peak. If storage that was still filling at that start turns out to peak late, it starts again from earlier.
Late limb: the run stops once no cell is still rising.
Where the boundaries peak at different times, "the peak" is the whole span from the first one's to the last one's.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..grid.layout import CELLS
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..solver import initial
from ..solver.columns import Peak, State
from ..solver.engine import Solver
from .peak_times import first_and_last_peak
from .ponds import pond_depths
from .simulation import Simulation
from .site import Site

TOLERANCE = 0.02  # metres of depth that skipping may cost
NEGLIGIBLE_AREA = 0.002  # of the flooded area
LEAD = 2.0  # response times before the peak
WORTH_SKIPPING = 3  # the rising limb must be this many times what is routed of it
RAMP_STEP = 0.15  # of the discharge to be reached


class Span(NamedTuple):
    """A stretch of time, in seconds from the main river's peak."""

    start: float
    end: float


class SteadyFlows(NamedTuple):
    """What searches for steady flow have found, for the next to start from.

    `states` are by discharge (m3/s), `response` is the last one's response time (s), and `ponds` are depths (m).
    """

    states: Mapping[float, np.ndarray]
    response: float
    ponds: np.ndarray

    @classmethod
    def none(cls, site: Site) -> SteadyFlows:
        return cls({}, 0.0, np.zeros(len(site.grid.bed)))


class LimbSkipper:
    """Routes the flood of a solver's model.

    With `fill_ponds`, the first search for steady flow begins with the ponds on the river full. `unwatched` is a share
    of the flooded area that may be left too shallow, such as hollows that fill slowly.
    """

    def __init__(
        self,
        site: Site,
        solver: Solver,
        mesh_steps: Path,
        interval: float,
        fill_ponds: bool = False,
        unwatched: float = 0.0,
        known: SteadyFlows | None = None,
    ) -> None:
        self.site = site
        self.solver = solver
        self.mesh_steps = mesh_steps
        self.interval = interval
        states, self.response, self._ponds = known or SteadyFlows.none(site)
        self._steady = dict(states)
        self._fill_ponds = fill_ponds
        self._unwatched = unwatched
        self._areas = site.grid.layout.sizes.repeat(CELLS) ** 2

    def _settle(
        self, first: float, time: float, on_look: Callable[[float], None], longest: float = np.inf
    ) -> initial.Settled:
        """Reach steady flow at a time of the rising limb, coming up in steps so that no surge wets other ground."""
        solver = self.solver
        model = self.solver.model
        target = initial.inflow_at(model, time)
        known = max((flow for flow in self._steady if flow <= target), default=None)
        if self._fill_ponds and not self._steady:
            self._ponds = pond_depths(model, time)
        start = np.maximum(initial.backed_up(model, time), self._ponds)[None] if known is None else self._steady[known]
        solver.set_fields("state", start)
        if known is not None:
            times = np.linspace(first, time, 200)
            flows = [initial.inflow_at(model, moment) for moment in times]
            for flow in np.arange(known, target, RAMP_STEP * target)[1:]:
                solver.start(float(np.interp(flow, flows, times)), held=True)
                solver.run_until(solver.time + self.response / 4)
        settled = initial.settle(solver, time, on_look, longest, model.grid.volume(self._ponds))
        if settled.steady:
            self._steady[target] = solver.state()
            self.response = settled.response
        return settled

    def _start_whole(self, first: float, feedback: Feedback) -> None:
        settled = self._settle(first, first, feedback.progress)
        if settled.imbalance > 0.5:
            raise InputError(
                'The water does not reach an outflow. Check the lines in the log, and draw "outflows" if need be.'
            )
        if not settled.steady:
            self.response = settled.response
            feedback.warn(
                f"The starting flow was not quite steady: inflow and outflow differed by {abs(settled.imbalance):.1%}."
            )

    def _share(self, cells: np.ndarray, depth: np.ndarray) -> float:
        """Return the share that some cells are of the flood of these depths (m)."""
        return float(self._areas[cells].sum() / max(self._areas[depth > TOLERANCE].sum(), 1e-9))

    def _unless_negligible(self, cells: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Return a mask of cells, or an empty one if they are a negligible part of the flood of these depths (m)."""
        return cells & (self._share(cells, depth) > max(NEGLIGIBLE_AREA, self._unwatched))

    def _keep_filling(self, settled: initial.Settled) -> np.ndarray:
        """Hold a steady flow for another response time, and return the cells that fill throughout, as no eddy does."""
        solver = self.solver
        filling = settled.filling > 0
        depth = solver.state()[State.DEPTH]
        for _ in range(initial.LOOKS):
            if not filling.any():
                break
            solver.run_until(solver.time + settled.response / initial.LOOKS)
            before = depth
            depth = solver.state()[State.DEPTH]
            filling &= depth > before
        return self._unless_negligible(filling, depth)

    def _run(self, start: float, end: float, peak: Span | None, feedback: Feedback) -> tuple[Simulation, np.ndarray]:
        """Return a run, and which cells went on rising once the peak had passed through the reach.

        Given the `peak`, it stops as soon after that as it can.
        """
        solver = self.solver
        simulation = Simulation(self.site, self.solver, self.mesh_steps, feedback)
        simulation.begin(start, self.interval)

        def look_at(time: float) -> float:
            """Return the next output time. A stop between two would shorten some steps, and ripple the maxima."""
            return float(min(start + np.ceil((time - start) / self.interval) * self.interval, end))

        passed = look_at(peak.end + self.response) if peak else end

        def report() -> None:
            share = (solver.time - start) / (passed - start)
            feedback.progress(0.9 * share if share < 1 else 0.9 + 0.1 * (solver.time - passed) / max(end - passed, 1))

        simulation.advance(passed, report)
        deepest = as_it_passed = solver.peaks()[Peak.DEPTH]
        depth = simulation.depth()
        was_rising = depth >= as_it_passed - 1e-4  # unlike a cell in an eddy, which only swings
        while peak and solver.time < end - 1e-3:
            span = look_at(solver.time + max(self.response / 4, (solver.time - peak.end) / 10)) - solver.time
            simulation.advance(solver.time + span, report)
            spans_left = (end - solver.time) / span
            before = deepest
            deepest = solver.peaks()[Peak.DEPTH]
            gains = (deepest - before) * spans_left
            if peak.start < peak.end:  # a cell may be rising again, and still be below what an earlier peak left
                before = depth
                depth = simulation.depth()
                gains = np.maximum(gains, depth + (depth - before) * spans_left - deepest)
            if self._share(gains >= TOLERANCE / 2, deepest) <= self._unwatched:
                break
        return simulation, self._unless_negligible(was_rising & (deepest > as_it_passed + TOLERANCE / 2), deepest)

    def _withholds_too_much(self, settled: initial.Settled, skipped: float, late: np.ndarray) -> bool:
        """Return whether the late cells would be deeper had their filling at the start gone on for the skipped time."""
        return bool(settled.filling[late].sum() * skipped > TOLERANCE * self._areas[late].sum())

    def _found(self) -> SteadyFlows:
        return SteadyFlows(dict(self._steady), self.response, self._ponds)

    def route(
        self, whole: Span, skip: bool, feedback: Feedback, hand_on: Callable[[SteadyFlows], None] = lambda found: None
    ) -> tuple[Simulation, Span]:
        """Return the run and the span that it covered. Before each run, `hand_on` gets what a larger flood can use."""
        model = self.solver.model
        skip = skip and not self.site.breaches
        peak = Span(*first_and_last_peak(model, *whole))
        rising_limb = peak.start - whole.start
        at_first = not self._steady
        if at_first:
            self._start_whole(whole.start, feedback.part(0, 0.15))
        lead = LEAD * self.response
        late = np.zeros(len(self._areas), bool)
        while skip and WORTH_SKIPPING * lead < rising_limb:
            start = peak.start - lead
            skipped = start - whole.start
            settled = self._settle(whole.start, start, feedback.part(0.15, 0.5).progress, rising_limb / 2)
            at_first = False
            if not settled.steady:
                break
            suspect = late
            if peak.end - peak.start > settled.response:  # slow storage may crest unseen between two peaks
                suspect = self._keep_filling(settled)
            withheld = any(self._withholds_too_much(settled, skipped, cells) for cells in (late, suspect))
            if LEAD * settled.response < 1.5 * lead and not withheld:
                hand_on(self._found())
                simulation, late = self._run(start, whole.end, peak, feedback.part(0.5, 1))
                if not self._withholds_too_much(settled, skipped, late):
                    return simulation, Span(start, self.solver.time)
                feedback.info("Some storage was already filling slowly, so more of the rising limb is routed.")
            lead = max(3 * lead, LEAD * settled.response)
        if not at_first:
            self._start_whole(whole.start, feedback.part(0, 0.15))
        hand_on(self._found())
        simulation, _ = self._run(whole.start, whole.end, peak if skip else None, feedback.part(0.15, 1))
        return simulation, Span(whole.start, self.solver.time)
