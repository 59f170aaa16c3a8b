"""The `frequency` job."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from ..feedback import Feedback
from ..frequency.analysis import Analysis, analyse, as_peaks, sample_floods
from ..frequency.models import akaike_weights
from ..records.record import read_record, stamp
from ..records.write import by_period, write_csv
from ..reports.frequency import add_analysis, add_coverage, add_quantiles
from ..reports.page import Page
from ..settings.hydrology import Frequency
from .outcome import Folders, Outcome

RESULTS = ("quantiles.csv", "floods.csv")


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def write_analysis(analysis: Analysis, folder: Path) -> dict[str, Any]:
    """Write the quantiles and the floods, and return their figures for the summary."""
    floods, fitted, columns = analysis.floods, analysis.distribution, (analysis.peaks, analysis.lower, analysis.upper)
    rows = [[f"{period:g}", *(f"{column[period]:.7g}" for column in columns)] for period in analysis.peaks]
    write_csv(folder / "quantiles.csv", ["return_period", "peak_m3s", "lower_m3s", "upper_m3s"], rows)
    rows = [[year, stamp(time), f"{peak:.7g}"] for year, time, peak in zip(floods.names, floods.times, floods.peaks)]
    first = 0 if floods.dated else 2
    write_csv(folder / "floods.csv", ["year", "time", "peak_m3s"][first:], (row[first:] for row in rows))
    weights = akaike_weights([model.aicc for model in analysis.models.values()]).tolist()
    return {
        "years": round(floods.year_count),
        "years_left_out": floods.left_out,
        "floods": len(floods.peaks),
        "threshold_m3s": floods.threshold,
        "distribution": fitted.name,
        "parameters": {"location": fitted.location, "scale": fitted.scale, "shape": fitted.shape},
        "peaks_m3s": by_period(analysis.peaks),
        "lower_m3s": by_period(analysis.lower),
        "upper_m3s": by_period(analysis.upper),
        "models": {
            name: {"aicc": _finite(model.aicc), "bic": _finite(model.bic), "weight": weight}
            for (name, model), weight in zip(analysis.models.items(), weights)
        },
        "tests": {name: verdict._asdict() for name, verdict in analysis.tests.items()},
    }


def run(settings: Frequency, folders: Folders, feedback: Feedback) -> Outcome:
    """Fit the floods of a record."""
    record = read_record(settings, feedback)
    floods = as_peaks(sample_floods(record, settings, feedback), record, settings.area_km2, feedback)
    analysis = analyse(floods, settings, feedback)
    feedback.progress(0.6)
    page = Page(f"Flood frequency for {record.name}")
    add_quantiles(page, analysis)
    add_coverage(page, record, floods)
    add_analysis(page, analysis)
    return Outcome(page, write_analysis(analysis, folders.staging))
