"""Size a reservoir."""

from ...core.settings.storms import SizeReservoir
from .base import JobAlgorithm, Result


class SizeReservoirAlgorithm(JobAlgorithm):
    """The analytical-probabilistic method."""

    settings = SizeReservoir
    title = "Size a reservoir"
    group_id = "reservoirs"
    files = {
        "PEAKS": Result("peaks.csv", "Peaks and volumes by return period"),
        "SIZES": Result("sizes.csv", "Volume by efficiency"),
        "STORMS": Result("storms.csv", "Storms"),
    }
    numbers = {"ONLINE_VOLUME_M3": "Volume on-line", "OFFLINE_VOLUME_M3": "Volume off-line"}
