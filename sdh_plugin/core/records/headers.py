"""The names of a table's columns, from the lines above its data."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..runtime.text import folded
from .aligned import Span, words_by_column
from .cells import SPACES
from .forms import CLOCK_TIME, DATE, TIME_NAME, YEAR_NAME, is_value, month_number
from .patterns import Shape, split_line
from .units import units_in

MOST_ROWS = 4
RDB_FORMAT = re.compile(r"\d*[sdn]$")
UNIT_CELL = re.compile(r"[\[(].*[\])]$|.*/.*|m|cm|mm|s|h|ft|cfs|cms|-|", re.IGNORECASE)
SECOND_LINE = re.compile(
    r"mean|m(?:in|ax)(?:imum)?|total|inst[-\w]*|per-\w+|point|value|qual\w*|flag|code|units?:?|type|",
    re.IGNORECASE,
)
TRAILING = re.compile(r"flag|qual|code|remark|comment|note|status|sym")
NAME = re.compile(r'"[^"]*"|[(\[][^)\]]*[)\]]|(?:(?i:water|hydro\w*) (?=(?i:year)))?\S+(?: [(\[][^)\]]*[)\]])?')
PROSE = re.compile(r"\s(?:in|of|at|for|from|to)\s")


def names_time(text: str) -> bool:
    """Return whether a name is that of a column of dates or years."""
    return bool(TIME_NAME.search(folded(text)) or YEAR_NAME.search(folded(text)) or folded(text) in ("day", "tag"))


def _words_of(line: str) -> list[str]:
    """Return the names in a line that is parted by spaces. What stands in brackets belongs to the name before it."""
    return [name.strip('"') for name in NAME.findall(line.lstrip("# "))]


def count_names(above: Sequence[str]) -> int:
    """Return how many names the header has, if spaces part them."""
    lines = [line for line in above if re.search(r"[^\W_]", line)][-2:]
    return max((len(words) for line in lines if any(map(names_time, words := _words_of(line)))), default=0)


def _is_part_of_a_time(text: str, row: Sequence[str]) -> bool:
    in_parts = not DATE.match(row[0]) and any(re.fullmatch(r"1\d{3}|20\d\d", field) for field in row[:3])
    is_part = text.isdigit() or month_number(folded(text)) > 0
    return bool(CLOCK_TIME.match(text) or text.lower() in ("am", "pm") or (in_parts and is_part))


def _is_time(text: str) -> bool:
    return bool(DATE.match(text) or re.fullmatch(r"(?:1[6-9]|20)\d\d(?:\d{4})*", text))


def _spaced_names(line: str, row: Sequence[str], width: int, spans: Sequence[Span] | None) -> list[str]:
    """Return the names over columns that spaces part, or none if it is not sure which is whose. `row` is of data."""
    words = _words_of(line) or [""]
    times = [column for column, word in enumerate(words) if names_time(word)]
    names_no_time = not times and any(map(_is_time, row))
    if words[0].endswith(":") or (names_no_time and PROSE.search(line)):
        return []  # a title
    is_aligned = re.search(r"\s{2,}\S", line)
    for names in (re.split(r"\s{2,}|\t", line.strip("# \t")), words):
        if len(names) == width:
            return [name.strip('"') for name in names]
    surplus = width - len(words)
    if surplus > 0 and times:
        rest = row[times[0] :]
        if DATE.match(rest[min(1, len(rest) - 1)]) and rest[0].isdigit() and surplus == 1:  # R numbers its rows
            return ["", *words]
        if len(rest) > surplus and all(_is_part_of_a_time(text, rest) for text in rest[1 : 1 + surplus]):
            return [*words[: times[0] + 1], *[""] * surplus, *words[times[0] + 1 :]]
    if spans and is_aligned:
        return words_by_column(re.sub(r"^\s*#", lambda mark: " " * len(mark[0]), line), spans)
    if (surplus > 0 and times) or (surplus < 0 and all(TRAILING.search(folded(word)) for word in words[width:])):
        return words
    return []


def _is_of_units(row: Sequence[str]) -> bool:
    return sum(bool(UNIT_CELL.fullmatch(cell) or _is_a_unit(cell)) for cell in row) >= len(row) / 2


def _is_a_unit(cell: str) -> bool:
    return len(cell.split()) <= 2 and not re.match(r"[Qq]|.*_", cell) and bool(units_in(cell)) and len(cell) < 9


def _continues(upper: Sequence[str], lower: Sequence[str], key: int) -> bool:
    """Return whether two rows are parts of one header: one of them only adds units or a word such as Mean."""
    if sum(map(bool, upper)) < 2 and not (len(upper) > key + 1 and any(upper) and not upper[key]):
        return False
    names_its_times = key < len(lower) and names_time(lower[key])
    only_adds = _is_of_units(lower) or all(map(SECOND_LINE.fullmatch, lower))
    is_units_above = len(upper) == len(lower) and not any(upper[: key + 1]) and _is_of_units(upper[key + 1 :])
    has_own_names = any(re.search(r"[^\W\d]{4}.*[(\[/]", cell) for cell in lower[key + 1 :])
    return is_units_above or (only_adds and not (names_its_times and has_own_names))


def _joined(rows: Sequence[Sequence[str]]) -> list[str]:
    names = [""] * max(map(len, rows))
    for row in rows:
        for column, cell in enumerate(row):
            if cell not in ("", "-") and not names[column].endswith(f"_{cell}"):
                names[column] = f"{names[column]} {cell}".strip()
    return names


def column_names(
    above: Sequence[str], shape: Shape, first_row: Sequence[str], spans: Sequence[Span] | None, all_given: bool = False
) -> list[str]:
    """Return the names, with any further rows of the header joined on. If `all_given`, every line above is of it."""

    def fields_of(line: str) -> list[str]:
        if shape.delimiter == SPACES:
            return _spaced_names(line, first_row, len(spans) if spans else shape.width, spans)
        return split_line(line.lstrip("# "), shape.delimiter)

    lines = [line for line in above if re.search(r"[^\W_]", line)]  # a rule of dashes is no row
    rows = [fields_of(line) for line in lines[-MOST_ROWS - 1 :]]
    if rows and len(rows[-1]) > 2 and all(RDB_FORMAT.match(field) for field in rows[-1]):
        rows.pop()
    if not rows or not any(rows[-1]):
        return []
    if all_given:
        return _joined(rows)
    is_prose = PROSE.search(lines[-1]) and not any(map(names_time, rows[-1])) and any(map(_is_time, first_row))
    if is_prose and len(rows[-1]) < shape.width:
        return []
    is_title = rows[-1][0] or not _is_of_units(rows[-1])
    if sum(map(bool, rows[-1])) < min(shape.width, 2) and is_title:
        return []
    top = len(rows) - 1
    while top and _continues(rows[top - 1], rows[top], shape.pattern.key) and not is_value(rows[top - 1][-1]):
        top -= 1
    return _joined(rows[top:])
