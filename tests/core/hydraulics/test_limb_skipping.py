"""Skipping limbs where the boundaries peak at different times."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from sdh_plugin.core.hydraulics.peak_times import first_and_last_peak, warn_of_missed_peaks
from sdh_plugin.core.hydraulics.ponds import pond_depths
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.solver.columns import Kind
from sdh_plugin.core.solver.model import LinkedLine, Model
from validation.kit import ROOT, Basin, pixel_centres, run, write_raster, write_table
from validation.valleys import straight_valley

CASE = ROOT / "tests" / "cases" / "late_tributary_skipped"
HOUR = 3600


def model_of(hours, values, step=HOUR, noise=0.0, kind=Kind.INFLOW):
    times = np.arange(hours[0] * HOUR, hours[-1] * HOUR + 1, step)
    series = np.interp(times / HOUR, hours, values) + np.random.default_rng(1).uniform(-noise, noise, len(times))
    return Model(None, None, [LinkedLine("inflow brook", kind, None, {}, times=times, series=np.c_[series, series])])


@pytest.mark.parametrize(("step", "noise"), [(HOUR, 0), (60, 0), (1, 0), (60, 1)])
@pytest.mark.parametrize(
    ("hours", "values", "expected"),
    [
        ([-40, 0, 60], [5, 200, 5], (0, 0)),
        ([-40, 8, 30, 60], [5, 5, 200, 5], (0, 30)),
        ([-40, -12, 60], [5, 200, 5], (-12, 0)),
        ([-40, -20, -10, 0, 10, 25, 60], [5, 90, 40, 200, 40, 90, 5], (-20, 25)),
        ([-40, 60], [5, 200], (0, 50)),
    ],
)
def test_the_peaks_are_found_whatever_the_time_step_or_noise(hours, values, expected, step, noise):
    found = first_and_last_peak(model_of(hours, values, step, noise), -30 * HOUR, 50 * HOUR)
    assert np.divide(found, HOUR) == pytest.approx(expected, abs=1 if noise else 0.25)


def test_a_steady_boundary_has_no_peak_and_a_tide_has_many():
    assert first_and_last_peak(model_of([-40, 60], [50, 50], 60, 0.04), -30 * HOUR, 50 * HOUR) == (0, 0)
    hours = np.arange(-39, 60, 6)
    tide = model_of(hours, 100 + np.arange(len(hours)) % 2, 60, kind=Kind.LEVEL)
    assert first_and_last_peak(tide, -27 * HOUR, 45 * HOUR) == (-21 * HOUR, 39 * HOUR)


def test_a_peak_beyond_the_design_hydrograph_is_warned_of():
    feedback = Feedback()
    model = model_of([-40, 8, 30, 60], [5, 5, 200, 5])
    warn_of_missed_peaks(model, -30 * HOUR, 50 * HOUR, feedback)
    assert not feedback.warnings
    warn_of_missed_peaks(model, -30 * HOUR, 5 * HOUR, feedback)
    assert "inflow brook peaks at 30.0 h" in feedback.warnings[0]


@pytest.mark.slow
def test_a_late_tributary_written_by_the_minute_is_routed(tmp_path):
    keys = json.loads((CASE / "job_minutely.json").read_text())
    del keys["format"]
    result = run(tmp_path, inputs=CASE, **{**keys, "cell_size_m": 30})
    river = pd.read_csv(result.folder / "hydrographs.csv")
    tributary = pd.read_csv(CASE / "hourly.csv")
    peak = (tributary.discharge_m3s + np.interp(tributary.time_s / HOUR, river.time_h, river.discharge_m3s)).max()
    # A bed 60 m wide between banks of 1 in 5.
    normal = optimize.brentq(lambda h: (60 * h ** (5 / 3) + 3.75 * h ** (8 / 3)) * 0.001**0.5 / 0.035 - peak, 0, 3)
    assert result.raster("max_depth_T100")[50, 50:] == pytest.approx(normal, rel=0.08)
    start, end = result.summary["runs"]["100"]["routed_h"]
    assert -2 < start < 0
    assert 30 < end < 32


@pytest.mark.slow
@pytest.mark.parametrize(("lag", "culvert"), [(-2, False), (-2, True)])
def test_skipping_keeps_the_depths_of_a_lagged_tributary_and_of_slow_storage(tmp_path, lag, culvert):
    x, y = pixel_centres(600, 320, 20)
    z = 50 - 0.001 * x + np.clip((np.abs(y - 80) - 30) / 5, 0, 4)
    polder = (np.abs(x - 400) < 100) & (y > 160) & (y < 300)
    flood = write_table(tmp_path / "q.csv", time_h=np.add([-9, 0, 9], lag), discharge_m3s=[0, 150, 0])
    keys = {
        "dtm": write_raster(tmp_path / "z.tif", np.where(polder, 49.9, z), 20),
        "point": [30, 80],
        "levels": 1,
        "return_periods": [100],
        "peaks_m3s": [60],
        "theta_h": 2,
        "inflows": [{"line": [[200, 40], [200, 120]], "discharge": flood}],
        "culverts": [{"line": [[410, 90], [410, 210]], "diameter_m": 1}] * culvert,
    }
    skipped, whole = (run(tmp_path, "floodmap", **keys, skip_limbs=skip) for skip in (True, False))
    depths = [np.nan_to_num(result.raster("max_depth_T100")) for result in (skipped, whole)]
    np.testing.assert_allclose(*depths, atol=0.02)
    assert (np.median(depths[0][polder]) > 0.5) == culvert
    assert culvert or skipped.summary["cell_steps"] < whole.summary["cell_steps"] / 2


def test_the_ponds_on_a_rivers_way_start_full_and_a_hollow_beside_it_dry(tmp_path):
    z, x, y = straight_valley()
    hollow = (np.abs(x - 900) < 30) & (np.abs(y - 200) < 10)
    z = np.where(np.abs(x - 600) < 10, np.maximum(z, 100), z) - 3 * hollow
    lines = {"inflows": [{"line": [[0, 130], [0, 170]], "discharge": 5}], "outflows": [[[1200, 0], [1200, 300]]]}
    model = Basin(tmp_path, z, 10, **lines).solver.model
    cells = model.grid.locate(np.stack([x, y], axis=-1))
    expected = np.where(x < 600, np.maximum(100 - z, 0), 0)
    np.testing.assert_allclose(pond_depths(model, 0)[cells], expected, atol=1e-3)
