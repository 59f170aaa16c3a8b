"""Flood frequency."""

from ...core.settings.hydrology import Frequency
from .base import JobAlgorithm, Result


class FrequencyAlgorithm(JobAlgorithm):
    """Peak discharges by return period from a record."""

    settings = Frequency
    title = "Flood frequency"
    group_id = "hydrology"
    files = {
        "QUANTILES": Result("quantiles.csv", "Peaks and their intervals"),
        "FLOODS": Result("floods.csv", "Floods used"),
    }
    numbers = {"YEARS": "Years used"}
