"""A gauge's discharge record, in m3/s and in time order."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.numerals import listed, significant
from ..runtime.text import folded
from ..settings.reading import Reading
from . import columns
from .agencies.peak_codes import historic_peaks
from .column_units import discharge_unit, level_unit, units_by_row
from .forms import is_value
from .headers import names_time
from .long_tables import one_quantity
from .measurements import measurements
from .quantities import MEAN, statistic_of
from .rating import rated
from .repeats import YEAR, Rows, check_for_stations, in_order, is_one_a_year
from .sources import open_table
from .station_choice import one_station, station_named_columns
from .table import Table
from .times import DATE_CURE, RowTimes, dated_rows, row_times
from .units import DAY, LENGTHS

LOWEST_LEVEL = -98  # in the file's unit; a lower one marks missing data
MOST_MARKS = 5
MOST_UNDATED = 300
KINDS = {"series": "discharges", "events": "discharges of separate floods", "annual_maxima": "annual maxima"}


@dataclass(frozen=True, eq=False)
class Record:
    """Valid values only. `times` are seconds since 1970 and rise strictly; if not `dated`, they are a year apart.

    `are_means` says whether the values are daily means, where the step does not. `lines` are theirs in the file.
    `historic` has the peaks that the file marks as known from outside the gauged years.
    """

    name: str
    times: np.ndarray
    values: np.ndarray
    kind: str = "series"  # or events, or annual_maxima
    dated: bool = True
    are_means: bool | None = None
    lines: np.ndarray | None = None
    historic: Record | None = None

    @cached_property
    def steps(self) -> np.ndarray:
        """The seconds from each value to the next."""
        return np.diff(self.times)

    @cached_property
    def step(self) -> float:
        """The usual seconds between two values."""
        return float(np.median(self.steps)) if len(self.times) > 1 else 0.0

    @property
    def daily(self) -> bool:
        """Whether each value stands for a whole day, and not for a moment."""
        return self.kind != "annual_maxima" and DAY <= self.step <= 1.5 * DAY

    @property
    def holds_daily_means(self) -> bool:
        """Whether its floods are means over a day, and so lower than their peaks."""
        return self.daily if self.are_means is None else self.are_means

    @cached_property
    def even(self) -> bool:
        """Whether the values stand on a fixed step. Others were taken only where the discharge changed."""
        return bool(np.sum(self.steps[self.steps != self.step] % (self.step or 1) > 0) < 0.01 * len(self.steps))

    @cached_property
    def gaps(self) -> np.ndarray:
        """Whether the time from each value to the next is too long to bridge with a straight line."""
        if self.kind == "annual_maxima":
            return self.steps > 2 * YEAR
        if self.kind == "events":
            return self.steps > (3 * DAY if self.daily else DAY)
        return self.steps > (3 if self.even or self.daily else 14) * max(self.step, DAY)

    def pieces(self) -> np.ndarray:
        """Return (pieces, 2): the first row of each stretch between gaps, and the row after its last."""
        cuts = np.flatnonzero(self.gaps) + 1
        return np.c_[np.r_[0, cuts], np.r_[cuts, len(self.times)]]

    def event_lengths(self) -> np.ndarray:
        """Return the seconds of each stretch between gaps."""
        firsts, ends = self.pieces().T
        return np.asarray(self.times[ends - 1] - self.times[firsts] + self.daily * self.step)


def stamp(seconds: float) -> str:
    """Return a time in ISO 8601."""
    return str(np.datetime64(int(seconds), "s"))


def duration(seconds: float) -> str:
    """Return a length of time in the unit that suits it."""
    size, unit = (DAY, "d") if seconds >= 2 * DAY else (3600, "h") if seconds >= 3600 else (60, "min")
    return f"{significant(seconds / YEAR)} years" if seconds > 999 * DAY else f"{significant(seconds / size)} {unit}"


def _chosen_column(table: Table, times: RowTimes, settings: Reading) -> int:
    taken = times.columns.used
    if settings.column:
        return columns.wanted_column(table, taken, settings.column)
    if own := station_named_columns(table, settings.station):
        taken = [column for column in range(len(table.names)) if column not in own or column in taken]
    return columns.value_column(table, taken, bool(settings.rating), times.are_of_floods)


def _warn_of_reverse_flow(table: Table, values: np.ndarray, feedback: Feedback) -> None:
    """Marks for missing data are few. Many different negative values were measured."""
    if len(np.unique(values[values < 0])) > MOST_MARKS:
        lines = table.lines_in_words(table.cells.lines[values < 0])
        feedback.warn(
            f"{table.path.name}: {np.sum(values < 0):,} values are negative, as at a tidal gauge, and are taken as "
            f"missing: {lines}. Give the river's own flow, without the tide."
        )


def _discharges(
    table: Table, column: int, daily: bool, settings: Reading, feedback: Feedback
) -> tuple[np.ndarray, str]:
    """Return each row's m3/s, or NaN, and how the unit was found."""
    if settings.rating:
        unit = level_unit(table, column, settings.unit)
        values = measurements(table, column, settings, feedback)
        valid = values >= LOWEST_LEVEL
        values[~valid] = np.nan
        if valid.any():
            values[valid] = rated(values[valid] * LENGTHS[unit], settings.rating, table.path.name, feedback)
        how = "as set" if settings.unit else "as stated"
        return values, f"in {unit} ({how}) through the rating {settings.rating.name}"
    measured = cache(lambda: measurements(table, column, settings, feedback))
    if by_row := units_by_row(table):
        factors = by_row[1]
        source = f"in the units of discharge in {table.label(by_row[0])}"
    else:
        stated, how = discharge_unit(table, column, settings.unit, measured, feedback, daily)
        factors = np.array(stated.m3s)
        source = f"in {stated.name} ({how})"
    values = factors * measured()
    _warn_of_reverse_flow(table, values, feedback)
    values[values < 0] = np.nan
    return values, source


def _are_events(record: Record) -> bool:
    """Return whether a record covers little of its time, in many stretches that mostly rise and fall."""
    events = replace(record, kind="events")
    if events.gaps.sum() < 4 or events.event_lengths().sum() > np.ptp(record.times) / 4:
        return False
    pieces = [record.values[first:end] for first, end in events.pieces()]
    return bool(np.mean([len(flows) > 2 and flows.max() > 1.2 * max(flows[0], flows[-1]) for flows in pieces]) > 0.7)


def _found_kind(record: Record, table: Table, yearly: bool, feedback: Feedback) -> str:
    """Return what a record's times show it to be."""
    count = len(record.values)
    if not record.dated:
        rise = record.values[1:] - record.values.mean()
        fall = record.values[:-1] - record.values.mean()
        if count > MOST_UNDATED or rise @ fall > 0.7 * rise @ rise:
            raise table.error(
                f"has no column of dates. A series needs dates such as 2001-03-25 14:00. {DATE_CURE} Only if each "
                'value is the largest of its year, set "record_type" to "annual_maxima".'
            )
        feedback.warn(f"{record.name} has neither dates nor years. Its values are taken as annual maxima.")
    if yearly or (count > 2 and record.step > YEAR / 2 and is_one_a_year(record.times)):
        return "annual_maxima"
    return "events" if record.step <= 1.5 * DAY and _are_events(record) else "series"


def _refuse_unread_dates(table: Table, column: int) -> None:
    """Keep a series whose dates are in an unknown form from passing for a list of annual maxima."""
    for other, name in enumerate(table.names):
        texts = table.sample(other)
        is_stamp = [sum(character.isdigit() for character in text) >= 6 and not is_value(text) for text in texts]
        if other != column and len(set(texts)) > 1 and (names_time(name) or sum(is_stamp) > len(texts) / 2):
            raise table.error(f"{table.label(other)} holds {texts[0]}, which is not read as a date. {DATE_CURE}")


def _kind(record: Record, table: Table, times: RowTimes, settings: Reading, feedback: Feedback) -> str:
    yearly = times.columns.form in ("years", "none")
    kind = settings.record_type if settings.record_type != "auto" else table.kind
    if yearly and kind not in (None, "annual_maxima"):
        raise table.error(f'has no column of dates, which a "record_type" of "{kind}" needs.')
    return kind or _found_kind(record, table, yearly, feedback)


def _are_means(record: Record, table: Table, column: int, settings: Reading) -> bool | None:
    """Return whether the values are daily means, if the user or a daily column's name says so."""
    if settings.values_are == "daily_means" and record.kind != "annual_maxima" and record.step < DAY:
        raise table.error(f'has a value every {duration(record.step)}, so no daily means. Leave "values_are" out.')
    if settings.values_are:
        return settings.values_are == "daily_means"
    name = table.names[column]
    names_peaks = statistic_of(name) in ("peak", "maximum", "daily maximum") and not MEAN.search(folded(name))
    return False if record.daily and names_peaks else None


def _describe(record: Record, table: Table, source: str, time_columns: list[int], missing: int) -> str:
    layout = f" as {table.layout}:" if table.layout else ""
    kind = "daily maxima" if record.daily and not record.holds_daily_means else KINDS[record.kind]
    text = f"{record.name}: read{layout} {len(record.values):,} {kind} from {source}"
    if not record.dated:
        return f"{text}. {missing:,} are marked as missing."
    gaps = record.steps[record.gaps]
    return (
        f"{text}, with times from {listed([table.label(column) for column in time_columns])}. They run from "
        f"{stamp(record.times[0])} to {stamp(record.times[-1])}, usually every {duration(record.step)}. "
        f"{missing:,} are marked as missing. "
        + (f"Gaps: {len(gaps):,}, the longest {duration(gaps.max())}." if len(gaps) else "There are no long gaps.")
    )


def record_of(table: Table, settings: Reading, feedback: Feedback) -> Record:
    """Return the record in one station's table, and say how it was read."""
    times = row_times(table, settings, feedback)
    if not settings.station:
        check_for_stations(table, times, feedback)
    column = _chosen_column(table, times, settings)
    is_dated = times.columns.form != "none"
    if not is_dated and settings.record_type == "auto":
        _refuse_unread_dates(table, column)
    values, unit = _discharges(table, column, times.usual_step == DAY, settings, feedback)
    valid = dated_rows(table, times, ~np.isnan(values), feedback)
    if not valid.any():
        raise table.error(f'{table.label(column)} holds no valid value. Check the file, or set "column".')
    table.tell(feedback)
    rows = Rows(times.seconds, values, table.cells.lines, times.vague)
    rows = in_order(table, rows if valid.all() else rows.where(valid), times.are_of_floods, feedback)
    record = Record(table.path.name, rows.times, rows.values, dated=is_dated, lines=rows.lines)
    if (kind := _kind(record, table, times, settings, feedback)) != record.kind:
        record = replace(record, kind=kind)
    if (are_means := _are_means(record, table, column, settings)) is not None:
        record = replace(record, are_means=are_means)
    if not settings.values_are and not (settings.column and record.kind != "annual_maxima"):
        columns.warn_of_other_statistics(table, column, record.kind == "annual_maxima", feedback)
    empty = times.seconds[np.isnan(values) & ~np.isnan(times.seconds)]  # another series' rows share their times
    missing = int(np.sum(record.times[np.searchsorted(record.times, empty).clip(max=len(record.times) - 1)] != empty))
    feedback.info(_describe(record, table, f"{table.label(column)} {unit}", times.columns.used, missing))
    return record


def read_record(settings: Reading, feedback: Feedback) -> Record:
    """Read a record, and say how."""
    table = open_table(settings.record, settings.sheet, bool(settings.rating), settings.header_row, settings.station)
    table = one_quantity(one_station(table, settings.station), bool(settings.rating))
    record = record_of(table, settings, feedback)
    if historic := historic_peaks(table):
        with suppress(InputError):  # they may all be of other stations, or have only a level
            return replace(record, historic=record_of(one_station(historic, settings.station), settings, Feedback()))
    return record
