"""Installs the zip and follows docs/tutorial.md. Every bold word there is checked against what QGIS shows."""

import os
import shutil
import sys
from pathlib import Path

import processing
import pyplugin_installer
from driver import FOLDER, PROJECT, REGISTRY, UTM, add_features, picture, play, press, run_dialog, summary_of, wait
from qgis import core, utils
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from qgis.utils import iface

SAMPLE, CANVAS = FOLDER / "données d'essai", iface.mapCanvas()


def menu():
    return utils.plugins["sdh_plugin"].menu


def tree():
    return {
        group.name(): [
            [node.name(), node.itemVisibilityChecked(), node.layer().renderer().type()] for node in group.findLayers()
        ]
        for group in PROJECT.layerTreeRoot().findGroups()
    }


def layer_named(name):
    return PROJECT.mapLayersByName(name)[0]


def install():
    before = REGISTRY.providerById("sdh") is not None
    pyplugin_installer.instance().installFromZipFile(os.environ["SDH_ZIP"])
    iface.messageBar().clearWidgets()
    return [before, sorted(algorithm.name() for algorithm in REGISTRY.providerById("sdh").algorithms())]


def sample_data():
    press("sdhSampleData")
    menu().dialog.setParameters({"OUTPUT": str(SAMPLE)})
    run_dialog(menu().dialog)
    menu().dialog.close()
    wait(lambda: len(PROJECT.layerTreeRoot().children()) == 1)
    return tree()


def click_and_run():
    wait(lambda: PROJECT.crs() == UTM)  # QGIS takes the first layer's
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    PROJECT.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))  # as over a base map
    CANVAS.setDestinationCrs(PROJECT.crs())
    CANVAS.zoomToFullExtent()
    iface.mainWindow().findChild(QDockWidget, "ResultsViewer").hide()
    picture(iface.mainWindow(), "sample")
    iface.messageBar().clearWidgets()
    press("sdhFloodMap")
    to_canvas = core.QgsCoordinateTransform(UTM, PROJECT.crs(), PROJECT)
    gauge = next(layer_named("Synthetic gauge").getFeatures()).geometry().asPoint()
    pixel = CANVAS.getCoordinateTransform().transform(to_canvas.transform(gauge))
    QTest.mouseClick(CANVAS.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(int(pixel.x()) + 4, int(pixel.y()) - 4))
    tool = menu().tool
    wait(lambda: tool.task is None)
    picture(iface.mainWindow(), "click")
    marks = {}
    for key in ("point", "inflow"):
        shape = tool.bands[key].asGeometry()
        shape.transform(core.QgsCoordinateTransform(PROJECT.crs(), UTM, PROJECT))
        marks[key] = [[vertex.x(), vertex.y()] for vertex in shape.vertices()]
    tool.dialog.setParameters({"CELL_SIZE_M": 20, "OUTPUT": str(FOLDER / "maps")})
    tool.dialog.resize(1000, 780)
    picture(tool.dialog, "dialog")
    log = run_dialog(tool.dialog)
    tool.dialog.close()
    press("sdhFloodMap")
    iface.messageBar().clearWidgets()
    iface.mainWindow().findChild(QDockWidget, "ResultsViewer").hide()
    CANVAS.refresh()
    picture(iface.mainWindow(), "maps")
    return {
        "marks": marks,
        "log": log,
        "tree": tree(),
        "left": list(tool.bands),
        "crs": PROJECT.crs().authid(),
        "folder": str(FOLDER / "maps"),
    }


def reopened():
    PROJECT.write(str(FOLDER / "project.qgz"))
    PROJECT.read(str(FOLDER / "project.qgz"))
    alone = core.QgsRasterLayer(str(FOLDER / "maps" / "max_depth_T10.tif"))
    ramps = [
        [
            [min(item.value, 1e9), item.color.name()]
            for item in layer.renderer().shader().rasterShaderFunction().colorRampItemList()
        ]
        for layer in (alone, layer_named("Maximum depth, 500 years"))
    ]
    return {"tree": tree(), "ramps": ramps}


def model_layers():
    press("sdhModelLayers")
    layers = {node.name(): node.layer() for node in PROJECT.layerTreeRoot().findGroup("Flood model").findLayers()}
    add_features(layers["Inflow lines"], ("LINESTRING(500000 4800300, 500000 4800550)", {"discharge": "50"}))
    add_features(layers["Weirs"], ("LINESTRING(500200 4800300, 500200 4800700)", {"crest_m": 121.0, "name": "mill"}))
    keys = {name.replace(" lines", "s").upper(): layer for name, layer in layers.items()}
    keys.update(DTM=layer_named("Synthetic DTM"), DURATION_S=600, CELL_SIZE_M=20, OUTPUT="TEMPORARY_OUTPUT")
    summary = summary_of(processing.run("sdh:simulate", keys))
    return {"fields": {name: layer.fields().names() for name, layer in layers.items()}, "summary": summary}


def buildings_model():
    press("sdhExamples")
    keys = {"DTM": layer_named("Synthetic DTM"), "RECORD": str(SAMPLE / "synthetic_record.csv"), "CELL_SIZE_M": 40}
    keys.update(POINT="500100,4800497 [EPSG:32632]", BUILDINGS=layer_named("Synthetic buildings"))
    result, added = run_model("Buildings flooded by return period", keys)
    rows = [[f.geometry().area(), f["floods_at"], f["d10_max"], f["d500_max"]] for f in added[0].getFeatures()]
    return {
        "rows": rows,
        "added": len(added),
        "map": shutil.copy(result["CHILD_RESULTS"]["flood"]["MAX_DEPTH"], FOLDER),
    }


def run_model(name, keys):
    model, before = REGISTRY.algorithmById(f"model:{name}"), set(PROJECT.mapLayers())
    outputs = {output.name(): "TEMPORARY_OUTPUT" for output in model.destinationParameterDefinitions()}
    result = processing.runAndLoadResults(model, {**outputs, **keys})
    return result, [layer for identity, layer in PROJECT.mapLayers().items() if identity not in before]


def reservoir_model():
    files = {"TABLE": "reservoir.csv", "INFLOW": "inflow.geojson", "OUTFLOWS": "outflow.geojson", "DTM": "dtm.tif"}
    keys = {key: str(SAMPLE / f"synthetic_{name}") for key, name in files.items()}
    keys.update(RECORD=os.environ["SDH_RECORD"], RETURN_PERIOD=20, CELL_SIZE_M=60)
    result, added = run_model("Flood map below a reservoir", keys)
    summaries = {step: summary_of(result["CHILD_RESULTS"][step]) for step in ("design", "route", "simulate")}
    return {**summaries, "added": [layer.renderer().type() for layer in added]}


def words():
    """All that the plugin shows by name."""
    algorithms = [a for a in REGISTRY.algorithms() if a.provider().id() in ("sdh", "model")]
    named = [item.description() for a in algorithms for item in a.parameterDefinitions()]
    named += [a.displayName() for a in algorithms] + [action.text() for action in menu().actions]
    return named + [layer.name() for layer in PROJECT.mapLayers().values()]


def unload():
    imported = [name for name in ("rasterio", "pyopencl", "pandas") if name in sys.modules]
    source = Path(sys.modules["sdh_plugin"].__file__)
    press("sdhFloodMap")
    utils.unloadPlugin("sdh_plugin")
    buttons = [action.objectName() for action in iface.pluginToolBar().actions() if isinstance(action, QAction)]
    left = REGISTRY.providerById("sdh") is not None or "sdhFloodMap" in buttons
    return {"imported": imported, "left": left, "source": str(source)}


play(install, sample_data, click_and_run, reopened, model_layers, buildings_model, reservoir_model, words, unload)
