"""Channels that are burnt into the DTM along lines."""

import json

import numpy as np
import pytest
from rasterio.transform import Affine
from scipy import ndimage

from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.hydraulics import BuildGrid
from sdh_plugin.core.settings.kinds import WrongValueError
from sdh_plugin.core.terrain.opening import open_dtm
from validation.kit import pixel_centres, run, write_raster

US_FOOT = 1200 / 3937
SLOPE = 0.002


def burnt(folder, z, *channels):
    settings = BuildGrid.parse({"dtm": write_raster(folder / "z.tif", z), "channels": list(channels)}, folder)
    with open_dtm(settings, Feedback()) as dtm:
        whole = dtm.read(dtm.extent)
        for tile in dtm.extent.tiles(23):
            np.testing.assert_array_equal(dtm.read(tile), whole[tile.within(dtm.extent)])
    return whole


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "bed"),
    [
        ([[0, 20], [400, 20]], {"depth_m": 2}),
        ([[400, 20], [100, 20], [0, 20]], {"start_bed_m": 7.2, "end_bed_m": 8}),
        ([[0, 20, 8], [200, 20, 7.6], [400, 20, 7.2]], {}),
    ],
)
def test_a_burnt_channel_runs_at_mannings_depth(tmp_path, line, bed):
    x, y = pixel_centres(400, 40, 4)
    result = run(
        tmp_path,
        dtm=write_raster(tmp_path / "z.tif", 10 - SLOPE * x, 4, crs="EPSG:32632"),
        channels=[{"line": line, "width_m": 16, **bed}],
        manning=0.03,
        inflows=[{"line": [[0, 0], [0, 40]], "discharge": 16}],
        outflows=[{"line": [[400, 0], [400, 40]], "slope": SLOPE}],
        initial="steady",
        duration_s=10,
    )
    depth = result.raster("max_depth")
    np.testing.assert_array_equal(depth > 0, abs(y - 20) < 8)
    assert depth[5, 50] == pytest.approx((0.03 / SLOPE**0.5) ** 0.6, rel=0.005)
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("end", [(90, 10), (90, 33), (70, 70), (10, 90)])
def test_a_channel_at_any_angle_takes_the_pixels_centred_in_it_and_is_unbroken_however_narrow(tmp_path, end):
    line = [[10, 10], list(end)]
    wide = burnt(tmp_path, np.ones((100, 100)), {"line": line, "width_m": 10, "depth_m": 1})
    x, y = pixel_centres(100, 100)
    length = np.hypot(*np.subtract(end, 10))
    east, north = np.subtract(end, 10) / length
    beside = abs((x - 10) * north - (y - 10) * east)
    beyond = abs((x - 10) * east + (y - 10) * north - length / 2) - length / 2
    assert (wide[(beside < 4.999) & (beyond < 0)] == 0).all()
    assert (wide[(beside > 5.001) | (beyond > 0.5)] == 1).all()
    narrow = burnt(tmp_path, np.ones((100, 100)), {"line": line, "width_m": 0.1, "depth_m": 1})
    assert ndimage.label(narrow == 0)[1] == 1


def test_channels_are_no_deeper_where_they_meet_and_end_where_their_lines_do(tmp_path):
    main = {"line": [[x, 20] for x in range(31)], "width_m": 8, "depth_m": 1}
    side = {"line": [[15, 40], [15, 20]], "width_m": 2, "depth_m": 0.5}
    z = burnt(tmp_path, np.ones((40, 40)), main, side)
    expected = np.ones((40, 40))
    expected[:20, 14:16] = 0.5
    expected[16:24, :30] = 0
    np.testing.assert_array_equal(z, expected)


def test_bed_elevations_cut_a_deck_spare_a_pool_and_fill_a_gap(tmp_path):
    z = np.full((9, 9), 5.0)
    z[4, 2:7] = 9, 1, np.nan, 5, 5
    channel = {"line": [[0, 4.5], [9, 4.5]], "width_m": 1, "start_bed_m": 3, "end_bed_m": 3}
    assert list(burnt(tmp_path, z, channel)[4]) == [3, 3, 3, 1, 3, 3, 3, 3, 3]


def test_a_saved_grid_in_feet_keeps_its_channel_in_metres(tmp_path):
    feet = {"crs": "EPSG:2263+6360", "transform": Affine(10, 0, 1e6, 0, -10, 2e5)}
    dtm = write_raster(tmp_path / "z.tif", np.full((16, 32), 10 / US_FOOT), **feet)
    line = [[1e6, 2e5 - 80], [1e6 + 320, 2e5 - 80]]
    channel = {"line": line, "width_m": 40 * US_FOOT, "depth_m": 2}
    grid = run(tmp_path, "buildgrid", dtm=dtm, levels=1, channels=[channel]).folder / "grid.json"
    assert json.loads(grid.read_text())["format"] == 2
    lake = run(tmp_path, grid=str(grid), initial={"level": 9}, duration_s=1)
    assert lake.summary["volumes_m3"]["final"] == pytest.approx(320 * 40 * US_FOOT**2, rel=1e-4)
    with pytest.raises(InputError, match=r'either unit.*"channels"'):
        run(tmp_path, "buildgrid", dtm=dtm, channels=[{"line": np.c_[line, [8, 8]], "width_m": 9}])


@pytest.mark.parametrize("bed", [{}, {"start_bed_m": 1}, {"depth_m": 1, "start_bed_m": 1, "end_bed_m": 0}])
def test_a_channel_needs_one_whole_way_to_its_bed(tmp_path, bed):
    with pytest.raises(WrongValueError, match='"channels" number 1: give either "depth_m"'):
        burnt(tmp_path, np.ones((4, 4)), {"line": [[0, 0], [4, 4]], "width_m": 1, **bed})
