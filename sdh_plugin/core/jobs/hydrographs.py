"""The `hydrographs` job."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..feedback import Feedback
from ..hydrograph.curves import parameters
from ..hydrograph.design import Design, Waves, design_hydrographs
from ..records.record import Record, read_record
from ..records.write import by_period, write_csv
from ..reports.hydrology import add_design
from ..reports.page import Page
from ..settings.hydrology import Hydrographs, Reading
from . import frequency
from .outcome import Folders, Outcome

RESULTS = ("hydrographs.csv", "hydrographs_lower.csv", "hydrographs_upper.csv", "durations.csv", *frequency.RESULTS)


def read_peaks(settings: Hydrographs, path: Path, feedback: Feedback) -> Record:
    """Read the record of annual peaks. Its messages name its own keys."""

    def own(text: str) -> str:
        return text.replace('"unit"', '"peaks_unit"').replace('"column"', '"peaks_column"')

    shared = {key: getattr(settings, key) for key in ("station", "date_order", "decimal_mark")}
    heard = Feedback()
    try:
        record = read_record(
            Reading(record=path, unit=settings.peaks_unit, column=settings.peaks_column, **shared), heard
        )
    except InputError as error:
        raise InputError(own(str(error))) from None
    feedback.repeat(heard, own)
    return record


def design_from(settings: Hydrographs, feedback: Feedback, record: Record | None = None) -> Design:
    """Make the hydrographs of the settings' record, or of one that is already read."""
    record = record or read_record(settings, feedback)
    peaks = read_peaks(settings, settings.peaks, feedback) if settings.peaks else None
    return design_hydrographs(record, peaks, settings, feedback)


def write_waves(waves: Waves, path: Path) -> dict[str, Any]:
    """Write hydrographs, and return their figures for the summary."""
    times = [f"{time:.8g}" for time in waves.times.tolist()]
    rows = (
        [f"{period:g}", time, f"{flow:.7g}"]
        for period in waves.peaks
        for time, flow in zip(times, waves.flows(period).tolist())
    )
    write_csv(path, ["return_period", "time_h", "discharge_m3s"], rows)
    return {"peaks_m3s": by_period(waves.peaks), "max_duration_h": round(float(waves.times[-1] - waves.times[0]), 6)}


def write_design(design: Design, folder: Path) -> dict[str, Any]:
    """Write the hydrographs and what they rest on, and return their figures for the summary."""
    analysis, shapes, waves = design.analysis, design.shapes, design.waves
    write_waves(replace(waves, peaks=analysis.lower), folder / "hydrographs_lower.csv")
    write_waves(replace(waves, peaks=analysis.upper), folder / "hydrographs_upper.csv")
    columns = {
        "duration_h": shapes.durations,
        "ratio": shapes.ratios,
        "ratio_lower": shapes.bounds[0],
        "ratio_upper": shapes.bounds[1],
        "ratio_fitted": design.reduction(shapes.durations),
        "position": shapes.places,
        "position_fitted": design.position(shapes.durations),
        **{f"mean_T{t:g}_m3s": peak * design.reductions[t](shapes.durations) for t, peak in waves.peaks.items()},
    }
    write_csv(folder / "durations.csv", list(columns), ([f"{v:.6g}" for v in row] for row in zip(*columns.values())))
    return {
        **frequency.write_analysis(analysis, folder),
        **write_waves(waves, folder / "hydrographs.csv"),
        "reduction": {"curve": design.curve_names[0], **parameters(design.reduction)},
        "peak_position": {"curve": design.curve_names[1], **parameters(design.position)},
    }


def run(settings: Hydrographs, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs of a record."""
    design = design_from(settings, feedback)
    feedback.progress(0.6)
    page = Page(f"Design hydrographs for {settings.record.name}")
    add_design(page, design)
    return Outcome(page, write_design(design, folders.staging))
