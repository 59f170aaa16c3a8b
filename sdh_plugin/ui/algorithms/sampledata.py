"""Sample data."""

from ...core.settings.setup import SampleData
from .base import JobAlgorithm, Result


class SampleDataAlgorithm(JobAlgorithm):
    """A synthetic valley and record to try the plugin on."""

    settings, title, group_id = SampleData, "Sample data", "setup"
    files = {
        "DTM": Result("synthetic_dtm.tif", "Synthetic DTM", load=True),
        "BUILDINGS": Result("synthetic_buildings.geojson", "Synthetic buildings", load=True),
        "GAUGES": Result("synthetic_gauges.geojson", "Synthetic gauge", load=True),
        "RECORD": Result("synthetic_record.csv", "Synthetic record"),
    }
