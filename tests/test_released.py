"""What has been released keeps working. The files in released/ were written by the release, and must not be edited."""

import json
from pathlib import Path

import pytest

from sdh_plugin.core.settings.declare import Features, plain
from sdh_plugin.core.settings.jobfile import JOBS
from validation.kit import run

RELEASED = Path(__file__).parent / "released"
KEYS = json.loads((RELEASED / "keys.json").read_text())
ITEMS = {
    s.kind.item.__name__: s.kind.item
    for job in JOBS.values()
    for s in job.specs().values()
    if isinstance(s.kind, Features)
}


@pytest.mark.parametrize("name", KEYS)
def test_keys_keep_their_defaults_and_no_new_one_is_required(name):
    specs = {**JOBS, **ITEMS}[name].specs()
    now = {key: "required" if spec.required else plain(spec.default, Path()) for key, spec in specs.items()}
    assert set(KEYS[name]) <= set(now)
    defaults = {key: value for key, value in KEYS[name].items() if value != "required"}
    assert {key: now[key] for key in defaults} == defaults
    assert all(KEYS[name].get(key) == "required" for key, spec in specs.items() if spec.required)


def test_a_grid_of_format_1_opens_whole(tmp_path):
    summary = run(tmp_path, "simulate", RELEASED, grid="grid.json", duration_s=1, initial={"level": 6}).summary
    assert summary["cells_by_size_m"] == {"2": 80 * 80}
    assert summary["volumes_m3"]["final"] == pytest.approx(160 * 160)
