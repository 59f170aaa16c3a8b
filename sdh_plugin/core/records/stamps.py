"""Dates and times of day as people write them, as seconds since 1970. Times with a zone become UTC."""

from __future__ import annotations

import datetime as dt
import re
import warnings
from collections.abc import Callable

import numpy as np

from ..runtime.text import folded
from .cells import factorize
from .date_spellings import dates_first
from .forms import DATE, month_number
from .table import Table
from .units import DAY

ZONES: dict[str, float] = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "ast": -4,
    "hst": -10,
}
ZONES.update({"aest": 10, "aedt": 11, "acst": 9.5, "awst": 8, "nzst": 12, "nzdt": 13, "eet": 2, "jst": 9, "adt": -3})
ZONES.update(
    {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8}
)
CLOCK = re.compile(
    r"[ t,_/]*(?:(\d\d?)(?:[:.h]?(\d\d))(?:[:.]?(\d\d)(?:[.,]\d+)?)?|(\d\d?)(?= ?[ap])|--:--)? ?(?:([ap])\.?m\.?)?"
    r" ?\(?([a-z]*) ?(?:([-+])(\d\d?):?(\d\d)?)?\)?$"
)
PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?$")
STATED_ORDERS = {"dmy": r"\b(?:dd?|gg|tt|jj)\Wmm?\W[yaj]{2}", "mdy": r"\bmm?\Wdd?\Wyy"}
EPOCH = dt.date(1970, 1, 1).toordinal()
ROWS_A_DAY = 12
BUDDHIST_ERA = 543  # years by which dates in Thailand are ahead
LONGEST_STAMP = 60  # characters


def clock_seconds(text: str, zoned: bool = True) -> float:
    """Return a time of day as seconds after midnight, or NaN. If `zoned`, that is midnight UTC."""
    match = CLOCK.match(text.strip().lower())
    if not match or (match[6] and match[6] not in ZONES):
        return np.nan
    hour, minute, second = (int(part or 0) for part in (match[1] or match[4], match[2], match[3]))
    hour = hour % 12 + 12 * (match[5] == "p") if match[5] else hour
    offset = 60 * ZONES.get(match[6], 0) + (60 * int(match[8] or 0) + int(match[9] or 0)) * (
        -1 if match[7] == "-" else 1
    )
    return (
        3600 * hour + 60 * (minute - offset * zoned) + second if 60 * hour + minute <= 1440 and minute < 60 else np.nan
    )


def _fields(text: str) -> tuple[list[str], str | None]:
    """Return a date's three fields, with a month's name as its number, and their order where the text shows it."""
    fields = re.findall(r"\d+|[a-z]{3,}", folded(text))[-3:]
    if re.fullmatch(r"\d{8}", text):
        return [text[:4], text[4:6], text[6:8]], "ymd"
    order = "ymd" if len(fields[0]) == 4 and fields[0].isdigit() else None
    for place, field in enumerate(fields):
        if not field.isdigit():
            fields[place] = str(month_number(field))
            order = order or ("mdy" if place == 0 else "dmy")
    return fields, order


def full_year(year: int) -> int:
    """Return the year that two digits stand for. A record lies in the past."""
    return year + (2000 if year <= dt.date.today().year % 100 else 1900)


def _day(fields: list[str], order: str) -> float:
    year, month, day = (int(fields[order.index(part)]) for part in "ymd")
    if len(fields[order.index("y")]) <= 2:
        year = full_year(year)
    elif year - BUDDHIST_ERA in range(1900, dt.date.today().year + 1):
        year -= BUDDHIST_ERA
    try:
        return dt.date(year, month, day).toordinal() - EPOCH
    except ValueError:
        return np.nan


def _follow_each_other(days: np.ndarray, rows: int) -> bool:
    """Return whether these are surely days in a row: more than a month has, or each with values all through it."""
    are_filled = len(days) > 1 and rows >= ROWS_A_DAY * len(days)
    return bool((np.abs(np.diff(days)) == 1).all()) and (len(days) > 31 or are_filled)


def _days(table: Table, dates: list[str], order: str | None) -> np.ndarray:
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
    is_sure = len(dates) >= 200 or _follow_each_other(readings[best], len(table.cells))
    for days, (failures, travel) in zip(readings, scores):
        rival = failures == scores[best][0] and (travel < 3 * scores[best][1] or not is_sure)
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


def by_value(texts: np.ndarray, read: Callable[[str], float]) -> np.ndarray:
    codes, distinct = factorize(texts)
    return np.array([read(text) for text in distinct], float)[codes]


def _distinct(chars: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Return a number for each row of bytes, and the text of each number, in the order of first appearance."""
    words = np.zeros((len(chars), -(-max(chars.shape[1], 1) // 8) * 8), np.uint8)
    words[:, : chars.shape[1]] = chars
    codes = np.zeros(len(chars), np.int64)
    for word in words.view(np.uint64).T:
        own, kinds = factorize(word)
        codes = factorize(codes * len(kinds) + own)[0]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return codes, [words[row].tobytes().rstrip(b"\0").decode(errors="replace") for row in firsts]


def _date_length(text: str) -> int:
    match = DATE.match(text, len(text) - len(text.lstrip()))
    return 0 if not match else len(text[: match.end() - 5 * bool(re.fullmatch(r"\d{8}T\d{4}", match[0]))].encode())


def _stated_order(name: str) -> str | None:
    """Return the order that a column's name shows, as in dd/mm/yyyy or gg/mm/aaaa."""
    return next((order for order, form in STATED_ORDERS.items() if re.search(form, folded(name))), None)


def stamp_seconds(table: Table, column: int, order: str | None, zoned: bool = True) -> np.ndarray:
    """Read each different date and each different time of day once. Where they part depends only on a text's form."""
    texts = dates_first(table.cells[column])
    order = order or _stated_order(table.names[column])
    seconds = _plain_iso(texts)
    if seconds is not None:
        return seconds
    try:
        packed = texts.astype(f"S{LONGEST_STAMP}" if max(map(len, texts)) > LONGEST_STAMP else "S")
    except UnicodeEncodeError:
        packed = np.array([text[:LONGEST_STAMP].encode() for text in texts])
    chars = packed.view(np.uint8).reshape(len(texts), -1)
    plain = np.arange(256, dtype=np.uint8)
    plain[ord("0") : ord("9") + 1] = ord("0")
    codes, forms = _distinct(plain[chars])
    lengths = np.array([_date_length(form) for form in forms])
    in_date = (np.arange(chars.shape[1]) < lengths[:, None])[codes]
    (days, dates) = _distinct((chars * in_date)[:, : lengths.max()])
    (moments, clocks) = _distinct((chars * ~in_date)[:, lengths.min() :])
    within = np.array([clock_seconds(clock.lstrip("\0"), zoned) for clock in clocks])
    return np.asarray(DAY * _days(table, [date.strip() for date in dates], order)[days] + within[moments])
