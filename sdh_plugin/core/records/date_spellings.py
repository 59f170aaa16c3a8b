"""Stamps that do not start with a whole date, rewritten so that they do."""

from __future__ import annotations

import re

import numpy as np

from .cells import mapped
from .forms import DATE

_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?"
_NUMERIC = r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}"
REWRITES = {
    re.compile(rf"({_CLOCK}),? +({DATE.pattern})$"): r"\2 \1",  # Hydstra puts the time first
    re.compile(rf"(?:\w{{3}} )?([^\W\d]{{3}}) +(\d\d?) ({_CLOCK}(?: [A-Z]{{3,4}})?) (\d{{4}})$"): r"\2-\1-\4 \3",  # C's
    re.compile(rf"({_NUMERIC}(?:[ T]{_CLOCK})?) ?(?:[-–/]|to|bis) ?{_NUMERIC}(?:[ T]{_CLOCK})?$"): r"\1",  # a period
}


def date_first(text: str) -> str:
    """Return a stamp as its date and then its time. A period becomes its start."""
    for form, order in REWRITES.items():
        if found := form.match(text.strip()):
            return found.expand(order)
    return text


def dates_first(texts: np.ndarray) -> np.ndarray:
    """Return a column of stamps with their dates first. A look at a few spares most columns the work."""
    if all(date_first(text) == text for text in texts[:: len(texts) // 20 + 1]):
        return texts
    return mapped(texts, date_first)
