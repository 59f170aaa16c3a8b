"""The unit of a record's values: from its column's name, from a column of units, or from the text around the table."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from ..runtime.feedback import Feedback
from ..runtime.text import folded
from .cells import factorize
from .forms import DATE, NUMBER
from .quantities import is_discharge, is_stage, is_weather
from .table import Table
from .units import Unit, declared_units, loose_factor, other_unit, unit_named, units_in
from .unstated_units import doubt_of_cubic_metres

LENGTH_SPELLINGS = {"m": r"m|maod|masd|met(?:er|re)s?", "cm": "cm", "mm": "mm", "ft": r"ft|feet|00065"}
LONGEST_UNIT = 30  # characters
LONGEST_LEGEND = 200  # lines


def _words_in_cells(table: Table) -> str:
    texts = (text for column in range(len(table.names)) for text in set(table.sample(column)[:50]))
    return "\n".join(text for text in texts if not NUMBER.match(text) and not DATE.match(text))


def _notes_without_names(table: Table, column: int) -> str:
    notes = table.notes
    for name in table.names:
        notes = notes.replace(name, " ") if name and (units_in(name) or name == table.names[column]) else notes
    return notes


def _in_the_legend(table: Table, column: int) -> list[Unit]:
    """Return the units on a line outside the header that starts with the column's name."""
    name = table.names[column]
    lines = (line.lstrip('#" \t') for line in table.notes.split("\n")[:LONGEST_LEGEND])
    own = (line for line in lines if name and line.startswith(name) and sum(n in line for n in table.names if n) == 1)
    return units_in("\n".join(own), is_name=False)


def _own_units(table: Table, column: int, daily: bool) -> list[Unit]:
    """Return the units that are stated of this very column. In Australia a day's flow is given as its megalitres."""
    name = table.names[column]
    named = units_in(name)
    if named or not is_discharge(name):
        return named
    if daily and other_unit(name) == "ml":
        return [unit_named("ml/day")]
    return _in_the_legend(table, column)


def _refuse_other_quantities(table: Table, column: int, given: str | None) -> None:
    """What is not a discharge is refused, unless only the text around the table says so and a unit is given."""
    name = table.names[column]
    label = table.label(column)
    has_title = len(table.notes) > len("".join(table.names)) + 12
    title = table.notes if has_title and not given and not is_discharge(f"{name} {_words_in_cells(table)}") else ""
    if is_stage(name) or is_stage(title):
        cure = "." if is_stage(name) else ', or set "unit" if the text above the table misleads.'
        raise table.error(
            f'{label} holds water levels, not discharges. Give the gauge\'s "rating" to convert them{cure}'
        )
    if given:
        return
    other = other_unit(name)
    if is_weather(name) or (is_weather(title) and not any(map(is_weather, table.names))):
        cure = "Give a record of discharges." if other else 'If it is one, set "unit".'
        raise table.error(f"{label} does not seem to be a discharge. {cure}")
    if other:
        raise table.error(
            f"{label} is in {other}, which is not known as a discharge. Give a record in m3/s, l/s or cfs."
        )


def _stated_around(table: Table, column: int, given: str | None) -> list[Unit]:
    """Return the units that the cells or the text around the table state. Refuse one that is not understood."""
    notes = _notes_without_names(table, column)
    declared = declared_units(notes)
    named_unit = [c for c, name in enumerate(table.names) if declared_units(f"{name}: x")]
    declared += [text for c in named_unit for text in set(table.sample(c))]
    units = units_in(_words_in_cells(table)) or units_in("\n".join(declared)) or units_in(notes, is_name=False)
    declared = [text for text in declared if len(text) <= LONGEST_UNIT and text not in table.names]
    if declared and not units and not given:
        raise table.error(
            f"its values are in {declared[0]}, which is not known as a discharge. Give a record in m3/s, l/s or cfs."
        )
    return units


def _with_loose_factor(table: Table, column: int, unit: Unit) -> Unit:
    factor = 1.0 if unit.multiplier != 1 else loose_factor(table.names[column])
    if factor is None:
        raise table.error(
            f"{table.label(column)} has a factor that could be meant either way. If each 1 stands for 1000 "
            f"{unit.base}, "
            f"call the column Q (1000 {unit.base}), or the like."
        )
    return unit.times(factor)


def _of_a_neighbour(table: Table, column: int, feedback: Feedback) -> Unit | None:
    """Return the unit that all other columns of discharges have."""
    others = {unit: other for other, name in enumerate(table.names) for unit in units_in(name)}
    if len(others) != 1:
        return None
    ((unit, other),) = others.items()
    feedback.warn(
        f"{table.path.name}: {table.label(column)} states no unit, so that of {table.label(other)} is taken. If that "
        'is wrong, set "unit".'
    )
    return unit


def _assumed(table: Table, column: int, values: Callable[[], np.ndarray], feedback: Feedback) -> Unit:
    """Return the unit in the file's name, or else m3/s unless something speaks against that."""
    file = table.path.name
    named = units_in(table.path.stem)
    if len(named) == 1:
        feedback.warn(
            f'{file} states no unit, so {named[0].name} is taken from its name. If that is wrong, set "unit".'
        )
        return named[0]
    words = "\n".join([file, table.notes, *table.names, _words_in_cells(table)])
    if doubt := "its name has several" if named else doubt_of_cubic_metres(table, words, values()):
        raise table.error(f'states no unit for {table.label(column)}, and {doubt}. Set "unit".')
    feedback.warn(f'{file} states no unit, so m3/s is assumed. If that is wrong, set "unit".')
    return unit_named("m3/s")


def discharge_unit(
    table: Table,
    column: int,
    given: str | None,
    values: Callable[[], np.ndarray],
    feedback: Feedback,
    daily: bool = False,
) -> tuple[Unit, str]:
    """Return a column's unit, and how it was found: `as stated`, `as set` or `assumed`.

    `values` gives its numbers, and `daily` says that each row is a day.
    """
    stated = _own_units(table, column, daily)
    if not stated:
        _refuse_other_quantities(table, column, given)
        stated = _stated_around(table, column, given)
    if given:
        unit = unit_named(given)
        if multiple := [found for found in stated if found.base == unit.base and len(stated) == 1]:
            return _with_loose_factor(table, column, multiple[0]), "as set"
        if other := stated[0].name if len(stated) == 1 else "" if stated else other_unit(table.names[column]):
            feedback.warn(f"{table.path.name} says that its values are in {other}. They are read as {given}, as set.")
        return _with_loose_factor(table, column, unit), "as set"
    if len(stated) > 1:
        both = " and ".join(unit.name for unit in stated)
        raise table.error(f'names both {both}. Set "unit" to the one that {table.label(column)} is in.')
    if stated:
        return _with_loose_factor(table, column, stated[0]), "as stated"
    if neighbours := _of_a_neighbour(table, column, feedback):
        return neighbours, "assumed"
    return _with_loose_factor(table, column, _assumed(table, column, values, feedback)), "assumed"


def units_by_row(table: Table) -> tuple[int, np.ndarray] | None:
    """Return a column in which the rows state different units, and the m3/s of each: NaN if it is no discharge."""
    for column in range(len(table.names)):
        sample = set(table.sample(column)[:200])
        is_of_units = len(sample) <= 8 and all(len(text) <= LONGEST_UNIT for text in sample)
        if not is_of_units or not any(units_in(text) and len(text.split()) <= 2 for text in sample):
            continue
        codes, texts = factorize(table.cells[column])
        factors = np.array([units[0].m3s if (units := units_in(text)) else np.nan for text in texts])
        stated = factors[[bool(text.strip()) for text in texts]]
        if not np.allclose(stated, stated[0]):
            return column, factors[codes]
    return None


def level_unit(table: Table, column: int, given: str | None) -> str:
    """Return the unit of a column of water levels, which is never assumed."""
    name = folded(table.names[column])
    if is_discharge(name):
        raise table.error(f'{table.label(column)} holds discharges already. Leave out "rating", or set "column".')
    for text in (name, folded(" ".join(declared_units(table.notes)))):
        spelt = (
            unit for unit, words in LENGTH_SPELLINGS.items() if re.search(rf"(?<![a-z])(?:{words})(?![a-z0-9])", text)
        )
        if given or len(units := list(spelt)) == 1:
            return given or units[0]
    raise table.error(f'{table.label(column)} states no unit of length. Set "unit" to m, cm, mm or ft.')
