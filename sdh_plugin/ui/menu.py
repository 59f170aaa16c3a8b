"""The toolbar button and the menu. Only the desktop program loads this."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .algorithms.base import ICON
from .compat import tr
from .layers import add_model_layers
from .maptool import FloodMapTool

MODELS = Path(__file__).parents[1] / "models"


class Menu:
    """Adds the plugin's actions to the main window, until `remove` is called."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.title = tr("SDH design floods")
        self.tool = FloodMapTool(iface)
        self.actions: list[Any] = []
        self.button = self._add("sdhFloodMap", tr("Flood map from a click"), self._take_tool)
        self.button.setIcon(QIcon(str(ICON)))
        self.button.setToolTip(tr("Flood map: click a gauge or the river"))
        self.button.setCheckable(True)
        self.tool.setAction(self.button)
        iface.addToolBarIcon(self.button)
        self._add("sdhModelLayers", tr("Add empty model layers"), self._add_layers)
        self._add("sdhExamples", tr("Add the example models"), self._add_examples)
        self._add("sdhSampleData", tr("Sample data…"), lambda: self._open("sdh:sampledata"))
        self._add("sdhCheckSetup", tr("Check set-up…"), lambda: self._open("sdh:checksetup"))

    def _add(self, name: str, title: str, effect: Callable[[], None]) -> Any:
        action = QAction(title, self.iface.mainWindow())
        action.setObjectName(name)
        action.setMenuRole(QAction.MenuRole.NoRole)  # macOS would take "set-up" for the program's preferences
        action.triggered.connect(lambda *_: effect())
        self.iface.addPluginToMenu(self.title, action)
        self.actions.append(action)
        return action

    def _take_tool(self) -> None:
        if self.button.isChecked():
            self.iface.mapCanvas().setMapTool(self.tool)
        else:
            self.iface.mapCanvas().unsetMapTool(self.tool)

    def _open(self, algorithm: str) -> None:
        import processing

        self.dialog = processing.createAlgorithmDialog(algorithm)
        self.dialog.show()

    def _add_layers(self) -> None:
        add_model_layers(QgsProject.instance())
        text = tr("These are scratch layers. To keep one, right-click it and choose Make Permanent.")
        self.iface.messageBar().pushInfo(self.title, text)

    def _add_examples(self) -> None:
        """Copy the models among the user's own. A copy that is there already may have been edited, and stays."""
        folder = Path(QgsApplication.qgisSettingsDirPath(), "processing", "models")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for model in MODELS.glob("*.model3"):
                if not (folder / model.name).exists():
                    shutil.copyfile(model, folder / model.name)
        except OSError as error:
            self.iface.messageBar().pushWarning(self.title, escape(str(error)))
            return
        if provider := QgsApplication.processingRegistry().providerById("model"):
            provider.refreshAlgorithms()
        self.iface.messageBar().pushInfo(
            self.title, tr("They are in the Processing Toolbox, under Models > SDH examples.")
        )

    def remove(self) -> None:
        """Take everything out of the main window."""
        self.tool.clear()
        self.iface.mapCanvas().unsetMapTool(self.tool)
        self.iface.removeToolBarIcon(self.button)
        for action in self.actions:
            self.iface.removePluginMenu(self.title, action)
            action.deleteLater()
