"""Ungauged hydrographs."""

from ...core.settings.ungauged import Ungauged
from .base import JobAlgorithm, Result


class UngaugedAlgorithm(JobAlgorithm):
    """Synthetic Design Hydrographs where there is no gauge."""

    settings = Ungauged
    title = "Ungauged hydrographs"
    group_id = "hydrology"
    files = {"HYDROGRAPHS": Result("hydrographs.csv", "Hydrographs")}
    numbers = {"MAX_DURATION_H": "Length of the hydrographs (h)"}
