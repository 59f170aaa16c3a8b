"""What our own short cuts gain, and how the cost grows with size."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import rasterio
from rasterio.transform import Affine

from sdh_plugin.core.solver import sharing
from validation.kit import Basin, Check, case_keys, run, write_raster
from validation.public import overlap

from .processes import ours
from .run_times import cases


def grid_levels(folder: Path) -> list[Check]:
    """Muncie at 5 m: three levels with local steps against the uniform grid with one step.

    The target for speed is that of the default tolerance, 1 m.
    """
    name = "Muncie at 5 m"
    keys = {**case_keys("muncie_white_river"), "cell_size_m": 5.0531}
    slow, uniform = ours(folder, **keys, local_steps=False)
    checks = [Check(name, "uniform grid, one step: wall time (s)", slow.seconds)]
    exact = uniform.raster("max_depth")
    for tolerance, least in ((1, 4), (2, None)):
        quick, mixed = ours(folder, **{**keys, "levels": 3, "refine_tolerance_m": tolerance})
        depth = mixed.raster("max_depth")
        case = f"{name}, three levels, tolerance {tolerance} m"
        checks += [
            Check(case, "wall time (s)", quick.seconds),
            Check(case, "times sooner", slow.seconds / quick.seconds, least=least),
            Check(case, "overlap of the extents", overlap(exact, depth), least=0.95),
            Check(case, "mean difference in depth (cm)", 100 * np.nanmean(np.abs(exact - depth))),
        ]
    return checks


def skipped_limbs(folder: Path) -> list[Check]:
    """Selinsgrove's three floods, on 40 m cells: on the case's own 20 m, the whole hydrographs take most of an hour."""
    name, keys = "Selinsgrove at 40 m", {**case_keys("selinsgrove"), "cell_size_m": 40}
    (slow, whole), (quick, skipped) = (ours(folder, **keys, skip_limbs=skip) for skip in (False, True))
    shares = []
    for period in keys["return_periods"]:
        a, b = (np.nan_to_num(result.raster(f"max_depth_T{period}")) for result in (whole, skipped))
        shares.append(np.mean(np.abs(a - b)[np.maximum(a, b) > 0] <= 0.02))
    return [
        Check(name, "whole hydrographs: wall time (s)", slow.seconds),
        Check(name, "limbs skipped: wall time (s)", quick.seconds),
        Check(name, "times sooner", slow.seconds / quick.seconds, least=4),
        Check(name, "wet pixels within 2 cm, worst flood (%)", 100 * min(shares), least=99),
    ]


def _seconds_of_job(folder: Path, keys: dict[str, Any], filling_blocks: int) -> float:
    with mock.patch.object(sharing, "FILLING_BLOCKS", filling_blocks):
        started = time.perf_counter()
        run(folder, "floodmap", **keys)
    return time.perf_counter() - started


def side_by_side(folder: Path) -> list[Check]:
    """Three floods on the default cells, in turn and side by side. The two ways alternate, in this process."""
    checks = []
    for name, keys in list(cases(folder).items())[:3]:
        pairs = [[_seconds_of_job(folder, keys, blocks) for blocks in (1, sharing.FILLING_BLOCKS)] for _ in range(5)]
        in_turn, together = np.transpose(pairs)
        checks += [
            Check(name, "floods in turn: wall time (s)", np.median(in_turn)),
            Check(name, "side by side: times sooner", np.median(in_turn / together)),
        ]
    return checks


def sensitivity_cost(folder: Path) -> list[Check]:
    """Three floods with `sensitivity` and without, on a real river and on the sample valley."""
    sample = run(folder, "sampledata").folder
    valley = json.loads((sample / "floodmap.json").read_text("utf-8"))
    del valley["format"]
    checks = []
    for name, keys in (("Selinsgrove", case_keys("selinsgrove")), ("Sample valley", {**valley, "inputs": sample})):
        plain, studied = (ours(folder, **keys, sensitivity=wanted)[0].seconds for wanted in (False, True))
        checks += [
            Check(name, "plain job: wall time (s)", plain),
            Check(name, "with the sensitivity, over that", studied / plain, most=3),
        ]
    return checks


def _large_dtm(path: Path, side: int) -> str:
    """Write a synthetic plain of 1 m pixels, in windows, with a meandering channel between levees every 4 km."""
    profile = {"width": side, "height": side, "count": 1, "dtype": "float32", "tiled": True, "bigtiff": "yes"}
    x = np.arange(side, dtype=np.float32)
    course = 2000 + 600 * np.sin(x / 700)
    with rasterio.open(path, "w", driver="GTiff", transform=Affine(1, 0, 0, 0, -1, side), **profile) as file:
        for top in range(0, side, 512):
            y = np.arange(top, min(top + 512, side), dtype=np.float32)[:, None]
            away = np.abs(y % 4000 - course)
            banks = 3 * np.clip(2 - np.abs(away - 190) / 3, 0, 1) - 4 * np.clip(6 - away / 6, 0, 1)
            file.write(
                100 - x / 2000 + banks + 0.3 * np.sin(x / 90) * np.sin(y / 70),
                1,
                window=((top, top + len(y)), (0, side)),
            )
    return str(path)


def _wet_square(folder: Path, side: int) -> Basin:
    """Return a square of so many cells a side, all wet and in motion."""
    basin = Basin(folder, np.zeros((side, side)), manning=0.03, local_steps=False)
    basin.fill(2 + 0.1 * np.sin(basin.x / 40) * np.sin(basin.y / 40))
    return basin.run(1)


def _seconds_a_cell_step(basin: Basin) -> float:
    """Time a stretch of about the same work on a grid of any size."""
    solver = basin.solver
    steps = solver.cell_steps
    seconds = solver.seconds
    basin.run(solver.time + 26e6 / basin.grid.cell_count)
    return (solver.seconds - seconds) / (solver.cell_steps - steps)


def large_grid(folder: Path) -> list[Check]:
    """The size of Aureli et al.'s model: cells of 4 to 16 m on 400 million pixels."""
    name, dtm = "A DTM of 400 million pixels", _large_dtm(folder / "large.tif", 20_000)
    timing, result = ours(folder, "buildgrid", dtm=dtm, cell_size_m=4, levels=3)
    Path(dtm).unlink()
    large, small = (_wet_square(folder, side) for side in (2080, 656))
    # The two take turns, since a shared machine's speed drifts.
    slowing = np.median([_seconds_a_cell_step(large) / _seconds_a_cell_step(small) for _ in range(7)])
    size = large.solver.device_bytes / large.grid.cell_count
    return [
        Check(name, "cells (million)", result.summary["cells"] / 1e6, least=4.3),
        Check(name, "wall time to build the grid (s)", timing.seconds),
        Check(name, "peak memory (MB)", timing.megabytes, most=2000),
        Check("4.3 million wet cells", "solver's bytes a cell", size, most=120),
        Check("4.3 million wet cells", "time per cell-step over that at a tenth of the size", slowing, most=1.3),
    ]


def stepped_grid(folder: Path) -> list[Check]:
    """A whole run on 4.3 million wet cells of 4 x 4 pixels, every one of which has steps."""
    name, side = "4.3 million cells with steps", 4 * 2080
    dtm = write_raster(folder / "rough.tif", np.random.default_rng(0).random((side, side), np.float32), tiled=True)
    inflows = [{"line": [[0, 0], [0, side]], "discharge": 5000}]
    timing, result = ours(folder, dtm=dtm, cell_size_m=4, initial={"level": 2}, inflows=inflows, duration_s=30)
    return [
        Check(name, "cells (million)", result.summary["cells"] / 1e6, least=4.3),
        Check(name, "wall time, with all maps (s)", timing.seconds),
        Check(name, "million cell-steps/s", timing.rate),
        Check(name, "peak memory (MB)", timing.megabytes, most=8000),
    ]
