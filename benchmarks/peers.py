"""The same cases for us, ANUGA and Itzi."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdh_plugin.core.records.tables import read_discharges, read_probes
from sdh_plugin.core.terrain.raster import Raster
from validation.kit import DATA, Check, case_keys, write_raster

from .processes import Timing, install_peers, ours, peer

CEILING = DATA.parent / "tools" / "stencil_ceiling.py"


def peer_case(folder: Path, keys: dict[str, Any], depth: np.ndarray | float = 0.0) -> Path:
    """Write a job's terrain, at its cell size, and its boundaries as arrays for the peers."""
    inputs = keys.get("inputs", folder)
    dtm = Raster(inputs / keys["dtm"])
    factor = round(keys["cell_size_m"] / dtm.pixel_x)
    rows, columns = (side // factor for side in dtm.extent.shape)
    bed = (
        dtm.read(dtm.extent)[: rows * factor, : columns * factor]
        .reshape(rows, factor, columns, factor)
        .mean(axis=(1, 3))
    )

    def cells(points: Any) -> np.ndarray:
        index = np.transpose(dtm.pixels_at(np.reshape(points, (-1, 2)))) // factor
        return np.clip(index, 0, (rows - 1, columns - 1))

    def under(lines: list[dict[str, Any]]) -> np.ndarray:
        return np.unique(cells([np.linspace(*line["line"], 200)[4:-4] for line in lines]), axis=0)

    inflows, outflows = keys.get("inflows", []), keys.get("outflows", [])
    times, flows = read_discharges(inputs / inflows[0]["discharge"])[:2] if inflows else ([0], [0])
    np.savez(
        folder / "case.npz",
        bed=bed.astype(float),
        depth=depth + np.zeros(bed.shape),
        cell_size=keys["cell_size_m"],
        manning=keys["manning"],
        duration=keys["duration_s"],
        inlet_cells=under(inflows),
        inflow_times=times,
        inflow=flows,
        outlet_cells=under(outflows),
        outlet_level=outflows[0]["level"] if outflows else 0,
        probe_cells=cells(read_probes(inputs / keys["probes"])[1] if "probes" in keys else []),
    )
    return folder / "case.npz"


def _figures(case: str, who: str, timing: Timing, error: float) -> list[Check]:
    values = {
        "wall time (s)": timing.seconds,
        "peak memory (MB)": timing.megabytes,
        "million cell-steps/s": timing.rate,
    }
    values["peak level error, worst (m)"] = error
    return [Check(case, f"{who}: {quantity}", value) for quantity, value in values.items()]


def mound(folder: Path, side: int, seconds: float) -> tuple[dict[str, Any], np.ndarray]:
    """Return the job and the depths of a rippled pool with a mound of water in its middle."""
    y, x = np.mgrid[:side, :side]
    bed = 0.3 * np.sin(x * np.pi / 32) * np.cos(y * np.pi / 32)
    depth = 2 + np.exp(-((x - side / 2) ** 2 + (y - side / 2) ** 2) / 900) - bed
    start = {"depth": write_raster(folder / "depth.tif", depth)}
    keys = {"dtm": write_raster(folder / "bed.tif", bed), "initial": start, "duration_s": seconds}
    return {**keys, "cell_size_m": 1, "manning": 0.03, "local_steps": False}, depth


def all_wet(folder: Path) -> list[Check]:
    """The rate on 1024 x 1024 wet cells. ANUGA runs a twentieth of the time, which does not change its rate."""
    install_peers()
    name, (keys, depth) = "All wet, 1024 x 1024", mound(folder, 1024, 30)
    timing, _ = ours(folder, **keys)
    itzi, _ = peer("itzi", peer_case(folder, keys, depth))
    anuga, _ = peer("anuga", peer_case(folder, {**keys, "duration_s": 1.5}, depth))
    checks = [
        Check(name, f"{who}: million cell-steps/s", t.rate)
        for who, t in (("ours", timing), ("Itzi", itzi), ("ANUGA", anuga))
    ]
    checks.append(Check(name, "rate over Itzi's", timing.rate / itzi.rate, least=2))
    if CEILING.exists():
        ceiling = json.loads(subprocess.run([sys.executable, CEILING], capture_output=True, check=True).stdout)[
            "per_block"
        ]
        checks.append(
            Check(name, "rate over a bare two-stage vector stencil's (%)", 100 * timing.rate / ceiling, least=60)
        )
    return checks


def _race(folder: Path, name: str, keys: dict[str, Any], peers: dict[str, int], reference: Any = None) -> list[Check]:
    """Run us and the peers, each with the ratio to beat. Errors are from a reference, or else the last peer."""
    install_peers()
    timing, result = ours(folder, **keys)
    levels = result.series("probes", "level_m").max()[read_probes(keys["inputs"] / keys["probes"])[0]].to_numpy()
    case = peer_case(folder, keys)
    runs = {"ours": (timing, levels), **{who: peer(who.lower(), case) for who in peers}}
    reference = runs[[*peers][-1]][1][:, None] if reference is None else reference
    checks = []
    print(name, "peak levels:", *(f"{who} {np.round(peaks, 2)}" for who, (_, peaks) in runs.items()), sep="\n  ")
    for who, (taken, peaks) in runs.items():
        error = np.maximum(reference.min(axis=1) - peaks, peaks - reference.max(axis=1)).max(initial=0)
        checks += _figures(name, who, taken, float(error))
    ratios = [
        Check(name, f"times sooner than {who}", runs[who][0].seconds / timing.seconds, least)
        for who, least in peers.items()
    ]
    return checks + ratios


def ea4(folder: Path) -> list[Check]:
    """The whole case against Itzi, with errors from LISFLOOD-FP's DG2; its first hour against ANUGA too."""
    keys = case_keys("ea4_floodplain")
    reference = pd.read_csv(keys["inputs"] / "reference_lisflood_peaks.csv")[["dg2_5m_peak_depth_m"]].to_numpy()
    whole = _race(folder, "EA 4, all 5 h", keys, {"Itzi": 1}, reference)
    return whole + _race(folder, "EA 4, first hour", {**keys, "duration_s": 3600}, {"Itzi": 1, "ANUGA": 20})


def muncie(folder: Path) -> list[Check]:
    """The first two of six hours against Itzi, which takes ten minutes for all; half an hour against ANUGA too."""
    keys = case_keys("muncie_white_river")
    longer = _race(folder, "Muncie, first 2 h", {**keys, "duration_s": 7200}, {"Itzi": 1})
    return longer + _race(folder, "Muncie, first 30 min", {**keys, "duration_s": 1800}, {"Itzi": 1, "ANUGA": 20})
