"""Inflow lines inside the terrain, and outflows with no condition."""

import json

import numpy as np
import pytest

from sdh_plugin.core.geo import geometry
from sdh_plugin.core.hydraulics.scenario import build_scenario
from sdh_plugin.core.hydraulics.scenario_run import CHECKPOINT
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.jobfile import parse_job
from sdh_plugin.core.solver import checkpoint
from sdh_plugin.core.solver.devices import build_program, choose_device
from sdh_plugin.core.solver.engine import Solver
from validation.kit import ROOT, G, pixel_centres, run, write_raster

CASE = ROOT / "tests" / "cases" / "inflow_inside"
NORMAL = (25 * 0.025 / 0.001**0.5) ** 0.6


def case(**inflow):
    keys = json.loads((CASE / "job.json").read_text())
    del keys["format"]
    keys["inflows"][0].update(inflow)
    return {**keys, "inputs": CASE}


def entering(folder, z, line, outflows=(), **inflow):
    """Return the direction in which an inflow enters a terrain of 5 m pixels, and what was said of it."""
    keys = {"job": "simulate", "dtm": write_raster(folder / "z.tif", z, 5, crs="EPSG:32632"), "duration_s": 1}
    keys["inflows"] = [{"line": np.asarray(line).tolist(), "discharge": 10, **inflow}]
    keys["outflows"] = [{"line": np.asarray(drawn).tolist(), "slope": 0.001} for drawn in outflows]
    feedback = Feedback()
    (entry,) = build_scenario(parse_job(keys, folder), feedback).site.entries.values()
    return entry.directions[0], feedback


def test_a_river_that_enters_inside_the_terrain_stands_at_normal_depth(tmp_path):
    result = run(tmp_path, **case())
    assert result.raster("max_depth")[21:39] == pytest.approx(NORMAL, rel=0.025)
    assert not result.summary["warnings"]


def test_the_user_can_overrule_the_direction_and_is_told_of_a_wrong_one(tmp_path):
    quick = {"cell_size_m": 20, "duration_s": 10}
    line = [[500200, 5000100], [500200, 5000200]]
    at_rest = run(tmp_path, **{**case(line=line, flows_to="none"), **quick})
    # Water at rest must hold the flowing river's momentum by its pressure alone.
    assert at_rest.raster("max_depth")[30, 25] == pytest.approx((NORMAL**2 + 2 * 25**2 / G / NORMAL) ** 0.5, rel=0.05)
    assert not at_rest.summary["warnings"]
    before, after = run(tmp_path, **{**case(line=line, flows_to="west"), **quick}).summary["warnings"]
    assert "the river seems to flow east" in before
    assert "higher on that side of the line" in after


@pytest.mark.parametrize("degrees", [0, 40, 115, 180, 250, 315])
@pytest.mark.parametrize(("slope", "has_outflow"), [(0.002, False), (0, True), (0.002, True)])
def test_the_direction_is_found_from_the_fall_or_the_outflow(tmp_path, degrees, slope, has_outflow):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    left = geometry.left_of(along)
    offsets = np.stack(pixel_centres(500, 500, 5), axis=-1) - 250
    z = 50 - slope * offsets @ along + np.clip((np.abs(offsets @ left) - 20) / 5, 0, 6)
    z += np.random.default_rng(degrees).normal(0, 0.05, z.shape)
    across = np.outer([30, -30] if degrees % 2 else [-30, 30], left)
    direction, feedback = entering(tmp_path, z, 250 - 80 * along + across, [250 + 200 * along + across] * has_outflow)
    assert direction == pytest.approx(along)
    assert not feedback.warnings


def test_a_bend_that_runs_away_from_the_outflow_is_followed(tmp_path):
    x, y = pixel_centres(500, 300, 5)
    river = np.array([[0, 250], [400, 250], [400, 150], [100, 150], [100, 50], [500, 50]], float)
    along, distance, _ = geometry.project(river, np.c_[x.ravel(), y.ravel()])
    z = (50 - 0.0005 * along + 2 * (distance > 15)).reshape(x.shape)
    direction, _ = entering(tmp_path, z, [[250, 130], [250, 170]], [[[500, 20], [500, 80]]])
    assert direction == pytest.approx([-1, 0])


@pytest.mark.parametrize("ground", ["plain", "hillside", "lake", "along the river"])
def test_water_enters_at_rest_where_the_line_crosses_no_river(tmp_path, ground):
    x, y = pixel_centres(400, 400, 5)
    z = {
        "plain": 0 * x,
        "hillside": -0.01 * x,
        "lake": 3.0 * (np.hypot(x - 200, y - 200) > 180),
        "along the river": 0.002 * y + 3 * (np.abs(x - 200) > 20),
    }[ground]
    direction, feedback = entering(tmp_path, z, [[200, 160], [200, 240]], [[[400, 0], [400, 400]]])
    assert not direction.any()
    assert any("at rest, since it does not cross a channel" in note for note in feedback.notes)


def test_doubt_and_a_direction_that_cannot_be_used_are_told(tmp_path):
    x, y = pixel_centres(400, 100, 5)
    z = 50 - 0.002 * x + 5 * (np.abs(y - 50) > 20)
    line = [[200, 25], [200, 75]]
    direction, feedback = entering(tmp_path, z, line, [[[0, 0], [0, 100]]])
    assert not direction.any()
    assert "the valley falls one way and the outflow lies the other" in feedback.warnings[0]
    assert "changes nothing" in entering(tmp_path, z, [[0, 25], [0, 75]], flows_to="east")[1].warnings[0]
    with pytest.raises(InputError, match=r"runs along the line\. Give west or east"):
        entering(tmp_path, z, line, flows_to="north")


def test_a_closed_edge_downstream_is_still_warned_of(tmp_path):
    keys = {**case(), "outflows": None, "initial": "dry", "cell_size_m": 20, "duration_s": 300}
    (warning,) = run(tmp_path, **keys).summary["warnings"]
    assert "100 m of the terrain's closed edge" in warning
    assert "(5011" in warning


@pytest.mark.parametrize("flows_to", [None, "none"])
def test_a_checkpoint_resumes_with_its_inflow_as_it_was(tmp_path, flows_to):
    """Earlier releases let such an inflow enter at rest, and so saved fewer meters."""

    def scenario(saved=None, **inflow):
        keys = case(**inflow)
        return build_scenario(parse_job(keys, keys.pop("inputs")), Feedback(), saved)

    stopped = scenario(flows_to=flows_to).model
    solver = Solver(stopped, build_program(choose_device()))
    checkpoint.save(tmp_path / CHECKPOINT, solver, *scenario().fingerprint, {})
    resumed = scenario(checkpoint.load(tmp_path / CHECKPOINT)).model
    np.testing.assert_array_equal(resumed.lines[0].cells, stopped.lines[0].cells)


def test_an_outflow_with_no_condition_is_a_free_fall_and_the_log_says_so(tmp_path):
    keys = {**case(), "cell_size_m": 20, "duration_s": 10}
    del keys["outflows"][0]["slope"]
    result = run(tmp_path, **keys)
    assert (25**2 / G) ** (1 / 3) < result.raster("max_depth")[30, -1] < 0.8 * NORMAL
    (warning,) = result.summary["warnings"]
    assert "outflow 1, so it is a free fall" in warning
