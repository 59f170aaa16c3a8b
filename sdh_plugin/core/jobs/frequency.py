"""The `frequency` job."""

from __future__ import annotations

from ..hydrology.frequency.analysis import analyse, as_peaks, sample_floods
from ..hydrology.results import FREQUENCY_FILES, write_analysis
from ..records.record import read_record
from ..reports.frequency import add_analysis, add_coverage, add_quantiles
from ..reports.page import Page
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.hydrology import Frequency

RESULTS = FREQUENCY_FILES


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
