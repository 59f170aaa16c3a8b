"""Validate against history."""

from ...core.settings.floodmap import Validate
from .base import JobAlgorithm, Result


class ValidateAlgorithm(JobAlgorithm):
    """Routed history against routed design hydrographs."""

    settings = Validate
    title = "Validate against history"
    group_id = "floodmaps"
    files = {
        "COMPARISON": Result("comparison.csv", "Peaks from history and from the hydrographs"),
        "ROUTED_FLOODS": Result("routed_floods.csv", "Peaks of each run"),
        "HYDROGRAPHS": Result("hydrographs.csv", "Hydrographs"),
    }
    numbers = {
        "WORST_ERROR_PERCENT": "Worst error (%)",
        "FLOODS_ROUTED": "Floods routed",
        "RUNS_FAILED": "Runs that failed",
    }
