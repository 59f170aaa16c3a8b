"""EA 3 is one-dimensional, so a plain scheme on very small cells can say what the equations themselves give."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from sdh_plugin.core.records.tables import read_discharges
from sdh_plugin.core.terrain.raster import Raster

from .kit import Check, G, case_keys, run

ALLOWED_CM = 0.5


def first_order_depth(size: float) -> float:
    """Return the depth beyond the hump by first-order HLL with hydrostatic reconstruction, in double precision."""
    keys = case_keys("ea3_obstruction")
    dtm, (times, flows, _) = Raster(keys["inputs"] / "dtm.tif"), read_discharges(keys["inputs"] / "inflow.csv")
    x = np.arange(size / 2, 300, size)
    z = np.pad(np.interp(x, np.arange(1, 300, 2), dtm.read(dtm.extent)[0]), 1, "edge")
    h, q, now = np.zeros(len(x)), np.zeros(len(x)), 0.0
    while now < 500:
        u = np.where(h > 1e-6, q / np.maximum(h, 1e-6), 0)
        dt = 0.8 * size / max(np.max(np.abs(u) + np.sqrt(G * h)), 3)
        level, u, sill = np.pad(h, 1, "edge") + z, np.r_[-u[0], u, -u[-1]], np.maximum(z[1:], z[:-1])
        hl, hr, ul, ur = np.maximum(level[:-1] - sill, 0), np.maximum(level[1:] - sill, 0), u[:-1], u[1:]
        sl = np.minimum(np.minimum(ul - np.sqrt(G * hl), ur - np.sqrt(G * hr)), 0)
        sr = np.maximum(np.maximum(ul + np.sqrt(G * hl), ur + np.sqrt(G * hr)), 1e-12)
        pl, pr = G / 2 * hl**2, G / 2 * hr**2
        mass = (sr * hl * ul - sl * hr * ur + sl * sr * (hr - hl)) / (sr - sl)
        momentum = (sr * (hl * ul**2 + pl) - sl * (hr * ur**2 + pr) + sl * sr * (hr * ur - hl * ul)) / (sr - sl)
        mass[0] = np.interp(now + dt / 2, times, flows) / 100
        h = np.maximum(h - dt / size * np.diff(mass), 0)
        q -= dt / size * ((momentum - pl)[1:] - (momentum - pr)[:-1])
        q *= 2 / (1 + np.sqrt(1 + 4 * dt * G * keys["manning"] ** 2 * np.abs(q) / np.maximum(h, 1e-6) ** (7 / 3)))
        now += dt
    return float(np.interp(250, x, h))


def ea3_converged(folder: Path, axes: Any = None, sizes: tuple[float, ...] = (5, 2, 1, 0.5, 0.25, 0.1)) -> list[Check]:
    """Our answer on the case's 5 m cells, beside that scheme's as its cells shrink."""
    plain = 100 * np.array([first_order_depth(size) for size in sizes])
    computed = 100 * run(folder, **case_keys("ea3_obstruction")).series("probes", "depth_m")["2"].iloc[-1]
    if axes:
        axes.axhspan(plain[-1] - ALLOWED_CM, plain[-1] + ALLOWED_CM, color="0.9", label="target")
        axes.semilogx(sizes, plain, "ko-", label="a first-order scheme")
        axes.plot(5, computed, "o", label="computed")
        axes.set(title="EA 3 as cells shrink", xlabel="Cell size (m)", ylabel="Depth beyond the hump (cm)")
        axes.legend()
    return [
        Check("EA 3", f"converged depth, by a first-order scheme on {sizes[-1]:g} m cells (cm)", plain[-1]),
        Check("EA 3", "difference from the converged depth (cm)", abs(computed - plain[-1]), most=ALLOWED_CM),
    ]
