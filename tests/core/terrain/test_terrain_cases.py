"""Flood maps on DTMs that mislead: in tiles, with a seam, with a collar of zeros, and too coarse for their river."""

import json

import numpy as np
import pytest
from scipy import ndimage

from sdh_plugin.core.runtime.errors import InputError
from validation.kit import ROOT, run

CASES = ROOT / "tests" / "cases"
# The channel of these DTMs is 30 m wide, on a slope of 0.002, and carries 60 m3/s.
MANNING_DEPTH = (60 / 30 * 0.035 / 0.002**0.5) ** 0.6


def run_case(folder, name, file="job.json", **changes):
    keys = json.loads((CASES / name / file).read_text())
    del keys["format"]
    return run(folder, inputs=CASES / name, **{**keys, **changes})


def assert_whole_channel_flows(result):
    channel = result.raster("max_depth_T100")[27:33, 10:]
    assert channel.shape == (6, 230)
    np.testing.assert_allclose(channel, MANNING_DEPTH, rtol=0.03)


@pytest.mark.slow
def test_two_tiles_are_mapped_as_one_dtm(tmp_path):
    result = run_case(tmp_path, "tiles")
    assert_whole_channel_flows(result)
    assert result.summary["warnings"] == []


@pytest.mark.slow
@pytest.mark.parametrize("fill", [True, False])
def test_a_seam_is_bridged_and_not_taken_for_the_outlet(tmp_path, fill):
    result = run_case(tmp_path, "tile_seam", fill_holes=fill)
    assert_whole_channel_flows(result)
    (warning,) = result.summary["warnings"]
    assert "1 seam without data" in warning and "(500602.5, " in warning


def test_a_collar_of_zeros_is_named_with_its_cure(tmp_path):
    with pytest.raises(InputError, match=r"dtm\.tif: has a collar of zeros.*NoData value to 0"):
        run_case(tmp_path, "zero_collar")


def gorge_depth(width):
    """Return Manning's depth for the gorge's 100 m3/s, on its slope of 0.007, in a channel of this width."""
    return (100 / width * 0.035 / 0.007**0.5) ** 0.6


def warns_of_width(result):
    return any("only one pixel wide" in text for text in result.summary["warnings"])


@pytest.mark.slow
@pytest.mark.parametrize(("file", "width"), [("job.json", 25 / 2**0.5), ("straight.json", 25)])
def test_a_gorge_runs_at_the_depth_of_its_pixels_with_a_warning_that_they_are_too_large(tmp_path, file, width):
    result = run_case(tmp_path, "diagonal_gorge", file)
    depths = np.nan_to_num(result.raster("max_depth_T100")).max(axis=0)[10:-10]
    np.testing.assert_allclose(depths, gorge_depth(width), rtol=0.05)
    assert warns_of_width(result)


@pytest.mark.slow
@pytest.mark.parametrize("cell_size", [20, 30, 40, 100])
def test_a_diagonal_gorge_carries_its_flood_below_its_banks_on_any_cells(tmp_path, cell_size):
    result = run_case(tmp_path, "diagonal_gorge", cell_size_m=cell_size)
    wet = result.raster("max_depth_T100") > 0
    np.testing.assert_array_equal(wet[:, 6:], np.eye(60, dtype=bool)[::-1, 6:])


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"cell_size_m": 120}])
def test_a_steep_winding_river_is_an_unbroken_strip(tmp_path, changes):
    wet = run_case(tmp_path, "broken_ribbon", **changes).raster("max_depth_T100") > 0
    assert wet[:, 5:].any(axis=0).all()
    assert ndimage.label(wet, np.ones((3, 3)))[1] == 1
