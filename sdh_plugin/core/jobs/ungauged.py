"""The `ungauged` job."""

from __future__ import annotations

from rasterio.crs import CRS
from rasterio.errors import CRSError

from ..geo.snapping import Place
from ..hydrology.estimate import estimate_at
from ..hydrology.results import HYDROGRAPH_FILES, write_estimate
from ..reports.hydrology import add_estimate
from ..reports.page import Page
from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.ungauged import Ungauged

RESULTS = HYDROGRAPH_FILES


def run(settings: Ungauged, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs of a point."""
    try:
        crs = CRS.from_user_input(settings.crs) if settings.crs else None
    except CRSError:
        raise InputError(f'"crs" is "{settings.crs}", which is no known CRS. Give a code such as EPSG:32632.') from None
    estimate = estimate_at(settings, Place(settings.point, crs) if settings.point else None, feedback)
    feedback.progress(0.6)
    page = Page("Design hydrographs for an ungauged point")
    add_estimate(page, estimate)
    return Outcome(page, write_estimate(estimate, folders.staging))
