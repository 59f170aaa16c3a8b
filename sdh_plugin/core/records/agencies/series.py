"""Tables whose rows say which series they belong to, as web services answer."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ...runtime.numerals import listed
from ..cells import TextCells, mapped, unique
from ..quantities import is_discharge, is_stage
from ..table import Table
from .parts import column_named, renamed

PAGE_CURE = "Years may be lacking. Download it again with a higher limit, or join all its pages in one CSV file."


def parameter_code(text: str) -> str:
    """Return a code without the zeros that a spreadsheet drops or adds."""
    return re.sub(r"^[\s0]+|(?:\.0*)?\s*$", "", text)


def one_parameter(table: Table, name: str, labels: Mapping[str, str], levels: bool) -> Table:
    """Return the rows of one code in a column. `labels` has the code of discharges, and then that of levels."""
    codes = mapped(column_named(table, name), parameter_code)
    present = [code for code in list(labels)[:: -1 if levels else 1] if (codes == code).any()]
    if not present:
        raise table.error(f'holds neither discharges nor levels, as column "{name}" shows.')
    table = replace(table.where(codes == present[0]), notes="")
    return renamed(renamed(table, "value|flow|level|max$", labels[present[0]]), f"{name}|min$", "flag")


def _wanted_labels(labels: Collection[str], levels: bool) -> list[str]:
    """Return the labels of levels, or of discharges; or all if none is of that kind."""
    return list(filter(is_stage if levels else is_discharge, labels)) or list(labels)


def by_series(
    table: Table, keys: Mapping[str, np.ndarray], labels: np.ndarray, values: np.ndarray, levels: bool
) -> Table:
    """Return a table of the `keys`, such as station and time, and a column for each label, so that none are mixed."""
    wanted = _wanted_labels(unique(labels).tolist(), levels)
    rows = [labels == label for label in wanted]
    columns = (*keys.values(), *(np.where(own, values, "") for own in rows), np.full(len(values), "", object))
    table = replace(table, names=[*keys, *wanted], cells=TextCells(columns, table.cells.lines), notes="")
    if len(wanted) > 1:
        named = listed([f'"{label}"' for label in wanted])
        table = table.with_remark(f'It holds several series, of which one is read: {named}. "column" chooses.')
    return table.where(np.any(rows, axis=0))


def with_doubts(table: Table, doubtful: np.ndarray) -> Table:
    """Return the table with a warning of the rows that their agency doubts."""
    if not doubtful.any():
        return table
    lines = table.lines_in_words(table.cells.lines[doubtful])
    return table.with_remark(f"The agency marks values as doubtful in {lines}. They are not left out.")


def with_page_remark(table: Table, usual_limits: Collection[int]) -> Table:
    """Return a service's CSV with a warning if it is as long as a page. Only JSON says whether more follows."""
    if table.row_word == "value" or len(table.cells) not in usual_limits:
        return table
    count = len(table.cells)
    return table.with_remark(f"With just {count:,} rows, it may be one page of a longer answer. {PAGE_CURE}")
