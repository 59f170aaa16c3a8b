"""The routings of `damrisk` as one array job, against a loop of scipy's ODE solver."""

from __future__ import annotations

import time
from itertools import product
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from sdh_plugin.core.jobs.damrisk import sample_of
from sdh_plugin.core.reservoir.ensemble import Ensemble, route_all
from sdh_plugin.core.reservoir.pool import Pool
from sdh_plugin.core.reservoir.pools import online_pools
from sdh_plugin.core.reservoir.risk import draw_pairs
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.dams import DamRisk
from validation.kit import DATA, Check

from .processes import ours

KEYS = {"record": "jmd_por_inflow.csv", "table": "jmd_resmodel_best_est.csv", "year_start_month": 10}
SAMPLE = 200
TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)


def scipy_level(
    pool: Pool, times: np.ndarray, flows: np.ndarray, level: float, method: str, tolerance: float, events: bool
) -> float:
    """Return one flood's peak level. The state is the storage gained. With `events`, peaks between steps are sought."""
    start = float(pool.storage(level))
    storages, outflows = np.r_[pool.storages, 1e3 * pool.storages[-1]], np.r_[pool.outflows, 0]
    outflows[-1] = pool.outflow(storages[-1])

    def net(time: float, gained: np.ndarray) -> float:
        return np.interp(time, times, flows) - np.interp(start + gained[0], storages, outflows)

    result = solve_ivp(
        net, (0, times[-1]), [0.0], method, rtol=tolerance, atol=1e3 * tolerance, events=net if events else None
    )
    return float(pool.level(start + np.max(result.y_events[0] if events else [], initial=result.y.max())))


def dam_routings(folder: Path) -> list[Check]:
    """100,000 floods through John Martin Dam. scipy gets its quickest solver and tolerance that come within 1 cm."""
    name, settings = "100,000 floods through a dam", DamRisk.parse(KEYS, DATA / "reservoir")
    (pool,), sample = online_pools(settings, [None], Feedback()), sample_of(settings, Feedback())
    floods = Ensemble.shaped(
        sample.floods, *draw_pairs(sample.peak_margin, sample.used, settings.floods, settings.seed)
    )
    level, started = pool.steady_level(0), time.perf_counter()
    levels = route_all(pool, floods, level).levels
    seconds = time.perf_counter() - started

    def loop(numbers: np.ndarray, method: str, tolerance: float, events: bool) -> tuple[float, float]:
        """Return the seconds that all floods would take, and the largest difference in level."""
        started = time.perf_counter()
        theirs = [scipy_level(pool, *floods.hydrograph(number), level, method, tolerance, events) for number in numbers]
        return (time.perf_counter() - started) * len(levels) / len(numbers), np.abs(theirs - levels[numbers]).max()

    times = []
    for method, events in product(("RK45", "RK23", "LSODA"), (False, True)):
        runs = (loop(np.arange(SAMPLE), method, tolerance, events) for tolerance in TOLERANCES)
        times.append(next((taken for taken, difference in runs if difference <= 0.01), np.inf))
    _, difference = loop(np.r_[:SAMPLE, np.argsort(levels)[-1000::10]], "RK45", 1e-8, True)
    job, _ = ours(folder, "damrisk", DATA / "reservoir", **KEYS)
    return [
        Check(name, "array job (s)", seconds),
        Check(name, f"loop of solve_ivp, from {SAMPLE} floods (s)", min(times)),
        Check(name, "times sooner", min(times) / seconds if np.isfinite(min(times)) else 0, least=100),
        Check(name, "largest difference in level, with 100 of the highest floods (cm)", 100 * difference, most=1),
        Check(name, "whole job: wall time (s)", job.seconds),
        Check(name, "whole job: peak memory (MB)", job.megabytes, most=1000),
    ]
