"""Networks on which a map could look right and be wrong: confluences, walls, areas, narrow strips and brooks."""

import json
from pathlib import Path

import numpy as np
import pytest
from lmoments3 import distr
from scipy import optimize

from sdh_plugin.core.campaign.strip_features import warn_of_unused_structures, with_own_features
from sdh_plugin.core.rivers.network import plan_reaches
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.features import River
from sdh_plugin.core.settings.jobfile import parse_job
from sdh_plugin.core.terrain.dtm import Dtm
from validation.kit import ROOT, pixel_centres, run, write_raster
from validation.networks import on_grid_of, straight_valleys

CASES = ROOT / "tests" / "cases"
FLOOD = distr.gum(**distr.gum.lmom_fit(lmom_ratios=[120, 24])).ppf(0.99)  # of 500 km2, in 100 years


def case(name):
    keys = json.loads((CASES / name / "job.json").read_text())
    del keys["format"]
    return {**keys, "dtm": str(CASES / name / keys["dtm"])}


def ground(keys):
    with Dtm(Path(keys["dtm"])) as dtm:
        return dtm.read(dtm.extent)


def depths(keys, result):
    return np.nan_to_num(on_grid_of(keys["dtm"], result.folder / "max_depth_T100.tif"))


def sites(result):
    return [item["properties"] for item in json.loads((result.folder / "sites.geojson").read_text())["features"]]


def normal_depth(section, pixel, slope, discharge):
    """Manning's formula, summed over the pixels of a cross-section."""

    def carried(depth):
        return pixel * np.sum(np.maximum(section.min() + depth - section, 0) ** (5 / 3)) * slope**0.5 / 0.035

    return optimize.brentq(lambda depth: carried(depth) - discharge, 0, 20)


@pytest.mark.slow
def test_the_river_below_a_confluence_near_its_end_gets_the_flood_of_both(tmp_path):
    keys = {**case("network_confluence_near_end"), "cell_size_m": 40}
    result = run(tmp_path, **keys)
    peak = FLOOD * 2**0.75
    assert max(site["peak_T100"] for site in sites(result)) == pytest.approx(peak, rel=0.001)
    expected = normal_depth(ground(keys)[:, 375], 20, 0.002, peak)
    assert depths(keys, result)[149, 375] == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    "areas",
    [
        {0: 500, 7800: 1000},
        {0: 500, 300: 1000},
        {0: 100, 3000: 200, 3400: 400, 3700: 800},
        {0: 500, 5000: 590, 6000: 700, 7000: 830},
    ],
)
@pytest.mark.parametrize("spacing", [3000, 10_000])
def test_no_stretch_drains_much_more_than_its_flood_is_made_for(tmp_path, areas, spacing):
    ends = [*areas, 8000]
    rivers = [
        River.parse({"line": [[start, 1010], [end, 1010]], "area_km2": areas[start]}, tmp_path)
        for start, end in zip(ends, ends[1:])
    ]
    with Dtm(Path(case("network_confluence_near_end")["dtm"])) as dtm:
        strips = plan_reaches(rivers, dtm, spacing, spacing / 4, 400).strips
    assert [strip.core[1] for strip in strips[:-1]] == [strip.core[0] for strip in strips[1:]]
    for start, area in areas.items():
        (strip,) = (strip for strip in strips if strip.core[0] <= start + 50 < strip.core[1])
        assert area <= 1.25 * strip.area_km2
    assert strips[-1].area_km2 <= max(areas.values())


@pytest.mark.slow
def test_a_wall_along_three_reaches_keeps_the_land_behind_it_dry(tmp_path):
    keys = {**case("network_long_weir"), "index_flood_m3s": 240}  # the case's own flood only just gets to the wall
    result = run(tmp_path, **keys)
    depth = depths(keys, result)
    section = ground(keys)[:, 60]
    peak = 2 * FLOOD
    assert section.min() + normal_depth(section, 20, 0.004, peak) > section[9] + 0.1  # wet, were there no wall
    assert not depth[:10].any()
    assert depth[12, 15:] == pytest.approx(normal_depth(section[10:], 20, 0.004, peak), abs=0.05)
    assert not result.summary["warnings"]


def test_each_strip_gets_the_structures_that_it_can_hold_and_the_rest_are_warned_of(tmp_path):
    keys = case("network_long_weir")
    keys["bridges"] = [{"line": [[100, -900], [100, 1400]], "soffit_m": 205, "deck_m": 206}]
    keys["culverts"] = [{"line": [[1200, 300], [1200, 470]], "diameter_m": 1, "name": "far"}]
    settings = parse_job(keys, tmp_path)
    with Dtm(settings.dtm) as dtm:
        strips = plan_reaches(settings.rivers, dtm, 800, 300, 200).strips
        own = [with_own_features(settings, dtm, strip) for strip in strips]
    assert [(len(reach.weirs), len(reach.bridges)) for reach in own] == [(1, 1), (1, 0), (1, 0)]
    feedback = Feedback()
    warn_of_unused_structures(settings, own, feedback)
    assert "No reach's strip holds culvert far" in feedback.warnings[0]


@pytest.mark.parametrize("source", [{}, {"index_flood_m3s": None, "l_cv": None, "peaks_m3s": [60]}])
def test_one_given_flood_for_rivers_of_very_different_areas_is_refused(tmp_path, source):
    with pytest.raises(InputError, match=r'from 5 to 500 km².*Give "area_km2"'):
        run(tmp_path, **{**case("network_same_flood"), **source})


@pytest.mark.slow
def test_a_strip_widens_until_it_holds_its_flood_and_a_kept_run_stays_right(tmp_path):
    keys = {**straight_valleys(tmp_path, 1, 1), "width_m": 120}
    x, y = pixel_centres(800, 480, 20)
    away = np.abs(y - 240)
    z = 200 - 0.004 * x + 0.5 * (away > 20) + 3 * (away > 160)
    write_raster(tmp_path / "valleys.tif", z, 20, crs="EPSG:32632")
    result = run(tmp_path, "rivernetwork", out=tmp_path / "out", **keys)
    assert [site["width_m"] for site in sites(result)] == [240]
    depth = depths(keys, result)[:, 15:]
    assert ((depth > 0) == (away < 160)[:, 15:]).all()
    assert depth[12] == pytest.approx(normal_depth(z[:, 0], 20, 0.004, FLOOD * 0.2**0.75), abs=0.02)
    assert not result.summary["warnings"]

    (narrow,) = tmp_path.glob("out/runs/*[0-9]_240/run.json")
    written = narrow.stat().st_mtime_ns
    # Ground that only the wider run has read.
    write_raster(tmp_path / "valleys.tif", z + 3 * (away > 140), 20, crs="EPSG:32632")
    changed = run(tmp_path, "rivernetwork", out=tmp_path / "out", **keys)
    assert not depths(keys, changed)[away > 140].any()
    assert narrow.stat().st_mtime_ns == written


@pytest.mark.slow
def test_a_shallow_brook_beside_a_larger_river_gets_its_own_flood(tmp_path):
    keys = case("network_shallow_tributary")
    result = run(tmp_path, **keys)
    with Dtm(Path(keys["dtm"])) as dtm, Dtm(result.folder / "max_depth_T100.tif") as depths:
        brook = np.c_[np.arange(100, 1900, dtm.pixel), np.full(round(1800 / dtm.pixel), 800)]
        assert (depths.values_at(brook) > 0.3).all()
