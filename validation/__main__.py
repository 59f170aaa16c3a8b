"""Usage: python -m validation [GROUP ...]."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from . import (
    calibration,
    coarse,
    convergence,
    exact,
    grid_error,
    historical_floods,
    hydrology,
    networks,
    precision,
    public,
    regions,
    rivers,
    structures,
    terrain,
)
from .figures import run_cases
from .kit import ROOT, Check

# Each group's cases that draw a plot, then those that do not.
GROUPS: dict[str, tuple[list[Any], list[Any]]] = {
    "exact": (
        [exact.wet_dam_break, exact.dry_dam_break, exact.hydraulic_jump, exact.thacker, exact.order_of_accuracy],
        [exact.uniform_flow],
    ),
    "agency": ([public.ea2, public.ea3, convergence.ea3_converged, public.ea4, public.ea5, public.ea6a], []),
    "rivers": ([public.malpasset, public.danube, public.muncie], []),
    "fine": ([public.ea5_fine, public.muncie_levels], []),
    "terrain": ([terrain.thin_levee], [terrain.narrow_channel]),
    "synthetic_rivers": ([], [rivers.straight_river, rivers.meandering_river, rivers.moved_meander]),
    "coarse": ([], [coarse.real_rivers, coarse.muncie]),
    "other_rivers": ([], [coarse.other_rivers]),
    "grid_error": ([], [grid_error.stated_errors]),
    "wave": ([], [coarse.wave_timing]),
    "viscosity": ([], [coarse.rhine]),
    "channels": ([], [exact.coarse_channels]),
    "structures": ([], [structures.structures]),
    "precision": ([], [precision.double_precision, precision.slow_rise]),
    "statistics": ([], [hydrology.feh_fits, hydrology.feh_warnings]),
    "intervals": ([], [hydrology.interval_coverage]),
    "bulletin17c": ([], [historical_floods.bulletin_examples]),
    "historical": ([], [historical_floods.worth_of_history]),
    "volumes": ([], [hydrology.record_volumes]),
    "regions": ([], [regions.feh_index_flood, regions.norway_reduction]),
    "history": ([], [networks.routed_history]),
    "calibration": (
        [],
        [calibration.twin_experiments, calibration.real_left_out, calibration.extents, calibration.rhine],
    ),
    "network": ([], [networks.merged_against_one_run]),
}


def run_group(name: str, folder: Path) -> list[Check]:
    """Run a group's cases and save their plots."""
    drawn, others = GROUPS[name]
    columns, rows = min(len(drawn), 3), -(-len(drawn) // 3)
    figure = Figure(figsize=(4.6 * columns, 3.4 * rows), dpi=80, tight_layout=True)
    checks = [check for i, case in enumerate(drawn, 1) for check in case(folder, figure.add_subplot(rows, columns, i))]
    if drawn:
        figure.savefig(ROOT / "docs" / "images" / f"{name}.png")
    return checks + [check for case in others for check in case(folder)]


run_cases({name: partial(run_group, name) for name in GROUPS}, ROOT / "docs" / "validation.md")
