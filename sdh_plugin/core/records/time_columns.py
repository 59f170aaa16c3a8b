"""Which of a table's columns say when each row is."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..runtime.text import folded
from .columns import column_called
from .date_spellings import date_first
from .forms import CLOCK_TIME, DATE, TIME_NAME, YEAR_NAME, is_value, month_number, partial_date
from .quantities import is_discharge, is_stage, statistic_of
from .stamps import ZONES, by_value
from .table import Table, key_of

PARTS = (
    ("year", "yyyy", "yr", "jahr", "anno", "annee", "ano", "anio", "rok", "ar", "jaar", "yy", "y"),
    ("month", "mnth", "mo", "mon", "monat", "mese", "mois", "mes", "maand", "mm", "m"),
    ("day", "dd", "dy", "tag", "giorno", "jour", "dia", "dag", "d"),
    ("hour", "hh", "hr", "stunde", "ora", "heure", "hora"),
    ("minute", "minuto", "min", "mi", "mn", "mm"),
)
DAY_OF_YEAR = ("doy", "jday", "dayofyear", "julianday", "yday")
COMPACT = re.compile(r"(?:1[6-9]|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}$")
SHORT_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d$")
SERIAL = re.compile(r"[1-6]?\d{4}(?:[.,]\d+)?$")
COUNTS = {
    "serial": SERIAL,
    "ordinal": re.compile(r"(?:1[6-9]|20)\d\d(?:[0-2]\d\d|3[0-6]\d)$"),  # the year and its day
    "epoch": re.compile(r"-?\d{9,10}(?:\d{3})?(?:\.0*)?$"),  # seconds or milliseconds since 1970
}
CLOCK_NAME = re.compile(r"time|zeit|uhrzeit|hhmm")
WATER_YEAR = re.compile(r"water|hydro|abfluss|(?<![a-z])wy")
A_YEAR = re.compile(r"(?:ca?\.? ?|WY ?)?((?:1\d|20)\d\d)(?:\.0*|\s?[-/–]\s?(\d\d|\d{4}))?\s?[*?]?$")


class TimeColumns(NamedTuple):
    """`form` is `dates`, `compact`, one of COUNTS, `parts`, `day of year`, `years` or `none`.

    Parts are the year, month and day, and perhaps the hour, minute and second. `clocks` are times of day and zones.
    """

    form: str
    dates: list[int]
    hours: int | None = None
    clocks: tuple[int, ...] = ()

    @property
    def used(self) -> list[int]:
        return [*self.dates, *([] if self.hours is None else [self.hours]), *self.clocks]


def mostly(table: Table, column: int, fits: Callable[[str], object]) -> bool:
    """Return whether most of a column's filled cells fit."""
    sample = table.sample(column)
    return 2 * sum(bool(fits(text)) for text in sample) > len(sample)


def year_of(text: str) -> float:
    """Return a year, or NaN. 1945/46 is named by the year in which it ends."""
    found = A_YEAR.match(text.strip())
    if not found:
        return np.nan
    year = int(found[1]) + bool(found[2])
    return year if not found[2] or year % 10 ** len(found[2]) == int(found[2]) else np.nan


def _is_year(text: str) -> bool:
    return not np.isnan(year_of(text))


def whole_number(text: str) -> float:
    """Return a part of a date, which may be a month's name, or NaN."""
    text = text.strip()
    return (
        float(text.split(".")[0]) if re.fullmatch(r"\d{1,4}(?:\.0*)?", text) else month_number(folded(text)) or np.nan
    )


def _is_date(text: str) -> bool:
    return bool(DATE.match(text) or (":" in text and DATE.match(date_first(text))))


def _date_form(table: Table, column: int, form: str) -> bool:
    """Only a column's name tells a count of days or seconds from a value."""
    if form == "dates":
        has_some = any(map(_is_date, table.sample(column)))
        return has_some and mostly(table, column, lambda text: _is_date(text) or partial_date(text))
    if form == "compact":
        return mostly(table, column, COMPACT.match)
    name = folded(table.names[column])
    is_named = TIME_NAME.search(name) and not re.search(r"decimal|step|[_(\[ ](?:s|h|hr|min|d)\b", name)
    return bool(is_named) and mostly(table, column, COUNTS[form].match) and not mostly(table, column, _is_year)


def _named_parts(table: Table) -> list[int]:
    """Return the columns of the year, month, day and so on, as far as they go. MM is the month, and then the minute."""
    keys = [key_of(name) for name in table.names]
    found: list[int] = []
    for names in PARTS:
        free = [c for name in names for c, key in enumerate(keys) if key == name and c not in found and table.sample(c)]
        is_part = [c for c in free if mostly(table, c, lambda text: not np.isnan(whole_number(text)))]
        if not is_part:
            break
        found.append(is_part[0])
    return found


def _within(table: Table, column: int, least: int, most: int) -> bool:
    values = [whole_number(text) for text in table.sample(column)]
    return bool(values) and sum(least <= value <= most for value in values) >= 0.9 * len(values)


def _could_be_a_part(table: Table, column: int) -> bool:
    name = table.names[column]
    return not (is_discharge(name) or statistic_of(name) or WATER_YEAR.search(folded(name)) or is_stage(name))


def _rows_repeat(table: Table, columns: list[int]) -> bool:
    rows = list(zip(*(table.cells[column][:2000] for column in columns)))
    return len(set(rows)) < 0.6 * len(rows)


def _day_and_month(table: Table, first: int, order: str | None) -> list[int]:
    """Return the month's and the day's column, of two that stand before the year's."""
    readings = {"dmy": [first + 1, first], "mdy": [first, first + 1]}
    possible = {key: found for key, found in readings.items() if _is_month_and_day(table, *found)}
    if len(possible) < 2:
        return next(iter(possible.values()), [])
    if order in possible:
        return possible[order]
    changes = [np.sum(table.cells[column][1:] != table.cells[column][:-1]) for column in (first, first + 1)]
    if max(changes) < 8 or min(changes) > max(changes) / 4:
        raise table.error(f'its columns {first + 1} and {first + 2} could each be the day. Set "date_order".')
    return possible["dmy" if changes[0] > changes[1] else "mdy"]


def _is_month_and_day(table: Table, month: int, day: int) -> bool:
    has_names = any(not text[0].isdigit() for text in table.sample(day))
    months = by_value(table.cells[month], whole_number)
    return _within(table, month, 0, 12) and _within(table, day, 0, 31) and not has_names and np.nanmax(months) <= 12


def _unnamed_parts(table: Table, order: str | None) -> list[int]:
    """Return three neighbouring columns whose values are years, months and days, and any of hours and minutes."""
    count = len(table.names)
    for first in range(count - 3):
        three = range(first, first + 3)
        if not all(_could_be_a_part(table, column) for column in three):
            continue
        if _within(table, first, 1000, 2200) and _is_month_and_day(table, first + 1, first + 2):
            parts = list(three)
        elif _within(table, first + 2, 1000, 2200) and (others := _day_and_month(table, first, order)):
            parts = [first + 2, *others]
        else:
            continue
        for column, most in zip(range(first + 3, count - 1), (24, 59)):
            if not (_rows_repeat(table, parts) and _within(table, column, 0, most) and _could_be_a_part(table, column)):
                break
            parts.append(column)
        if any(any(map(is_value, table.sample(column))) for column in range(count) if column not in parts):
            return parts
    return []


def _clock_columns(table: Table, dates: int) -> tuple[int, ...]:
    """Return a column of times of day, unless the dates have their own; one of am and pm; and one of time zones."""
    others = [column for column in range(len(table.names)) if column != dates]
    timed = any(
        re.search(r"\d[:h]\d\d|\d{10}|\d{8}\W\d{4}", text) and not re.search(r"\b00:00(:00)?$", text)
        for text in table.sample(dates)
    )
    clocks = [] if timed else [c for c in others if mostly(table, c, CLOCK_TIME.match)][:1]
    halves = [c + 1 for c in clocks if c + 1 in others and mostly(table, c + 1, re.compile("(?i)[ap]m$").match)]
    zones = [c for c in others if mostly(table, c, lambda text: len(text) > 1 and text.lower() in ZONES)]
    return (*clocks, *halves, *zones[:1])


def _hour_column(table: Table, dates: int) -> int | None:
    """Return a column of hours, or of times such as 1430, beside dates that have none."""
    if any(re.search(r"\d[:h]\d\d|\d{10}", text) and "00:00" not in text for text in table.sample(dates)):
        return None
    for column, name in enumerate(table.names):
        is_named = key_of(name) in PARTS[3] or CLOCK_NAME.fullmatch(folded(name))
        if column != dates and is_named and mostly(table, column, re.compile(r"\d{1,4}(?:\.0)?$").match):
            return column
    return None


def _with_clocks(table: Table, form: str, dates: list[int]) -> TimeColumns:
    if len(dates) > 3:
        return TimeColumns(form, dates)
    clocks = _clock_columns(table, dates[0])
    has_clock = any(mostly(table, column, CLOCK_TIME.match) for column in clocks)
    return TimeColumns(form, dates, None if has_clock else _hour_column(table, dates[0]), clocks)


def _year_column(table: Table) -> int | None:
    names = list(map(folded, table.names))
    named = [c for c, name in enumerate(names) if YEAR_NAME.search(name) or TIME_NAME.search(name) or name in PARTS[0]]
    unnamed = [c for c, name in enumerate(names[:-1]) if (c == 0 and not name) or _counts_years(table, c)]
    return next((column for column in (*named, *unnamed) if mostly(table, column, _is_year)), None)


def _counts_years(table: Table, column: int) -> bool:
    """Return whether a column's values are mostly years that follow each other."""
    steps = np.abs(np.diff(by_value(table.cells[column][:200], year_of)))
    return len(steps) > 2 and bool(np.mean(steps == 1) > 0.6)


def _of_the_rows(table: Table, columns: list[int]) -> int:
    """Return the first column of dates that changes as the rows do, unlike the date of an export or of a query."""
    variety = [len(set(table.sample(column))) for column in columns]
    return next(column for column, count in zip(columns, variety) if 2 * count > max(variety))


def _are_spelt_out(table: Table, dates: int, parts: list[int]) -> bool:
    """Return whether dates such as 01-02-03 stand again in columns of year, month and day, which leave nothing open."""
    if len(parts) < 3 or not mostly(table, dates, SHORT_DATE.match):
        return False
    rows = zip(*(table.cells[column][:200] for column in (dates, *parts[:3])))
    return all(
        sorted(map(int, re.findall(r"\d+", date))) == sorted(whole_number(part) % 100 for part in own)
        for date, *own in rows
        if date.strip()
    )


def find_time_columns(table: Table, order: str | None = None) -> TimeColumns:
    """Return the columns that date the rows. `order` is that of day, month and year, if it is known."""
    columns = range(len(table.names))
    parts = _named_parts(table)
    for form in ("dates", "compact", *COUNTS):
        if found := [column for column in columns if _date_form(table, column, form)]:
            dates = _of_the_rows(table, found)
            if form != "dates" or not _are_spelt_out(table, dates, parts):
                return _with_clocks(table, form, [dates])
    if len(parts) >= 3:
        return _with_clocks(table, "parts", parts)
    if parts and (days := [column for column in columns if key_of(table.names[column]) in DAY_OF_YEAR]):
        return _with_clocks(table, "day of year", [parts[0], days[0]])
    if unnamed := _unnamed_parts(table, order or table.date_order):
        return _with_clocks(table, "parts", unnamed)
    if len(parts) == 2:
        return TimeColumns("parts", parts)
    if (years := _year_column(table)) is not None:
        return TimeColumns("years", [years])
    for column in (c for c in columns if mostly(table, c, lambda text: (partial_date(text) or (0, 0))[1])):
        return TimeColumns("dates", [column])
    return TimeColumns("none", [])


def given_columns(table: Table, wanted: str) -> list[int]:
    """Return the columns that `date_columns` names."""
    everything = range(len(table.names))
    whole = column_called(table, wanted, everything)
    names = [wanted] if whole is not None else re.split(r"\s*[,;]\s*" if re.search("[,;]", wanted) else r"\s+", wanted)
    found = [column_called(table, name, everything) for name in names]
    if None in found:
        listed = ", ".join(table.label(column) for column in everything if table.sample(column))
        raise table.error(f'has no column "{names[found.index(None)]}" for "date_columns". Its columns are: {listed}.')
    return [column for column in found if column is not None]


def given_time_columns(table: Table, columns: list[int]) -> TimeColumns:
    """Return how to read the user's columns: a date or a year; a date and its time; or year, month, day and so on."""
    first, *rest = columns
    for form in ("dates", "compact"):
        if _date_form(table, first, form):
            is_hours = bool(rest) and not mostly(table, rest[0], CLOCK_TIME.match)
            return TimeColumns(form, [first], rest[0] if is_hours else None, tuple(rest[is_hours:]))
    if not rest:
        form = (
            "years" if mostly(table, first, _is_year) else "serial" if mostly(table, first, SERIAL.match) else "dates"
        )
        return TimeColumns(form, columns)
    clocks = [column for column in rest if mostly(table, column, CLOCK_TIME.match)]
    return TimeColumns("parts", [column for column in columns if column not in clocks], None, tuple(clocks))


def has_dates(table: Table) -> bool:
    """Return whether a table says on which day each row falls."""
    return find_time_columns(table).form not in ("years", "none")
