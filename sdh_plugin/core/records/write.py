"""Result tables."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..settings.kinds import as_number


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a table in UTF-8."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def as_text(name: str) -> str:
    """Keep a spreadsheet from running a user's name for something as a formula."""
    return "'" + name if name.startswith(("=", "+", "-", "@", "\t", "\r")) and as_number(name) is None else name


def by_period(values: Mapping[float, Any]) -> dict[str, Any]:
    """Return values by return period as a summary holds them."""
    return {f"{period:g}": value for period, value in values.items()}
