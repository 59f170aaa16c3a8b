import netCDF4
import numpy as np
import pandas as pd
import pytest
from lmoments3 import distr
from rasterio.crs import CRS
from rasterio.transform import Affine
from rasterio.warp import transform

from sdh_plugin.core.geo.snapping import Place
from sdh_plugin.core.hydrology.drained_area import drained_area
from sdh_plugin.core.hydrology.hydrograph.curves import Reduction
from sdh_plugin.core.records.gridded import Wanted, read_cell
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.kinds import WrongValueError
from sdh_plugin.core.settings.ungauged import Ungauged
from validation.kit import pixel_centres, run, write_raster
from validation.networks import straight_valleys

GIVEN = {"index_flood_m3s": 100, "l_cv": 0.2, "theta_h": 10}
DEGREES, UTM = CRS.from_epsg(4326), CRS.from_epsg(32632)


def hydrograph(result, period=100):
    table = pd.read_csv(result.folder / "hydrographs.csv")
    return table[table.return_period == period][["time_h", "discharge_m3s"]].to_numpy().T


def test_given_parameters_scaled_by_area_give_a_symmetric_bacchi_wave(tmp_path):
    keys = {"area_km2": 100, "site_area_km2": 400, "area_exponent": 0.5, "theta_exponent": 0.5, "preset": "raffaele"}
    hours, flows = hydrograph(run(tmp_path, "ungauged", **GIVEN, **keys))
    peak = 2 * distr.gum(**distr.gum.lmom_fit(lmom_ratios=[100, 20])).ppf(0.99)
    np.testing.assert_allclose(flows, flows[::-1])
    assert flows.max() == pytest.approx(peak)
    assert np.interp(np.linspace(-12, 12, 2000), hours, flows).mean() == pytest.approx(
        peak * Reduction(20)(24), rel=1e-3
    )


@pytest.mark.slow
def test_the_nearest_gauge_is_scaled_to_the_area_in_the_rivers_field(record, tmp_path):
    gauges = [{"point": [9.1, 45], "record": record, "area_km2": 200}, {"point": [9, 45.08], "record": "none.csv"}]
    rivers = [{"line": [[9, 44], [9, 46]], "area_km2": 300}, {"line": [[9.01, 44], [9.01, 46]], "area_km2": 5}]
    keys = {"distribution": "gumbel", "point": [9.001, 45], "crs": "EPSG:4326", "rivers": rivers}
    at_gauge = hydrograph(run(tmp_path, "hydrographs", record=record, distribution="gumbel"))
    scaled = hydrograph(run(tmp_path, "ungauged", gauges=gauges, **keys))
    np.testing.assert_allclose(scaled, at_gauge * [[1.5**0.35], [1.5**0.75]], rtol=1e-6)
    with pytest.raises(InputError, match="without its own area"):
        run(tmp_path, "ungauged", record=record, **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "exactly one of"),
        ({"index_flood_m3s": 100, "l_cv": 0.2}, "theta_h"),
        ({"peaks_m3s": [100], "theta_h": 5}, "each of the"),
        ({**GIVEN, "distribution": "gev"}, "regional_skewness"),
        ({**GIVEN, "accumulation": ".", "point": [0, 0]}, "accumulation_unit"),
        ({"discharge_grid": "."}, '"point" is missing'),
    ],
)
def test_incomplete_sources(tmp_path, keys, words):
    with pytest.raises(WrongValueError, match=words):
        run(tmp_path, "ungauged", **keys)


def area_at(folder, point, crs=None, **keys):
    feedback = Feedback()
    settings = Ungauged.parse({**GIVEN, "point": point, **keys}, folder)
    return drained_area(settings, Place(tuple(point), crs), feedback), " ".join(feedback.warnings)


def test_a_point_on_a_tributary_keeps_to_it_in_an_accumulation_raster(tmp_path):
    cells = np.ones((20, 20))
    cells[10], cells[:10, 8] = 50_000, 9999
    write_raster(tmp_path / "a.tif", cells, transform=Affine(100, 0, 500_000, 0, -100, 5_002_000), crs=UTM)
    keys = {"accumulation": "a.tif", "accumulation_unit": "cells"}
    area, warnings = area_at(tmp_path, list(np.ravel(transform(UTM, DEGREES, [500_880], [5_001_130]))), DEGREES, **keys)
    assert area == pytest.approx(99.99)
    assert "One of 500 km²" in warnings
    assert area_at(tmp_path, [501_500, 5_000_820], **keys) == (pytest.approx(500), "")
    with pytest.raises(InputError, match="does not cover"):
        area_at(tmp_path, [9, 45], **keys)


@pytest.mark.slow
def test_the_area_from_a_dem_of_a_roofed_valley(tmp_path, monkeypatch):
    """Between ridges 2 km apart, all ground from the valley's head to a gorge 5 km below drains through that."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling pyflwdir takes far longer than this small DEM does
    x, y = pixel_centres(8000, 4050, 50)
    away = np.abs(y - 2025)
    z = 500 + 0.1 * np.minimum(away, 2000 - away) - 0.001 * np.abs(x - 1000)
    z += 0.2 * np.maximum(600 - np.abs(x - 6000), 0) * (away > 0)
    z[30:33, 60:63] = np.nan
    write_raster(tmp_path / "dem.tif", z, 50, crs=UTM)
    area, warnings = area_at(tmp_path, [5990, 2030], catchment_dem="dem.tif")
    assert (area, warnings) == (pytest.approx(5 * 2, rel=0.04), "")  # the ridges' own pixels can go either way
    write_raster(tmp_path / "cut.tif", z[:, 40:], 50, crs=UTM)
    assert "reaches the edge" in area_at(tmp_path, [3990, 2030], catchment_dem="cut.tif")[1]


def write_grid(path, layout, years=range(1990, 2000), calendar="standard"):
    """A synthetic model of 0.1 degree cells round 3 W, 45 N: a main river along a row, and one a tenth of it beside."""
    lon, lat, days = (
        -3 + 0.1 * np.arange(-3, 4),
        45 - 0.1 * np.arange(-2, 3),
        {"standard": 365.25, "360_day": 360}[calendar],
    )
    times = np.arange(np.ceil(days * (years[0] - 1990)), days * (years[-1] - 1989))
    flows = 1 + (100 + 10 * (times // days)) * np.exp(-(((times % days - 150) / 3) ** 2))
    sizes = np.full((5, 7), 0.001)
    sizes[2], sizes[1] = 1, 0.1
    with netCDF4.Dataset(path, "w") as file:
        clock, north, east = {"glofas": ("valid_time", "latitude", "longitude"), "chym": ("time", "iy", "jx")}[layout]
        for name, size in zip((clock, north, east), (len(times), 5, 7)):
            file.createDimension(name, size)

        def add(name, dimensions, values, **attributes):
            file.createVariable(name, "f8", dimensions).setncatts(attributes)
            file[name][:] = values

        add(clock, (clock,), 24 * times, units="hours since 1990-01-01", calendar=calendar)
        if layout == "glofas":
            add(north, (north,), lat)
            add(east, (east,), lon % 360)
            add("uparea", (north, east), 5e9 * sizes, units="m2")
        else:
            for name, values in zip(("lon", "lat"), np.meshgrid(lon, lat)):
                add(name, (north, east), values)
        add("dis", (clock, north, east), flows[:, None, None] * sizes, units="m**3 s**-1")
    return flows


@pytest.mark.parametrize("layout", ["glofas", "chym"])
def test_the_point_snaps_to_the_right_river_cell(tmp_path, layout):
    flows = write_grid(tmp_path / "q.nc", layout)

    def share(lat, **wanted):
        return read_cell(tmp_path / "q.nc", Place((-3.01, lat), DEGREES), Wanted(**wanted), Feedback()).values / flows

    assert share(44.92) == pytest.approx(1)  # from a hillside
    assert share(45.09) == pytest.approx(0.1)
    if layout == "glofas":
        assert share(45.09, area=4700) == pytest.approx(1)
        with pytest.raises(InputError, match="no cell near the point drains"):
            share(45.09, area=60)
    with pytest.raises(InputError, match="does not cover"):
        share(47)


def test_a_folder_of_a_climate_models_years_with_the_preset(tmp_path):
    (tmp_path / "model").mkdir()
    for year in range(1990, 2000):
        write_grid(tmp_path / "model" / f"{year}.nc", "chym", [year], "360_day")
    point = list(np.ravel(transform(DEGREES, "EPSG:32630", [-3], [45])))
    keys = {"discharge_grid": "model", "point": point, "crs": "EPSG:32630", "preset": "raffaele", "theta_h": 50}
    summary = run(tmp_path, "ungauged", **keys).summary
    expected = distr.gum(**distr.gum.lmom_fit(101 + 10 * np.arange(10.0))).ppf(0.99)
    assert (summary["years"], summary["distribution"], summary["peaks_m3s"]["100"]) == (
        10,
        "gumbel",
        pytest.approx(expected),
    )


def test_lisfloods_own_file(data):
    path = data / "formats/netcdf/lisflood_usecase_dis.nc"
    with netCDF4.Dataset(path) as file:
        flows = file["dis"][:]
        row, column = np.unravel_index(flows.mean(axis=0).argmax(), flows.shape[1:])
        point = transform("EPSG:3035", DEGREES, [file["x"][column] + 900], [file["y"][row]])
    record = read_cell(path, Place(tuple(np.ravel(point)), DEGREES), Wanted(), Feedback())
    np.testing.assert_array_equal(record.values, flows[:, row, column])
    assert (record.step, str(np.datetime64(int(record.times[0]), "s"))) == (86400, "2016-01-02T06:00:00")


def test_a_click_on_an_ungauged_river_gives_a_map(tmp_path):
    keys = straight_valleys(tmp_path, 1, 2)
    result = run(
        tmp_path,
        "floodmap",
        dtm=keys["dtm"],
        rivers=keys["rivers"],
        point=[50, 250],
        **GIVEN,
        area_km2=1600,
        return_periods=[100],
    )
    peak = distr.gum(**distr.gum.lmom_fit(lmom_ratios=[100, 20])).ppf(0.99) / 16**0.75
    assert result.summary["runs"]["100"]["flows"]["inflow river"]["peak_m3s"] == pytest.approx(peak, rel=1e-3)
    assert np.isfinite(result.raster("max_depth_T100")[11:13, 10:]).all()
