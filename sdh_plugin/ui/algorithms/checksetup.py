"""Check set-up."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputString

from ...core.settings.setup import CheckSetup
from ..compat import tr
from .base import JobAlgorithm


class CheckSetupAlgorithm(JobAlgorithm):
    """Says what is missing, and installs it on request."""

    settings = CheckSetup
    title = "Check set-up"
    group_id = "setup"
    method = """
        Run this first. Jobs run in a process of their own, which needs packages that QGIS may lack. If any is missing,
        run this again with the installation on.

        Each device breaks a dam on a dry bed, and must come within 2 % of Ritter's exact depths. Jobs take a GPU
        before a CPU. Choose another under Settings > Options > Processing > Providers > SDH design floods.
    """

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputBoolean("READY", tr("Ready to run")))
        self.addOutput(QgsProcessingOutputString("MISSING", tr("Missing packages")))
        self.addOutput(QgsProcessingOutputString("DEVICE", tr("Default device")))

    def more_outputs(self, summary: Mapping[str, Any], out: Path) -> dict[str, Any]:
        return {"READY": summary["ready"], "MISSING": ", ".join(summary["missing"]), "DEVICE": summary["device"] or ""}
