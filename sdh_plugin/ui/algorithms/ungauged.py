"""Ungauged hydrographs."""

from ...core.settings.ungauged import Ungauged
from .base import JobAlgorithm, Result


class UngaugedAlgorithm(JobAlgorithm):
    """Synthetic Design Hydrographs where there is no gauge."""

    settings, title, group_id = Ungauged, "Ungauged hydrographs", "hydrology"
    files = {"HYDROGRAPHS": Result("hydrographs.csv", "Hydrographs")}
    numbers = {"MAX_DURATION_H": "Length of the hydrographs (h)"}
