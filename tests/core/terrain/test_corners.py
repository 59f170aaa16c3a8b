"""Pixels that touch only at corners: a channel is joined up, and a wall stays closed."""

import numpy as np
import pytest
from scipy import ndimage

from sdh_plugin.core.terrain.corners import join_corners
from validation.kit import Basin, pixel_centres, run, write_raster
from validation.terrain import levee_terrain

ANGLES = [10, 30, 45, 63, 100, 135, 160]
INNER = np.s_[2:-2, 2:-2]
X, Y = pixel_centres(48, 48)


@pytest.mark.parametrize("degrees", ANGLES)
def test_a_ditch_at_any_angle_becomes_unbroken_by_one_pixel_a_corner(degrees):
    walls, _ = levee_terrain(degrees, 48)
    ditch = walls[INNER] > 0
    joined = join_corners(-walls)[INNER] < 0
    assert ndimage.label(ditch)[1] > 5
    assert ndimage.label(joined)[1] == 1
    assert joined.sum() - ditch.sum() <= ndimage.label(ditch)[1] + 1


@pytest.mark.parametrize("degrees", ANGLES)
def test_a_levee_at_any_angle_stays_whole_on_a_slope_and_at_the_terrains_edge(degrees):
    walls, _ = levee_terrain(degrees, 48)
    z = np.where(np.hypot(X - 24, Y - 24) < 20, walls + X / 5, np.nan)
    np.testing.assert_array_equal(join_corners(z), z)


@pytest.mark.parametrize("far_bank", [1.0, 5.0])
def test_a_ditch_at_the_toe_of_a_levee_is_not_joined_through_it(far_bank):
    z = np.select([X > Y + 1, X > Y, X == Y], [0.0, 2.0, -1.0], far_bank)
    joined = join_corners(z)[INNER]
    assert (joined[(X == Y + 1)[INNER]] == 2).all()
    assert ndimage.label(joined == -1)[1] == 1


def test_a_thin_dam_across_a_narrow_gorge_stays_whole():
    z = np.where((X + Y == 48) | (abs(X - Y) > 2), 5.0, 0)
    assert ndimage.label(join_corners(z)[INNER] < 5)[1] == 2


@pytest.mark.parametrize("cell_size", [1, 1.3, 3])
def test_a_breakline_closes_a_gorge_of_corners_and_without_it_water_passes(tmp_path, cell_size):
    def water_beyond(**keys):
        basin = Basin(tmp_path, 4 * abs(X - Y), cell_size_m=cell_size, manning=0.03, **keys)
        basin.fill(np.where(basin.x + basin.y < 40, 3 - basin.grid.bed, 0))
        return basin.run(60).depth[basin.x + basin.y > 56].max()

    assert water_beyond() > 0.3
    assert water_beyond(breaklines=[{"line": [[20.5, 28.5], [28.5, 20.5]], "crest_m": 4}]) == 0


@pytest.mark.parametrize("cell_size", [1, 3])
def test_a_lake_from_a_raster_of_levels_is_still_in_a_gorge_of_corners(tmp_path, cell_size):
    result = run(
        tmp_path,
        dtm=write_raster(tmp_path / "z.tif", 4 * abs(X - Y)),
        cell_size_m=cell_size,
        initial={"level": write_raster(tmp_path / "lake.tif", 3 + 0 * X)},
        duration_s=20,
    )
    assert np.nanmax(result.raster("max_speed")) < 1e-3
    np.testing.assert_allclose(result.raster("max_depth")[X == Y], 3, atol=1e-3)
