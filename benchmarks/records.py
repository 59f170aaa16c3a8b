"""From a long record to its hydrographs, against pandas merely reading it."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

from sdh_plugin.core.hydrology.gauged import design_from
from sdh_plugin.core.hydrology.results import write_design
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.hydrology import Hydrographs
from validation.kit import Check

FORMS = {"ISO dates": ("%Y-%m-%d %H:%M:%S", ",", "."), "day first, decimal commas": ("%d.%m.%Y %H:%M", ";", ",")}


def write_long_record(path: Path, form: str) -> None:
    """Write 80 years of synthetic 15-minute discharges: random storms through two linear reservoirs."""
    (dates, delimiter, mark), rng = FORMS[form], np.random.default_rng(1)
    days = pd.date_range("1940-01-01", "2019-12-31")
    storms = (rng.random(96 * len(days)) < 0.001) * rng.lognormal(8, 0.8, 96 * len(days))
    flows = 4 + signal.lfilter([0.02**2], np.poly([0.98, 0.98]), storms)
    day, clock = dates.split()
    stamps = np.add.outer(
        days.strftime(day + " ").to_numpy(object),
        pd.date_range("2000", periods=96, freq="15min").strftime(clock).to_numpy(object),
    )
    rows = (
        f"{stamp}{delimiter}{f'{flow:.3f}'.replace('.', mark)}\n" for stamp, flow in zip(stamps.ravel(), flows.tolist())
    )
    path.write_text(f"time{delimiter}discharge_m3s\n" + "".join(rows))


def long_record(folder: Path) -> list[Check]:
    """Both run in this process, three times in turn, and the best of each counts. Ours includes the intervals."""
    path, checks = folder / "long.csv", []
    for form, (dates, delimiter, mark) in FORMS.items():
        write_long_record(path, form)
        marks = []
        for _ in range(3):
            marks.append(time.perf_counter())
            if form == "ISO dates":
                pd.read_csv(path, parse_dates=["time"])
            else:  # without the format, older pandas takes minutes
                pd.to_datetime(pd.read_csv(path, sep=delimiter, decimal=mark).time, format=dates)
            marks.append(time.perf_counter())
            write_design(design_from(Hydrographs(record=path), Feedback()), folder)
        theirs, ours = np.diff([*marks, time.perf_counter()]).reshape(-1, 2).min(axis=0)
        name = f"80 years of 15 minutes, {form}"
        checks += [
            Check(name, "pandas reads it (s)", theirs),
            Check(name, "file to hydrographs (s)", ours),
            Check(name, "ratio", ours / theirs, most=3),
        ]
    return checks
