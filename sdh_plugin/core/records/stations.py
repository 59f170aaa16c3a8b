"""Tables of many gauges: their annual maxima or L-moments, and their areas and records."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..runtime.feedback import Feedback
from ..runtime.text import folded
from ..settings.reading import TableOptions
from .column_units import discharge_unit
from .columns import value_column
from .measurements import measurements
from .numbers import numbers
from .sources import open_table
from .station_choice import MAYBE_STATION, STATION, station_key
from .table import Table, find
from .tables import need

DURATIONS = ("duration_h", "duration_hours", "d")
UNKNOWN = (-999, -9999)
RATIOS = (("t", "l_cv"), ("t3", "l_skewness"), ("t4", "l_kurtosis"))


class Listed(NamedTuple):
    """A row of a table of gauges. An area or a descriptor that is not known is NaN."""

    name: str
    area: float
    record: Path | None
    descriptors: tuple[float, ...] = ()


def _stations(table: Table) -> tuple[int, np.ndarray]:
    """Return the column that names each row's station, and those names, each spelt as where it first stands."""
    for pattern in (STATION, MAYBE_STATION):
        for column, name in enumerate(table.names):
            if pattern.match(folded(name)):
                names = np.array([text.strip() for text in table.cells[column]], object)
                if (names == "").any():
                    raise table.error(
                        f"{table.label(column)} is empty. Name the row's station.", int((names == "").argmax())
                    )
                codes, distinct = pd.factorize(names)
                spellings: dict[str, str] = {}
                firsts = [spellings.setdefault(station_key(text), text) for text in distinct]
                return column, np.array(firsts, object)[codes]
    return need(table, "station"), np.array([])


def _once_each(table: Table) -> list[str]:
    names = _stations(table)[1]
    if (again := pd.Index(names).duplicated()).any():
        raise table.error("this station stands twice. Keep one of its rows.", int(again.argmax()))
    return list(names)


def read_sites(path: Path, area_column: str | None, descriptors: Sequence[str] = ()) -> list[Listed]:
    """Return the gauges that a table lists, each with its values in the columns of `descriptors`."""
    table = open_table(path)
    names = _once_each(table)
    paths = find(table, "record")
    if find(table, area_column or "area_km2") is None and not area_column:
        raise table.error(
            f'needs a column area_km2, or another in km2 named by "area_column": {", ".join(table.names)}.'
        )
    areas = numbers(table, need(table, area_column or "area_km2"), gaps=True)
    records = (
        [None] * len(names)
        if paths is None
        else [path.parent / text.strip().replace("\\", "/") for text in table.cells[paths]]
    )
    values = np.array([numbers(table, need(table, name), gaps=True) for name in descriptors]).reshape(
        len(descriptors), len(names)
    )
    described = map(tuple, np.where(np.isin(values, UNKNOWN), np.nan, values).T.tolist())
    return [Listed(*row) for row in zip(names, np.where(areas > 0, areas, np.nan).tolist(), records, described)]


def has_ratios(table: Table) -> bool:
    """Return whether a table holds L-moments, and not the maxima themselves."""
    return all(find(table, *names) is not None for names in RATIOS)


def read_ratios(table: Table) -> Iterator[tuple[str, int, float, np.ndarray]]:
    """Yield each station's name, years, mean, and L-CV, L-skewness and L-kurtosis."""
    wanted = (("n", "years"), ("mean", "mean_m3s"), *RATIOS)
    values = np.transpose([numbers(table, need(table, *names)) for names in wanted])
    if (wrong := (values[:, :3] <= 0).any(axis=1) | (np.abs(values[:, 2:]) >= 1).any(axis=1)).any():
        raise table.error("the years, mean and L-CV must be positive, and each ratio below 1.", int(wrong.argmax()))
    for name, row in zip(_once_each(table), values):
        yield name, int(row[0]), float(row[1]), row[2:]


def read_maxima(table: Table, unit: str | None, feedback: Feedback) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Yield each station's name, its durations in hours, and (years, durations) of m3/s. Peaks have duration 0."""
    (station, names) = _stations(table)
    timed = find(table, *DURATIONS)
    column = value_column(table, [station] if timed is None else [station, timed])
    values = measurements(table, column, TableOptions(), feedback)
    stated, _ = discharge_unit(table, column, unit, lambda: values, feedback)
    flows = values * stated.m3s
    table.tell(feedback)
    rows = pd.DataFrame({"name": names, "flow": flows, "hours": 0.0, "year": np.arange(len(flows))})
    if timed is not None:
        rows = rows.assign(
            hours=numbers(table, timed), year=numbers(table, need(table, "year", "year_key", "water_year"))
        )
        if (again := rows.duplicated(["name", "year", "hours"]).to_numpy()).any():
            raise table.error("this station, year and duration stand twice. Keep one of the rows.", int(again.argmax()))
    rows = rows[rows.flow >= 0]
    feedback.info(
        f"{table.path.name}: read "
        f"{len(rows):,} maxima of "
        f"{rows.name.nunique():,} stations "
        f"from {table.label(column)} in "
        f"{stated.name}" + ("." if timed is None else f", over the hours in {table.label(timed)}.")
    )
    if timed is None and len(rows) > 300 * rows.name.nunique():
        raise table.error(
            'has too many values for annual maxima. List each gauge\'s own record in "sites" or "gauges".'
        )
    for name, own in rows.groupby("name", sort=False):
        years, hours = (np.unique(own[key], return_inverse=True) for key in ("year", "hours"))
        wide = np.full((len(years[0]), len(hours[0])), np.nan)
        wide[years[1], hours[1]] = own.flow
        yield str(name), hours[0], wide[~np.isnan(wide).any(axis=1)]
