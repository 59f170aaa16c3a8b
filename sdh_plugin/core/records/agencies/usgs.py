"""The USGS's annual peaks as RDB and as WATSTORE cards, and the rows of its API."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..cells import TextCells, mapped
from ..parsing import parse_table
from ..table import Table, find
from .parts import column_named, renamed
from .peak_codes import (
    CODES,
    DOUBTFUL,
    NOT_SYSTEMATIC,
    codes_of_qualifiers,
    peak_date,
    systematic_peaks,
    with_code_remarks,
)
from .series import by_series, one_parameter, parameter_code, with_page_remark

PEAK_CARD = re.compile(r"^3(?= {0,7}\d{8})(?=[ \d]{15}(?:1[5-9]|20)\d\d[ \d]{4}[ \d.]{6}\d)", re.MULTILINE)
HEADER_CARDS = "ZHNYI2*"
MOST_CARDS_A_YEAR = 3  # the cards of daily values look alike, but a year has 48
PARAMETERS = {"60": ("discharge", "cfs"), "65": ("level", "ft"), "45": ("precipitation", "in")}
STATISTICS = {"1": "daily maximum instantaneous", "2": "daily minimum", "3": "daily mean", "11": "instantaneous"}
PAGES = (10, 100, 1000, 10_000, 50_000)


def rdb_peaks(text: str, path: Path) -> Table:
    """Return the annual peaks in RDB."""
    text = re.sub(r"(?<=\t)(\d{4})-(\d\d)-(00)(?=\t)", lambda date: peak_date(*date.groups()), text)
    table = replace(parse_table(text, path), layout="USGS annual peaks", notes="")
    table = renamed(renamed(table, "peak_va", "peak discharge [cfs]"), "gage_ht$", "gage height [ft]")
    return systematic_peaks(renamed(table, "ag_", "flag"))


def rdb_gaugings(text: str, path: Path) -> Table:
    """Return the field measurements in RDB, whose units the format fixes."""
    table = renamed(
        replace(parse_table(text, path), layout="USGS field measurements"), "discharge_va", "discharge [cfs]"
    )
    table = renamed(table, "gage_height_va", "gage height [ft]")
    return table.with_remark(
        "It holds single gaugings, which miss most floods. Download the peaks or the daily values."
    )


def _peak_of_card(card: str) -> list[str]:
    date = peak_date(card[16:20], card[20:22], card[22:24])
    codes = ",".join(re.findall(r"B[dm]|\w", card[31:43]))
    return [card[1:16].strip(), date, card[24:31].strip(), codes, card[43:51].strip(), card[55:59].strip(), ""]


def watstore_peaks(text: str, path: Path) -> Table:
    """Return the annual peaks on WATSTORE's cards of type 3. Their fields touch, so they are cut by position."""
    cards = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    peaks = {number: card for number, card in cards.items() if card[0] == "3"}
    if len(peaks) > MOST_CARDS_A_YEAR * len({card[:20] for card in peaks.values()}):
        raise InputError(f"{path}: is WATSTORE, but not of annual peaks. Download the record as RDB or CSV.")
    cells = TextCells(TextCells.of_rows(list(map(_peak_of_card, peaks.values()))).columns, np.array(list(peaks)))
    names = ["station", "date", "peak discharge [cfs]", CODES, "gage height [ft]", "year_last_pk"]
    table = Table(path, names, cells, "", ",", "USGS WATSTORE")
    if others := [number for number, card in cards.items() if card[0] not in f"3{HEADER_CARDS}"]:
        table = table.with_remark(f"Not read, since they are no cards of annual peaks: {table.lines_in_words(others)}.")
    return systematic_peaks(table)


def _label(series: str) -> str:
    parameter, statistic, unit = series.split("|")
    quantity, usual_unit = PARAMETERS.get(parameter, (f"parameter {parameter:0>5}" if parameter else "value", ""))
    statistic = STATISTICS.get(statistic, statistic and f"statistic {statistic:0>5} of")
    return f"{statistic} {quantity} [{unit or usual_unit}]".replace(" []", "").strip()


def _labels(table: Table, stations: np.ndarray) -> np.ndarray:
    """Return each row's series. Its id is added where a station has several of one kind, as from two sensors."""
    parameters, statistics = (
        mapped(column_named(table, n), parameter_code) for n in ("parameter_code", "statistic_id")
    )
    labels = mapped(parameters + "|" + statistics + "|" + column_named(table, "unit_of_measure"), _label)
    ids = column_named(table, "time_series_id", "timeseries_id")
    counts = Counter((station, label) for station, label, _ in set(zip(stations, labels, ids)))
    for (station, label), count in counts.items():
        if count > 1:
            rows = (stations == station) & (labels == label)
            labels[rows] = ids[rows] + " " + label
    return labels


def _api_peak_dates(table: Table, codes: np.ndarray) -> np.ndarray:
    """Return the dates. The API writes 01 for a day or a month that is not known."""
    dates = []
    for time, water_year, own in zip(column_named(table, "time"), column_named(table, "water_year"), codes):
        if "Bm" in own.split(",") or not time:
            dates.append(peak_date(water_year[:4] or time[:4], "", ""))
        else:
            dates.append(peak_date(time[:4], time[5:7], "") if "Bd" in own.split(",") else time)
    return np.array(dates, object)


def usgs_parameter(table: Table, levels: bool) -> Table:
    """Return the discharges, or the levels, of any other table with the USGS's codes of parameters."""
    labels = {"60": "discharge [cfs]", "65": "level [ft]"}
    return replace(one_parameter(table, "parameter_code", labels, levels), layout="USGS")


def usgs_api(table: Table, levels: bool) -> Table:
    """Return the API's annual peaks, daily values or continuous values."""
    stations = column_named(table, "monitoring_location_id")
    codes = mapped(column_named(table, "qualifier"), codes_of_qualifiers)
    are_peaks = find(table, "peak_since") is not None or (
        find(table, "water_year") is not None and find(table, "statistic_id") is None
    )
    keys = {"station": stations, "time": column_named(table, "time"), CODES: codes}
    labels = _labels(table, stations)
    if are_peaks:
        keys.update(time=_api_peak_dates(table, codes), year_last_pk=column_named(table, "peak_since"))
        labels = mapped(labels, lambda label: re.sub("(?=discharge|level)", "peak ", label))
    table = by_series(with_page_remark(table, PAGES), keys, labels, column_named(table, "value"), levels)
    table = replace(table, layout="USGS API")
    return systematic_peaks(table) if are_peaks else with_code_remarks(table, {**DOUBTFUL, **NOT_SYSTEMATIC}, "values")
