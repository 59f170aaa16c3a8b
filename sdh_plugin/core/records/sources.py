"""Any file of rows as a table. Its content shows what it is, whatever its name ends in."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ..runtime.errors import InputError
from ..runtime.text import read_bytes
from .agencies.recognition import agency_table, as_its_agency_means
from .archives import is_archive, unpacked
from .code_pages import record_text
from .parsing import parse_table
from .services import json_table, xml_table
from .table import Table
from .wide.hours import hour_to_a_row
from .wide.unfolding import wide_table
from .workbook import COMPOUND, ZIPPED, sheet_text

GRIDDED = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
JSON = re.compile(r"\s*(?:\{|\[\s*[{\[\]])")
MOST_NESTED = 2  # zips; Hidroweb packs each station's in another


def _text_table(text: str, path: Path, header_row: int | None) -> Table:
    of_agency = agency_table(text, path) if header_row is None else None
    return of_agency or wide_table(text, path) or hour_to_a_row(parse_table(text, path, header_row=header_row))


def open_table(
    path: Path,
    sheet: str | None = None,
    levels: bool = False,
    header_row: int | None = None,
    station: str | None = None,
) -> Table:
    """Return a file's table. Of discharges and levels in the same column, `levels` says which.

    With a `header_row`, it is read as a plain table whose names are on that line, whatever agency it is from, unless
    it is a wide one. Of the files in a zip, `sheet` or `station` says which.
    """
    data = read_bytes(path)
    for _ in range(MOST_NESTED):
        if is_archive(data):
            data, path, sheet = unpacked(data, path, sheet, station)
    if data.startswith(GRIDDED):
        raise InputError(
            f'{path}: is NetCDF. Give it as "discharge_grid", with a river "point", to ungauged or floodmap.'
        )
    if data.startswith((ZIPPED, COMPOUND)):
        name, text = sheet_text(data, path, sheet)
        table = _text_table(text, path, header_row)
        table = replace(table, layout=f'{table.layout} sheet "{name}"'.strip(), row_word="row")
    else:
        text = record_text(data, path)
        read = json_table if JSON.match(text) else xml_table if text[:200].lstrip().startswith("<") else None
        table = read(text, path, levels) if read else _text_table(text, path, header_row)
    return as_its_agency_means(table, levels)
