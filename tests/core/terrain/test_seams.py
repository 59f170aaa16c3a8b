"""Strips without data: seams are bridged, walls stay, and no terrain is cut in silence."""

import numpy as np
import pytest

from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.hydraulics import BuildGrid
from sdh_plugin.core.terrain import seams
from sdh_plugin.core.terrain.dtm import Dtm
from sdh_plugin.core.terrain.opening import edited_dtm, open_dtm, survey_gaps
from sdh_plugin.core.terrain.raster import Window
from validation.kit import pixel_centres, write_raster

X, Y = pixel_centres(150, 110)
PLANE = 50 + X / 100 - Y / 40
INLAND = (abs(X - 75) < 65) & (abs(Y - 55) < 45)


@pytest.fixture(autouse=True)
def small_squares(monkeypatch):
    monkeypatch.setattr(seams, "SQUARE", 32)
    monkeypatch.setattr(seams, "SQUARES_KEPT", 4)


def opened(folder, void, z=PLANE, pixel=10, **keys):
    """Return the elevations and the warnings of a terrain with gaps."""
    path = write_raster(folder / "z.tif", np.where(void, np.nan, z), pixel, crs="EPSG:32632")
    feedback = Feedback()
    with open_dtm(BuildGrid.parse({"dtm": path, **keys}, folder), feedback) as dtm:
        return dtm.read(dtm.extent), feedback.warnings


def strip(degrees, width):
    """Return a straight strip of so many pixels along a row or column."""
    normal = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    offset = ((X - 63.7) * normal[0] + (Y - 46.2) * normal[1]) / np.abs(normal).max()
    return (offset >= 0) & (offset < width)


@pytest.mark.parametrize("width", [1, 4])
@pytest.mark.parametrize("degrees", [0, 3, 30, 45, 90, 110])
@pytest.mark.parametrize("clipped", [False, True])
def test_a_seam_at_any_angle_is_bridged_exactly_in_a_plane(tmp_path, degrees, width, clipped):
    outside = clipped & (np.hypot(X - 75, Y - 55) > 52)
    z, (warning,) = opened(tmp_path, strip(degrees, width) | outside)
    assert "1 seam without data" in warning and "bridged" in warning
    inner = np.hypot(X - 75, Y - 55) < 48 if clipped else INLAND
    np.testing.assert_allclose(z[inner], PLANE[inner], atol=1e-4)
    assert np.isnan(z[clipped & (np.hypot(X - 75, Y - 55) > 53)]).all()


def test_seams_that_cross_are_bridged_alike_in_any_window(tmp_path):
    write_raster(tmp_path / "z.tif", np.where(strip(0, 2) | strip(90, 3), np.nan, PLANE))
    for window in (Window(60, 66, 63, 66), Window(3, 4, 64, 65), Window(0, 110, 0, 150)):
        with Dtm(tmp_path / "z.tif") as dtm:
            np.testing.assert_allclose(dtm.read(window), PLANE[window.within(dtm.extent)], atol=1e-4)


def test_a_seam_across_a_diagonal_gorge_leaves_no_dam(tmp_path):
    gorge = 8 * abs(X - Y - 20) + (X + Y) / 10
    z, _ = opened(tmp_path, strip(0, 2), gorge)
    np.testing.assert_allclose(z[X - Y == 20], gorge[X - Y == 20], atol=0.1)


def test_walls_piers_and_holes_stay_as_they_are(tmp_path):
    wall_with_a_gap = strip(0, 2) & (abs(Y - 55) > 35)
    long_pier = strip(90, 1) & INLAND & (X > 70)
    buildings = (abs(abs(X - 35) - 15) < 5) & (abs(Y - 80) < 5)
    wall_between = (abs(X - 35) < 15) & (Y == 80.5)
    void = wall_with_a_gap | long_pier | buildings | wall_between
    z, (warning,) = opened(tmp_path, void)
    np.testing.assert_array_equal(np.isnan(z), void)
    assert "2 holes" in warning


def test_a_strip_that_ends_inside_the_terrain_is_named_and_bridged_on_request(tmp_path):
    void = strip(0, 1) & (Y > 30)
    z, (warning,) = opened(tmp_path, void)
    np.testing.assert_array_equal(np.isnan(z), void)
    assert "1 thin strip" in warning and "acts as a wall" in warning and "fill_holes" in warning
    z, (warning,) = opened(tmp_path, void, fill_holes=True)
    np.testing.assert_allclose(z, PLANE, atol=1e-4)
    assert "bridged" in warning


def test_a_river_without_data_is_named_and_bridged_on_request(tmp_path):
    river = abs(Y - 50 - 15 * np.sin(X / 20)) < 6
    bay = (Y > 95) & (abs(X - 75) < 10)
    z, (warning,) = opened(tmp_path, river | bay)
    np.testing.assert_array_equal(np.isnan(z), river | bay)
    assert "2 separate pieces" in warning and 'set "fill_holes"' in warning
    z, (warning,) = opened(tmp_path, river | bay, fill_holes=True)
    np.testing.assert_allclose(z, np.where(bay, np.nan, PLANE), atol=1e-4)
    assert "from bank to bank" in warning and '"channels"' in warning


def test_a_missing_tile_is_not_made_up(tmp_path):
    z, (warning,) = opened(tmp_path, strip(0, 50), fill_holes=True)
    np.testing.assert_array_equal(np.isnan(z), strip(0, 50))
    assert "2 separate pieces" in warning and "missing tile" in warning


def test_a_survey_of_a_window_tells_of_that_window_alone(tmp_path):
    z = PLANE.copy()
    z[70:73, 100:102] = z[5, 5] = z[:, 30] = np.nan
    feedback = Feedback()
    settings = BuildGrid.parse({"dtm": write_raster(tmp_path / "z.tif", z, crs="EPSG:32632")}, tmp_path)
    with edited_dtm(settings, feedback) as dtm:
        survey_gaps(dtm, Window(50, 100, 70, 140), True, feedback)
        np.testing.assert_allclose(dtm.read(Window(50, 100, 70, 140)), PLANE[50:100, 70:140], atol=1e-4)
    (warning,) = feedback.warnings
    assert "1 hole without data, of 6 m²" in warning
