"""Public benchmarks, run from their own job files. The data are not ours: see SDH_TEST_DATA in the README."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .kit import DATA, Check, Result, case_keys, run


def _reference(case: str, name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "floods" / case / f"reference_{name}.csv", index_col=0, dtype={"id": str})


def _volume(name: str, *results: Result) -> Check:
    return Check(name, "volume error (%)", 100 * max(result.summary["volume_error"] for result in results), most=0.01)


def _against_anuga(axes: Any, title: str, case: str, computed: pd.DataFrame, quantity: str, points: list[str]) -> None:
    if axes:
        reference = _reference(case, "anuga_series")
        for point in points:
            axes.plot(computed.index / 60, computed[point], linewidth=1.5, label=point)
            axes.plot(reference.index / 60, reference[f"{quantity}_{point}"], "k:", linewidth=1)
        axes.set(title=f"{title} (dotted: ANUGA)", xlabel="Time (min)", ylabel=f"{quantity.capitalize()} (m)")
        axes.legend(ncol=2, fontsize=8)


def ea2(folder: Path, axes: Any = None) -> list[Check]:
    """Filling of floodplain depressions."""
    name, case = "EA 2", "ea2_depressions"
    result, tuflow = run(folder, **case_keys(case)), _reference(case, "tuflow_final_levels")
    final = result.series("probes", "level_m").iloc[-1][tuflow.index]
    outside = np.maximum(tuflow.final_level_min_m - final, final - tuflow.final_level_max_m).clip(lower=0)
    _against_anuga(
        axes, name, case, result.series("probes", "depth_m").loc[:43200], "depth", ["4", "7", "5", "10", "12"]
    )
    if axes:
        axes.set_xlim(0, 720)
    return [
        Check(name, "final level outside TUFLOW's range, worst (cm)", 100 * outside.max(), most=3),
        _volume(name, result),
    ]


def ea3(folder: Path, axes: Any = None) -> list[Check]:
    """Momentum over a small obstruction. `convergence.ea3_converged` holds its depth to the converged value."""
    name, case = "EA 3", "ea3_obstruction"
    result = run(folder, **case_keys(case))
    depth = result.series("probes", "depth_m")
    _against_anuga(axes, name, case, depth, "depth", ["1", "2"])
    return [Check(name, "depth beyond the hump (cm)", 100 * depth["2"].iloc[-1]), _volume(name, result)]


def ea4(folder: Path, axes: Any = None) -> list[Check]:
    """A flood front on a flat plain."""
    name, case = "EA 4", "ea4_floodplain"
    result = run(folder, **case_keys(case))
    depth = result.series("probes", "depth_m")
    _against_anuga(axes, name, case, depth, "depth", ["1", "3", "5", "6"])
    error = (depth.max() - _reference(case, "anuga_summary").peak_depth_m).abs().max(skipna=False)
    return [Check(name, "peak depth from ANUGA's, worst (cm)", 100 * error, most=1.5), _volume(name, result)]


def ea5(folder: Path, axes: Any = None, cell_size: float = 50) -> list[Check]:
    """A flood wave down a valley."""
    name, case = f"EA 5 at {cell_size:g} m", "ea5_valley"
    result = run(folder, **{**case_keys(case), "cell_size_m": cell_size})
    _against_anuga(axes, name, case, result.series("probes", "level_m").loc[:21600], "level", ["1", "2", "3", "7"])
    if axes:
        axes.set_xlim(0, 360)
    error = (
        (result.series("probes", "level_m").max() - _reference(case, "anuga_summary").peak_level_m)
        .abs()
        .max(skipna=False)
    )
    return [
        Check(name, "peak level from ANUGA's, worst (m)", error, most=0.4 if cell_size > 10 else 0.15),
        _volume(name, result),
    ]


def ea5_fine(folder: Path, axes: Any = None) -> list[Check]:
    """The same on the DTM's own pixels."""
    return ea5(folder, axes, 10)


def ea6a(folder: Path, axes: Any = None) -> list[Check]:
    """A dam break against a building, in a flume. G2 is not compared: it tells only when a hydraulic jump passes."""
    name, case = "EA 6A", "ea6a_isolated_building"
    result, measured, anuga = (
        run(folder, **case_keys(case)),
        _reference(case, "measured_depth"),
        _reference(case, "anuga_series"),
    )
    depth, measured = result.series("probes", "depth_m"), measured.loc[3:30]

    def error(series: pd.Series, gauge: str) -> float:
        return float(np.sqrt(np.mean((np.interp(measured.index, series.index, series) - measured[f"{gauge}_m"]) ** 2)))

    if axes:
        for gauge in ("G1", "G6"):
            axes.plot(measured[f"{gauge}_m"], color="0.6", linewidth=0.8)
            axes.plot(depth[gauge], label=gauge)
        axes.set(title=f"{name} (grey: measured)", xlabel="Time (s)", ylabel="Depth (m)")
        axes.legend()
    ratios = {g: error(depth[g], g) / error(anuga[f"depth_{g}"], g) for g in ("G1", "G3", "G4", "G5", "G6")}
    return [
        *(Check(name, f"RMS error at {g} over ANUGA's", ratio, most=1.25) for g, ratio in ratios.items()),
        _volume(name, result),
    ]


def malpasset(folder: Path, axes: Any = None) -> list[Check]:
    """The dam break of 1959."""
    name = "Malpasset"
    result, marks = run(folder, **case_keys("malpasset")), _reference("malpasset", "max_levels")
    marks["computed"] = result.series("probes", "level_m").max()
    marks["error"] = (marks.computed - marks.observed_max_level_m).abs()
    if axes:
        axes.plot([0, 90], [0, 90], "k", linewidth=1)
        for kind, group in marks.groupby("kind"):
            axes.plot(group.observed_max_level_m, group.computed, "o", label=kind.replace("_", " "))
        axes.set(title=name, xlabel="Observed peak level (m)", ylabel="Computed (m)")
        axes.legend()
    police = marks.kind == "police_survey"
    return [
        Check(name, "mean error, all 26 points (m)", marks.error.mean(skipna=False), most=2.9),
        Check(name, "mean error, police marks (m)", marks.error[police].mean(skipna=False), most=2.9),
        Check(name, "mean error, model gauges (m)", marks.error[~police].mean(skipna=False), most=2.9),
        _volume(name, result),
    ]


def danube(folder: Path, axes: Any = None) -> list[Check]:
    """Steady low water at Deggendorf."""
    name, case = "Danube", "danube_deggendorf"
    result, gauges = run(folder, **case_keys(case)), _reference(case, "levels")
    levels = result.series("probes", "level_m").iloc[-1].rename(float)[gauges.index]
    if axes:
        axes.plot(gauges.measured_level_m, "ko", label="measured")
        axes.plot(gauges.telemac_level_m, "k:", label="TELEMAC-2D")
        axes.plot(levels, label="computed")
        axes.set(title=name, xlabel="River kilometre", ylabel="Level (m)")
        axes.legend()
    return [
        Check(name, "mean level error (cm)", 100 * (levels - gauges.measured_level_m).abs().mean(), most=5),
        _volume(name, result),
    ]


def muncie(folder: Path, axes: Any = None) -> list[Check]:
    """An invented flood on real terrain, between two runs of LISFLOOD-FP."""
    name, case = "Muncie", "muncie_white_river"
    result, bracket = run(folder, **case_keys(case)), _reference(case, "lisflood_levels")
    levels = result.series("probes", "level_m").max()[bracket.index]
    low, high = bracket.min(axis=1), bracket.max(axis=1)
    if axes:
        axes.vlines(
            bracket.index, low - levels, high - levels, color="0.6", linewidth=8, label="LISFLOOD-FP's two solvers"
        )
        axes.axhline(0, label="computed")
        axes.set(title=name, xlabel="Point", ylabel="Peak level over ours (m)")
        axes.legend()
    outside = np.maximum(low - levels, levels - high).clip(lower=0).max()
    return [Check(name, "peak level outside the bracket, worst (m)", outside, most=0.3), _volume(name, result)]


def overlap(first: np.ndarray, second: np.ndarray) -> float:
    """Return the intersection over the union of two rasters' wet pixels."""
    a, b = ~np.isnan(first), ~np.isnan(second)
    return float((a & b).sum() / (a | b).sum())


def muncie_levels(folder: Path, axes: Any = None) -> list[Check]:
    """Three levels against the uniform grid of their finest size, the case's own 10 m."""
    name = "Muncie, three levels"
    uniform, mixed = (run(folder, **{**case_keys("muncie_white_river"), "levels": n}) for n in (1, 3))
    a, b = uniform.raster("max_level"), mixed.raster("max_level")
    if axes:
        axes.figure.colorbar(
            axes.imshow(100 * (b - a), cmap="RdBu_r", vmin=-10, vmax=10), ax=axes, label="cm", shrink=0.7
        )
        axes.set(title=f"{name}: level minus uniform", xticks=[], yticks=[], facecolor="0.85")
    return [
        Check(name, "cells over the uniform grid's", mixed.summary["cells"] / uniform.summary["cells"], most=0.5),
        Check(name, "overlap of the extents", overlap(a, b), least=0.95),
        Check(name, "mean level difference (cm)", float(100 * np.nanmean(np.abs(a - b))), most=5),
        _volume(name, uniform, mixed),
    ]
