"""A table's dates and times, as seconds since 1970. Times with a zone become UTC."""

from __future__ import annotations

import datetime as dt
import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..feedback import Feedback
from ..text import folded
from .columns import YEAR
from .numbers import numbers
from .table import DATE, Table, find

MONTHS = (
    "jan|gen|ene",
    "feb|fev",
    "mar|mrz|maa",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "ast": -4, "hst": -10}
ZONES.update(
    {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8}
)
CLOCK = re.compile(
    r"[ t,_]*(?:(\d\d?)(?:[:.h]?(\d\d))(?:[:.]?(\d\d)(?:[.,]\d+)?)?|(\d\d?)(?= ?[ap])|--:--)? ?(?:([ap])\.?m\.?)?"
    r" ?\(?([a-z]*) ?(?:([-+])(\d\d?):?(\d\d)?)?\)?$"
)
PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?$")
PARTS = (
    ("year", "yyyy", "yr", "jahr", "anno", "annee", "ano"),
    ("month", "mm", "mo", "mon", "monat", "mese", "mois", "mes"),
    ("day", "dd", "tag", "giorno", "jour", "dia"),
    ("hour", "hh", "hr", "stunde", "ora", "heure", "hora"),
    ("minute", "min", "minuto"),
)
COMPACT = re.compile(r"(?:1[6-9]|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}$")
SERIAL = re.compile(r"[1-6]?\d{4}(?:[.,]\d+)?$")
SERIAL_EPOCH = 25569  # a spreadsheet's number for 1 January 1970
TIME_NAME = re.compile(r"dat[aeu]|time|zeit|fecha|giorno")
A_YEAR = re.compile(r"((?:1\d|20)\d\d)(?:\.0*|\s?[-/–]\s?(\d\d|\d{4}))?$")
EPOCH = dt.date(1970, 1, 1).toordinal()
DAY = 86400


def _clock(text: str) -> float:
    """Return a time of day as seconds after midnight UTC, or NaN."""
    match = CLOCK.match(text.strip().lower())
    if not match or (match[6] and match[6] not in ZONES):
        return np.nan
    hour, minute, second = (int(part or 0) for part in (match[1] or match[4], match[2], match[3]))
    hour = hour % 12 + 12 * (match[5] == "p") if match[5] else hour
    offset = 60 * ZONES.get(match[6], 0) + (60 * int(match[8] or 0) + int(match[9] or 0)) * (
        -1 if match[7] == "-" else 1
    )
    return 3600 * hour + 60 * (minute - offset) + second if 60 * hour + minute <= 1440 and minute < 60 else np.nan


def _month(name: str) -> int:
    return next((number for number, names in enumerate(MONTHS, 1) if re.match(names, name)), 0)


def _fields(text: str) -> tuple[list[str], str | None]:
    """Return a date's three fields, with a month's name as its number, and their order where the text shows it."""
    fields = re.findall(r"\d+|[a-z]{3,}", folded(text))[-3:]
    if re.fullmatch(r"\d{8}T\d{4}", text):
        return [text[:4], text[4:6], text[6:8]], "ymd"
    order = "ymd" if len(fields[0]) == 4 and fields[0].isdigit() else None
    for place, field in enumerate(fields):
        if not field.isdigit():
            fields[place] = str(_month(field))
            order = order or ("mdy" if place == 0 else "dmy")
    return fields, order


def _day(fields: list[str], order: str) -> float:
    year, month, day = (int(fields[order.index(part)]) for part in "ymd")
    if len(fields[order.index("y")]) <= 2:  # a record lies in the past
        year += 2000 if year <= dt.date.today().year % 100 else 1900
    try:
        return dt.date(year, month, day).toordinal() - EPOCH
    except ValueError:
        return np.nan


def _days(table: Table, dates: np.ndarray, order: str | None) -> np.ndarray:
    """Return the days since 1970 of different dates, in the file's order. A date that does not exist is NaN."""
    order = order or table.date_order
    parsed = [_fields(text) if text else (["0"] * 3, "ymd") for text in dates]
    orders = (
        [order]
        if order
        else ["dmy", "mdy", "ymd"]
        if any(o is None and len(f[2]) <= 2 for f, o in parsed)
        else ["dmy", "mdy"]
    )
    readings = [np.array([_day(fields, shown or tried) for fields, shown in parsed]) for tried in orders]
    # The right order gives real dates, and of two that both do, the one in which they follow each other.
    scores = [(np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))) for days in readings]
    best = min(range(len(orders)), key=scores.__getitem__)
    for days, (failures, travel) in zip(readings, scores):
        rival = failures == scores[best][0] and (travel < 3 * scores[best][1] or len(dates) < 200)
        if rival and not np.array_equal(days, readings[best], equal_nan=True):
            raise table.error(f'its dates, such as {dates[0]}, could be read in more than one order. Set "date_order".')
    return readings[best]


def _plain_iso(texts: np.ndarray) -> np.ndarray | None:
    """Return the usual case quickly."""
    if not all(PLAIN_ISO.match(text) for text in texts[:: len(texts) // 200 + 1]):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            stamps = texts.astype("datetime64[s]")
    except (ValueError, Warning):
        return None
    return None if np.isnat(stamps).any() else stamps.astype(np.int64).astype(float)


def _by_value(texts: np.ndarray, read: Callable[[str], float]) -> np.ndarray:
    codes, distinct = pd.factorize(texts)
    return np.array([read(text) for text in distinct], float)[codes]


def _stamps(table: Table, column: int, order: str | None) -> np.ndarray:
    texts = table.cells[column].to_numpy()
    seconds = _plain_iso(texts)
    if seconds is not None:
        return seconds
    texts = [text.strip() for text in texts]
    dates = np.array([match[0] if (match := DATE.match(text)) else "" for text in texts], object)
    compact = len(dates[0]) == 13 and dates[0][8] == "T"
    clocks = np.array([text[8 if compact else len(date) :] for text, date in zip(texts, dates)], object)
    dates = np.array([date[:9] + "0000" for date in dates], object) if compact else dates
    codes, distinct = pd.factorize(dates)
    return DAY * _days(table, distinct, order)[codes] + _by_value(clocks, _clock)


def _months(table: Table, column: int) -> np.ndarray:
    if _mostly(table, column, re.compile(r"[^\W\d]{3}").match):
        return _by_value(table.cells[column].to_numpy(), lambda text: _month(folded(text).strip()))
    return numbers(table, column)


def _from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray, *clock: np.ndarray) -> np.ndarray:
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = ((months + more).astype("datetime64[D]").astype(np.int64) for more in (0, 1))
    real = (year > 999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    within = sum(values * unit for values, unit in zip(clock, (3600, 60, 1)))
    return np.asarray(np.where(real & (within <= DAY), DAY * (first + day - 1) + within, np.nan))


def _compact(texts: np.ndarray) -> np.ndarray:
    """Return the times of digits such as 200103251400."""
    digits = _by_value(texts, lambda text: float(text.strip().ljust(14, "0")) if COMPACT.match(text.strip()) else 0)
    return _from_parts(digits // 1e10, *(digits // 10**place % 100 for place in (8, 6, 4, 2, 0)))


def _serials(table: Table, column: int, feedback: Feedback | None) -> np.ndarray:
    seconds = np.round(DAY * (numbers(table, column) - SERIAL_EPOCH) / 60) * 60
    if feedback:
        feedback.warn(f"{table.path.name}: {table.label(column)} is read as a spreadsheet's count of days since 1900.")
    return seconds


def _mostly(table: Table, column: int, fits: Callable[[str], object]) -> bool:
    sample = table.sample(column)
    return 2 * sum(bool(fits(text)) for text in sample) > len(sample)


def _date_column(table: Table) -> tuple[int, re.Pattern[str]] | None:
    """Return the first column of dates, and their form. Only a column's name tells a day's number from a value."""
    for form in (DATE, COMPACT, SERIAL):
        for column, name in enumerate(map(folded, table.names)):
            named = TIME_NAME.search(name) and not re.search(r"decimal|step|[_(\[ ](?:s|h|hr|min|d)\b", name)
            if (form is not SERIAL or named) and _mostly(table, column, form.match):
                return None if form is SERIAL and _mostly(table, column, A_YEAR.match) else (column, form)
    return None


def _part_columns(table: Table) -> list[int]:
    found = [*(find(table, *names) for names in PARTS), None]
    return [column for column in found[: found.index(None)] if column is not None]


def has_dates(table: Table) -> bool:
    """Return whether a table says on which day each row falls."""
    return bool(_date_column(table)) or len(_part_columns(table)) >= 3


def read_years(table: Table) -> tuple[np.ndarray, list[int]]:
    """Return the middle of each row's year, and its column. Without one, the rows are a year apart."""
    found = [
        column
        for column, name in enumerate(map(folded, table.names))
        if (YEAR.search(name) or TIME_NAME.search(name) or (not name and column == 0 and len(table.names) > 1))
        and _mostly(table, column, A_YEAR.match)
    ][:1]
    years = 1970 + np.arange(len(table.cells), dtype=float)
    for column in found:  # 1945/46 is named by the year in which it ends
        texts = table.cells[column].to_numpy()
        years = _by_value(texts, lambda t: int(m[1]) + bool(m[2]) if (m := A_YEAR.match(t.strip())) else np.nan)
        if np.isnan(years).any():
            row = int(np.isnan(years).argmax())
            raise table.error(f'"{texts[row].strip()}" is not a year. Correct it or remove the row.', row)
    return _from_parts(years, 0 * years + 7, 0 * years + 1), found


def _clock_columns(table: Table, dates: int) -> list[int]:
    """Return a column of times of day, unless the dates have their own, and one of time zones."""
    others = [column for column in range(len(table.names)) if column != dates]
    timed = any(
        re.search(r"\d[:h]\d\d|\d{10}", text) and not re.search(r"\b00:00(:00)?$", text) for text in table.sample(dates)
    )
    clocks = [] if timed else [c for c in others if _mostly(table, c, re.compile(r"\d\d?:\d\d").match)]
    zones = [c for c in others if _mostly(table, c, lambda text: len(text) > 1 and text.lower() in ZONES)]
    return clocks[:1] + zones[:1]


def read_times(table: Table, date_order: str | None, feedback: Feedback | None = None) -> tuple[np.ndarray, list[int]]:
    """Return each row's time, and the columns that it came from."""
    if found := _date_column(table):
        (column, form), used = found, [found[0]]
        if form is DATE:
            seconds = _stamps(table, column, date_order)
        else:
            seconds = _compact(table.cells[column].to_numpy()) if form is COMPACT else _serials(table, column, feedback)
        clocks = _clock_columns(table, column)
        hours = None if clocks or (seconds % DAY).any() else find(table, *PARTS[3])
        if hours is not None:
            seconds, used = seconds + 3600 * numbers(table, hours), [column, hours]
    else:
        used = _part_columns(table)
        if len(used) < 3:
            raise table.error(
                "has no column of dates. A record needs dates such as 2001-03-25 14:00, and a value for each."
            )
        year, month, *rest = used
        seconds = _from_parts(numbers(table, year), _months(table, month), *(numbers(table, part) for part in rest))
        clocks = _clock_columns(table, year) if len(used) == 3 else []
    for column in clocks:
        seconds, used = seconds + _by_value(table.cells[column].to_numpy(), _clock), [*used, column]
    if np.isnan(seconds).any():
        row = int(np.isnan(seconds).argmax())
        text = " ".join(table.cells[column].iloc[row] for column in used).strip()
        raise table.error(f'"{text}" is not a date and time. Correct it or remove the row.', row)
    return seconds, used
