"""A record's column as measurements: its flags are noted, and its marks for missing data are found."""

from __future__ import annotations

import re

import numpy as np

from ..runtime.feedback import Feedback
from ..runtime.numerals import significant
from ..settings.reading import TableOptions
from .forms import FLAGGED, NUMBER
from .numbers import distinct_numbers, warn_of_thousands
from .quality_codes import placeholders
from .table import Table

# Nines or eights, the largest whole numbers of 16 bits, and whatever no river reaches.
MARK = re.compile(r"9{3,}(?:\.9*)?|99\.99+|9{3,}8|8{4,}(?:\.8*)?|32767|65535")
IMPOSSIBLE = 1e12
FAR_ABOVE = 3.0  # times the largest other value
CLEARLY_ABOVE = 1.2  # the same, for a value that stands more than once
NEIGHBOURS = 0.1  # the share by which values near a mark differ from it
MORE_OFTEN = 5  # times as often as any of those


def _is_mark(value: float, count: int, others: np.ndarray, other_counts: np.ndarray) -> bool:
    """Return whether a value that has the form of a mark is too high or too frequent to be measured."""
    highest = others.max(initial=0)
    if highest > 0 and value > (CLEARLY_ABOVE if count > 1 else FAR_ABOVE) * highest:
        return True
    near = np.abs(others / value - 1) < NEIGHBOURS
    is_long = len(f"{value:.12g}".replace(".", "")) > 3  # rounded discharges do repeat 999
    return is_long and count >= 3 and count > MORE_OFTEN * other_counts[near].max(initial=0)


def _found_marks(table: Table, values: np.ndarray, counts: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return which of some distinct values are marks, and warn of each."""
    nearly_whole = (values >= 99) & (np.abs(values - values.round()) < 0.21)
    is_suspect = values >= IMPOSSIBLE
    is_suspect[nearly_whole] |= np.array([bool(MARK.fullmatch(f"{v:.12g}")) for v in values[nearly_whole]], bool)
    is_mark = np.zeros(len(values), bool)
    for value in np.unique(values[is_suspect])[::-1].tolist():
        same = values == value
        count = int(counts[same].sum())
        others = (values >= 0) & ~same & ~is_mark & ~(is_suspect & (values > CLEARLY_ABOVE * 999))
        text = f"{table.path.name}: {significant(value, 12)}, which stands {count:,} time{'s' * (count > 1)},"
        if value >= IMPOSSIBLE or _is_mark(value, count, values[others], counts[others]):
            is_mark |= same
            feedback.warn(f'{text} is taken to mark missing data. If it is measured, set "missing" to "none".')
        elif value > max(values[others].max(initial=0), 1000):
            feedback.warn(f'{text} is taken as the largest value. If it marks missing data, set "missing" to it.')
    return is_mark


def _tell_of_flags(table: Table, texts: np.ndarray, codes: np.ndarray, flagged: np.ndarray, feedback: Feedback) -> None:
    if not flagged.any():
        return
    found = {index: FLAGGED.match(texts[index].strip()) for index in np.flatnonzero(flagged).tolist()}
    bounds = [index for index, match in found.items() if match and re.match("[<>≤≥]", match["before"] or "")]
    example = texts[flagged][0].strip()
    feedback.info(f"{table.path.name}: {flagged[codes].sum():,} values have a flag, as in {example}, and are used.")
    if bounds:
        lines = table.lines_in_words(table.cells.lines[np.isin(codes, bounds)])
        feedback.warn(
            f"{table.path.name}: a bound such as {texts[bounds[0]].strip()} is taken as the value, in {lines}."
        )


def given_marks(options: TableOptions) -> list[str]:
    """Return the marks that the user has named."""
    return [mark for mark in re.split(r"[;\s]+|, ", options.missing or "") if mark]


def measurements(table: Table, column: int, options: TableOptions, feedback: Feedback) -> np.ndarray:
    """Return a column's values, with NaN for each that is empty, is words, or is a mark for missing data."""
    marks = given_marks(options)
    codes, texts, values, flagged = distinct_numbers(table, column, True, options.decimal_mark, marks)
    if not options.decimal_mark:
        warn_of_thousands(table, column, feedback, 'set "decimal_mark" to "comma"')
    named = [float(mark.replace(",", ".")) for mark in marks if NUMBER.match(mark)]
    values[np.isin(values, [*named, np.nan if table.missing is None else table.missing])] = np.nan
    if not marks:
        values[_found_marks(table, values, np.bincount(codes, minlength=len(values)), feedback)] = np.nan
    _tell_of_flags(table, texts, codes, flagged & ~np.isnan(values), feedback)
    values = values[codes]
    if not marks:
        values[placeholders(table, column, values, feedback)] = np.nan
    return np.asarray(values)
