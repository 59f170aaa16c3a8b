"""One flood of a validation, historical or designed, through the reach's model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..geo import geometry
from ..hydraulics.boundary_lines import place_boundaries
from ..hydraulics.checks import check_boundaries, checked_balance
from ..hydraulics.fingerprint import fingerprint, terrain_digest
from ..hydraulics.flood_model import FloodModel, layout_for
from ..hydraulics.limb_skipping import LimbSkipper, Span
from ..hydraulics.series import round_interval
from ..hydraulics.valley_terrain import up_to_end
from ..records.write import write_csv
from ..runtime.feedback import Feedback
from ..settings.floodmap import Validate
from ..solver.columns import Kind
from ..solver.devices import build_program
from ..solver.engine import Solver
from ..solver.model import TimeSeries
from ..terrain.opening import open_dtm
from .kept_runs import Prepared

STILL_RISING = 0.02  # a peak within this last share of the routed time may not be the peak


class EventSetup(NamedTuple):
    """What all runs of one `start` of the job share. The discharge sizes the lines, and the seconds the cells."""

    settings: Validate
    discharge: float
    seconds: float
    start: str


class SharedModel(NamedTuple):
    """The model, a digest of its terrain, and what building it had to say."""

    model: FloodModel
    terrain: bytes
    messages: Feedback


@lru_cache(maxsize=1)
def shared_model(setup: EventSetup) -> SharedModel:
    """Return the model, which each process builds once."""
    messages = Feedback()
    dtm = open_dtm(setup.settings, messages)
    with geometry.places_scaled(dtm.frame.east, dtm.frame.north):
        boundaries = place_boundaries(setup.settings, dtm, setup.discharge, messages)
        valley = boundaries.valley()
        dtm = up_to_end(boundaries, valley, dtm)
        layout = layout_for(boundaries, valley, dtm, setup.seconds, messages)
        model = FloodModel(boundaries, valley, dtm, layout, messages)
    return SharedModel(model, terrain_digest(dtm), messages)


@dataclass(frozen=True, eq=False)
class EventRun:
    """`flood` counts seconds from its peak. It is routed over `span`, and on for as long again if a line rises."""

    name: str
    setup: EventSetup
    flood: TimeSeries
    span: Span

    def prepare(self, feedback: Feedback) -> Prepared:
        """Build the model, which shows whether an earlier run still holds."""
        model, terrain, _ = shared_model(self.setup)
        boundaries = model.boundaries
        layout = model.site.grid.layout
        # Rounded, so that a computer whose last digits differ keeps another's runs.
        flood = self.flood.times.round(), self.flood.values.astype(np.float32), tuple(map(round, self.span))
        directions = np.round([boundaries.entering, *boundaries.leaving.values()], 6)
        cells = layout.cell_size, layout.blocks.astype(np.int64)
        inputs = fingerprint(boundaries.settings, terrain, cells, directions, flood)
        return Prepared(inputs, partial(self._compute, model))

    def _compute(self, reach: FloodModel, folder: Path, device: Any, feedback: Feedback) -> dict[str, Any]:
        model = reach.carrying(self.flood)
        length = self.span.end - self.span.start
        frame = reach.site.dtm.frame
        solver = Solver(model, build_program(device))
        names = [line.name for line in model.lines] + [section.name for section in model.sections]
        wanted = [i for i, line in enumerate(model.lines) if line.is_boundary and line.kind != Kind.INFLOW]
        wanted = [*range(len(model.lines), len(names)), *wanted]

        def rising() -> bool:
            return bool((solver.read("extremes")[wanted, 1] > solver.time - STILL_RISING * length).any())

        with geometry.places_scaled(frame.east, frame.north):
            floods = LimbSkipper(reach.site, solver, folder / "mesh.steps", round_interval(length), reach.has_ponds)
            routing, _ = floods.route(self.span, False, feedback)
            while rising() and solver.time < self.span.end + length - 1:
                routing.advance(solver.time + length / 4, lambda: None)
            if rising():
                feedback.warn('The discharge at a section was still rising when a run ended. Raise "max_duration_h".')
            check_boundaries(routing, feedback, reach.valley.at_the_head)
            error = checked_balance(routing).error
        rows = (
            [f"{time:.10g}", *(f"{q:.6g}" for q in flows[: len(names)])]
            for time, flows in zip(solver.sample_times, solver.samples)
        )
        write_csv(folder / "flows.csv", ["time_s", *names], rows)
        peaks = np.abs(solver.read("extremes")[:, 0]).tolist()
        return {
            "volume_error": error,
            "cell_steps": solver.cell_steps,
            "peaks_m3s": {names[i]: peaks[i] for i in wanted},
        }
