"""The `hydrographs` job."""

from __future__ import annotations

from ..hydrology.gauged import design_from
from ..hydrology.results import HYDROGRAPH_FILES, write_design
from ..reports.hydrology import add_design
from ..reports.page import Page
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.hydrology import Hydrographs

RESULTS = HYDROGRAPH_FILES


def run(settings: Hydrographs, folders: Folders, feedback: Feedback) -> Outcome:
    """Make the hydrographs of a record."""
    design = design_from(settings, feedback)
    feedback.progress(0.6)
    page = Page(f"Design hydrographs for {settings.record.name}")
    add_design(page, design)
    return Outcome(page, write_design(design, folders.staging))
