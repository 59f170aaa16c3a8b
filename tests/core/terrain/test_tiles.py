"""A DTM that is given as a list of tiles."""

import json

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.terrain.dtm import Dtm
from sdh_plugin.core.terrain.tiles import join_tiles
from validation.kit import pixel_centres, run, write_raster, write_table

US_FOOT = 1200 / 3937
GROUND = np.arange(48.0 * 64).reshape(48, 64) // 7 / 4


def tile(folder, name, rows, columns, z=GROUND, pixel=2, **profile):
    """Write a part of a terrain whose north-west corner is (1000, 5000)."""
    place = Affine(pixel, 0, 1000 + pixel * columns.start, 0, -pixel, 5000 - pixel * rows.start)
    write_raster(folder / name, z[rows, columns], **{"crs": "EPSG:32632", "transform": place, **profile})
    return folder / name


def halves(folder, z=GROUND, **profile):
    return [
        str(tile(folder, "east é & co.tif", *np.s_[0:48, 30:64], z, **profile)),
        str(tile(folder, "west.tif", *np.s_[0:48, 0:30], z, **profile)),
    ]


def test_tiles_of_any_type_and_order_that_overlap_read_as_the_whole(tmp_path):
    holed = GROUND.copy()
    holed[:, 28:32] = np.nan
    scaled = tile(tmp_path, "c.tif", *np.s_[20:48, 0:32], GROUND * 4 - 40, dtype="int16", nodata=-32768)
    with rasterio.open(scaled, "r+") as file:
        file.scales = [0.25]
        file.offsets = [10]
    tiles = [
        tile(tmp_path, "b.tif", *np.s_[0:20, 28:64]),
        tile(tmp_path, "a.tif", *np.s_[0:20, 0:32], holed, nodata=np.nan),
        scaled,
        tile(tmp_path, "d.tif", *np.s_[20:40, 28:64], np.nan_to_num(holed, nan=-9999), nodata=None, dtype="float64"),
    ]
    dtm = Dtm(join_tiles(tiles, tmp_path / "all.vrt"))
    expected = GROUND.copy()
    expected[40:, 32:] = np.nan
    np.testing.assert_array_equal(dtm.read(dtm.extent), expected)
    assert (dtm.west, dtm.north, dtm.crs.to_epsg()) == (1000, 5000, 32632)


def test_scaled_integer_tiles_keep_their_undeclared_nodata(tmp_path):
    stored = GROUND * 4
    stored[0, 0] = -32768
    paths = [tmp_path / name for name in halves(tmp_path, stored, dtype="int16", nodata=None)]
    for path in paths:
        with rasterio.open(path, "r+") as file:
            file.scales = [0.25]
    dtm = Dtm(join_tiles(paths, tmp_path / "all.vrt"))
    np.testing.assert_array_equal(dtm.read(dtm.extent), np.where(stored < 0, np.nan, GROUND))


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ({"crs": "EPSG:32633"}, "has WGS 84 / UTM zone 33N, but the tile a.tif has WGS 84 / UTM zone 32N. Give"),
        ({"crs": None}, "has no CRS, but the tile a.tif"),
        ({"crs": "EPSG:32632+6360"}, "its elevations are in .*but those of the tile"),
        ({"pixel": 3}, "has pixels of 3 by 3, but the tile a.tif has 2 by 2. Resample"),
        ({"transform": Affine(2, 0, 1061, 0, -2, 5000)}, "0.50 of a pixel off those of the tile a.tif. Resample"),
    ],
)
def test_tiles_that_disagree_are_refused(tmp_path, profile, words):
    tile(tmp_path, "a.tif", *np.s_[0:48, 0:30])
    tile(tmp_path, "b.tif", *np.s_[0:48, 30:64], **profile)
    with pytest.raises(InputError, match=words):
        run(tmp_path, "buildgrid", dtm=["a.tif", "b.tif"])


@pytest.mark.parametrize(("crs", "metre"), [("EPSG:32632", 1), ("EPSG:2263+6360", US_FOOT)])
def test_a_saved_grid_and_the_saved_job_keep_the_tiles(tmp_path, crs, metre):
    tiles = halves(tmp_path, crs=crs)
    built = run(tmp_path, "buildgrid", dtm=tiles, levels=1)
    grid = json.loads((built.folder / "grid.json").read_text())
    assert (grid["format"], grid["dtm"]) == (2, tiles)
    assert json.loads((built.folder / "job.json").read_text())["dtm"] == tiles
    lake = run(tmp_path, grid=str(built.folder / "grid.json"), initial={"level": 200}, duration_s=0.01)
    np.testing.assert_allclose(lake.raster("max_depth"), 200 - GROUND * metre, atol=1e-3)
    with rasterio.open(lake.folder / "max_depth.tif") as depth:
        assert depth.bounds == pytest.approx((1000, 4904, 1128, 5000))


def test_a_list_of_one_tile_is_that_raster_and_needs_no_newer_format(tmp_path):
    path = halves(tmp_path)[0]
    grid = json.loads((run(tmp_path, "buildgrid", dtm=[path, path]).folder / "grid.json").read_text())
    assert (grid["format"], grid["dtm"]) == (1, path)


def test_a_reservoir_is_measured_across_tiles(tmp_path):
    x, y = pixel_centres(64, 48)
    basin = np.where((abs(x - 32) < 20) & (abs(y - 24) < 10), 1.0, 30)
    keys = {"dtm": halves(tmp_path, basin), "outline": [[[1004, 4996], [1124, 4996], [1124, 4908], [1004, 4908]]]}
    keys["inflow"] = write_table(tmp_path / "q.csv", time_s=[0, 1000, 2000], discharge_m3s=[0, 3.2, 0])
    keys.update(spillway_crest_m=8, spillway_length_m=5, initial_level_m=2)
    assert run(tmp_path, "routereservoir", **keys).summary["peak_level_m"] == pytest.approx(3, abs=0.001)
