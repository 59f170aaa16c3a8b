"""Return periods that share a device."""

import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from sdh_plugin.core.hydraulics import flood_model
from sdh_plugin.core.solver.devices import build_program
from sdh_plugin.core.solver.engine import Solver
from sdh_plugin.core.solver.sharing import Sharing, StoppedError, runs_that_fill
from validation.kit import Basin, run, write_raster
from validation.valleys import normal_depth, straight_valley

PEAKS = {10: 30, 50: 45, 100: 60}


@pytest.mark.parametrize("marches", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_floods_side_by_side_are_those_run_in_turn(tmp_path, monkeypatch, marches):
    dtm = write_raster(tmp_path / "dtm.tif", straight_valley(length=600)[0], 10)
    keys = {"dtm": dtm, "point": [50, 150], "manning": 0.035}
    keys.update(peaks_m3s=list(PEAKS.values()), return_periods=list(PEAKS), theta_h=1, mesh_interval_s=900)
    monkeypatch.setattr(flood_model, "build_program", partial(build_program, marches=marches))
    results = []
    for at_once in (1, 3):
        monkeypatch.setattr(flood_model, "runs_that_fill", lambda device, blocks, count=at_once: count)
        results.append(run(tmp_path, "floodmap", cell_size_m=10, **keys))
    in_turn, together = results
    assert together.summary["cell_steps"] == in_turn.summary["cell_steps"]
    assert together.summary["warnings"] == in_turn.summary["warnings"]
    for period, peak in PEAKS.items():
        depth = together.raster(f"max_depth_T{period}")
        np.testing.assert_array_equal(depth, in_turn.raster(f"max_depth_T{period}"))
        assert depth[15, 35] == pytest.approx(normal_depth(peak), rel=0.03)
        meshes = {(result.folder / f"mesh_T{period}.nc").read_bytes() for result in results}
        assert len(meshes) == 1
    assert not list(together.folder.glob("*.steps"))


@pytest.mark.parametrize(("units", "blocks", "runs"), [(1, 10, 1), (2, 10, 3), (2, 200, 2), (2, 300, 1), (16, 300, 7)])
def test_only_grids_that_leave_the_device_idle_share_it(units, blocks, runs):
    assert runs_that_fill(SimpleNamespace(max_compute_units=units), blocks) == runs


@pytest.mark.parametrize(("units", "parts"), [(8, [2, 3, 3]), (2, [1, 1, 1])])
def test_the_compute_units_are_parted_among_the_threads(units, parts):
    sharing, together, found = Sharing(), threading.Barrier(3), []

    def work():
        with sharing.joined():
            together.wait()
            found.append(sharing.own_units(units))
            together.wait()

    threads = [threading.Thread(target=work) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(found) == parts and sharing.own_units(units) == units


def test_a_stopped_solver_ends_at_its_next_batch(tmp_path):
    alone = Basin(tmp_path, np.zeros((16, 16))).solver
    sharing = Sharing()
    solver = Solver(alone.model, alone.program, sharing)
    solver.start(0)
    sharing.stop()
    with pytest.raises(StoppedError):
        solver.run_until(10)
