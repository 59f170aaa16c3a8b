"""The `rivernetwork` job: a run for each reach of a river network, merged into one map for each return period."""

from __future__ import annotations

import re
import uuid
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..campaign import dispatch
from ..campaign.kept_runs import RunStatus
from ..campaign.reach_run import WEIGHTS, ReachRun
from ..maps.mosaic import Piece, merge, step_between
from ..maps.vectors import Feature, write_features
from ..reports.network import add_network
from ..reports.page import Page
from ..rivers.corridor import window_of
from ..rivers.network import Strip, plan_reaches
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.floodmap import RiverNetwork
from ..terrain.dtm import Dtm

RESULTS = ("max_depth_T*.tif", "sites.geojson")
MOST_WARNINGS = 25
LARGE_STEP = 0.25  # metres


def _plan(settings: RiverNetwork, dtm: Dtm, feedback: Feedback) -> list[Strip]:
    overlap = settings.overlap_m or settings.spacing_m / 4
    if not settings.rivers or min(settings.width_m, overlap) < 3 * dtm.pixel:
        raise InputError(
            f'{dtm.path}: needs "rivers", and a "width_m" and an "overlap_m" of three of its pixels or more.'
        )
    plan = plan_reaches(settings.rivers, dtm, settings.spacing_m, overlap, settings.width_m)
    if not plan.strips:
        raise InputError(
            f'{dtm.path}: has no stretch of the "rivers" on it that is long enough. Check their CRS, or lower '
            '"spacing_m".'
        )
    for metres, why in (
        (plan.off_terrain, "lie off the terrain"),
        (plan.too_short, 'are streams too short for "spacing_m"'),
    ):
        if metres > settings.spacing_m / 50:
            feedback.warn(f"{metres / 1000:,.1f} km of the rivers {why}, and are not mapped.")
    if not settings.has_area and not settings.discharge_grid:
        feedback.warn(
            'No drained areas are given, so the floods do not grow downstream. Give the rivers an "area_km2".'
        )
    return plan.strips


def _names(strips: Sequence[Strip]) -> list[str]:
    """Name each reach by its place, so that it keeps its name when rivers are added elsewhere."""
    seen: Counter[str] = Counter()
    names = []
    for strip in strips:
        name = "{:.0f}_{:.0f}".format(*strip.river[strip.middle])
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return names


def _own_part(strip: Strip) -> np.ndarray:
    first, last = np.searchsorted(strip.along, strip.core)
    return strip.river[max(first - 1, 0) : last + 1]


def _warn_of_reaches(statuses: Sequence[RunStatus], feedback: Feedback) -> None:
    """Warn of the failures, and of each kind of warning once. Warnings are of one kind if only their numbers differ."""
    if failed := [status for status in statuses if status.state == "failed"]:
        feedback.warn(
            f"{len(failed):,} of {len(statuses):,} reaches failed, and are blank on the maps although they may flood. "
            f"sites.geojson has them all. The first, {failed[0].name}: {failed[0].messages[0]}"
        )
    kinds: dict[str, dict[str, str]] = {}
    for status in statuses:
        for text in status.messages[status.state == "failed" :]:
            kinds.setdefault(re.sub(r"[-+]?\d[\d.,e+-]*", "", text), {})[status.name] = text
    for texts in sorted(kinds.values(), key=len, reverse=True)[:MOST_WARNINGS]:
        name, text = next(iter(texts.items()))
        feedback.warn(f"At {len(texts):,} reach{'es' * (len(texts) > 1)}, such as {name}: {text}")


def _joints(statuses: Sequence[RunStatus], pieces: dict[str, Piece], feedback: Feedback) -> dict[str, float]:
    """Return how much deeper the next reach's run is at the end of each, which blending would hide."""
    steps = {}
    for upper, lower in zip(statuses, statuses[1:]):
        pair = [pieces[status.name] for status in (upper, lower) if status.name in pieces]
        if len(pair) == 2 and pair[0].stem == pair[1].stem and (step := step_between(*pair)) is not None:
            steps[upper.name] = round(step, 3)
    if large := [name for name, step in steps.items() if abs(step) > LARGE_STEP]:
        worst = max(large, key=lambda name: abs(steps[name]))
        feedback.warn(
            f"At {len(large):,} of {len(steps):,} joints the two runs differ by over {LARGE_STEP} m in the largest "
            f"flood, and by {abs(steps[worst]):.2f} m below {worst}. Unless the flood changes there, as at a "
            'confluence, the map is unsure by about as much. Raise "overlap_m", and "width_m" if water met the sides.'
        )
    return steps


def run(settings: RiverNetwork, folders: Folders, feedback: Feedback) -> Outcome:
    """Plan the reaches, run those that are missing, and merge them."""
    with Dtm(settings.dtm) as dtm:
        strips = _plan(settings, dtm, feedback)
        start = uuid.uuid4().hex
        tasks = [ReachRun.of(name, settings, dtm, strip, start) for name, strip in zip(_names(strips), strips)]
        statuses = dispatch.run_all(
            tasks, folders.final, settings.device, settings.scheduler, feedback.part(0.01, 0.97)
        )
        _warn_of_reaches(statuses, feedback)

        good = {status.name: strip for strip, status in zip(strips, statuses) if status.state != "failed"}
        extents = {}
        runs = folders.final / "runs"
        for period in settings.return_periods:
            name = f"max_depth_T{period:g}.tif"
            pieces = {
                site: Piece(
                    strip.stem, window_of(dtm, strip, settings.width_m), runs / site / name, runs / site / WEIGHTS
                )
                for site, strip in good.items()
            }
            extents[f"{period:g}"] = merge(list(pieces.values()), dtm, folders.staging / name)
    steps = _joints(statuses, pieces, feedback)
    lines = [_own_part(strip) / (dtm.frame.east, dtm.frame.north) for strip in strips]
    features: list[Feature] = [
        (
            "LineString",
            line.tolist(),
            {
                "site": s.name,
                "state": s.state,
                "message": " ".join(s.messages),
                "seconds": round(s.seconds, 2),
                "step_below_m": steps.get(s.name),
                **s.figures,
            },
        )
        for line, s in zip(lines, statuses)
    ]
    write_features(folders.staging / "sites.geojson", dtm.frame.crs, features)
    page = Page("Flood maps of a river network")
    add_network(page, folders.staging / name, extents, lines, [status.state == "failed" for status in statuses])
    areas = {period: extent.area for period, extent in extents.items()}
    return Outcome(page, {"sites": len(strips), **dispatch.figures_of(statuses), "flooded_area_m2": areas})
