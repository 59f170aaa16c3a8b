"""One tolerant reader for every table in a text. A line is data, plainly not data, or named in a warning."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..runtime.errors import InputError
from .aligned import Span, column_spans, cut_at, has_single_spaces, shifted_rows
from .cells import FEW_ROWS, SPACES, TangledRowsError, TextCells, split_cells
from .forms import DATE, NUMBER, is_comment, is_value, partial_date
from .headers import column_names, count_names, names_time
from .patterns import Pattern, Shape, find_shape, split_line, with_whole_dates
from .station_choice import STATION
from .table import Table

NO_DIGIT_FIRST = re.compile(r"\n\D")
LONGEST_EMPTY_START = 100  # dated rows; a record can start with years of empty values


class TextLine(NamedTuple):
    """A line's number from 1, its offset in the text, its text and its fields."""

    number: int
    offset: int
    text: str
    fields: list[str]


def _lines(text: str, delimiter: str, start: int = 0) -> Iterator[TextLine]:
    """Yield each line from an offset on, without splitting all of a long file."""
    number = text.count("\n", 0, start) if start < len(text) else 0
    while start < len(text):
        end = text.find("\n", start) % (len(text) + 1)
        number += 1
        yield TextLine(number, start, text[start:end], split_line(text[start:end], delimiter))
        start = end + 1


def _first_row(text: str, shape: Shape, header_row: int) -> tuple[list[TextLine], TextLine | None]:
    """Return the lines above the data, and its first row. That comes after the `header_row`."""
    pattern = shape.pattern
    lines: list[TextLine] = []
    dated = 0
    for line in _lines(text, shape.delimiter):
        lines.append(line)
        found = Pattern.of(line.fields)
        fits = line.number > header_row and found.dates[:1] == pattern.dates[:1] and pattern.admits(line.fields)
        dated = dated + 1 if fits and found.dates else 0
        if (fits and set(pattern.numbers) <= set(found.numbers)) or dated > LONGEST_EMPTY_START:
            break
    else:
        return lines, None
    first = len(lines) - 1
    for earlier in range(first - 1, header_row - 1, -1):  # rows with missing values may come before the first full one
        if pattern.admits(lines[earlier].fields):
            first = earlier
        elif any(lines[earlier].fields):
            break
    return lines[:first], lines[first]


def _end_of_rows(text: str, start: int, shape: Shape) -> int:
    end = len(text)
    while (last := text.rfind("\n", start, end)) >= 0:
        if shape.pattern.admits(split_line(text[last + 1 : end], shape.delimiter)):
            break
        end = last
    return end


def _could_be_data(line: TextLine, shape: Shape) -> bool:
    """Return whether a line that has no proper date, or other key, has a value where the rows have theirs."""
    pattern = shape.pattern
    is_short = sum(map(bool, line.fields)) <= shape.width + (shape.delimiter == SPACES)
    return is_short and pattern.has_value(line.fields) and not pattern.is_plainly_other(line.fields)


def _is_keyed(line: TextLine, pattern: Pattern) -> bool:
    key = "".join(line.fields[pattern.key : pattern.key + 1])
    return bool(DATE.match(key) or partial_date(key) or (not pattern.dates and set(pattern.numbers) <= _numbers(line)))


def _numbers(line: TextLine) -> set[int]:
    return set(Pattern.of(line.fields).numbers)


def _header_and_strays(above: list[TextLine], shape: Shape) -> tuple[list[TextLine], list[TextLine]]:
    """Return the lines that the header ends, and those among all that could be data.

    Names can be numbers, such as stations'. Such a line is the header if it names the dates, or if there is no other.
    """
    key = shape.pattern.key
    lines = [line for line in above if any(line.fields)]
    strays: list[TextLine] = []
    while lines and _could_be_data(lines[-1], shape):
        label = "".join(lines[-1].fields[key : key + 1])
        has_names_above = len(lines) > 1 and any(map(names_time, lines[-2].fields)) and not _numbers(lines[-2])
        if names_time(label) or STATION.match(label.lower()) or not (label or has_names_above):
            break
        strays.append(lines.pop())
    strays += [line for line in lines[:-1] if _could_be_data(line, shape) and _is_keyed(line, shape.pattern)]
    return lines, strays


def _split(body: str, delimiter: str, width: int, first: TextLine, path: Path) -> TextCells:
    try:
        return split_cells(body, delimiter, width + 1, first.number)
    except TangledRowsError as error:
        raise InputError(
            f"{path}: its rows cannot be told apart ({error}). Look for a quote that is not closed."
        ) from None


def _spaced_cells(
    body: str, shape: Shape, first: TextLine, named: int, path: Path
) -> tuple[TextCells, list[Span] | None]:
    """Return the cells of text that spaces part, and its columns' places if it is aligned, or None if unsure."""
    cells = _split(body, SPACES, max(shape.width, named), first, path)
    is_even = not (cells[shape.width] != "").any() and (cells[shape.width - 1] != "").all()
    if not is_even and has_single_spaces(body, shape.pattern, max(shape.width, named)):
        return _split(body.replace(" ", "\t"), "\t", max(shape.width, named), first, path), []
    spans = column_spans(body[:200_000].rpartition("\n")[0] if is_even else body, shape.pattern, named)
    if is_even and (len(cells) > FEW_ROWS or not spans):
        return cells, spans if spans and len(spans) == shape.width else None
    spans = column_spans(body, shape.pattern, named) if is_even else spans
    return (_split(cut_at(body, spans), "\t", max(len(spans), named), first, path), spans) if spans else (cells, None)


def _without_other_lines(table: Table, pattern: Pattern) -> Table:
    """Leave out the empty rows, comments, repeats of the header, statistics and lines of words among the rows."""
    cells, key = table.cells, pattern.key
    starts = cells[key].astype("U1")
    odd = (starts < "0") | (starts > "9") | (cells[0].astype("U1") == "#" if key else False)
    has_several_values = bool(pattern.dates) or (not key and len(pattern.numbers) > 1)
    dropped = np.zeros(len(cells), bool)
    worded = {}
    for index, texts in zip(np.flatnonzero(odd).tolist(), zip(*cells.where(odd).columns)):
        row = [text.strip() for text in texts]
        if is_comment(row[0]) or (pattern.dates and DATE.match(row[key])):
            dropped[index] = is_comment(row[0])
        elif not any(row) or _repeats(row, table.names) or (not is_value(row[key]) and pattern.is_plainly_other(row)):
            dropped[index] = True
        elif has_several_values and not any(map(is_value, row)) and not partial_date(row[key]):
            if names_time(row[key]) and sum(map(bool, row)) > 1:
                raise table.error('a second table starts here, with other names. Keep one, or set "header_row".', index)
            dropped[index] = True
            worded[int(cells.lines[index])] = " ".join(filter(None, row))
    if worded:
        table = table.with_remark(
            f"Passed over the words in {table.lines_in_words(worded)} ({worded[min(worded)][:60]}). Check that the "
            "rows below them are of the same gauge and unit."
        )
    return table.where(~dropped) if dropped.any() else table


def _repeats(row: list[str], names: list[str]) -> bool:
    """Return whether a row is one of the header's."""
    return set(" ".join(row).split()) <= set(" ".join(names).split())


def _refuse_cut_numbers(table: Table, named: int) -> None:
    if (beyond := table.cells[named] != "").any():
        row = int(beyond.argmax())
        if NUMBER.match(table.cells[named][row]) and NUMBER.match(table.cells[named - 1][row]):
            raise table.error("has more values than the header has names. Save it without commas inside numbers.", row)


def _checked_for_shifts(table: Table) -> Table:
    surely, maybe = shifted_rows(table.cells)
    cure = "Fill the gap with a mark such as -999, or save the table as CSV."
    if surely.any():
        raise table.error(f"lacks a value, and the columns do not line up to show which. {cure}", int(surely.argmax()))
    if not maybe.any():
        return table
    lines = table.lines_in_words(table.cells.lines[maybe])
    return table.with_remark(f"A value is lacking in {lines}, and is taken to be the last. If it is another: {cure}")


def _with_strays(table: Table, strays: list[TextLine]) -> Table:
    if not strays:
        return table
    example = " ".join(min(strays).text.split()).strip(",;")[:60]
    lines = table.lines_in_words(line.number for line in strays)
    return table.with_remark(f"Not read: {lines} ({example}). If that is data, write it as the other rows are.")


def _without_preamble(text: str, header_row: int, path: Path) -> tuple[str, str]:
    """Return the lines above the header's, and the text with those lines left empty."""
    lines = text.split("\n", max(header_row - 1, 0))
    if len(lines) < header_row:
        raise InputError(f'{path}: has only {len(lines)} lines. Correct "header_row".')
    return "\n".join(lines[:-1]), "\n" * (len(lines) - 1) + lines[-1]


def parse_table(text: str, path: Path, ragged: bool = False, header_row: int | None = None) -> Table:
    """Return the table that a text holds. If `ragged`, its last column is free text that may hold the delimiter.

    `header_row` is the line of the names, or 0 if there are none. Without it, that is found.
    """
    preamble, text = _without_preamble(text, header_row, path) if header_row else ("", text)
    text = with_whole_dates(text)
    shape = find_shape(text, path)
    above, first = _first_row(text, shape, header_row or 0)
    if first is None:
        raise InputError(f'{path}: has no rows of data below line {header_row or 0}. Correct "header_row".')
    end = _end_of_rows(text, first.offset, shape)
    header, strays = _header_and_strays(above[header_row or 0 :], shape)
    if header_row is not None:
        header = [above[header_row - 1], *header] if header_row else []
    strays += [line for line in _lines(text, shape.delimiter, end + 1) if _could_be_data(line, shape)]

    body = text[first.offset : end]
    lines = [line.text for line in header]
    spans = None
    if shape.delimiter == SPACES:
        cells, spans = _spaced_cells(body, shape, first, count_names(lines), path)
    names = column_names(lines, shape, first.fields, spans, header_row is not None)
    named = len(names)
    width = max(len(spans) if spans else shape.width, named)
    if shape.delimiter != SPACES or len(cells.columns) <= width:
        cells = _split(body, shape.delimiter, width, first, path)
    names += [""] * (width - named)
    notes = preamble + text[: first.offset] + text[end:]
    table = Table(path, names, cells, notes, shape.delimiter)
    if shape.pattern.key or NO_DIGIT_FIRST.search(body):  # a quick look spares most long records the slow one
        table = _without_other_lines(table, shape.pattern)
    if shape.delimiter == "," and not ragged and named > 1:
        _refuse_cut_numbers(table, named)
    if shape.delimiter == SPACES and spans is None and not ragged:
        table = _checked_for_shifts(table)
    return _with_strays(table, strays)
