"""A flood map's floods again on cells twice as large: as they are, and with each doubtful input changed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..grid.grid import Grid
from ..hydraulics.flood_model import AS_GIVEN, FloodModel, Variation
from ..hydraulics.valley_terrain import reaches_side, without_open_water
from ..hydrology.estimate import Estimate
from ..hydrology.hydrograph.design import Waves
from ..runtime.errors import SdhError
from ..runtime.feedback import Feedback
from ..terrain.dtm import Dtm

PEAK, ROUGHNESS, SLOPE = "Peak discharge", "Roughness", "Outflow's slope"
UNWATCHED = 0.01  # of the flooded area; waiting for its last hollows to fill can take ten times as long as the rest


class Variant(NamedTuple):
    """The input that is changed, how in words, and the hydrographs and the variation that do it."""

    factor: str
    change: str
    waves: Waves
    variation: Variation = AS_GIVEN


class CellWater(NamedTuple):
    """A run's greatest depth (m) in each cell, with the grid and the ground that it is mapped on."""

    grid: Grid
    dtm: Dtm
    depth: np.ndarray


class Reruns(NamedTuple):
    """Each list has a run for each flood. `unchanged` is on cells twice as large unless those are `impossible`."""

    unchanged: list[CellWater]
    variants: list[tuple[Variant, list[CellWater]]]
    impossible: str | None


def variants_of(estimate: Estimate, model: FloodModel, feedback: Feedback) -> Iterator[Variant]:
    """Yield the variants that a job has, and say which it lacks."""
    waves = estimate.waves
    for side, peaks in estimate.bounds.items():
        if min(peaks.values()) > 0:
            ratios = {period: peak / waves.peaks[period] for period, peak in peaks.items()}
            yield Variant(PEAK, f"{side} bound", replace(waves, peaks=peaks), Variation(tributaries=ratios))
        else:
            feedback.warn(f"The {side} bound of a peak is no flow at all, so the sensitivity leaves that bound out.")
    if not estimate.bounds:
        feedback.warn("These peaks have no confidence interval, so the sensitivity leaves out their uncertainty.")
    yield Variant(ROUGHNESS, "20 % lower", waves, Variation(roughness=0.8))
    yield Variant(ROUGHNESS, "20 % higher", waves, Variation(roughness=1.2))
    if any(outflow.slope for outflow in model.boundaries.settings.outflows):
        yield Variant(SLOPE, "doubled", waves, Variation(slope=2.0))
        yield Variant(SLOPE, "halved", waves, Variation(slope=0.5))
    else:
        feedback.info("No outflow has a slope, so the sensitivity takes the outflows' conditions as certain.")


def _routed(model: FloodModel, variant: Variant, device: Any, folder: Path, feedback: Feedback) -> list[CellWater]:
    """Route the floods, passing on nothing but the progress and that the valley was too narrow."""
    skip = model.boundaries.settings.skip_limbs
    runs = []
    unwatched = UNWATCHED if variant.factor else 0.0
    routed = model.route(variant.waves, skip, device, folder, feedback.muted(), variant.variation, unwatched)
    with closing(routed):
        for period, simulation, *_ in routed:
            if variant.factor and reaches_side(simulation, model.valley):
                feedback.warn(
                    f"In the sensitivity's run of {period:g} years with the {variant.factor.lower()} changed "
                    f"({variant.change}), water reached the side of the modelled valley. It may spread further "
                    "than shown."
                )
            mapped = without_open_water(model.boundaries, simulation.dtm)
            runs.append(CellWater(simulation.solver.model.grid, mapped, simulation.maxima().depth))
    return runs


def rerun(
    model: FloodModel, waves: Waves, variants: list[Variant], device: Any, folder: Path, feedback: Feedback
) -> Reruns:
    """Route the floods and their variants on larger cells, or the variants on the model's own if those will not do."""
    bounds = np.linspace(0, 1, len(variants) + 2).tolist()
    first, *parts = (feedback.part(start, end) for start, end in zip(bounds, bounds[1:]))
    as_given = Variant("", "", waves)
    impossible = None
    try:
        coarse = model.on_larger_cells()
        unchanged = _routed(coarse, as_given, device, folder, first)
    except SdhError as error:
        impossible = str(error).split(". ")[0].rstrip(".")
        coarse = model.without_records()
        unchanged = _routed(coarse, as_given, device, folder, first) if variants else []
    done = []
    for variant, part in zip(variants, parts):
        try:
            done.append((variant, _routed(coarse, variant, device, folder, part)))
        except SdhError as error:
            feedback.warn(f"The sensitivity leaves out the {variant.factor.lower()} ({variant.change}). {error}")
    return Reruns(unchanged, done, impossible)
