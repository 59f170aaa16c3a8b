"""The plugin, with its Processing provider."""

from __future__ import annotations

import importlib
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.settings.jobfile import JOBS
from . import algorithms
from .algorithms.base import ICON, JobAlgorithm
from .compat import tr
from .options import add_options, remove_options
from .worker import end_workers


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
        return QIcon(str(ICON))

    def load(self) -> bool:
        add_options(self.name())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        remove_options()

    def loadAlgorithms(self) -> None:
        for algorithm in all_algorithms():
            self.addAlgorithm(algorithm)


class SdhPlugin:
    """QGIS calls `initGui`, and `qgis_process` calls `initProcessing`."""

    def __init__(self, iface: Any = None) -> None:
        self.iface = iface
        self.menu: Any = None
        self.provider: SdhProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = SdhProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is not None:
            from .menu import Menu

            self.menu = Menu(self.iface)

    def unload(self) -> None:
        end_workers()
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
