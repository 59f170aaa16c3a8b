"""Whether single precision is enough."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from sdh_plugin.core.jobs import simulate
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.runtime.outcome import Folders
from sdh_plugin.core.settings.hydraulics import Simulate
from sdh_plugin.core.solver.devices import build_program, choose_device

from .kit import Basin, Check, Result, case_keys


def double_precision(folder: Path) -> list[Check]:
    """EA 5 with the same kernels built for floats and for doubles."""
    keys = case_keys("ea5_valley")
    del keys["job"]
    inputs, depths = keys.pop("inputs"), []
    for double in (False, True):
        out = Path(tempfile.mkdtemp(dir=folder))
        simulate.run(
            Simulate.parse(keys, inputs), Folders(out, out), Feedback(), build_program(choose_device(), double=double)
        )
        depths.append(np.nan_to_num(Result(out, {}).raster("max_depth")))
    difference = np.abs(depths[0] - depths[1])[np.maximum(*depths) > 0]
    return [
        Check(
            "EA 5, single against double precision",
            "wet pixels within 1 cm (%)",
            100 * np.mean(difference < 0.01),
            least=99,
        )
    ]


def slow_rise(folder: Path, days: float = 10) -> list[Check]:
    """A lake 10 m deep rises by 1 cm a day, so by a fraction of the depth's last digit in each step."""
    name, rise, area = f"A slow rise over {days:g} days", 0.01 * days, 1600.0**2
    basin = Basin(
        folder,
        np.zeros((32, 32)),
        50,
        manning=0.03,
        inflows=[{"line": [[0, 0], [0, 1600]], "discharge": area * 0.01 / 86400}],
    )
    basin.fill(10 + basin.grid.bed)
    gained = basin.run(days * 86400).depth.mean() - 10
    return [Check(name, "error in the volume gained (%)", 100 * abs(gained / rise - 1), most=0.01)]
