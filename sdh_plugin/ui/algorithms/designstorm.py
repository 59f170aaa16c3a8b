"""Design storm."""

from ...core.settings.storms import DesignStorm
from .base import JobAlgorithm, Result


class DesignStormAlgorithm(JobAlgorithm):
    """Hydrographs from rain."""

    settings = DesignStorm
    title = "Design storm"
    group_id = "reservoirs"
    files = {
        "HYDROGRAPHS": Result("hydrographs.csv", "Hydrographs"),
        "HYETOGRAPHS": Result("hyetographs.csv", "Rain and runoff"),
        "PEAKS": Result("peaks.csv", "Peaks and volumes by return period"),
    }
