"""From a click to the right river, on real terrain and on generated valleys of many kinds."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdh_plugin.core.geo import geometry
from sdh_plugin.core.rivers import finder, scout
from sdh_plugin.core.rivers.accumulation import DrainageTree, last_nodes
from sdh_plugin.core.rivers.reach import Reach
from sdh_plugin.core.rivers.scout import Scout
from sdh_plugin.core.terrain import synthetic
from sdh_plugin.core.terrain.dtm import Dtm
from validation.kit import pixel_centres, write_raster
from validation.valleys import random_valley, straight_valley


def scout_of(folder, z, pixel):
    return Scout(Dtm(Path(write_raster(folder / "z.tif", z, pixel))))


@pytest.mark.slow
def test_every_listed_click_finds_its_river(data):
    clicks = data.parent / "cases" / "clicks.csv"
    if not clicks.exists():
        pytest.skip(f"no list of clicks at {clicks}")
    for name, rows in pd.read_csv(clicks).groupby("dtm"):
        own = Scout(Dtm(data / name))
        for row in rows.itertuples():
            course, is_sure = finder.river_from(own, np.array([row.x, row.y]))
            assert is_sure, row
            assert np.hypot(*(course.points[0] - (row.x, row.y))) <= row.snap_within, row
            assert course.nearest(np.array([row.downstream_x, row.downstream_y]))[1] <= row.downstream_within, row


@pytest.mark.slow
def test_on_generated_valleys_a_click_is_never_wrong_and_seldom_brings_a_question(tmp_path):
    verdicts = Counter()
    for seed in range(1000, 1060):
        valley = random_valley(seed)
        random = np.random.default_rng(seed)
        clicked = int(len(valley.river) * random.uniform(0.02, 0.7))
        click = valley.river[clicked] + random.normal(0, valley.pixel, 2)
        course, is_sure = finder.river_from(scout_of(tmp_path, valley.z, valley.pixel), click)
        verdicts[is_sure] += 1
        if is_sure:
            near = 4 * valley.width + 6 * valley.pixel
            far_downstream = valley.river[clicked + (len(valley.river) - clicked) * 4 // 5]
            assert np.hypot(*(course.points[0] - click)) < near, (seed, valley.features)
            assert course.nearest(far_downstream)[1] < near, (seed, valley.features)
    assert verdicts[False] <= 3


@pytest.mark.parametrize("click", [(300, 420), (1400, 700), (700, 180), (900, 950)])
def test_a_click_in_the_town_or_on_a_hill_snaps_to_the_meandering_channel(sample, click):
    dtm = Dtm(sample.folder / "synthetic_dtm.tif")
    origin = np.array([dtm.west, dtm.north - synthetic.WIDTH])
    course, is_sure = finder.river_from(Scout(dtm), origin + click)
    x, y = (course.points - origin).T
    assert is_sure
    assert np.abs(y - synthetic.river_y(x)).max() < 25
    assert x[-1] > synthetic.LENGTH - 10
    assert abs(x[0] - click[0]) < 250


@pytest.mark.slow
@pytest.mark.parametrize("click", [(126604, 548310), (124000, 549600)])
def test_the_white_river_is_followed_through_a_road_to_its_outlet(data, click):
    own = Scout(Dtm(data / "floods" / "muncie_white_river" / "dtm.tif"))
    course, is_sure = finder.river_from(own, np.array(click))
    reach = Reach(own, course, 600)
    outlet = np.array([121698, 548160])
    assert is_sure
    assert geometry.project(reach.outflow.line, outlet[None]).distance[0] < 30
    assert reach.inflow.direction @ (outlet - click) > 0


@pytest.mark.slow
def test_the_danube_hardly_falls_so_it_is_found_or_asked_for_and_a_second_point_settles_it(data):
    own = Scout(Dtm(data / "floods" / "danube_deggendorf" / "dtm.tif"))
    click, outlet = np.array([[64800, 11850], [71170, 9535]])
    course, is_sure = finder.river_from(own, click)
    assert not is_sure or course.nearest(outlet)[1] < 200
    reach = Reach(own, finder.river_between(own, finder.snap(own, click), finder.snap(own, outlet)), 2000)
    assert geometry.project(reach.outflow.line, outlet[None]).distance[0] < 30
    assert reach.inflow.direction @ (outlet - click) > 0


@pytest.mark.slow
def test_a_dtm_that_is_larger_than_one_window_is_followed_both_ways_on_its_own_pixels(tmp_path, monkeypatch):
    monkeypatch.setattr(scout, "NODES", 90**2)
    x, y = pixel_centres(12_000, 3000, 5)
    river_y = 1500 + 600 * np.sin(x / 700)
    away = np.abs(y - river_y)
    own = scout_of(tmp_path, 200 - 0.004 * x + 3.0 * (away > 8) + np.minimum(away / 50, 40), 5)
    course, is_sure = finder.river_from(own, np.array([6000, 1500 + 600 * np.sin(6000 / 700)]))
    whole = finder.river_above(own, course, 5000) + course
    assert is_sure and course.points[-1, 0] > 11_950
    assert whole.length - course.length == pytest.approx(5000, rel=0.01)
    assert np.percentile(np.abs(whole.bed - (200 - 0.004 * whole.points[:, 0])), 99) < 0.3


@pytest.mark.slow
def test_upstream_the_main_stem_is_taken_as_pyflwdir_takes_it(data):
    own = Scout(Dtm(data / "terrains" / "sitter.tif"))
    # Each click, and where 70 steps up pyflwdir's `idxs_us_main` lead.
    for click, upstream in (
        ((2748662, 1244588), (2749788, 1243662)),
        ((2750788, 1242612), (2751712, 1241088)),
        ((2752338, 1254588), (2753188, 1253312)),
        ((2741438, 1248188), (2740412, 1247088)),
        ((2745462, 1247212), (2746312, 1246188)),
    ):
        above = finder.river_above(own, finder.river_from(own, np.array(click)).course, 2500)
        assert above.nearest(np.array(upstream))[1] < 100


def test_a_click_in_a_gully_on_the_hillside_means_the_river_below(tmp_path):
    z, x, y = straight_valley(1200, 900)
    gully = np.maximum(4 - np.abs(x - 405) / 8, 0) * np.clip((y - 530) / 50, 0, 1)
    course, is_sure = finder.river_from(scout_of(tmp_path, z - gully, 10), np.array([405, 750]))
    assert is_sure and course.points[-1, 0] > 1150
    assert course.points[0] == pytest.approx([405, 450], abs=60)
    assert np.abs(course.points[:, 1] - 450).max() < 20


def test_a_drainage_tree_counts_what_drains_through_each_node():
    onward = np.array([1, 2, 2, 1, 3, -1, 5])
    tree = DrainageTree(onward)
    assert tree.drained.tolist() == [1, 4, 5, 2, 1, 2, 1]
    assert tree.main_stem(2, 9).tolist() == [2, 1, 3, 4]
    assert last_nodes(onward).tolist() == [2, 2, 2, 2, 2, -1, -1]
