"""Flood maps on DTMs that mislead: in tiles, with a seam, and with a collar of zeros."""

import json

import numpy as np
import pytest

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
