"""Brazil's Hidroweb: a month to a row, often once raw and once validated."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..cells import mapped
from ..table import Table
from ..wide.days import DayEntry, daily_table
from ..wide.labels import Month, month_in
from .parts import column_named, table_under_names, without
from .series import with_doubts

QUANTITIES = {"Vazao": "Vazao [m3/s]", "Cota": "Cota [cm]", "Chuva": "Chuva [mm]"}
HEADER = re.compile(r"^(?=.*\bEstacaoCodigo\b).*\b(Vazao|Cota|Chuva)01\b", re.MULTILINE)
VALIDATED = "2"
DOUBTFUL = "3"


def _best_rows(table: Table, months: list[Month]) -> np.ndarray:
    """Return, of each station's month, the validated rows before the raw, and daily means before single readings."""
    keys = list(zip(column_named(table, "EstacaoCodigo"), months))
    ranks = 2 * (column_named(table, "NivelConsistencia") == VALIDATED) + (column_named(table, "MediaDiaria") == "1")
    best: dict[tuple[str, Month], int] = {}
    for key, rank in zip(keys, ranks.tolist()):
        best[key] = max(rank, best.get(key, 0))
    return np.asarray(ranks == [best[key] for key in keys])


def _months(table: Table) -> list[Month]:
    months = [month_in(text) for text in column_named(table, "Data")]
    if None in months:
        raise table.error('"Data" is not the first day of a month. Correct the row.', months.index(None))
    return [month for month in months if month]


def _clock(text: str) -> str:
    found = re.search(r"\d\d?:\d\d", text)
    return f" {found[0]:0>5}" if found else ""


def hidroweb_table(text: str, path: Path) -> Table:
    """Return the daily discharges, levels or rain."""
    header = next(HEADER.finditer(text))
    quantity = header[1]
    table = table_under_names(text, path, header.start())
    best = _best_rows(table, _months(table))
    lines = table.lines_in_words(table.cells.lines[~best]) if not best.all() else ""
    table = without(table, ~best, f"Left out for the validated values, or daily means, of the same month: {lines}.")
    if raw := int(np.sum(column_named(table, "NivelConsistencia") != VALIDATED)):
        table = table.with_remark(
            f"Not validated by the agency: {raw:,} of the {len(table.cells):,} rows that are read."
        )
    days = [f"{quantity}{day:02}" for day in range(1, 32)]
    table = with_doubts(table, np.any([column_named(table, f"{day}Status") == DOUBTFUL for day in days], axis=0))
    values = np.transpose([column_named(table, day) for day in days])
    clocks = np.where(column_named(table, "MediaDiaria") == "0", mapped(column_named(table, "Hora"), _clock), "")
    rows = zip(table.cells.lines.tolist(), column_named(table, "EstacaoCodigo"), _months(table), clocks, values)
    entries = [
        DayEntry(line, (*month, day), [station], [value], clock)
        for line, station, month, clock, own in rows
        for day, value in enumerate(own, 1)
    ]
    names = ["station", "Data", QUANTITIES[quantity]]
    return daily_table(replace(table, names=names, notes="", layout="Hidroweb"), entries, are_dates_sure=True)
