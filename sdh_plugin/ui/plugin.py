"""The plugin, which is its Processing provider."""

from __future__ import annotations

import importlib
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.settings.jobfile import JOBS
from . import algorithms
from .algorithms.base import JobAlgorithm
from .compat import tr


def all_algorithms() -> list[JobAlgorithm]:
    """Return the algorithm of each job. It stands in the module of the job's name."""
    modules = (importlib.import_module(f"{algorithms.__name__}.{name}") for name in JOBS)
    return [getattr(module, f"{job.__name__}Algorithm")() for module, job in zip(modules, JOBS.values())]


class SdhProvider(QgsProcessingProvider):
    """Lists the algorithms in the toolbox."""

    def id(self) -> str:
        return "sdh"

    def name(self) -> str:
        return tr("SDH design floods")

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).parents[1] / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for algorithm in all_algorithms():
            self.addAlgorithm(algorithm)


class SdhPlugin:
    """QGIS calls `initGui`, and `qgis_process` calls `initProcessing`."""

    def __init__(self) -> None:
        self.provider: SdhProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = SdhProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
