"""Whether values that state no unit can be taken for m3/s. Where the file or the values speak against it, we ask."""

from __future__ import annotations

import re

import numpy as np

from ..runtime.numerals import significant
from .table import Table
from .units import UNITS

GREATEST_FLOOD = 400_000.0  # m3/s; above the Amazon's
GREAT_RIVER = 20_000.0  # few rivers reach this in m3/s, and a great many in cfs
FEWEST_VALUES = 10  # different ones, for their rounding to tell anything
AMERICAN = re.compile(
    r"(?<![a-z])(?:usgs|nwis|usbr|usace|cdec|u\.? ?s\.? geological|bureau of reclamation|corps of engineers"
    r"|ft|feet|inches|acres?|sq\.? ?mi(?:les?)?|square miles|mi2|fahrenheit|deg ?f)(?![a-z])",
    re.IGNORECASE,
)
OTHER_CUSTOMS = {
    "ML/day": re.compile(r"bureau of meteorology|bom\.gov\.au|waternsw|\bA[ECW]ST\b", re.IGNORECASE),
    "l/s": re.compile(r"EXP-HYDRO|\bQJO\b|hub.?eau|eaufrance", re.IGNORECASE),
}
HYDSTRA_VARIABLE = re.compile(r'^"?and"?,"?\d+\.\d\d', re.MULTILINE)
MONTH_FIRST = re.compile(r"(?:0?[1-9]|1[0-2])/(?:1[3-9]|[23]\d)/\d\d")


def _have_three_digits(values: np.ndarray) -> bool:
    """Return whether nearly all values are rounded to three significant digits, as the USA publishes its cfs."""
    digits = values / 10 ** (np.floor(np.log10(values * (1 + 1e-9))) - 2)
    return len(values) >= FEWEST_VALUES and bool(np.mean(np.abs(digits - digits.round()) < 0.02) > 0.9)


def _were_cfs(values: np.ndarray) -> bool:
    """Return whether the values are round numbers of cfs that someone has turned into m3/s."""
    return _have_three_digits(values / UNITS["cfs"])


def _look_american(table: Table, values: np.ndarray) -> bool:
    """Return whether the values have that rounding, and are very large or have their month before their day."""
    cells = (text for column in range(len(table.names)) for text in table.sample(column))
    if not _have_three_digits(values[values >= 1000]):
        return False
    return values.max() > GREAT_RIVER or any(map(MONTH_FIRST.match, cells))


def doubt_of_cubic_metres(table: Table, words: str, values: np.ndarray) -> str:
    """Return why some values may not be in m3/s, or nothing. `words` is all text of the file and its name."""
    values = np.unique(values[values > 0])
    if len(values) and (high := float(np.quantile(values, 0.95))) > GREATEST_FLOOD:
        return f"no river carries {significant(high)} m3/s"
    if _were_cfs(values):
        return ""
    for unit, sign in {"cfs": AMERICAN, **OTHER_CUSTOMS}.items():
        if found := sign.search(words):
            return f"a file that has {found[0]} in it is often in {unit}"
    if HYDSTRA_VARIABLE.search(table.notes):
        return "the unit of a Hydstra variable, such as 141.00, differs between agencies"
    if _look_american(table, values):
        return "its values are rounded as American ones in cfs are"
    return ""
