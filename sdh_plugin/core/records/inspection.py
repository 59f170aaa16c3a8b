"""`sdh inspect`: how a record is read."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from ..runtime.feedback import Feedback
from ..runtime.numerals import significant
from ..settings.kinds import WrongValueError
from ..settings.reading import Reading
from .record import Record, read_record, stamp

SHOWN = 5


def _rows(record: Record, rows: np.ndarray) -> list[dict[str, Any]]:
    lines = np.zeros(len(record.values), int) if record.lines is None else record.lines
    return [
        {
            "line": int(lines[row]),
            "time": stamp(record.times[row]) if record.dated else None,
            "m3s": record.values[row].item(),
        }
        for row in rows
    ]


def _largest(values: np.ndarray) -> np.ndarray:
    """Return the rows of the largest values, from the top down, without sorting all of a long record."""
    count = min(SHOWN, len(values))
    high = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return high[np.argsort(-values[high], kind="stable")[:SHOWN]]


def _listing(title: str, rows: list[dict[str, Any]]) -> list[str]:
    return [
        title,
        *(f"  line {row['line']:<8} {row['time'] or '':19} {significant(row['m3s'], 6):>12} m3/s" for row in rows),
    ]


def inspect_record(path: Path, options: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """Return a record's figures, and the same in words."""
    try:
        settings = Reading.parse(
            {**{key: options.get(key) for key in Reading.specs()}, "record": str(path)}, Path.cwd()
        )
    except WrongValueError as error:
        raise InputError(str(error)) from None
    feedback = Feedback()
    record = read_record(settings, feedback)
    facts: dict[str, Any] = {
        "count": len(record.values),
        "start": stamp(record.times[0]) if record.dated else None,
        "end": stamp(record.times[-1]) if record.dated else None,
        "record_type": record.kind,
        "max_m3s": float(record.values.max()),
        "mean_m3s": float(record.values.mean()),
        "step_s": record.step,
        "gaps": int(record.gaps.sum()),
        "first": _rows(record, np.arange(min(SHOWN, len(record.values)))),
        "largest": _rows(record, _largest(record.values)),
        "notes": feedback.notes,
        "warnings": feedback.warnings,
    }
    lines = [
        *feedback.notes,
        *_listing("The first values, as they are read:", facts["first"]),
        *_listing(f"The largest is {significant(record.values.max(), 6)} m3/s. The largest values:", facts["largest"]),
        *(f"Warning: {w}" for w in feedback.warnings),
    ]
    return facts, "\n".join(lines)
