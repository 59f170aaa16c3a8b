"""The `simulate` job."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..hydraulics import results
from ..hydraulics.gridding import grid_figures
from ..hydraulics.scenario import build_scenario
from ..hydraulics.scenario_run import CHECKPOINT, MESH_STEPS, find_checkpoint, run_scenario
from ..hydraulics.simulation import Simulation
from ..reports.page import Page
from ..reports.simulation import add_grid, add_run
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.hydraulics import Simulate
from ..solver.devices import Program, build_program, choose_device

RESULTS = (*results.RESULTS, *(f"{name}.csv" for name in results.SERIES))
WORKING_FILES = CHECKPOINT, MESH_STEPS


def _report(simulation: Simulation, summary: dict[str, Any], folder: Path, feedback: Feedback) -> Outcome:
    """Write a finished run's files. `summary` holds its grid's figures."""
    written = results.write_results(simulation, folder, "", results.ALL_MAPS, feedback)
    page = Page("2D simulation")
    add_grid(page, summary["cells_by_size_m"])
    page.heading("Results")
    add_run(page, written)
    return Outcome(page, {**summary, **written.figures, **results.solver_figures(simulation.solver)})


def run(settings: Simulate, folders: Folders, feedback: Feedback, program: Program | None = None) -> Outcome:
    """Simulate, from a checkpoint if the folder holds one of this same job."""
    saved = find_checkpoint(folders.final)
    scenario = build_scenario(settings, feedback, saved)
    summary = grid_figures(scenario.site.grid, feedback)
    program = program or build_program(choose_device(settings.device))
    simulation = run_scenario(scenario, program, folders.final, feedback, saved)
    return _report(simulation, summary, folders.staging, feedback)
