"""Runs a network's reaches, and again on wider strips where the water reaches a strip's side.

Each width is a run of its own, with its own folder and fingerprint, so every one of them is kept between starts.
"""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..maps.mosaic import Piece, depths_at
from ..rivers.corridor import window_of
from ..rivers.network import Strip
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..settings.floodmap import RiverNetwork
from ..terrain.dtm import Dtm
from . import dispatch
from .kept_runs import RunStatus
from .reach_run import WEIGHTS, WET_SIDE, ReachRun

DOUBLINGS = 3
FEW_PIXELS = 2
FIRST_ROUND = 0.8  # of the progress


class MappedReach(NamedTuple):
    """A reach's name, and the run that stands for it on the maps."""

    site: str
    run: ReachRun
    status: RunStatus

    def piece(self, dtm: Dtm, out: Path, period: float) -> Piece:
        """Return the run's depths for a return period, in a job's output folder."""
        folder = out / "runs" / self.run.name
        window = window_of(dtm, self.run.strip, self.run.settings.width_m)
        return Piece(self.run.strip.stem, window, folder / f"max_depth_T{period:g}.tif", folder / WEIGHTS)


def _too_narrow(reaches: Sequence[MappedReach], dtm: Dtm, out: Path, period: float) -> list[MappedReach]:
    """Return the reaches with water at a side, other than where another river's flood is deeper anyway."""
    good = [reach for reach in reaches if reach.status.state != "failed"]
    pieces = [reach.piece(dtm, out, period) for reach in good]
    narrow = []
    for reach in good:
        rows, columns, depths = np.load(out / "runs" / reach.run.name / WET_SIDE)
        if len(depths) > FEW_PIXELS:
            others = [piece for piece in pieces if piece.stem != reach.run.strip.stem]
            if np.sum(depths > depths_at(others, rows.astype(int), columns.astype(int))) > FEW_PIXELS:
                narrow.append(reach)
    return narrow


def _run_wider(tasks: Sequence[ReachRun], settings: RiverNetwork, out: Path, feedback: Feedback) -> list[RunStatus]:
    """Return the runs' statuses, even if all of them fail."""
    try:
        return dispatch.run_all(tasks, out, settings.device, settings.scheduler, feedback)
    except InputError as error:
        return [RunStatus(task.name, "failed", {}, [str(error)]) for task in tasks]


def run_reaches(
    settings: RiverNetwork, dtm: Dtm, strips: Mapping[str, Strip], out: Path, feedback: Feedback
) -> list[MappedReach]:
    """Do the runs that `out/runs` lacks, and return the widest that succeeded for each of the named strips."""
    start = uuid.uuid4().hex
    period = max(settings.return_periods)
    tasks = [ReachRun.of(site, settings, dtm, strip, start) for site, strip in strips.items()]
    statuses = dispatch.run_all(tasks, out, settings.device, settings.scheduler, feedback.part(0, FIRST_ROUND))
    reaches = {task.name: MappedReach(task.name, task, status) for task, status in zip(tasks, statuses)}
    failures: dict[str, str] = {}
    narrow = _too_narrow(list(reaches.values()), dtm, out, period)
    bounds = np.linspace(FIRST_ROUND, 1, DOUBLINGS + 1).tolist()
    for bound, next_bound in zip(bounds, bounds[1:]):
        chosen = [reach for reach in narrow if reach.site not in failures]
        if not chosen:
            break
        feedback.info(f"Water reached the sides of {len(chosen):,} strips, which are run again twice as wide.")
        tasks = []
        for reach in chosen:
            wider = replace(settings, width_m=2 * reach.run.settings.width_m)
            tasks.append(ReachRun.of(f"{reach.site}_w{wider.width_m:.0f}", wider, dtm, reach.run.strip, start))
        for reach, task, status in zip(
            chosen, tasks, _run_wider(tasks, settings, out, feedback.part(bound, next_bound))
        ):
            if status.state == "failed":
                failures[reach.site] = status.messages[0]
            else:
                both = status._replace(seconds=status.seconds + reach.status.seconds)
                reaches[reach.site] = MappedReach(reach.site, task, both)
        narrow = _too_narrow(list(reaches.values()), dtm, out, period)
    if narrow:
        first = next((reach for reach in narrow if reach.site in failures), narrow[0])
        cure = f"A wider run failed: {failures[first.site]}" if first.site in failures else 'Raise "width_m".'
        feedback.warn(
            f"The flood still reaches the sides of {len(narrow):,} of {len(reaches):,} strips, such as {first.site}, "
            f"{first.run.settings.width_m:,.0f} m from the river. It is cut off there, and too deep inside. {cure}"
        )
    return list(reaches.values())
