"""The `ungauged` job, and the writing of a point's hydrographs, which `floodmap` shares."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from rasterio.crs import CRS
from rasterio.errors import CRSError

from ..errors import InputError
from ..feedback import Feedback
from ..records.write import by_period
from ..reports import frequency, hydrology
from ..reports.page import Page
from ..settings.ungauged import Ungauged
from ..snapping import Place
from . import hydrographs
from .estimate import Estimate, estimate_at
from .outcome import Folders, Outcome

RESULTS = hydrographs.RESULTS


def write_estimate(estimate: Estimate, folder: Path, page: Page) -> dict[str, Any]:
    """Write a point's hydrographs and their part of the report, and return their figures for the summary."""
    design, analysis = estimate.basis.design, estimate.basis.analysis
    if design and estimate.waves is design.waves:
        hydrology.add_design(page, design)
        return {**hydrographs.write_design(design, folder), **estimate.facts}
    hydrology.add_waves(page, estimate.waves)
    summary = {**hydrographs.write_waves(estimate.waves, folder / "hydrographs.csv"), **estimate.facts}
    for side, peaks in estimate.bounds.items():
        hydrographs.write_waves(replace(estimate.waves, peaks=peaks), folder / f"hydrographs_{side}.csv")
        summary[f"{side}_m3s"] = by_period(peaks)
    if analysis:
        summary.update(years=round(analysis.floods.year_count), distribution=analysis.distribution.name)
        page.text(f"All that follows is of {analysis.floods.source} itself, before any scaling to the point.")
        if design:
            hydrology.add_basis(page, design)
        else:
            frequency.add_quantiles(page, analysis)
            frequency.add_analysis(page, analysis)
    return summary


def run(settings: Ungauged, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs of a point."""
    try:
        crs = CRS.from_user_input(settings.crs) if settings.crs else None
    except CRSError:
        raise InputError(f'"crs" is "{settings.crs}", which is no known CRS. Give a code such as EPSG:32632.') from None
    estimate = estimate_at(settings, Place(settings.point, crs) if settings.point else None, feedback)
    feedback.progress(0.6)
    page = Page("Design hydrographs for an ungauged point")
    return Outcome(page, write_estimate(estimate, folders.staging, page))
