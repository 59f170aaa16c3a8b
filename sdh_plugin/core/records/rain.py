"""A rain gauge's record, in millimetres on a fixed step."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..runtime.feedback import Feedback
from ..runtime.numerals import significant
from ..runtime.text import folded
from ..settings.storms import RainReading
from . import columns
from .measurements import measurements
from .quantities import REMARK, is_discharge
from .record import YEAR, duration, stamp
from .repeats import check_for_stations
from .sources import open_table
from .station_choice import one_station, station_named_columns
from .table import Table
from .times import DATE_CURE, dated_rows, row_times
from .units import DAY, declared_units, other_unit
from .unstated_units import AMERICAN

RAIN = re.compile(
    r"rain|precip|prcp|nieders|piogg|pluie|lluvia|chuva|neerslag|00045|(?<![a-z])(?:rr|rs|p|ppt)(?![a-z])"
)
PER_HOUR = r"\W?(?:/|_|per)?\W?h(?:r|our)?(?![a-z])"
INCH = r"(?:inch(?:es)?|(?<=[_(\[])in|in(?=/|$))"
SPELLINGS = {
    "mm/h": rf"(?<![a-z])mm{PER_HOUR}",
    "in/h": rf"(?<![a-z]){INCH}{PER_HOUR}",
    "0.1mm": r"(?:0[.,]1|1/10|tenths? of(?: an?)?)\W?mm",
    "mm": r"(?<![a-z/:.-])mm(?![a-z/:.-])|millimet|l/m2|kg\W?m\W?2",
    "cm": r"(?<![a-z])cm(?![a-z])",
    "in": rf"(?<![a-z]){INCH}(?![a-z])",
}
MILLIMETRES = {"mm": 1.0, "0.1mm": 0.1, "cm": 10.0, "in": 25.4, "mm/h": 1.0, "in/h": 25.4}
DRIEST, WET, WETTEST = 100, 4000, 13_000  # mm a year
MOST_STEPS = 60_000_000


@dataclass(frozen=True, eq=False)
class Rain:
    """The mm in each step of seconds from `start`, with NaN where they are unknown."""

    name: str
    start: float
    step: float
    depths: np.ndarray


def _column(table: Table, taken: list[int], settings: RainReading) -> int:
    if settings.column:
        return columns.wanted_column(table, taken, settings.column)
    free = columns.number_columns(table, taken)
    own = [c for c in free if c in station_named_columns(table, settings.station)]
    plain = own or [c for c in free if not REMARK.search(folded(table.names[c]))]
    named = [c for c in plain if RAIN.search(folded(table.names[c]))]
    found = named or [c for c in plain if not is_discharge(table.names[c])]
    if len(found) != 1:
        listed = columns.columns_in_words(table, free)
        raise table.error(f'has no single column of rain. Its columns of numbers are: {listed}. Set "column".')
    return found[0]


def _unit(table: Table, column: int, given: str | None, feedback: Feedback) -> str:
    """Return the unit as set, else the one in the column's name, else the only one in the text around the table."""
    if given:
        return given
    for text in (table.names[column], table.notes):
        found = [unit for unit, spelling in SPELLINGS.items() if re.search(spelling, folded(text))]
        if len({unit.replace("0.1", "")[:2] for unit in found}) > 1:
            raise table.error(f'names both {found[0]} and {found[-1]}. Set "rain_unit".')
        if found:
            return found[0]
    if other := other_unit(table.names[column]) or "".join(declared_units(table.notes)[:1]):
        raise table.error(f"its values are in {other}, which is not known as rain. Give a record in mm or inches.")
    if sign := AMERICAN.search(table.notes):
        raise table.error(f'states no unit, and a file that has {sign[0]} in it is often in inches. Set "rain_unit".')
    feedback.warn(
        f'{table.path.name} states no unit, so mm in each step is assumed. If that is wrong, set "rain_unit".'
    )
    return "mm"


def _places(table: Table, times: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each row's step, counted from the first, and the steps' length."""
    steps = np.diff(np.sort(times, kind="stable"))
    if not steps.any():
        raise table.error("has only one time. A rain record needs several years.")
    step = float(np.quantile(steps[steps > 0], 0.3).round())
    places = (times - times.min()) / step
    if (step < DAY and np.mean(steps % step > 0) > 0.01) or places.max() > MOST_STEPS:
        raise table.error(f"has no fixed step; most are near {duration(step)}. Sum the rain over equal steps first.")
    return np.rint(places).astype(int), step


def _refuse_the_impossible(table: Table, depths: np.ndarray, step: float) -> None:
    """Set the marks for missing data to NaN, and refuse more rain than has ever been measured (Jennings 1950)."""
    depths[depths < 0] = np.nan
    if (excessive := np.flatnonzero(depths > 422 * (step / 3600) ** 0.475)).size:
        row = int(excessive[0])
        raise table.error(
            f"{significant(depths[row], 5)} mm in {duration(step)} is over the world's record. If that marks "
            'missing data, set "missing" to it. Else check "rain_unit", and that the values are not running totals.',
            row,
        )


def _check_total(table: Table, depths: np.ndarray, step: float, feedback: Feedback) -> float:
    """Return the mm of a mean year, which show a wrong unit or running totals."""
    yearly = float(np.nanmean(depths)) * YEAR / step
    wet = np.flatnonzero(depths[:-1] > 0)
    if yearly > WETTEST or (yearly > WET and np.mean(depths[wet + 1] >= depths[wet]) > 0.9):
        raise table.error(
            f'comes to {yearly:,.0f} mm a year. Give the rain of each step, not running totals, and check "rain_unit".'
        )
    if not DRIEST < yearly < WET:
        feedback.warn(f'{table.path.name} comes to {yearly:,.0f} mm a year. If that is wrong, set "rain_unit".')
    return yearly


def read_rain(path: Path, settings: RainReading, feedback: Feedback) -> Rain:
    """Read a rain record, and say how."""
    table = open_table(path, settings.sheet, header_row=settings.header_row, station=settings.station)
    table = one_station(table, settings.station)
    found = row_times(table, settings, feedback)
    if found.columns.form in ("years", "none"):
        raise table.error(f"has no column of dates. Rain needs dates such as 2001-03-25 14:00. {DATE_CURE}")
    if not settings.station:
        check_for_stations(table, found, feedback)
    column = _column(table, found.columns.used, settings)
    unit = _unit(table, column, settings.rain_unit, feedback)
    values = measurements(table, column, settings, feedback)
    is_gap = np.isnan(values) & ~np.isnan(found.seconds) & ~found.vague
    rows = dated_rows(table, found, ~np.isnan(values), feedback) | is_gap
    table.tell(feedback)
    if not rows.all():
        table = table.where(rows)
    times = found.seconds[rows]
    values = values[rows]
    if not (values > 0).any():
        raise table.error(f'{table.label(column)} holds no rain. Check the file, or set "column".')
    places, step = _places(table, times)
    values *= MILLIMETRES[unit] * (step / 3600 if unit.endswith("/h") else 1)
    _refuse_the_impossible(table, values, step)

    count = places.max() + 1
    if not settings.absent_rows and len(places) < 0.9 * count and np.mean(values == 0) < 0.05:
        raise table.error('lists hardly any dry step. If it leaves them out, set "absent_rows" to "dry".')
    depths = np.full(count, 0.0 if settings.absent_rows == "dry" else np.nan)
    depths[places] = values
    if (clashes := np.flatnonzero((depths[places] != values) & ~np.isnan(values))).size:
        if len(clashes) > 0.01 * np.sum(values > 0):
            raise table.error("has different values for many of the same times. Keep one station's rain only.")
        np.fmax.at(depths, places[clashes], values[clashes])
        feedback.warn(f"{path.name}: {len(clashes):,} times stand twice with different values. The larger is used.")
    yearly = _check_total(table, depths, step, feedback)
    feedback.info(
        f"{path.name}: read {table.label(column)} in {unit}, every {duration(step)} from {stamp(times.min())} to "
        f"{stamp(times.max())}. {np.isnan(depths).mean():.1%} is missing. A mean year has {yearly:,.0f} mm."
    )
    return Rain(path.name, float(times.min()), step, depths)
