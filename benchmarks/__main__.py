"""Usage: python -m benchmarks [CASE ...]. Run nothing else meanwhile."""

import platform
import tempfile
from pathlib import Path

from validation.figures import run_cases
from validation.kit import ROOT

from . import campaigns, clicks, levers, peers, records, release, reservoirs, run_times
from .processes import ours

with tempfile.TemporaryDirectory() as scratch:  # compiles the kernels, which is done once on a machine
    _, warm = ours(Path(scratch), **peers.mound(Path(scratch), 32, 1)[0])
print(f"{warm.summary['device']}, {platform.platform()}")
CASES = (
    peers.all_wet,
    peers.ea4,
    peers.muncie,
    release.whole_runs,
    release.time_to_accuracy,
    levers.grid_levels,
    levers.skipped_limbs,
    levers.side_by_side,
    levers.sensitivity_cost,
    levers.large_grid,
    levers.stepped_grid,
    clicks.previews,
    clicks.regional_dtm,
    run_times.told_times,
    reservoirs.dam_routings,
    campaigns.many_runs,
    campaigns.reach_cost,
    records.long_record,  # last, since the memory that it takes would count as any later process's peak
)
run_cases({case.__name__: case for case in CASES}, ROOT / "docs" / "speed.md")
