"""UVF, in which Germany's water agencies exchange series."""

from __future__ import annotations

import re
from pathlib import Path

from ...runtime.errors import InputError
from ..stamps import full_year
from ..table import Table
from .parts import between

# The quantity and its unit, the station, and the first and last times.
HEADER = re.compile(r"^\*Z[ \t]*\n(?P<quantity>.{15})(?P<unit>.{1,15})(?P<more>.*)\n.*\n\d{20}.*\n", re.MULTILINE)
ROW = re.compile(r"^(\d\d)(\d{8})(?=.)", re.MULTILINE)  # YYMMDDhhmm, which the value may touch


def uvf_table(text: str, path: Path) -> Table:
    """Return the series. Its years have two digits, and start in the century that the header may give."""
    header, *others = HEADER.finditer(text)
    if others:
        raise InputError(f"{path}: holds several series, one after the other. Keep the block of one.")
    body = text[header.end() :]
    first = ROW.search(body)
    century = re.search(r"(?:18|19|20)00", header["more"])
    year = 0 if not first else int(century[0]) + int(first[1]) if century else full_year(int(first[1]))

    def dated(row: re.Match[str]) -> str:
        nonlocal year
        year += (int(row[1]) - year) % 100
        return f"{year}{row[2]};"

    with_years = text[: header.end()] + ROW.sub(dated, body)
    label = f"{header['quantity'].strip()} [{header['unit'].strip()}]".replace(" []", "")
    return between(with_years, path, header.end(), None, ["time", label], "UVF")
