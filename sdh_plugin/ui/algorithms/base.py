"""What every algorithm does: declare its job's parameters, run the job in a worker, and hand on the results."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
)

from ...core.settings.declare import Settings
from ...core.settings.kinds import WrongValueError
from ..compat import tr
from ..parameters import marked_up, parameters_for
from ..values import Values
from ..worker import run_in_worker

GROUPS = {"floodmaps": "Flood maps", "hydrology": "Hydrology", "reservoirs": "Reservoirs", "setup": "Set-up"}
OUTPUT_TYPES = {
    ".tif": QgsProcessingOutputRasterLayer,
    ".geojson": QgsProcessingOutputVectorLayer,
    ".html": QgsProcessingOutputHtml,
}


class Result(NamedTuple):
    """A file that is an output of its own, and whether it is added to the project."""

    file: str
    title: str
    load: bool = False


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Applies the style that stands beside a result. Processing loads layers without it."""

    alive: ClassVar[list[Styler]] = []  # QGIS holds no Python reference, and would lose one before it fires

    def __init__(self, style: Path) -> None:
        super().__init__()
        self.style = style
        self.alive.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.loadNamedStyle(str(self.style))
        layer.triggerRepaint()


class JobAlgorithm(QgsProcessingAlgorithm):
    """`files` and `numbers` name the outputs. A number's name is its key in the summary, in upper case."""

    settings: ClassVar[type[Settings]]
    title: ClassVar[str]
    group_id: ClassVar[str]
    files: ClassVar[Mapping[str, Result]] = {}
    numbers: ClassVar[Mapping[str, str]] = {}

    def name(self) -> str:
        return self.settings.__name__.lower()

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return tr(GROUPS[self.group_id])

    def shortHelpString(self) -> str:
        paragraphs = [
            *inspect.cleandoc(self.settings.__doc__ or "").split("\n\n"),
            "Rest the pointer on a parameter for its help.",
        ]
        return "".join(f"<p>{marked_up(' '.join(paragraph.split()))}</p>" for paragraph in paragraphs)

    def createInstance(self) -> JobAlgorithm:
        return type(self)()

    def _all_files(self) -> dict[str, Result]:
        return {"REPORT": Result("report.html", "Report"), "SUMMARY": Result("summary.json", "Summary"), **self.files}

    def initAlgorithm(self, configuration: Any = None) -> None:
        for key, spec in self.settings.specs().items():
            for parameter in parameters_for(key, spec):
                self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder for the results")))
        for name, result in self._all_files().items():
            self.addOutput(OUTPUT_TYPES.get(Path(result.file).suffix, QgsProcessingOutputFile)(name, tr(result.title)))
        for name, title in self.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name, tr(title)))

    def layers(self, summary: Mapping[str, Any]) -> Iterable[Result]:
        """Return what to add to the project, the lowest layer first."""
        return [result for result in self.files.values() if result.load]

    def more_outputs(self, summary: Mapping[str, Any], out: Path) -> dict[str, Any]:
        """Return the values of any outputs that a subclass has declared itself."""
        return {}

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            settings = self.settings.parse(Values(self, parameters, context).of(self.settings), Path.cwd())
        except WrongValueError as error:
            raise QgsProcessingException(str(error)) from None
        out = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        summary = run_in_worker(settings, out, feedback)
        if summary is None:
            return {}
        in_model = context.expressionContext().hasVariable("model_name")
        if context.project() is not None and not in_model:
            for rank, result in enumerate(self.layers(summary)):
                _load_on_completion(context, out / result.file, tr(result.title), rank)
        written = {"report.html", "summary.json", *summary["files"]}
        outputs = {
            name: str(out / result.file) if result.file in written else None
            for name, result in self._all_files().items()
        }
        numbers = {name: summary[name.lower()] for name in self.numbers}
        return {"OUTPUT": str(out), **outputs, **numbers, **self.more_outputs(summary, out)}


def _load_on_completion(context: Any, path: Path, title: str, rank: int) -> None:
    details = QgsProcessingContext.LayerDetails(title, context.project(), title)
    details.forceName = True
    details.layerSortKey = rank  # heeded from QGIS 3.32 on
    if path.with_suffix(".qml").exists():
        details.setPostProcessor(Styler(path.with_suffix(".qml")))
    context.addLayerToLoadOnCompletion(str(path), details)
