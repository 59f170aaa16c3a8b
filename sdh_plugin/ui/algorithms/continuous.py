"""Continuous simulation."""

from ...core.settings.storms import Continuous
from .base import JobAlgorithm, Result


class ContinuousAlgorithm(JobAlgorithm):
    """A catchment and its reservoir through a long rain record."""

    settings = Continuous
    title = "Continuous simulation"
    group_id = "reservoirs"
    files = {
        "FLOODS": Result("floods.csv", "Ranked floods"),
        "COMPARISON": Result("comparison.csv", "Peaks by the three methods"),
        "DISCHARGE": Result("discharge.csv", "Simulated discharge"),
    }
    numbers = {"YEARS": "Years used"}
