"""Exact solutions. Those of SWASHES (Delestre et al. 2013) come from its own program."""

from __future__ import annotations

import io
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .kit import Basin, Check, G, pixel_centres


def swashes(*arguments: int) -> np.ndarray:
    """Return the columns that SWASHES prints."""
    command = [sys.executable, "-m", "swashes", *map(str, arguments)]
    return np.loadtxt(io.StringIO(subprocess.run(command, check=True, capture_output=True, text=True).stdout)).T


def _error(computed: np.ndarray, exact: np.ndarray) -> float:
    return float(100 * np.abs(computed - exact).sum() / exact.sum())


def _profile(axes: Any, title: str, x: np.ndarray, computed: np.ndarray, exact: np.ndarray) -> None:
    if axes:
        axes.plot(x, exact, "k", linewidth=1, label="exact")
        axes.plot(x, computed, ".", markersize=3, label="computed")
        axes.set(title=title, xlabel="x (m)", ylabel="Level (m)")
        axes.legend()


def _dam_break(folder: Path, axes: Any, name: str, choice: int, tail: float) -> list[Check]:
    errors = []
    for cells in (100, 400):
        x, exact = swashes(1, 3, 1, choice, cells)[:2]
        basin = Basin(folder, np.zeros((3, cells)), 10 / cells)
        basin.fill(np.where(basin.x < 5, 0.005, tail))
        depth = basin.at(basin.run(6).depth, x, 15 / cells)
        errors.append(_error(depth, exact))
    _profile(axes, name, x, depth, exact)
    # A shock or a front limits any scheme to first order, which would be a factor of 4.
    return [
        Check(name, "mean depth error on 400 cells (%)", errors[1], most=0.5),
        Check(name, "error on 100 cells over that on 400", errors[0] / errors[1], least=3),
    ]


def wet_dam_break(folder: Path, axes: Any = None) -> list[Check]:
    """Stoker's solution."""
    return _dam_break(folder, axes, "Dam break, wet bed", 1, 0.001)


def dry_dam_break(folder: Path, axes: Any = None) -> list[Check]:
    """Ritter's solution."""
    return _dam_break(folder, axes, "Dam break, dry bed", 2, 0.0)


def hydraulic_jump(folder: Path, axes: Any = None) -> list[Check]:
    """MacDonald's short channel: subcritical, then supercritical, then a jump, with Manning friction."""
    name, size = "Steady flow with a jump", 0.25
    x, exact, _, bed = swashes(1, 2, 2, 2, 400 * 25)[:4, 12::25]
    ends = {
        "inflows": [{"line": [[0, 0], [0, 1]], "discharge": 2}],
        "outflows": [{"line": [[100, 0], [100, 1]], "level": 2.87871}],
    }
    basin = Basin(folder, np.tile(bed, (4, 1)), size, manning=0.0328, **ends)
    basin.fill(2.87871 - basin.grid.bed)
    depth = basin.at(basin.run(600).depth, x, 0.4)
    _profile(axes, name, x, bed + depth, bed + exact)
    shift = abs(x[np.diff(depth).argmax()] - x[np.diff(exact).argmax()])
    return [
        Check(name, "mean depth error on 400 cells (%)", _error(depth, exact), most=1),
        Check(name, "error in the jump's place (cells)", shift / size, most=2),
    ]


def thacker(folder: Path, axes: Any = None) -> list[Check]:
    """A paraboloid of water swinging in a bowl. SWASHES gives it after three periods, when it is as at the start."""
    name, cells = "Thacker's bowl", 200
    x, y, exact, _, _, _, bed = swashes(2, 1, 1, 1, cells, cells)[:7]
    basin = Basin(folder, bed.reshape(cells, cells).T[::-1], 4 / cells)
    start = np.zeros(len(basin.x))
    start[basin.grid.locate(np.c_[x, y])] = exact
    basin.fill(start)
    depth = basin.at(basin.run(3 * 2 * np.pi / np.sqrt(8 * G * 0.1)).depth, x, y)
    row = (np.abs(y - 2.01) < 1e-6) & (np.abs(x - 2) < 1.2)
    _profile(axes, name, x[row], (bed + depth)[row], (bed + exact)[row])
    return [Check(name, "mean depth error on 200 x 200 cells (%)", _error(depth, exact), most=2)]


def _simple_wave(distance: np.ndarray, time: float) -> tuple[np.ndarray, np.ndarray]:
    """Return depth and speed of a smooth hump that runs one way into still water 1 m deep, by its characteristics."""
    origin = np.linspace(-200, 200, 40_001)
    celerity = np.sqrt(G * (1 + 0.1 * np.exp(-((origin / 8) ** 2))))
    celerity = np.interp(distance, origin + (3 * celerity - 2 * np.sqrt(G)) * time, celerity)
    return celerity**2 / G, 2 * (celerity - np.sqrt(G))


def order_of_accuracy(folder: Path, axes: Any = None) -> list[Check]:
    """A smooth wave that crosses the grid at 30 degrees, read where the walls are not yet felt."""
    errors, sizes, heading = [], (1.0, 0.5, 0.25), np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    for size in sizes:
        basin = Basin(folder, np.zeros((round(80 / size),) * 2), size)
        distance = (np.c_[basin.x, basin.y] - 40) @ heading + 7
        depth, speed = _simple_wave(distance, 0)
        basin.fill(depth, *np.outer(heading, speed))
        inner = np.maximum(np.abs(basin.x - 40), np.abs(basin.y - 40)) < 20
        errors.append(np.abs(basin.run(4).depth - _simple_wave(distance, 4)[0])[inner].mean())
    if axes:
        axes.loglog(sizes, errors, "o-", label="computed")
        axes.loglog(sizes, errors[0] * np.square(sizes), "k--", linewidth=1, label="second order")
        axes.set(
            title="Smooth wave", xlabel="Cell size (m)", ylabel="Mean depth error (m)", xticks=sizes, xticklabels=sizes
        )
        axes.minorticks_off()
        axes.legend()
    return [Check("Smooth wave", "observed order", float(np.log2(errors[0] / errors[2]) / 2), least=1.6)]


def manning_depth_error(folder: Path, degrees: float, slope: float = 0.001, **keys: Any) -> float:
    """Return the error in per cent of the depth halfway down a straight channel 60 m wide, heading this way."""
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    across = np.array([-along[1], along[0]])
    offsets = np.stack(pixel_centres(800, 800, 2), axis=-1) - 400
    z = np.where((np.abs(offsets @ along) < 360) & (np.abs(offsets @ across) < 30), -slope * offsets @ along, np.nan)
    ends = [400 + end * along + np.outer([-30, 30], across) for end in (-360, 360)]
    lines = {"inflows": [{"line": ends[0], "discharge": 120}], "outflows": [{"line": ends[1], "slope": slope}]}
    basin = Basin(folder, z, 2, manning=0.03, **lines, **keys).run(3000)
    middle = basin.valid & (np.abs((np.c_[basin.x, basin.y] - 400) @ along) < 100)
    return float(100 * abs(basin.depth[middle].mean() / (2 * 0.03 / slope**0.5) ** 0.6 - 1))


def uniform_flow(folder: Path) -> list[Check]:
    """Manning's formula for a wide channel."""
    name = "Uniform flow"
    return [
        Check(
            name,
            "depth error along the axes, worst of 4 (%)",
            max(manning_depth_error(folder, d) for d in (0, 90, 180, 270)),
            most=1,
        ),
        Check(name, "depth error on the diagonal (%)", manning_depth_error(folder, 45), most=3),
        Check(name, "depth error at 22.5 degrees (%)", manning_depth_error(folder, 22.5), most=3),
    ]


def oblique_channel(folder: Path, cells_across: int) -> Check:
    """The same channel at 30 degrees, on cells of which so many span it. Ten and five have targets."""
    return Check(
        f"Uniform flow, {cells_across} cells across",
        "depth error at 30 degrees (%)",
        manning_depth_error(folder, 30, cell_size_m=60 / cells_across),
        most={10: 2, 5: 7}.get(cells_across),
    )


def coarse_channels(folder: Path) -> list[Check]:
    """How few cells a channel can have across it."""
    return [oblique_channel(folder, cells_across) for cells_across in (30, 20, 10, 5)]
