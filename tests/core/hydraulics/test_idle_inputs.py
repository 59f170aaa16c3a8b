"""Inputs that change nothing are named."""

import json

import numpy as np
import pytest

from validation.kit import run, write_raster

LINE = [[4, 10], [28, 10]]
PLOT = [[4, 4], [12, 4], [12, 12], [4, 12]]
SLIVER = [[4.6, 4], [5.4, 4], [5.4, 12], [4.6, 12]]
OFF_TERRAIN = [[1, 25], [7, 25], [7, 31], [1, 31]]


def simulate(folder, **keys):
    """Run on level ground at 100 m, 32 m square, whose north-west corner has no data."""
    z = np.full((32, 32), 100.0)
    z[:8, :8] = np.nan
    dtm = write_raster(folder / "z.tif", z, crs="EPSG:32632")
    return run(folder, dtm=dtm, duration_s=0.01, initial={"level": 100.5}, **keys)


def test_each_input_that_changes_nothing_is_named_with_its_cause(tmp_path):
    idle = {
        "terrain_edits": [
            ({"polygon": SLIVER, "raise_m": 1}, "no pixel"),
            ({"polygon": SLIVER, "level_m": 1}, "no pixel"),
            ({"polygon": OFF_TERRAIN, "lower_m": 1}, "no pixel with terrain"),
            ({"polygon": PLOT, "raise_m": 0}, "by 0 m"),
            ({"polygon": PLOT, "level_m": 100}, "already at 100 m"),
        ],
        "channels": [
            ({"line": LINE, "width_m": 2, "start_bed_m": 101, "end_bed_m": 100}, "nowhere below the ground"),
            ({"line": [[1, 28], [6, 28]], "width_m": 2, "depth_m": 1}, "no terrain to lower"),
        ],
        "breaklines": [
            ({"line": LINE, "crest_m": 4}, "at 4 m on ground at 100 m"),
            ({"line": OFF_TERRAIN[:2], "crest_m": 104}, "off the terrain"),
        ],
        "refine": [({"polygon": OFF_TERRAIN}, "no pixel with terrain")],
        "manning_zones": [
            ({"polygon": OFF_TERRAIN, "manning": 0.1}, "no pixel with terrain"),
            ({"polygon": PLOT, "manning": 0.035}, '"manning" is 0.035 too'),
        ],
    }
    keys = {key: [item for item, _ in items] for key, items in idle.items()}
    warnings = simulate(tmp_path, levels=2, **keys).summary["warnings"]
    for key, items in idle.items():
        for number, (_, cause) in enumerate(items, 1):
            (warning,) = (text for text in warnings if text.startswith(f'"{key}" number {number} changes nothing'))
            assert cause in warning


def test_inputs_that_do_their_work_are_not_named(tmp_path):
    result = simulate(
        tmp_path,
        levels=2,
        terrain_edits=[
            {"polygon": PLOT, "raise_m": 1},
            {"polygon": PLOT, "level_m": 100},
            {"polygon": OFF_TERRAIN, "level_m": 100},
        ],
        channels=[{"line": LINE, "width_m": 2, "depth_m": 1}],
        breaklines=[{"line": [[20, 4], [20, 20]], "crest_m": 99.5}],
        refine=[SLIVER],
        manning_zones=[{"polygon": OFF_TERRAIN, "manning": 0.1}],
    )
    assert [text for text in result.summary["warnings"] if "number" in text] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"refine": [PLOT]}, "the grid has one cell size"),
        ({"channels": [{"line": LINE, "width_m": 0.4, "depth_m": 1}]}, "is burnt 1 m wide, not 0.4 m"),
        ({"channels": [{"line": LINE, "width_m": 2, "start_bed_m": 2, "end_bed_m": 2}]}, "cuts up to 98 m"),
        ({"inflows": [{"line": LINE, "discharge": 0}]}, "brings no water"),
        ({"breaklines": [{"line": LINE, "crest_m": 4}] * 20}, '12 more of the "breaklines"'),
    ],
)
def test_an_input_that_does_something_else_than_was_meant_is_named(tmp_path, keys, words):
    assert words in " ".join(simulate(tmp_path, **keys).summary["warnings"])


def test_an_empty_list_is_named_and_saved_but_one_left_out_is_not(tmp_path):
    result = simulate(tmp_path, weirs=[], culverts=None)
    (warning,) = (text for text in result.summary["warnings"] if "is empty" in text)
    assert warning.startswith('"weirs" (Weirs) is empty')
    assert json.loads((result.folder / "job.json").read_text())["weirs"] == []
