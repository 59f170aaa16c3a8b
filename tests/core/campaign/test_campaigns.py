"""`rivernetwork` and `validate`, on this computer and on a real Dask cluster on the loopback address."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import rasterio
from lmoments3 import distr
from scipy import optimize

from sdh_plugin.core.rivers.network import plan_reaches
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.settings.features import River
from sdh_plugin.core.terrain.raster import Raster
from validation.kit import ROOT, Result, run, write_raster, write_table
from validation.networks import branching_network, on_grid_of, straight_valleys

MAP = "max_depth_T100"


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    """Five reaches of one straight valley: their keys, and their results on this computer."""
    folder = tmp_path_factory.mktemp("valley")
    keys = straight_valleys(folder, 1, 5)
    return keys, run(folder, "rivernetwork", **keys)


def states(result):
    return [item["properties"] for item in json.loads((result.folder / "sites.geojson").read_text())["features"]]


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def started(folder, keys):
    (folder / "job.json").write_text(json.dumps({"format": 1, "job": "rivernetwork", **keys}))
    return psutil.Popen(
        [sys.executable, "-m", "sdh_plugin", "run", str(folder / "job.json"), "--out", str(folder / "out")], cwd=ROOT
    )


def finished_runs(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("out/runs/[!.]*/run.json")}


def test_a_branching_network_flows_downhill_and_is_cut_at_its_large_confluence(tmp_path):
    keys = branching_network(tmp_path, 40)
    with Raster(Path(keys["dtm"])) as dtm:
        strips = plan_reaches([River.parse(river, tmp_path) for river in keys["rivers"]], dtm, 3000, 750, 600).strips
    assert all(strip.river[-1, 0] > strip.river[0, 0] for strip in strips)
    main = [strip for strip in strips if strip.stem == 0]
    assert [strip.area_km2 for strip in main] == [350, 350, 500, 500, 500, 500]
    assert [strip.core[1] for strip in main[:-1]] == [strip.core[0] for strip in main[1:]]
    assert sorted(strip.area_km2 for strip in strips if strip.stem) == [60, 150]


@pytest.mark.slow
def test_the_merged_map_stands_at_normal_depth_with_no_seam_or_mound(valley):
    keys, result = valley
    with Raster(Path(keys["dtm"])) as dtm, rasterio.open(result.folder / f"{MAP}.tif") as merged:
        z = dtm.read(dtm.extent)[:, 0]
        assert merged.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    peak = distr.gum(**distr.gum.lmom_fit(lmom_ratios=[120, 24])).ppf(0.99) * (100 / 500) ** 0.75
    normal = optimize.brentq(
        lambda h: 20 * np.sum(np.maximum(z.min() + h - z, 0) ** (5 / 3)) * 0.004**0.5 / 0.035 - peak, 0, 9
    )
    depths = on_grid_of(keys["dtm"], result.folder / f"{MAP}.tif")[12]
    np.testing.assert_allclose(depths[15:], normal, atol=0.02)
    assert np.isfinite(depths).all()
    assert depths.max() < normal + 0.1  # at the river's source, which no overlap hides
    assert [site["state"] for site in states(result)] == ["done"] * 5
    assert result.summary["volume_error"] < 1e-5
    assert not result.summary["warnings"]


@pytest.mark.slow
def test_backwater_from_beyond_the_overlap_is_warned_of(tmp_path):
    keys = straight_valleys(tmp_path, 1, 2)
    with rasterio.open(keys["dtm"], "r+") as file:  # a dam 700 m below the joint, whose pool reaches past it
        file.write(
            np.maximum(file.read(1, window=((0, 24), (74, 76))), 200 - 0.004 * 800 + 2), 1, window=((0, 24), (74, 76))
        )
    result = run(tmp_path, "rivernetwork", **keys)
    assert states(result)[0]["step_below_m"] > 0.25
    assert 'Raise "overlap_m"' in result.summary["warnings"][-1]


@pytest.mark.slow
def test_only_changed_reaches_run_again_and_a_failed_one_is_reported(tmp_path):
    keys = straight_valleys(tmp_path, 2, 3)
    area, keys["rivers"][1]["area_km2"] = keys["rivers"][1]["area_km2"], None
    first = run(tmp_path, "rivernetwork", out=tmp_path / "out", **keys)
    assert (first.summary["runs_done"], first.summary["runs_failed"]) == (3, 3)
    assert "3 of 6 reaches failed" in first.summary["warnings"][0]
    assert all("area_km2" in site["message"] for site in states(first) if site["state"] == "failed")
    keys["rivers"][1]["area_km2"] = area
    with rasterio.open(keys["dtm"], "r+") as file:
        file.write(file.read(1, window=((30, 31), (5, 6))) + 1, 1, window=((30, 31), (5, 6)))
    second = run(tmp_path, "rivernetwork", out=tmp_path / "out", **keys).summary
    assert (second["runs_done"], second["runs_kept"], second["runs_failed"]) == (4, 2, 0)


@pytest.mark.slow
def test_a_mosaic_far_larger_than_memory_in_feet(valley, tmp_path):
    keys, foot = valley[0], 0.3048
    with Raster(Path(keys["dtm"])) as dtm:
        write_raster(tmp_path / "tile.tif", dtm.read(dtm.extent))
    (tmp_path / "mosaic.vrt").write_text(
        f'<VRTDataset rasterXSize="400000" rasterYSize="400000"><SRS>EPSG:2222</SRS><GeoTransform>0,{20 / foot},0,'
        f'{480 / foot},0,{-20 / foot}</GeoTransform><VRTRasterBand dataType="Float32"><NoDataValue>-9999</NoDataValue>'
        '<SimpleSource><SourceFilename relativeToVRT="1">tile.tif</SourceFilename><SrcRect xOff="0" yOff="0" '
        'xSize="200" ySize="24"/><DstRect xOff="0" yOff="0" xSize="200" '
        'ySize="24"/></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    rivers = [{"line": [[0, 240 / foot], [1600 / foot, 240 / foot]], "area_km2": 100}]
    result = run(tmp_path, "rivernetwork", **{**keys, "dtm": "mosaic.vrt", "rivers": rivers}, dtm_height_unit="m")
    with rasterio.open(result.folder / f"{MAP}.tif") as ours, rasterio.open(valley[1].folder / f"{MAP}.tif") as theirs:
        assert (ours.crs.to_epsg(), ours.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == (2222, "COG")
        assert next(ours.sample([(810 / foot, 250 / foot)])) == pytest.approx(
            next(theirs.sample([(810, 250)])), abs=0.01
        )


@pytest.mark.slow
def test_a_crashed_run_stops_no_other_and_a_killed_job_repeats_none(valley, tmp_path):
    job = started(tmp_path, valley[0])
    until(lambda: len(finished_runs(tmp_path)) == 1 and list(tmp_path.glob("out/runs/.unfinished-*")))
    next(child for child in job.children() if "spawn_main" in " ".join(child.cmdline())).kill()
    until(lambda: len(finished_runs(tmp_path)) >= 2)
    children = job.children()
    job.kill()
    until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children), 10)
    before = finished_runs(tmp_path)
    assert started(tmp_path, valley[0]).wait(300) == 0
    assert before.items() < finished_runs(tmp_path).items()
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["runs_kept"] == len(before)
    np.testing.assert_array_equal(Result(tmp_path / "out", {}).raster(MAP), valley[1].raster(MAP))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_map_although_a_worker_is_killed(valley, tmp_path):
    def dask(*words):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *options, "--scheduler-file", str(tmp_path / "dask.json")]
        return psutil.Popen(command, cwd=ROOT, env={**os.environ, "PYTHONPATH": str(ROOT)}, stderr=subprocess.DEVNULL)

    def computing():
        """Return the worker that is in the middle of a run: it has a file of that run open."""
        for worker in workers:
            with suppress(psutil.Error):
                if any(".unfinished-" in file.path and "runs" in file.path for file in worker.open_files()):
                    return worker
        return None

    scheduler, workers = (
        dask("scheduler", "--port", "0"),
        [dask("worker", "--nthreads", "1", "--no-nanny") for _ in "12"],
    )
    try:
        address = json.loads(until(lambda: (tmp_path / "dask.json").exists() and (tmp_path / "dask.json").read_text()))[
            "address"
        ]
        job = started(tmp_path, {**valley[0], "scheduler": address})
        until(lambda: finished_runs(tmp_path))
        until(computing).kill()
        assert job.wait(300) == 0
    finally:
        for process in (scheduler, *workers):
            with suppress(psutil.Error):
                process.kill()
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["runs_failed"] == 0
    np.testing.assert_array_equal(Result(tmp_path / "out", {}).raster(MAP), valley[1].raster(MAP))
    assert not list(tmp_path.glob("out/runs/.unfinished-*"))


@pytest.mark.slow
def test_a_scheduler_address_that_is_none(valley, tmp_path):
    with pytest.raises(InputError, match='correct "scheduler"'):
        run(tmp_path, "rivernetwork", **valley[0], scheduler="no-such-protocol://127.0.0.1")


@pytest.mark.slow
def test_validate_finds_no_error_where_a_reach_changes_no_flood(valley, tmp_path):
    """A short, steep reach passes each peak as it is. So both sides must give the inflow's own quantiles."""
    hours, peaks = np.arange(-12, 25), {f"{2001 + year}-06-15": 40.0 + 7 * year for year in (3, 0, 5, 1, 4, 2)}
    floods = sorted({**peaks, "2001-09-15": 39.0, "2002-09-15": 20.0}.items())
    times = np.concatenate([np.datetime64(day, "h") + hours for day, _ in floods]).astype("datetime64[s]")
    flows = np.concatenate([10 + (peak - 10) * np.exp(-((hours / 5) ** 2)) for _, peak in floods])
    keys = {
        "record": write_table(tmp_path / "q.csv", time=times, q_m3s=flows),
        "max_duration_h": 6,
        "distribution": "gumbel",
    }
    keys.update(
        dtm=straight_valleys(tmp_path, 1, 1)["dtm"], point=[10, 240], return_periods=[2, 20], levels=1, cell_size_m=40
    )
    keys["sections"] = [{"line": [[400, 0], [400, 480]], "name": "middle"}]
    result = run(tmp_path, "validate", out=tmp_path / "out", **keys)
    assert result.summary["floods_routed"] == 7
    table = pd.read_csv(result.folder / "comparison.csv")
    assert list(table.section) == ["section middle"] * 2 + ["outflow river"] * 2
    expected = distr.gum(**distr.gum.lmom_fit(list(peaks.values()))).ppf([0.5, 0.95] * 2)
    np.testing.assert_allclose([table.fitted_m3s, table.sdh_m3s], [expected] * 2, rtol=0.005)
    np.testing.assert_allclose(table.error_percent, 100 * (1 - table.sdh_m3s / table.fitted_m3s), atol=1e-3)
    again = run(tmp_path, "validate", out=tmp_path / "out", **{**keys, "return_periods": [2, 5, 20]}).summary
    assert (again["runs_done"], again["runs_kept"]) == (1, 9)
