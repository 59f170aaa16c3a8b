"""The United Kingdom's layouts: WINFAP, the National River Flow Archive, and the Environment Agency's readings."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..cells import mapped
from ..stamps import stamp_seconds
from ..table import Table
from ..units import DAY
from .parts import between, column_named, header_field, without
from .series import by_series, with_doubts, with_page_remark

MEASURE = re.compile(
    r"(?P<station>[^/]*)-(?P<quantity>[a-z]+)--?(?P<statistic>i|m|mean|min|max|t)-(?P<period>\w+)-(?P<unit>\w+)[^/]*$",
    re.IGNORECASE,
)
STATISTICS = {"i": "instantaneous", "m": "mean", "mean": "mean", "min": "minimum", "max": "maximum", "t": "total"}
PAGES = (500, 10_000, 100_000, 2_000_000)


def winfap_table(text: str, path: Path) -> Table:
    def section(name: str) -> re.Match[str] | None:
        return re.search(rf"^\[(?:AM|POT) {name}\][^\n]*\n(.*?)(?:^\[END\]|\Z)", text, re.MULTILINE | re.DOTALL | re.I)

    values = section("Values")
    rejected = section("Rejected")
    annual = "[pot values]" not in text.lower()
    if not values:
        raise InputError(f"{path}: has no section of values. Download it again.")
    table = between(text, path, *values.span(1), ["date", "flow [m3/s]", "stage [m]"], "WINFAP")
    table = replace(table, kind="annual_maxima" if annual else "events")
    if rejected and annual:  # its water years start on 1 October at 09:00, and are named by their first year
        stamps = stamp_seconds(table, 0, None)
        months = (
            (stamps - 9 * 3600 * (stamps % 86400 > 0)).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
        )
        years = 1970 + (months.astype(int) - 9) // 12
        spans = np.array(re.findall(r"(\d{4})\W+(\d{4})", rejected[1]), int).reshape(-1, 2)
        out = ((spans[:, :1] <= years) & (years <= spans[:, 1:])).any(axis=0)
        table = without(table, out, f"Left out the water years that it rejects: {', '.join(map(str, years[out]))}.")
    return table


def nrfa_table(text: str, path: Path) -> Table:
    kind, quantity, unit = (header_field(text, rf"^dataType,{key},([^,\n]*)") for key in ("id", "parameter", "units"))
    last = list(re.finditer(r"(?m)^(?:file|database|station|dataType|data),.*\n", text))[-1]
    table = between(text, path, last.end(), None, ["date", f"{quantity} [{unit}]"], "NRFA")
    return replace(table, kind={"amax": "annual_maxima", "pot": "events"}.get(kind.split("-")[0]))


def _parts(measure: str) -> dict[str, str]:
    found = MEASURE.search(measure)
    return found.groupdict() if found else {}


def _label(measure: str) -> str:
    parts = _parts(measure)
    if not parts:
        return "other"
    statistic = STATISTICS[parts["statistic"].lower()]
    if parts["period"] == str(DAY):
        statistic = "daily maximum instantaneous" if statistic == "maximum" else f"daily {statistic}"
    return f"{statistic} {parts['quantity']} [{re.sub('^m3_?s$', 'm3/s', parts['unit'])}]"


def environment_agency(table: Table, levels: bool) -> Table:
    """Return readings, whose measure's address names the station, the quantity, the statistic and the unit."""
    measures = column_named(table, "measure", "measure @id")
    if not any(map(_parts, measures[:100])):
        return table
    labels = mapped(measures, _label)
    dates = column_named(table, "date", "dateTime")
    is_daily = mapped(labels, lambda label: label.split()[0]) == "daily"
    keys = {
        "station": mapped(measures, lambda measure: _parts(measure).get("station", "")),
        "time": np.where(is_daily, dates, column_named(table, "dateTime", "date")),
    }
    table = with_doubts(with_page_remark(table, PAGES), column_named(table, "quality") == "Suspect")
    return replace(by_series(table, keys, labels, column_named(table, "value"), levels), layout="Environment Agency")
