"""Whatever changes a run's results changes its fingerprint, and nothing else does."""

import json
import shutil

import numpy as np
import pytest
import rasterio.shutil

from sdh_plugin.core.campaign import kept_runs
from sdh_plugin.core.campaign.event_run import EventRun, EventSetup
from sdh_plugin.core.hydraulics import fingerprint
from sdh_plugin.core.hydraulics.limb_skipping import Span
from sdh_plugin.core.hydraulics.scenario import build_scenario
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.floodmap import Validate
from sdh_plugin.core.settings.hydraulics import Simulate
from sdh_plugin.core.solver.model import TimeSeries
from validation.kit import pixel_centres, run, write_raster, write_table

LINE = [[0, 0], [0, 32]]
JOB = {
    "grid": "grid.json",
    "duration_s": 10,
    "manning": "n.vrt",
    "initial": {"depth": "start.tif"},
    "inflows": [{"line": LINE, "discharge": "q.csv"}],
}


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "job"
    folder.mkdir()
    for name, value in (("z", 5), ("n", 0.03), ("start", 1)):
        write_raster(folder / f"{name}.tif", np.full((32, 32), value))
    rasterio.shutil.copy(folder / "n.tif", folder / "n.vrt", driver="VRT")
    write_table(folder / "q.csv", time_s=[0, 10], discharge_m3s=[1, 2])
    grid = {"format": 1, "dtm": "z.tif", "outline": [0, 32, 32, 32], "cell_size_m": 2, "blocks": [[0, 0, 0]]}
    (folder / "grid.json").write_text(json.dumps(grid))
    return folder


def of_job(folder, **keys):
    return build_scenario(Simulate.parse({**JOB, **keys}, folder), Feedback()).fingerprint


@pytest.mark.parametrize("name", ["z", "n", "start"])
def test_one_pixel_of_a_saved_grids_dtm_of_a_mosaics_tile_or_of_the_start_counts(folder, name):
    before = of_job(folder)
    with rasterio.open(folder / f"{name}.tif", "r+") as file:
        file.write(1.001 * file.read(1, window=((3, 4), (3, 4))), 1, window=((3, 4), (3, 4)))
    assert of_job(folder) != before


def test_keys_series_and_cells_count(folder):
    found = [of_job(folder), of_job(folder, duration_s=9), of_job(folder, edges="open")]
    write_table(folder / "q.csv", time_s=[0, 10], discharge_m3s=[1, 2.5])
    found.append(of_job(folder))
    run(folder, "buildgrid", out=folder, dtm="z.tif", cell_size_m=4, levels=1)
    assert len({*found, of_job(folder)}) == 5


def test_the_folder_and_the_checkpoints_interval_do_not_count(folder, tmp_path):
    assert of_job(shutil.copytree(folder, tmp_path / "moved"), checkpoint_interval_s=1) == of_job(folder)


def event_run(folder, record, ditch_width):
    x, y = pixel_centres(320, 160)
    z = 10 - 0.004 * x + 0.05 * np.abs(y - 80) - 1.0 * ((y > 81) & (y < 81 + ditch_width))
    keys = {"dtm": write_raster(folder / "z.tif", z), "record": record, "point": [8, 82], "cell_size_m": 16}
    setup = EventSetup(Validate.parse(keys, folder), 10, 600, f"{folder} {ditch_width}")
    return EventRun("flood", setup, TimeSeries.constant(2), Span(-30, 30))


def test_validate_repeats_its_runs_for_a_wider_ditch_inside_the_cells_and_for_a_new_scheme(
    tmp_path, record, monkeypatch
):
    def state(ditch_width):
        return kept_runs.perform(event_run(tmp_path, record, ditch_width), tmp_path, None).state

    assert [state(1), state(1), state(3), state(3)] == ["done", "kept", "done", "kept"]
    monkeypatch.setattr(fingerprint, "SCHEME_VERSION", fingerprint.SCHEME_VERSION + 1)
    assert state(3) == "done"
