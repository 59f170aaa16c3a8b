"""Zeros that only hold the place of lost data, as the quality code beside them shows."""

from __future__ import annotations

import re

import numpy as np

from ..runtime.feedback import Feedback
from ..runtime.numerals import listed
from ..runtime.text import folded
from .cells import mapped
from .table import Table

QUALITY = re.compile(r"qual|flag|code|grade|status|(?<![a-z])q[cf](?![a-z])")
LOST = re.compile(
    r"no (?:data|record|value)|data (?:lost|gap)|missing|not (?:recorded|available)|unavailable|fehl|manqu"
)
FILLED = re.compile(r"estimat|interpol|fill|no flow|dry")
NO_DATA = "255"  # in Hydstra and WISKI
LONGEST_CODE = 8  # characters


def _means_lost(code: str, notes: str) -> bool:
    """Return whether a code stands for lost data, by the file's legend or by custom."""
    entry = re.search(rf"(?m)^\W*{re.escape(folded(code))}\W+(.*)", folded(notes))
    return bool(LOST.search(entry[1]) and not FILLED.search(entry[1])) if entry else code == NO_DATA


def placeholders(table: Table, column: int, values: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return which values are such zeros, and warn of them. Any other value is kept, whatever its code."""
    found = np.zeros(len(values), bool)
    zeros = np.flatnonzero(values == 0)
    if not len(zeros) or not QUALITY.search(folded("".join(table.names[column + 1 : column + 2]))):
        return found
    codes = mapped(table.cells[column + 1][zeros], str)
    lost = sorted(code for code in set(codes) if 0 < len(code) <= LONGEST_CODE and _means_lost(code, table.notes))
    if lost:
        found[zeros] = np.isin(codes, lost)
        feedback.warn(
            f"{table.path.name}: {found.sum():,} zeros with the code {listed(lost)} are taken as missing, in "
            f'{table.lines_in_words(table.cells.lines[found])}. If they are measured, set "missing" to "none".'
        )
    return found
