"""One flood of a validation, historical or designed, through the reach's model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import geometry
from ..feedback import Feedback
from ..records.write import write_csv
from ..settings.floodmap import Validate
from ..solver.columns import Kind
from ..solver.devices import build_program
from ..solver.engine import Solver
from ..solver.model import TimeSeries
from . import buildgrid, results
from .designflood import DesignFloods, Span
from .floodmodel import FloodModel
from .keptruns import Prepared
from .placing import place_boundaries
from .reachrun import hydraulic_keys
from .simulate import round_interval

STILL_RISING = 0.02  # a peak within this last share of the routed time may not be the peak


class Setting(NamedTuple):
    """What all runs of one `start` of the job share. The discharge sizes the lines, and the seconds the cells."""

    settings: Validate
    discharge: float
    seconds: float
    start: str


@lru_cache(maxsize=1)
def shared_model(setting: Setting) -> tuple[FloodModel, Feedback]:
    """Return the model, which each process builds once, and what building it had to say."""
    heard = Feedback()
    dtm = buildgrid.open_dtm(setting.settings, heard)
    with geometry.places_scaled(dtm.frame.east, dtm.frame.north):
        return FloodModel(
            place_boundaries(setting.settings, dtm, setting.discharge, heard), dtm, setting.seconds, heard
        ), heard


@dataclass(frozen=True, eq=False)
class EventRun:
    """`flood` counts seconds from its peak. It is routed over `span`, and on for as long again if a line rises."""

    name: str
    setting: Setting
    flood: TimeSeries
    span: Span

    def prepare(self, feedback: Feedback) -> Prepared:
        """Build the model, which shows whether an earlier run still holds."""
        model = shared_model(self.setting)[0]
        site, laid = model.site, model.placing.settings
        terrain = tuple(
            np.nan_to_num(values.astype(float), nan=-1e9, posinf=1e9, neginf=-1e9).round(3)
            for values in (site.grid.bed, site.grid.crests, site.manning)
        )
        flood = self.flood.times.round(), self.flood.values.astype(np.float32), tuple(map(round, self.span))
        return Prepared(
            (replace(hydraulic_keys(laid), cell_size_m=site.grid.layout.cell_size), terrain, flood),
            partial(self._compute, model),
        )

    def _compute(self, reach: FloodModel, folder: Path, device: Any, feedback: Feedback) -> dict[str, Any]:
        model, length, frame = reach.carrying(self.flood), self.span.end - self.span.start, reach.site.dtm.frame
        solver = Solver(model, build_program(device))
        names = [line.name for line in model.lines] + [section.name for section in model.sections]
        wanted = [i for i, line in enumerate(model.lines) if line.is_boundary and line.kind != Kind.INFLOW]
        wanted = [*range(len(model.lines), len(names)), *wanted]

        def rising() -> bool:
            return bool((solver.read("extremes")[wanted, 1] > solver.time - STILL_RISING * length).any())

        with geometry.places_scaled(frame.east, frame.north):
            floods = DesignFloods(reach.site, solver, folder / "mesh.steps", round_interval(length))
            routing, _ = floods.route(model, self.span, False, feedback)
            while rising() and solver.time < self.span.end + length - 1:
                routing.advance(solver.time + length / 4, lambda: None)
            if rising():
                feedback.warn('The discharge at a section was still rising when a run ended. Raise "max_duration_h".')
            results.check_boundaries(routing, feedback, reach.placing.reach.at_the_head)
            error = results.checked_balance(routing).error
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
