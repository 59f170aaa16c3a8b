"""Austria's eHYD."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ..table import Table
from .parts import between, header_field

STATISTICS = {"max": "maximum", "min": "minimum"}


def ehyd_table(text: str, path: Path) -> Table:
    """Return the values under the quantity and the unit that the header gives."""
    start = re.search(r"(?m)^Werte:.*\n", text)
    header = text[: start.start() if start else 30_000]
    series = header_field(header, r"^Exportzeitreihe:(?:.*\n(?=[ \t;]))??[ \t;]*([^,;\n]+,.*)").split(",")
    series = series[1:] if series[0].startswith("(") else series  # some start with the series' number
    quantity = series[0] or header_field(header, r"^Exportzeitreihe:[ \t;]*([^;\n]*)") or "Wert"
    statistic = STATISTICS.get("".join(series[2:3]).lower(), "")
    unit = header_field(header, r"^\s*Einheit:[ \t;]*(.*?);*$").strip("[]")
    label = " ".join(filter(None, [quantity, statistic, unit and f"[{unit}]"]))
    table = between(text, path, start.end() if start else 0, None, ["Datum", label], "eHYD")
    if table.delimiter == " " and len(table.names) == 3:
        table = replace(table, names=["Datum", "Zeit", label])
    return replace(table, date_order="dmy")
