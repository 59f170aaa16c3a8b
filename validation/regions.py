"""The regional methods on public gauges."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from sdh_plugin.core.hydrology.hydrograph.curves import fit_reduction
from sdh_plugin.core.records.sources import open_table
from sdh_plugin.core.records.stations import read_maxima
from sdh_plugin.core.runtime.feedback import Feedback

from .kit import DATA, Check, run


def feh_index_flood(folder: Path) -> list[Check]:
    """One power law for all of Britain and Northern Ireland, from the area alone."""
    (DATA / "annual_maxima").stat()
    keys = {"maxima": "FEH1000_am.csv", "sites": "FEH1000_cd.csv", "area_column": "nominal_area", "unit": "m3/s"}
    summary = run(folder, "regional", DATA / "annual_maxima", **keys).summary
    law, name = summary["index_flood_m3s"], "FEH, index flood"
    return [
        Check(name, "gauges", law["sites"]),
        Check(name, "exponent of the area", law["exponent"]),
        Check(name, "left-out error, median (%)", 100 * law["typical_error"]),
        Check(name, "left-out error, factor at one standard error", math.exp(law["spread"])),
        Check(name, "heterogeneity H1", summary["h1"]),
    ]


def norway_reduction(folder: Path) -> list[Check]:
    """Each gauge's mean maxima over 6 to 48 hours, as ratios to those over one hour."""
    path = DATA / "annual_maxima" / "norway_gamfelt_duration_maxima.csv"
    path.stat()
    gauges, checks = list(read_maxima(open_table(path), None, Feedback())), []
    for kind in ("two_parameter", "nerc", "bacchi"):
        worst = []
        for _, hours, maxima in gauges:
            ratios = maxima[:, 1:].mean(axis=0) / maxima[:, 0].mean()
            curve = fit_reduction(kind, hours[1:], ratios, hours[0])
            worst.append(100 * np.abs(curve(hours[1:]) / curve(hours[0]) / ratios - 1).max())
        name = f"Norway, {len(gauges)} gauges, `{kind}`"
        checks.append(Check(name, "worst ratio's error, median gauge (%)", float(np.median(worst))))
        checks.append(Check(name, "gauges within 5 % at every duration (%)", 100 * np.mean(np.array(worst) < 5)))
    return checks
