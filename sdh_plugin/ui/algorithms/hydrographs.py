"""Design hydrographs."""

from ...core.settings.hydrology import Hydrographs
from .base import JobAlgorithm, Result


class HydrographsAlgorithm(JobAlgorithm):
    """Synthetic Design Hydrographs from a record."""

    settings, title, group_id = Hydrographs, "Design hydrographs", "hydrology"
    files = {
        "HYDROGRAPHS": Result("hydrographs.csv", "Hydrographs"),
        "LOWER": Result("hydrographs_lower.csv", "Hydrographs at the lower bound"),
        "UPPER": Result("hydrographs_upper.csv", "Hydrographs at the upper bound"),
        "QUANTILES": Result("quantiles.csv", "Peaks and their intervals"),
    }
    numbers = {"YEARS": "Years used"}
