"""The steps that agencies' layouts share."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ...runtime.text import folded
from ..cells import TangledRowsError, split_cells
from ..parsing import parse_table
from ..patterns import split_line
from ..table import Table, find


def header_field(text: str, pattern: str) -> str:
    match = re.search(pattern, text, re.MULTILINE | re.IGNORECASE)
    return match[1].strip(' "\t') if match else ""


def between(text: str, path: Path, start: int, end: int | None, names: list[str], layout: str) -> Table:
    """Return the table of a part of a text, with the whole text's line numbers, under names of its own."""
    table = parse_table("\n" * text.count("\n", 0, start) + text[start:end], path)
    others = ["flag"] * (len(table.names) - len(names))
    return replace(table, names=[*names, *others][: len(table.names)], notes="", layout=layout)


def renamed(table: Table, pattern: str, label: str) -> Table:
    return replace(table, names=[label if re.match(pattern, folded(name)) else name for name in table.names])


def without(table: Table, rows: np.ndarray, remark: str) -> Table:
    return replace(table, cells=table.cells.where(~rows), remarks=(*table.remarks, remark)) if rows.any() else table


def column_named(table: Table, *names: str) -> np.ndarray:
    """Return the cells of the first of these columns that the table has, or else empty ones."""
    found = (column for name in names if (column := find(table, name)) is not None)
    return next((table.cells[column] for column in found), np.full(len(table.cells), "", object))


def table_under_names(text: str, path: Path, start: int) -> Table:
    """Return every row under the line of names at an offset, but for empty ones and repeats of that line."""
    header, _, body = text[start:].partition("\n")
    delimiter = max(";,\t|", key=header.count)
    names = split_line(header.lstrip("/# "), delimiter)
    try:
        cells = split_cells(body, delimiter, len(names) + 1, text.count("\n", 0, start) + 2)
    except TangledRowsError:
        raise InputError(f"{path}: its rows cannot be told apart. Download it again.") from None
    is_filled = np.any([column != "" for column in cells.columns[1:]], axis=0)
    table = Table(path, names, cells.where(is_filled & (cells[1] != names[1])), text[:start], delimiter)
    if not len(table.cells):
        raise table.error("holds no values. Download it again for a period with data.")
    if (beyond := table.cells[len(names)] != "").any():
        raise table.error("has more values than the header has names. Download it again.", int(beyond.argmax()))
    return table
