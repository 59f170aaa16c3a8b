"""The years of a record, and how much of each it covers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...records.record import Record

COMPLETE = 0.9  # the share of a year that must be covered


class Years(NamedTuple):
    """Each year's name, which is the calendar year that it ends in, its bounds in seconds, and its covered share."""

    names: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    coverage: np.ndarray

    def where(self, chosen: np.ndarray) -> Years:
        """Return some of the years."""
        return Years(*(column[chosen] for column in self))


def year_names(times: np.ndarray, first_month: int) -> np.ndarray:
    """Return the name of the year that each time falls in."""
    months = times.astype(np.int64).astype("datetime64[s]").astype("datetime64[M]").astype(int)
    return np.asarray(1970 + (months - first_month + 1) // 12 + (first_month > 1))


def own_first_month(times: np.ndarray, preferred: int) -> int:
    """Return the first month with which the fewest of some annual maxima share a year."""
    return max((preferred, 10, 1, *range(1, 13)), key=lambda month: len(np.unique(year_names(times, month))))


def years_of(record: Record, first_month: int) -> Years:
    """Return every year that the record touches."""
    first, last = year_names(record.times[[0, -1]], first_month)
    names = np.arange(first, last + 2)
    months = 12 * (names - 1970 - (first_month > 1)) + first_month - 1
    bounds = months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64).astype(float)
    spans = np.r_[
        np.where(record.gaps | record.daily, np.minimum(record.steps, record.step), record.steps), record.step
    ]
    before = np.clip(np.searchsorted(record.times, bounds, side="right") - 1, 0, None)
    up_to = np.r_[0, np.cumsum(spans)][before] + np.clip(bounds - record.times[before], 0, spans[before])
    return Years(names[:-1], bounds[:-1], bounds[1:], np.diff(up_to) / np.diff(bounds))
