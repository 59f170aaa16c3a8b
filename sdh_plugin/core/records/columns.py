"""Which column of a record holds the gauge's values. The choice is sure, or the user is asked."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.text import folded, same_words
from .forms import is_value
from .numbers import numbers
from .quantities import DERIVED, VALUE, is_discharge, is_remark, is_stage, is_weather, statistic_of
from .table import Table
from .units import other_unit, units_in

MOST_PEAK_OVER_MEAN = 20
SAME = 0.01  # the share by which one discharge, given in two units, may differ


def number_columns(table: Table, taken: Sequence[int]) -> list[int]:
    """Return the columns that hold numbers, other than those `taken`."""
    return [c for c in range(len(table.names)) if c not in taken and any(map(is_value, table.sample(c)))]


def columns_in_words(table: Table, columns: Sequence[int]) -> str:
    """Return the columns to choose from. One without a name is shown with a value, so that it is not mistaken."""
    described = (table.label(c) if table.names[c] else f"{table.label(c)} ({table.sample(c)[0]})" for c in columns)
    return ", ".join(described) or "none"


def column_called(table: Table, wanted: str, among: Sequence[int]) -> int | None:
    """Return the one of some columns that has this name, or else this number."""
    wanted = wanted.strip()
    exact = [c for c in among if table.names[c] == wanted]
    alike = [c for c in among if same_words(table.names[c], wanted)]
    begun = [c for c in among if folded(table.names[c]).startswith(folded(wanted) + " ")]
    found = exact or alike or [c for c in among if str(c + 1) == wanted] or begun
    return found[0] if len(found) == 1 else None


def wanted_column(table: Table, taken: Sequence[int], wanted: str) -> int:
    """Return the column of numbers that the user has named."""
    free = number_columns(table, taken)
    column = column_called(table, wanted, free)
    if column is None:
        listed = columns_in_words(table, free)
        raise table.error(f'has no single column of numbers called "{wanted}". Its columns of numbers are: {listed}.')
    return column


def _preferring(columns: list[int], is_better: Callable[[int], object]) -> list[int]:
    return [column for column in columns if is_better(column)] or columns


def _values(table: Table, column: int) -> np.ndarray:
    try:
        values = numbers(table, column, gaps=True)
    except InputError:
        return np.full(len(table.cells), np.nan)
    return np.where(values > 0, values, np.nan)


def _ratios(table: Table, column: int, other: int) -> np.ndarray:
    ratios = _values(table, column) / _values(table, other)
    return np.asarray(ratios[np.isfinite(ratios)])


def _tops(table: Table, peaks: int, discharges: int) -> bool:
    """Return whether a column's values could be the peaks of the floods in another, in the same unit."""
    ratios = _ratios(table, peaks, discharges)
    return bool(len(ratios) and np.mean(ratios >= 1) >= 0.9 and np.median(ratios) < MOST_PEAK_OVER_MEAN)


def _are_one_discharge(table: Table, columns: list[int]) -> bool:
    """Return whether some columns give the same discharges in different units."""
    units = [units_in(table.names[column]) for column in columns]
    if any(len(found) != 1 for found in units) or len({found[0] for found in units}) < len(units):
        return False
    for column, (unit,) in zip(columns[1:], units[1:]):
        ratios = _ratios(table, column, columns[0]) * unit.m3s / units[0][0].m3s
        if len(ratios) < np.isfinite(_values(table, column)).sum() or not abs(np.median(ratios) - 1) < SAME:
            return False
    return True


def _by_statistic(table: Table, columns: list[int], of_floods: bool) -> list[int]:
    """Of a list of floods take the peaks, and of a series the means, since its volumes count too."""
    statistics = {column: statistic_of(table.names[column]) for column in columns}
    order = ("peak", "maximum", "daily maximum") if of_floods else ("mean",)
    best = next((found for kind in order if (found := [c for c in columns if statistics[c] == kind])), [])
    is_clear = best and (all(statistics.values()) or (of_floods and statistics[best[0]] == "peak"))
    return best if is_clear else columns


def _discharge_columns(table: Table, free: list[int], of_floods: bool) -> list[int]:
    names = table.names
    free = _preferring(free, lambda c: not is_stage(names[c]) and not is_weather(names[c]))
    free = _preferring(free, lambda c: units_in(names[c]) or not other_unit(names[c]))
    named = _preferring(free, lambda c: is_discharge(names[c]))
    named = _preferring(named, lambda c: not DERIVED.search(folded(names[c])))
    found = _preferring(named, lambda c: units_in(names[c]))
    if not any(is_discharge(names[c]) for c in found):
        found = _preferring(found, lambda c: VALUE.fullmatch(folded(names[c])))
    if of_floods:  # the peaks often share the unit that another column states
        unitless = [c for c in free if c not in found and statistic_of(names[c]) == "peak"]
        tops = [c for c in unitless if _tops(table, c, found[0])]
        if any(is_discharge(names[c]) for c in unitless) and not tops:
            return found + unitless
        found += tops
    found = _by_statistic(table, found, of_floods)
    return found[:1] if len(found) > 1 and _are_one_discharge(table, found) else found


def _refuse_empty_discharges(table: Table, taken: Sequence[int], chosen: int) -> None:
    """Keep another column from being taken in place of discharges that are all missing."""
    for column, name in enumerate(table.names):
        is_empty = column not in (*taken, chosen) and all(len(text) <= 3 for text in table.sample(column))
        if is_empty and is_discharge(name) and not is_remark(name) and not any(map(is_value, table.sample(column))):
            raise table.error(f'{table.label(column)} holds no valid value. Check the file, or set "column".')


def value_column(table: Table, taken: Sequence[int], levels: bool = False, of_floods: bool = True) -> int:
    """Return the column of discharges, or of levels, which is none of those `taken`.

    `of_floods` says that each row is a flood or a year, and not a step of a series.
    """
    numeric = number_columns(table, taken)
    names = table.names
    free = _preferring([c for c in numeric if not is_remark(names[c])], lambda c: names[c])
    free = _preferring(free, lambda c: is_discharge(names[c]) or len(set(table.sample(c))) > 1)
    found = _preferring(free, lambda c: is_stage(names[c])) if levels else _discharge_columns(table, free, of_floods)
    if not numeric:
        raise table.error("has no column of values. Check that the export holds the gauge's discharges.")
    if len(found) != 1:
        what = "levels" if levels else "discharges"
        listed = columns_in_words(table, numeric)
        raise table.error(f'has no single column of {what}. Its columns of numbers are: {listed}. Set "column".')
    if not levels and not is_discharge(names[found[0]]) and not is_stage(names[found[0]]):
        _refuse_empty_discharges(table, taken, found[0])
    return found[0]


def warn_of_other_statistics(table: Table, column: int, of_floods: bool, feedback: Feedback) -> None:
    """Say if the chosen column is not named for what it is taken to hold, or if a series also has its maxima."""
    statistic = statistic_of(table.names[column])
    file = table.path.name
    if of_floods and statistic in ("mean", "minimum"):
        feedback.warn(f"{file}: {table.label(column)} is taken to hold annual maxima, whatever its name says.")
    elif of_floods and statistic == "daily maximum":
        feedback.warn(
            f"{file}: {table.label(column)} seems to hold daily means, which are lower than the true peaks. To raise "
            'them by Fuller\'s formula, set "values_are" to "daily_means" and give "area_km2".'
        )
    elif statistic == "mean":
        others = (c for c in number_columns(table, [column]) if not is_stage(table.names[c]))
        for other in (c for c in others if statistic_of(table.names[c]) in ("peak", "maximum", "daily maximum")):
            if _tops(table, other, column):
                feedback.warn(
                    f"{file}: the means in {table.label(column)} are read, and {table.label(other)} has higher values. "
                    'For the peaks, set "column" to that; in a hydrograph, give the file as "peaks" too, with '
                    '"peaks_column".'
                )
