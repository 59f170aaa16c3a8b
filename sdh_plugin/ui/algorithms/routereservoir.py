"""Route through a reservoir."""

from ...core.settings.reservoirs import RouteReservoir
from .base import JobAlgorithm, Result


class RouteReservoirAlgorithm(JobAlgorithm):
    """Floods or a record through a lake or a reservoir."""

    settings = RouteReservoir
    title = "Route through a reservoir"
    group_id = "reservoirs"
    files = {
        "OUTFLOW": Result("outflow.csv", "Outflow"),
        "ROUTING": Result("routing.csv", "Inflow, outflow, level and storage"),
        "TABLE_USED": Result("table_used.csv", "Level-storage-outflow table"),
        "HISTORY": Result("history.csv", "Routed record"),
        "ANNUAL_PEAKS": Result("annual_peaks.csv", "Annual peaks of the routed record"),
    }
    numbers = {"PEAK_LEVEL_M": "Peak level", "PEAK_OUTFLOW_M3S": "Peak outflow", "VOLUME_ERROR": "Volume error"}
