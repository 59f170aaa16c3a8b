"""What Flood map makes of a point and of the keys that settle a river, before any water is routed."""

from pathlib import Path

import numpy as np
import pytest

from sdh_plugin.core.hydraulics.boundary_lines import place_boundaries
from sdh_plugin.core.hydraulics.tributaries import warn_of_unfed_valleys
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.jobfile import parse_job
from sdh_plugin.core.settings.kinds import WrongValueError
from sdh_plugin.core.terrain.opening import edited_dtm
from validation.kit import write_raster
from validation.valleys import straight_valley

Z, X, Y = straight_valley()
LEVEL = straight_valley(slope=0)[0]
GIVEN = {"job": "floodmap", "point": [100, 150], "peaks_m3s": [60], "return_periods": [100], "theta_h": 3}


def across(x):
    return [[x, 20], [x, 280]]


@pytest.fixture
def lay(tmp_path):
    def lay(z=Z, pixel=10, **keys):
        dtm = write_raster(tmp_path / "z.tif", z, pixel, crs="EPSG:32632")
        settings = parse_job({**GIVEN, "dtm": dtm, **keys}, Path())
        feedback = Feedback()
        lines = place_boundaries(settings, edited_dtm(settings, feedback), 60, feedback)
        warn_of_unfed_valleys(lines, None, feedback)
        return lines, feedback

    return lay


def ends(lines):
    return lines.reach.course.points[[0, -1], 0]


def test_a_river_with_no_fall_brings_a_question(lay):
    with pytest.raises(InputError, match=r'z.tif.*which way.*"end_point".*"river"'):
        lay(LEVEL, point=[600, 150])


@pytest.mark.parametrize(
    ("keys", "end"),
    [
        ({"end_point": [200, 150]}, 200),
        ({"end_point": [1000, 190]}, 1000),
        ({"river": [[1200, 150], [0, 150]]}, 0),
        ({"river": [[[0, 150], [500, 150]], [[900, 150], [500, 150]]]}, 900),
        ({"river": [[0, 150], [1200, 150]], "end_point": [100, 150]}, 100),
        ({"outflows": [across(5)]}, 0),
        ({"outflows": [across(900)]}, 900),
    ],
)
def test_the_user_can_settle_it_and_is_told_that_the_slope_is_a_guess(lay, keys, end):
    lines, feedback = lay(LEVEL, point=[600, 150], **keys)
    assert ends(lines) == pytest.approx([600, end], abs=30)
    assert np.abs(lines.reach.course.points[:, 1] - 150).max() < 20
    assert np.sign(lines.entering[0]) == np.sign(end - 600)
    assert len(feedback.warnings) == 1 and "is a guess" in feedback.warnings[0]


def test_a_line_that_is_drawn_uphill_is_turned_round_and_an_end_point_uphill_is_obeyed_with_a_warning(lay):
    lines, feedback = lay(point=[600, 150], river=[[1200, 150], [0, 150]])
    assert ends(lines)[1] > 1150 and "the other way" in feedback.warnings[0]
    lines, feedback = lay(point=[1100, 150], end_point=[100, 150])
    assert ends(lines)[1] < 130 and "seems to rise" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"end_point": [9000, 150]}, '"end_point".*outside the data'),
        ({"river": [[5000, 0], [6000, 0]]}, '"river" is off the terrain'),
        ({"river": [[[0, 150], [500, 150]], [[700, 150], [900, 150]]]}, "do not join"),
        ({"inflows": [across(5000)]}, '"inflows".*off the terrain'),
        ({"inflows": [across(200)], "upstream_m": 100}, "both say where"),
        ({"point": [1195, 150]}, "upstream_m"),
        ({"z": straight_valley(slope=0.02)[0], "point": [1100, 150], "end_point": [100, 150]}, "m uphill"),
        ({"tributaries": [{"point": [500, 250]}]}, '"tributaries" number 1: give it a "record"'),
        ({"tributaries": [{"point": [500, 250], "peaks_m3s": [5, 9]}]}, '"tributaries" number 1: "peaks_m3s" needs'),
    ],
)
def test_what_cannot_be_meant_is_refused(lay, keys, words):
    with pytest.raises((InputError, WrongValueError), match=words):
        lay(**keys)


def test_a_drawn_inflow_alone_moves_the_start_and_the_log_describes_it(lay):
    lines, feedback = lay(inflows=[across(300)])
    assert ends(lines) == pytest.approx([300, 1200], abs=30)
    assert any("enters over your line of 260 m from (300.0, 20.0)" in note for note in feedback.notes)
    assert not feedback.warnings


def test_a_drawn_outflow_takes_normal_depth_unless_it_has_a_condition(lay):
    lines, feedback = lay(outflows=[across(1195)])
    assert lines.settings.outflows[0].slope == pytest.approx(0.002, rel=0.02)
    assert any("your line" in note and "normal depth" in note for note in feedback.notes)
    lines, feedback = lay(outflows=[{"line": across(1195), "level": 99}])
    assert lines.settings.outflows[0].slope is None
    assert any("at a level of 99 m" in note for note in feedback.notes)


@pytest.mark.parametrize("river", [None, [[0, 150], [1200, 150]]])
def test_the_model_starts_upstream_of_a_town_or_as_far_up_as_it_can(lay, river):
    lines, feedback = lay(point=[900, 210], upstream_m=500, river=river)
    assert ends(lines) == pytest.approx([400, 1200], abs=40) and not feedback.warnings
    lines, feedback = lay(point=[900, 210], upstream_m=5000, river=river)
    assert ends(lines)[0] < 40 and "can be followed only" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("void", "click"),
    [(np.abs(X - 600) < 60, [100, 150]), (np.abs(Y - 150) < 30, [100, 150]), (np.abs(Y - 150) < 30, [100, 200])],
)
def test_a_missing_tile_or_a_river_without_data_is_not_taken_for_the_outlet(lay, void, click):
    with pytest.raises(InputError, match=r'gap without data.*"fill_holes"'):
        lay(np.where(void, np.nan, Z), point=click)


def test_a_stretch_of_river_without_data_is_named(lay):
    lines, feedback = lay(np.where((np.abs(X - 600) < 100) & (np.abs(Y - 150) < 30), np.nan, Z))
    assert ends(lines)[1] > 1150
    assert any("no data on" in warning for warning in feedback.warnings)


IN_CHANNEL = np.abs(Y - 150) < 20


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        pytest.param(3 * IN_CHANNEL * (np.abs(X - 400) < 10), [("hump", 400, 3)], id="a deck"),
        pytest.param(6 * (np.abs(X - 700) < 100), [("hump", 700, 6)], id="a forest"),
        pytest.param(-8 * IN_CHANNEL * (np.abs(X - 500) < 20), [("pit", 500, 8)], id="a pit"),
        pytest.param(
            4 * (np.abs(X - 300) < 10) + 2.5 * (np.abs(X - 1100) < 10),
            [("hump", 300, 4), ("hump", 1100, 2.5)],
            id="two",
        ),
        pytest.param(-2 * IN_CHANNEL * (np.abs(X - 500) < 80), [], id="a pool"),
        pytest.param(-3 * (X > 600), [], id="a weir"),
        pytest.param(5 * (np.abs(X - 500) < 20) * (np.abs(Y - 145) < 6), [], id="a pier"),
    ],
)
def test_blockages_are_found_with_their_rise_and_cut_down_to_the_bed(lay, change, expected):
    lines, feedback = lay(Z + change)
    assert [found.kind for found in lines.blockages] == [kind for kind, _, _ in expected]
    for found, (_, x, rise) in zip(lines.blockages, expected):
        assert abs(found.point[0] - x) <= 100 and found.rise == pytest.approx(rise, abs=0.45)
        assert f"{found.rise:.1f} m" in feedback.warnings[0]
    if expected:
        lines, feedback = lay(Z + change, cut_blockages=True)
        opened = lines.reach.scout.dtm.with_more_edits(lines.cuts)
        np.testing.assert_allclose(opened.read(opened.extent)[IN_CHANNEL], Z[IN_CHANNEL], atol=0.15)
        assert len(feedback.warnings) == 1


def test_a_road_with_a_drawn_culvert_is_no_blockage(lay):
    culverts = [{"line": [[570, 150], [630, 150]], "diameter_m": 2}]
    lines, _ = lay(Z + 4 * (np.abs(X - 600) < 10), culverts=culverts, cut_blockages=True)
    assert not lines.blockages and not lines.cuts


def test_a_channel_that_enters_a_clipped_dtm_is_named_unless_it_has_a_flow(lay):
    z, x, y = straight_valley(2000, 1200)
    side = 98 + 0.004 * (y - 600) + 2.0 * (np.abs(x - 1000) > 10) + np.maximum(np.abs(x - 1000) - 40, 0) / 5
    z = np.where(y > 600, np.minimum(z, side), z)
    assert not lay(straight_valley(2000, 1200)[0], point=[100, 600])[1].warnings
    (warning,) = lay(z, point=[100, 600])[1].warnings
    assert "joins the river with no flow" in warning and '"tributaries"' in warning
    fed = [{"line": [[950, 1100], [1050, 1100]], "discharge": 5}]
    assert not lay(z, point=[100, 600], inflows=fed)[1].warnings
