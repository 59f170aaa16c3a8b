"""Each row's time, in seconds since 1970."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..runtime.feedback import Feedback
from ..settings.reading import TableOptions
from .forms import is_statistic, partial_date
from .numbers import numbers
from .stamps import by_value, clock_seconds, full_year, stamp_seconds
from .table import Table, key_of
from .time_columns import (
    COMPACT,
    TimeColumns,
    find_time_columns,
    given_columns,
    given_time_columns,
    whole_number,
    year_of,
)
from .units import DAY

SERIAL_EPOCH = 25569  # a spreadsheet's number for 1 January 1970
LAST_SECOND = 1e10  # since 1970; a larger count is of milliseconds
MOST_DAYS = 100_000  # a longer record has a finer step
BETWEEN_FLOODS = 20 * DAY  # rows that are usually further apart are floods or years, and no series
DATE_CURE = 'If the dates are in a form that is not known, set "date_columns" and "date_format".'


class RowTimes(NamedTuple):
    """The `seconds` are NaN where a row has no time. They are `vague` where it has only a year or a month."""

    seconds: np.ndarray
    vague: np.ndarray
    columns: TimeColumns

    @property
    def usual_step(self) -> float:
        """The usual seconds between two different times."""
        known = self.seconds[:MOST_DAYS]
        steps = np.diff(np.unique(known[~np.isnan(known)]))
        return float(np.median(steps)) if len(steps) else 0.0

    @property
    def are_of_floods(self) -> bool:
        """Whether each row is a flood or a year, and not a step of a series."""
        return self.columns.form in ("years", "none") or self.usual_step > BETWEEN_FLOODS


def _from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray, *clock: np.ndarray) -> np.ndarray:
    months = np.nan_to_num(12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = ((months + more).astype("datetime64[D]").astype(np.int64) for more in (0, 1))
    real = (year > 999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    within = sum(values * unit for values, unit in zip(clock, (3600, 60, 1)))
    return np.asarray(np.where(real & (within <= DAY), DAY * (first + day - 1) + within, np.nan))


def _middle_of(year: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Return the 15th of a month, or 1 July where that is 0."""
    return _from_parts(year, np.where(month > 0, month, 7), np.where(month > 0, 15, 1))


def _day_of_year(year: np.ndarray, day: np.ndarray) -> np.ndarray:
    first = np.ones(len(year))
    return np.asarray(_from_parts(year, first, first) + np.where(day >= 1, DAY * (day - 1), np.nan))


def _hours(values: np.ndarray) -> np.ndarray:
    """Return the seconds of hours or, if any is over 24, of times written as 1430."""
    if not (values > 24).any():
        return 3600 * values
    return np.where((values % 100 < 60) & (values <= 2400), 3600 * (values // 100) + 60 * (values % 100), np.nan)


def _compact(texts: np.ndarray) -> np.ndarray:
    """Return the times of digits such as 200103251400."""
    digits = by_value(texts, lambda text: float(text.strip().ljust(14, "0")) if COMPACT.match(text.strip()) else 0)
    return _from_parts(digits // 1e10, *(digits // 10**place % 100 for place in (8, 6, 4, 2, 0)))


def _part(table: Table, column: int) -> np.ndarray:
    """Return a column of parts of dates, with 0 where it is empty."""
    return by_value(table.cells[column], lambda text: whole_number(text) if text.strip(" -") else 0)


def _of_parts(table: Table, columns: list[int]) -> tuple[np.ndarray, np.ndarray]:
    year, month, *rest = (_part(table, column) for column in columns)
    if key_of(table.names[columns[0]]) == "yy" and np.nanmax(year) < 100:
        year = by_value(table.cells[columns[0]], lambda text: full_year(int(text)) if text.strip().isdigit() else 0)
    day, *clock = rest or [0 * year]
    if len(clock) == 1:
        clock = [_hours(clock[0]) / 3600]
    vague = day == 0
    seconds = _from_parts(year, month, day, *clock)
    seconds[vague] = _middle_of(year[vague], month[vague])
    return seconds, vague


def _of_dates(table: Table, column: int, order: str | None, zoned: bool) -> tuple[np.ndarray, np.ndarray]:
    seconds = stamp_seconds(table, column, order, zoned)
    vague = np.isnan(seconds)
    if vague.any():
        found = np.array([partial_date(text) or (np.nan, 0) for text in table.cells[column][vague]], float)
        seconds[vague] = _middle_of(*found.T)
    return seconds, vague


def _days(table: Table, found: TimeColumns, order: str | None, zoned: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the seconds that the dates themselves give, and which are vague."""
    count = len(table.cells)
    if found.form == "none":
        return _middle_of(1970 + np.arange(count, dtype=float), np.zeros(count)), np.ones(count, bool)
    first = found.dates[0]
    if found.form == "years":
        return _middle_of(by_value(table.cells[first], year_of), np.zeros(count)), np.ones(count, bool)
    if found.form == "dates":
        return _of_dates(table, first, order, zoned)
    if found.form == "parts":
        return _of_parts(table, found.dates)
    if found.form == "compact":
        seconds = _compact(table.cells[first])
    elif found.form == "serial":
        seconds = np.round(DAY * (numbers(table, first, gaps=True) - SERIAL_EPOCH) / 60) * 60
    elif found.form == "epoch":
        seconds = numbers(table, first, gaps=True)
        seconds /= 1000 if np.nanmax(np.abs(seconds)) > LAST_SECOND else 1
    elif found.form == "ordinal":
        seconds = _day_of_year(*np.divmod(numbers(table, first, gaps=True), 1000))
    else:
        seconds = _day_of_year(*(_part(table, column) for column in found.dates))
    return seconds, np.zeros(count, bool)


def _joined(table: Table, columns: list[int]) -> np.ndarray:
    texts = table.cells[columns[0]]
    for column in columns[1:]:
        texts = texts + " " + table.cells[column]
    return texts


def _read(table: Table, found: TimeColumns, order: str | None, zoned: bool) -> RowTimes:
    seconds, vague = _days(table, found, order, zoned)
    if found.hours is not None:
        seconds = seconds + _hours(_part(table, found.hours))
    if found.clocks:
        seconds = seconds + by_value(_joined(table, list(found.clocks)), partial(clock_seconds, zoned=zoned))
    return RowTimes(seconds, vague, found)


def _by_format(table: Table, columns: list[int], pattern: str, zoned: bool) -> RowTimes:
    import pandas as pd

    texts = pd.Series(_joined(table, columns)).str.strip()
    if not zoned and pattern.endswith("%z"):
        texts = texts.str.replace(r"\s*(?:Z|[-+]\d\d:?\d\d)$", "", regex=True)
        pattern = pattern[:-2].rstrip()
    try:
        stamps = pd.to_datetime(texts, format=pattern, errors="coerce", utc=True)
    except ValueError as error:
        raise table.error(f'"date_format" is not understood ({error}). Write it like %d.%m.%Y %H:%M.') from None
    if "%y" in pattern:  # a record lies in the past
        stamps = stamps.mask(stamps > pd.Timestamp.now("UTC"), stamps - pd.DateOffset(years=100))
    seconds = (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(copy=True)
    return RowTimes(seconds, np.zeros(len(seconds), bool), TimeColumns("dates", columns))


def _on_own_dates(times: RowTimes, local: RowTimes) -> RowTimes:
    """A day's value, or a flood, keeps the date that is written. Its zone could move it to another day or year."""
    if np.array_equal(times.seconds, local.seconds, equal_nan=True):
        return times
    return local if local.are_of_floods else local._replace(seconds=local.seconds // DAY * DAY)


def row_times(table: Table, options: TableOptions, feedback: Feedback) -> RowTimes:
    """Return each row's time. Times with a zone become UTC, unless the rows are a day or more apart."""
    given = given_columns(table, options.date_columns) if options.date_columns else []
    if options.date_format:
        read = partial(_by_format, table, given or [0], options.date_format)
    else:
        found = given_time_columns(table, given) if given else find_time_columns(table, options.date_order)
        read = partial(_read, table, found, options.date_order)
        if found.form == "serial":
            label = table.label(found.dates[0])
            feedback.warn(f"{table.path.name}: {label} is read as a spreadsheet's count of days since 1900.")
    times = read(True)
    if len(times.seconds) < MOST_DAYS and times.usual_step > 0.9 * DAY:
        return _on_own_dates(times, read(False))
    return times


def dated_rows(table: Table, times: RowTimes, has_value: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the rows that have a value and a time. One with a value but no time is a statistic, or else an error."""
    undated = np.isnan(times.seconds)
    for row in np.flatnonzero(undated & has_value).tolist():
        cells = [table.cells[column][row].strip() for column in times.columns.used]
        if not any(map(is_statistic, cells)):
            what = "a year" if times.columns.form == "years" else "a date and time"
            cure = "" if 2 * undated.sum() < len(undated) else f" {DATE_CURE}"
            raise table.error(f'"{" ".join(cells).strip()}" is not {what}. Correct it or remove the row.{cure}', row)
    rows = has_value & ~undated
    vague = rows & times.vague
    if not vague.any() or times.columns.form in ("years", "none"):
        return np.asarray(rows)
    lines = table.lines_in_words(table.cells.lines[vague])
    if times.are_of_floods:
        feedback.info(f"{table.path.name}: a date without a day is put on the 15th, or else on 1 July, in {lines}.")
        return np.asarray(rows)
    feedback.warn(f"{table.path.name}: left out of the series for having no day: {lines}.")
    return np.asarray(rows & ~vague)
