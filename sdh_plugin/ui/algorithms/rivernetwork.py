"""River network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputMultipleLayers, QgsProcessingOutputRasterLayer

from ...core.settings.floodmap import RiverNetwork
from ..compat import tr
from .base import JobAlgorithm, Result
from .floodmap import depth_layers


class RiverNetworkAlgorithm(JobAlgorithm):
    """Flood maps of many reaches, merged."""

    settings = RiverNetwork
    title = "River network"
    group_id = "floodmaps"
    files = {"SITE_LAYER": Result("sites.geojson", "State of each reach", load=True)}
    numbers = {"SITES": "Reaches", "RUNS_FAILED": "Reaches that failed", "VOLUME_ERROR": "Worst volume error"}

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputMultipleLayers("DEPTH_MAPS", tr("Maximum depths")))
        self.addOutput(QgsProcessingOutputRasterLayer("MAX_DEPTH", tr("Maximum depth of the longest return period")))

    def layers(self, summary: Mapping[str, Any]) -> Iterable[Result]:
        return [*depth_layers(summary["flooded_area_m2"]), *super().layers(summary)]

    def more_outputs(self, summary: Mapping[str, Any], out: Path) -> dict[str, Any]:
        maps = [str(out / f"max_depth_T{period}.tif") for period in summary["flooded_area_m2"]]
        return {"DEPTH_MAPS": maps, "MAX_DEPTH": maps[-1]}
