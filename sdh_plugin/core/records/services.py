"""What web services answer, as tables: JSON, GeoJSON features, WaterML 1 and 2, and other XML."""

from __future__ import annotations

import html
import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree  # nosec B405 - files that declare entities are refused

from ..runtime.errors import InputError
from .agencies.series import PAGE_CURE, by_series
from .cells import TextCells
from .json_lists import Row, dated_lists, facts, flat, tree_of
from .table import Table


class StationSeries(NamedTuple):
    """One quantity at one station, as text."""

    station: str
    label: str
    points: list[tuple[str, str]]


def _table(path: Path, layout: str, names: list[str], rows: list[list[str]]) -> Table:
    if not rows:
        raise InputError(f"{path}: is {layout}, but holds no values. Download it again for a period with data.")
    cells = TextCells.of_rows([[*row, ""] for row in rows])
    return Table(path, names, cells, "", ",", layout, row_word="value")


def _joined(path: Path, layout: str, found: list[StationSeries], levels: bool) -> Table:
    """Return a column for each quantity of the kind that is wanted, or for all if none is of it."""
    rows = [[series.station, time, series.label, value] for series in found for time, value in series.points]
    table = _table(path, layout, ["station", "time", "label", "value"], rows)
    stations, times, labels, values = table.cells.columns[:4]
    return by_series(table, {"station": stations, "time": times}, labels, values, levels)


def _label(name: str, unit: str, *more: str) -> str:
    return html.unescape(" ".join(filter(None, [name.split(",")[0], *more, f"[{unit}]" if unit else ""])))


def _usgs_series(document: Any) -> Iterator[StationSeries]:
    for series in document["value"]["timeSeries"]:
        variable = series["variable"]
        statistic = "".join(option.get("value", "") for option in variable.get("options", {}).get("option", []))
        for block in series["values"]:
            method = block["method"][0].get("methodDescription", "") if len(series["values"]) > 1 else ""
            label = _label(variable["variableName"], variable["unit"]["unitCode"], statistic, method)
            points = [(point["dateTime"], str(point["value"])) for point in block["value"]]
            yield StationSeries(series["sourceInfo"]["siteCode"][0]["value"], label, points)


def _hydapi_series(document: Any) -> Iterator[StationSeries]:
    """Yield the series of Norway's HydAPI. Their versions and time steps are told apart where they differ."""
    found = [(series, flat({**series, "observations": None})) for series in document["data"]]
    kinds = [(own["stationId"], own.get("parameter"), own.get("method")) for _, own in found]
    for number, ((series, own), kind) in enumerate(zip(found, kinds), 1):
        name = own.get("parameterNameEng") or own["parameterName"]
        label = _label(name, own["unit"], own.get("method", ""), f"of series {number}" * (kinds.count(kind) > 1))
        points = [(point["time"], flat(point)["value"]) for point in series["observations"]]
        yield StationSeries(own["stationId"], label, points)


def _of_rows(path: Path, layout: str, rows: list[Row]) -> Table:
    names = [name for name in dict.fromkeys(key for row in rows for key in row) if name != "last_modified"]
    return _table(path, layout, names, [[row.get(name, "") for name in names] for row in rows])


def _any_list(document: Any, path: Path, layout: str = "JSON") -> Table:
    found = list(dated_lists(document))
    if len(found) > 1:
        places = ", ".join(f'"{own.place}"' for own in found[:5])
        raise InputError(f"{path}: has several lists of dated values, as under {places}. Keep one, or save it as CSV.")
    if not found:
        raise InputError(
            f"{path}: is {layout}, but has no list of dated values. Download it for a period with data, or as CSV."
        )
    return replace(_of_rows(path, layout, found[0].rows), notes="\n".join([found[0].place, *facts(document)]))


def _known_layout(document: dict[str, Any], path: Path, levels: bool) -> Table | None:
    try:
        if "features" in document:
            return _of_rows(path, "GeoJSON", [flat(feature["properties"]) for feature in document["features"]])
        if "value" in document:
            return _joined(path, "USGS JSON", list(_usgs_series(document)), levels)
        return _joined(path, "NVE HydAPI", list(_hydapi_series(document)), levels) if document["data"] else None
    except (KeyError, TypeError, IndexError, AttributeError):
        return None


def _is_a_page(document: dict[str, Any]) -> bool:
    """Return whether an answer links to more, counts more than it holds, or has just as much as its limit."""
    lists = [value for key in ("features", "data", "items") if isinstance(value := document.get(key), list)]
    held = len(lists[0]) if lists else math.inf
    links = document["links"] if isinstance(document.get("links"), list) else []
    is_linked = any(flat(link).get("rel") in ("next", "prev") for link in links)
    meta = flat(document.get("meta"))
    totals = [total for key in ("count", "numberMatched") if isinstance(total := document.get(key), int)]
    is_limited = meta.get("limit") == str(held) or meta.get("offset", "0") != "0"
    return is_linked or is_limited or bool(document.get("next")) or max(totals, default=0) > held


def json_table(text: str, path: Path, levels: bool) -> Table:
    """Return the series of a JSON file."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not whole JSON. Download it again, or save it as CSV.") from None
    if not isinstance(document, dict):
        return _any_list(document, path)
    table = _known_layout(document, path, levels) or _any_list(document, path)
    return table.with_remark(f"It is one page of a longer answer. {PAGE_CURE}") if _is_a_page(document) else table


def _attribute(parent: Any, tag: str, *names: str) -> str:
    """Return the first of some attributes, whatever their namespace, of the first such element."""
    element = parent.find(f".//{{*}}{tag}")
    values = {} if element is None else {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return str(next((values[name] for name in names if values.get(name)), ""))


def _text(parent: Any, tag: str) -> str:
    return str(parent.findtext(f".//{{*}}{tag}") or "").strip()


def _waterml_series(root: Any) -> Iterator[StationSeries]:
    for series in root.findall(".//{*}OM_Observation") or root.findall(".//{*}MeasurementTimeseries/.."):
        statistic = _attribute(series, "NamedValue/{*}name", "title")
        name, unit = _attribute(series, "observedProperty", "title", "href"), _attribute(series, "uom", "code", "title")
        station = re.search(r"sites=(\w+)", _attribute(series, "descriptionReference", "href"))
        points = [(_text(pair, "time"), _text(pair, "value")) for pair in series.findall(".//{*}MeasurementTVP")]
        where = station[1] if station else _attribute(series, "featureOfInterest", "title", "href")
        yield StationSeries(where, _label(name, unit, statistic), [point for point in points if point[0]])
    for series in root.findall(".//{*}timeSeries"):
        label = _label(_text(series, "variableName"), _text(series, "unitCode"), _text(series, "option"))
        points = [(value.get("dateTime", ""), value.text or "") for value in series.findall(".//{*}values/{*}value")]
        yield StationSeries(_text(series, "siteCode"), label, points)


def xml_table(text: str, path: Path, levels: bool) -> Table:
    """Return the series of a WaterML file, or the one list of dated values in other XML."""
    refusal = InputError(f"{path}: is not whole WaterML. Download it again, or save it as CSV.")
    if "<!ENTITY" in text or "<html" in text[:1000].lower():
        raise refusal
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))  # nosec B314
    except ElementTree.ParseError:
        raise refusal from None
    if series := list(_waterml_series(root)):
        return _joined(path, "WaterML", series, levels)
    try:
        return _any_list(tree_of(root), path, "XML")
    except RecursionError:
        raise refusal from None
