"""What a campaign costs: for each run, and beyond the runs themselves."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from validation.kit import ROOT, Check
from validation.networks import branching_network, straight_valleys

from .processes import ours


def many_runs(folder: Path) -> list[Check]:
    """500 reaches by the command line. The overhead is all else in the process: start, planning, merging and report."""
    job, out, name = folder / "job.json", folder / "out", "500 small reaches"
    job.write_text(json.dumps({"format": 1, "job": "rivernetwork", **straight_valleys(folder, 20, 25)}))
    command, memory = [sys.executable, "-m", "sdh_plugin", "run", str(job), "--out", str(out)], []
    started = time.perf_counter()
    with psutil.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                used = sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
                memory.append((len(list(out.glob("runs/*"))), used / 1e6))
            with suppress(psutil.TimeoutExpired):
                psutil.Process(process.pid).wait(2)
    wall, summary = time.perf_counter() - started, json.loads((out / "summary.json").read_text())
    done, megabytes = np.transpose(memory)
    early, late = (np.median(megabytes[(done > first) & (done < first + 50)]) for first in (50, 445))
    started = time.perf_counter()
    subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    return [
        Check(name, "runs done", summary["runs_done"], least=500),
        Check(name, "wall time (s)", wall),
        Check(name, "overhead (%)", 100 * (wall / summary["run_seconds"] - 1), most=10),
        Check(name, "memory in runs 50 to 100 (MB)", early),
        Check(name, "memory in the last 50 runs over that", late / early, most=1.1),
        Check(name, "a second start, which runs nothing (s)", time.perf_counter() - started),
    ]


def reach_cost(folder: Path) -> list[Check]:
    """One reach of the size that a national map has: 13 km of a meandering river, and three floods on 20 m cells."""
    keys, name = branching_network(folder), "A reach of 13 km, three floods, 20 m cells"
    upper, lower = (river["line"] for river in keys["rivers"][:2])
    keys.update(rivers=[{"line": upper[::-1] + lower, "area_km2": 500}], spacing_m=14_000, cell_size_m=20)
    summary = ours(folder, "rivernetwork", **keys)[1].summary
    seconds = summary["run_seconds"] / summary["sites"]
    return [Check(name, "the run (s)", seconds), Check(name, "5,528 such runs (days)", 5528 * seconds / 86400)]
