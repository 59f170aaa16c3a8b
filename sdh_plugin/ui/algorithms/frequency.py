"""Flood frequency."""

from ...core.settings.hydrology import Frequency
from .base import JobAlgorithm, Result


class FrequencyAlgorithm(JobAlgorithm):
    """Peak discharges by return period from a record."""

    settings, title, group_id = Frequency, "Flood frequency", "hydrology"
    files = {
        "QUANTILES": Result("quantiles.csv", "Peaks and their intervals"),
        "FLOODS": Result("floods.csv", "Floods used"),
    }
    numbers = {"YEARS": "Years used"}
