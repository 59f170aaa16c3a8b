import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp, trapezoid

from sdh_plugin.core.records.reservoirs import read_pool_table
from sdh_plugin.core.records.tables import read_discharges
from sdh_plugin.core.reports.page import Page
from sdh_plugin.core.reservoir.level_pool import route
from sdh_plugin.core.reservoir.pool import Orifice, Pool, Spillway
from sdh_plugin.core.reservoir.two_pools import exchange, route_two_pools
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.kinds import WrongValueError
from validation.kit import pixel_centres, run, write_raster, write_table

FOOT = 0.3048
TIMES, FLOWS = 3600.0 * np.array([0, 4, 12, 30]), np.array([0.0, 100, 0, 0])


@pytest.fixture(autouse=True)
def undrawn(request, monkeypatch):
    """Drawing takes most of a small job's time, so only the tests that reach every figure do it."""
    if not request.node.name.startswith(("test_a_record_is", "test_two_closed")):
        monkeypatch.setattr(Page, "figure", lambda *_: None)


def tank(area, outlets=(), floor=0.0):
    return Pool.from_rows("tank", floor + np.array([0, 10.0]), np.array([0, 10.0 * area]), np.zeros(2)).with_outlets(
        outlets
    )


def linear_outflow(times, constant):
    """The triangle as three ramps, each of which gives t - k (1 - exp(-t / k))."""
    since = np.maximum(times[:, None] - TIMES[:3], 0)
    return (since + constant * np.expm1(-since / constant)) @ np.diff(np.r_[0, np.diff(FLOWS) / np.diff(TIMES)])


@pytest.fixture
def keys(tmp_path):
    """A linear reservoir of 2 hours and 36 ha, and a triangular flood."""
    return {
        "table": write_table(tmp_path / "pool.csv", level_m=[50, 60], storage_m3=[0, 3.6e6], outflow_m3s=[0, 500]),
        "inflow": write_table(tmp_path / "inflow.csv", time_s=TIMES, discharge_m3s=FLOWS),
    }


@pytest.mark.parametrize("constant", [1.0, 600.0, 7200.0, 1e6])
@pytest.mark.parametrize("rows", [2, 300])
def test_a_linear_reservoir_is_exact_however_stiff(constant, rows):
    flows = np.linspace(0, 120, rows)
    routed = route(Pool.from_rows("", flows, constant * flows, flows), TIMES, FLOWS, 0)
    assert routed.outflows == pytest.approx(linear_outflow(routed.times, constant), abs=1e-4)
    assert routed.outflows.max() == pytest.approx(linear_outflow(np.arange(108e3), constant).max(), rel=1e-5)
    assert routed.volume_error < 1e-4


def test_the_written_outflow_holds_the_volume(tmp_path, keys):
    result = run(tmp_path, "routereservoir", **keys, drain_h=40)
    times, flows, _ = read_discharges(result.folder / "outflow.csv")
    assert trapezoid(flows, times) == pytest.approx(100 * 12 * 3600 / 2, rel=1e-4)
    assert result.summary["peak_level_m"] == pytest.approx(50 + linear_outflow(np.arange(5e4), 7200).max() / 50)
    assert not result.summary["warnings"]


@pytest.mark.parametrize("scale", ["1x", "1.5x", "5x", "12x"])
def test_hec_hms(tmp_path, data, scale):
    hms = pd.read_csv(data / "reservoir/ModPuls_Validation_May1955.csv").query("scale == @scale")
    inflow = write_table(tmp_path / "inflow.csv", time_hr=hms.time_hr, inflow_cfs=hms.inflow_cfs)
    table = data / "reservoir/jmd_resmodel_best_est.csv"
    summary = run(tmp_path, "routereservoir", inflow=inflow, table=str(table), initial_level_m=3830 * FOOT).summary
    assert summary["peak_level_m"] == pytest.approx(hms.elevation_ft.max() * FOOT, abs=0.1)
    assert summary["volume_error"] < 1e-4

    def puls(step):
        """The peak in cfs by HEC-HMS's method, at a step in seconds."""
        stage, acre_feet, cfs = pd.read_csv(table).to_numpy().T
        indication, outflow, peak = 2 * 43560 * np.interp(3830, stage, acre_feet) / step, 0, 0
        flows = np.interp(np.arange(0, 240 * 3600, step), 3600 * hms.time_hr, hms.inflow_cfs)
        curve = 2 * 43560 * acre_feet / step + cfs
        for pair in flows[1:] + flows[:-1]:
            indication += pair - 2 * outflow
            outflow = np.interp(indication, curve, cfs)
            peak = max(peak, outflow)
        return peak

    # At its step of an hour that method overshoots where the outflow is steep. At a minute it has converged.
    assert puls(3600) == pytest.approx(hms.outflow_cfs.max(), rel=1e-3)
    assert summary["peak_outflow_m3s"] / FOOT**3 == pytest.approx(puls(60), rel=1e-3)


def test_a_time_without_a_unit_is_refused(tmp_path, keys):
    write_table(tmp_path / "inflow.csv", time=[0, 1, 2], discharge_m3s=[0, 5, 0])
    with pytest.raises(InputError, match="neither dates nor a time with its unit"):
        run(tmp_path, "routereservoir", **keys)


def test_a_dated_inflow_in_cfs(tmp_path, data):
    keys = {"inflow": "May_1955.csv", "table": "jmd_resmodel_best_est.csv", "initial_level_m": 3830 * FOOT}
    summary = run(tmp_path, "routereservoir", data / "reservoir", **keys, unit="cfs").summary
    assert summary["peak_inflow_m3s"] == pytest.approx(89456 * FOOT**3)
    assert any("still rises" in text for text in summary["warnings"])


def test_every_design_flood_is_routed_and_can_feed_a_model(tmp_path, keys):
    floods = {"return_period": np.repeat([10, 100], 4), "time_h": np.tile(TIMES / 3600 - 4, 2)}
    keys["inflow"] = write_table(tmp_path / "hydrographs.csv", **floods, discharge_m3s=np.r_[FLOWS, 2 * FLOWS] + 5)
    result, peak = run(tmp_path, "routereservoir", **keys), linear_outflow(np.arange(5e4), 7200).max()
    assert result.summary["peak_outflows_m3s"] == pytest.approx({"10": peak + 5, "100": 2 * peak + 5})
    _, flows, design = read_discharges(result.folder / "outflow.csv", 100)
    assert design and (flows[0], flows.max()) == pytest.approx((5, 2 * peak + 5))


def test_a_level_beyond_the_table_is_reported_and_not_clipped(tmp_path, keys):
    write_table(tmp_path / "pool.csv", level_m=[50, 51], storage_m3=[0, 3.6e5], outflow_m3s=[0, 50])
    summary = run(tmp_path, "routereservoir", **keys).summary
    assert summary["peak_outflow_m3s"] == pytest.approx(linear_outflow(np.arange(5e4), 7200).max())
    assert summary["beyond_table"] and "above the top of pool.csv" in summary["warnings"][0]


def test_a_record_is_routed_beside_its_design_floods(tmp_path, keys, record):
    result = run(tmp_path, "routereservoir", table=keys["table"], record=record, return_periods=[2, 10])
    years = pd.read_csv(result.folder / "annual_peaks.csv")
    # A triangle of 10 h and 30 h through k = 2 h peaks k ln(1 + 3 (1 - exp(-5))) after its own peak.
    kept = 1 - 2 * np.log(1 + 3 * (1 - np.exp(-5))) / 30
    assert years.outflow_m3s.to_numpy() == pytest.approx(kept * years.inflow_m3s.to_numpy(), rel=1e-3)
    assert result.summary["peak_outflows_m3s"]["10"] == pytest.approx(
        kept * result.summary["peak_inflow_m3s"], rel=0.03
    )


def test_orifices_meet_the_textbook_limits():
    deep = 0.6 * np.sqrt(2 * 9.81 * 20)
    assert Orifice(0, 1, None, 2, 0.6).discharge(np.array([20.5])) == pytest.approx(2 * np.pi / 4 * deep, rel=1e-4)
    weir = 2 / 3 * 0.6 * np.sqrt(2 * 9.81) * 3 * 0.5**1.5
    assert Orifice(0, 1, 3, 1, 0.6).discharge(np.array([0.5, 20.5])) == pytest.approx([weir, 3 * deep], rel=1e-4)


def test_a_tank_drains_over_a_weir_as_the_exact_solution():
    routed = route(tank(1e5, [Spillway(2, 10, 1.7)]), np.array([0, 4e4]), np.zeros(2), 5)
    assert routed.levels() == pytest.approx(2 + (3**-0.5 + 17 * routed.times / 2e5) ** -2, abs=5e-4)


def test_the_storage_of_a_cone_is_measured_on_a_dtm(tmp_path, keys):
    x, y = pixel_centres(1000, 1000, 2)
    z = 100 + np.hypot(x - 500, y - 500) / 50
    outline = [[[10, 10], [990, 10], [990, 990], [10, 990]]]
    outlets = write_table(tmp_path / "outlets.csv", level_m=[100, 106], diameter_m=[1, None], width_m=[None, 20])
    given = {
        "inflow": keys["inflow"],
        "outline": outline,
        "outlets": outlets,
        "dtm": write_raster(tmp_path / "z.tif", z, 2),
    }
    rows = pd.read_csv(run(tmp_path, "routereservoir", **given).folder / "table_used.csv").query("101 < level_m < 109")
    depth = rows.level_m.to_numpy() - 100
    assert rows.storage_m3.to_numpy() == pytest.approx(np.pi * 2500 * depth**3 / 3, rel=3e-3)
    expected = 0.6 * np.pi / 4 * np.sqrt(2 * 9.81 * (depth - 0.5)) + 34 * np.maximum(depth - 6, 0) ** 1.5
    assert rows.outflow_m3s.to_numpy()[depth > 2] == pytest.approx(expected[depth > 2], rel=5e-3)
    z[250, 250] = np.nan
    with pytest.raises(InputError, match="no data at 1 of"):
        run(tmp_path, "routereservoir", **{**given, "dtm": write_raster(tmp_path / "hole.tif", z, 2)})


def test_two_pools_agree_with_scipy_through_drowning_and_backflow():
    gate, drain, link = Orifice(0, 1, 4, 1, 0.6), Orifice(0, 0.5, None, 1, 0.6), Spillway(2, 30, 1.7)
    times, flows = np.r_[TIMES, 4e5], np.r_[FLOWS, 0] + 3

    def change(time, levels):
        high, low = np.maximum([levels.max() - 2, levels.min() - 2], 0)
        over = np.sign(levels[0] - levels[1]) * 51 * high**1.5 * (1 - (low / max(high, 1e-12)) ** 1.5) ** 0.385
        out = gate.discharge(levels[:1])[0], drain.discharge(levels[1:])[0]
        return [(np.interp(time, times, flows) - out[0] - over) / 1e5, (over - out[1]) / 3e5]

    routed = route_two_pools(tank(1e5, [gate]), tank(3e5, [drain]), link, times, flows, (0.5, 0))
    exact = solve_ivp(change, (0, 4e5), [0.5, 0], "LSODA", t_eval=routed.times, rtol=1e-6, atol=1e-6).y
    assert exact[1].max() > 3 and (exact[1] - exact[0])[exact[1] > 2].max() > 0.05
    assert np.array([routed.levels(0), routed.levels(1)]) == pytest.approx(exact, abs=3e-3)
    assert routed.volume_error < 1e-4
    assert exchange(link, 3, 1) == pytest.approx(51) == -exchange(link, 1, 3)


def test_small_pools_over_a_deeply_drowned_spillway_act_as_one():
    first = Pool.from_rows("", np.array([0, 5, 7.0]), np.array([0, 5, 7.0]) * 2e4, np.array([0, 0, 100.0]))
    routed = route_two_pools(first, tank(4e4), Spillway(0, 500, 1.7), TIMES, FLOWS, (5, 5))
    assert routed.outflows == pytest.approx(linear_outflow(routed.times, 1200), abs=0.01)
    assert len(routed.times) < 2000  # Runge-Kutta alone is stable only in steps of under a tenth of a second


def test_two_closed_pools_end_level(tmp_path, keys):
    pool = write_table(tmp_path / "closed.csv", level_m=[0, 10], storage_m3=[0, 3e6], outflow_m3s=[0, 0])
    given = {"table": pool, "offline_table": pool, "link_crest_m": 2, "link_length_m": 50, "initial_level_m": 0}
    last = pd.read_csv(run(tmp_path, "routereservoir", inflow=keys["inflow"], **given).folder / "routing.csv").iloc[-1]
    assert (last.level_m, last.offline_level_m) == pytest.approx((2.16e6 / 6e5,) * 2, abs=1e-3)


@pytest.mark.parametrize(
    ("header", "sizes"),
    [
        ("Elevation (ft);Storage (acre-feet);Discharge (cfs)", (0.3048, 1233.4818, 0.02831685)),
        ("Level [m a.s.l.];Volume [hm³];Q [m³/s]", (1, 1e6, 1)),
        ("Elevation (m);Storage (1000 m3);Outflow (l/s)", (1, 1e3, 1e-3)),
        ("Stage (m);Capacity (km3);Flow (cumecs)", (1, 1e9, 1)),
        ("z (m);V (10^6 m^3);release_cms", (1, 1e6, 1)),
    ],
)
def test_a_tables_units_are_read(tmp_path, header, sizes):
    (tmp_path / "t.csv").write_text(f"{header}\n2,5;2;2\n1;1;0\n", "utf-8")
    rows = np.array(read_pool_table(tmp_path / "t.csv", None, None, True, Feedback()))
    assert rows[:, 1] == pytest.approx(np.array([2.5, 2, 2]) * sizes)


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("level,storage,outflow\n1,0,0\n2,5,1", {}, "states no unit.*table_units"),
        ("level_m,storage_gal,outflow_m3s\n1,0,0\n2,5,1", {}, "needs one column of storage"),
        ("level_m,storage_m3,outflow_m3s\n1,0,0\n2,5,2\n3,9,1", {}, "line 4: the outflow falls"),
        ("level_m,storage_m3,outflow_m3s\n1,0,0\n2,5,1\n3,4,2", {}, "line 4: the storage does not rise"),
        ("level_ft,storage_acft,outflow_cfs\n3800,0,0\n3900,5,1", {"initial_level_m": 3830}, "Give it in metres"),
        ("level_m,storage_m3\n100,0\n110,5", {"spillway_crest_m": 5, "spillway_length_m": 9}, "same datum"),
        ("level_m,storage_m3\n100,0\n110,5", {"spillway_crest_m": 105}, 'needs "spillway_length_m"'),
    ],
)
def test_a_wrong_reservoir_is_refused(tmp_path, keys, text, more, message):
    (tmp_path / "pool.csv").write_text(text)
    with pytest.raises((InputError, WrongValueError), match=message):
        run(tmp_path, "routereservoir", **keys, **more)
