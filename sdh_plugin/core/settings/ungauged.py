"""The settings of `regional` and `ungauged`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .declare import Features, Settings, setting
from .features import AREA, Gauge, River
from .hydrology import DISCHARGE_UNITS, RECORD, RECORD_HELP, Hydrographs, first_month, return_periods, seed
from .kinds import Choice, File, Geometry, Number, Numbers, Text, WrongValueError

GROWTH_CURVES = ("gumbel", "gev", "glo", "ln3")
PEAK_SOURCES = ("record", "gauges", "discharge_grid", "peaks_m3s", "index_flood_m3s")
AREA_SOURCES = ("site_area_km2", "accumulation", "catchment_dem")


@dataclass(frozen=True)
class Regional(Settings):
    """Pool many gauges into a model for the ungauged rivers among them.

    The gauges are tested for discordancy and heterogeneity (Hosking and Wallis). Their pooled L-moments give the growth
    curve. The index flood, which is the mean annual maximum, and the floods' duration θ follow power laws in the
    drained area. Records of discharge also give the regression of volume on peak that Dam risk takes.
    """

    maxima: Path | None = setting(
        File("table", from_layer=True),
        "Annual maxima of many gauges",
        "`station,year,peak_m3s`, with `duration_h` for maxima over several durations; or `station,n,mean,t,t3,t4`.",
    )
    gauges: tuple[Gauge, ...] = setting(Features(Gauge), "Gauges", "Points with their records and areas.", ())
    sites: Path | None = setting(
        File("table", from_layer=True),
        "Table of the gauges",
        "`station,area_km2`: the gauges of `maxima` to pool. With a column `record` of paths, it stands alone.",
    )
    return_periods: tuple[float, ...] = return_periods("Each gets a growth factor.", (2.0, 10.0, 100.0, 500.0))
    distribution: str = setting(
        Choice(("auto", *GROWTH_CURVES)),
        "Growth curve",
        "`auto` takes the three-parameter one whose L-kurtosis is nearest.",
        "auto",
    )
    year_start_month: int = first_month()
    unit: str | None = setting(
        Choice(DISCHARGE_UNITS), "Unit of the discharges", "Without it, the unit that each file states.", advanced=True
    )
    area_column: str | None = setting(
        Text(), "Column of areas", "The one in `sites` that is in km2, if it is not `area_km2`.", advanced=True
    )
    fewest_years: int = setting(
        Number("", 5, 1000, whole=True),
        "Fewest years",
        "Gauges with fewer annual maxima are left out.",
        10,
        advanced=True,
    )
    simulations: int = setting(
        Number("", 100, 100_000, whole=True), "Simulated regions", "For the heterogeneity measures.", 500, advanced=True
    )
    seed: int = seed()

    def check(self) -> None:
        if self.given("maxima", "gauges", "sites") not in (["maxima"], ["gauges"], ["sites"], ["maxima", "sites"]):
            raise WrongValueError('give "maxima" with or without "sites", or "sites" with records, or "gauges".')


@dataclass(frozen=True)
class Sources(Hydrographs):
    """Where a river point's hydrographs come from: a gauge, a regional model, a hydrological model, or parameters."""

    record: Path = setting(RECORD, "Discharge record", RECORD_HELP + " Give this or another source.")
    gauges: tuple[Gauge, ...] = setting(
        Features(Gauge), "Gauges", "Points that name their records. The one nearest to the river point is used.", ()
    )
    regional_model: Path | None = setting(
        File("`regional.json` from `regional`"),
        "Regional model",
        "Alone, it gives the hydrographs. With another source, it gives the exponents of the area, and θ where needed.",
    )
    discharge_grid: Path | None = setting(
        File("NetCDF file, or a folder of them"),
        "Modelled discharges",
        "A gridded series, as LISFLOOD, GloFAS or CHyM write it.",
    )
    site_area_km2: float | None = setting(AREA, "Area drained at the point", "A gauge's floods are scaled to it.")
    rivers: tuple[River, ...] = setting(
        Features(River), "Rivers", "Lines whose field `area_km2` gives the drained area.", (), advanced=True
    )
    accumulation: Path | None = setting(
        File("raster"), "Flow accumulation", "The area that drains to each pixel, in any CRS.", advanced=True
    )
    accumulation_unit: str | None = setting(
        Choice(("cells", "km2", "ha", "m2")), "Unit of the accumulation", "Needed with `accumulation`.", advanced=True
    )
    catchment_dem: Path | None = setting(
        File("raster"), "DEM of the catchment", "All of it, in any CRS. Needs the package pyflwdir.", advanced=True
    )
    snap_m: float | None = setting(
        Number("m", 0),
        "Snapping distance",
        "How far the river may lie from the point in a raster or grid. Without it, two cells, and at least 200 m.",
        advanced=True,
    )
    grid_variable: str | None = setting(Text(), "Variable of the grid", "Where several are discharges.", advanced=True)
    grid_areas: Path | None = setting(
        File("NetCDF file"),
        "The model's drained areas",
        "With these and the point's area, the point snaps to the cell that drains the same.",
        advanced=True,
    )
    peaks_m3s: tuple[float, ...] = setting(
        Numbers(Number("m3/s", 0.001), "m3/s"), "Given peaks", "One for each return period.", None, advanced=True
    )
    index_flood_m3s: float | None = setting(
        Number("m3/s", 0.001),
        "Given mean annual flood",
        "With `l_cv`, and `regional_skewness` for a GEV.",
        advanced=True,
    )
    l_cv: float | None = setting(Number("", 0.01, 0.9), "Given L-CV", "Of the annual floods.", advanced=True)
    theta_h: float | None = setting(
        Number("h", 0.05, 2000),
        "Given θ",
        "Of the reduction curve. With `area_km2`, given values hold for that area and are scaled to the point's.",
        advanced=True,
    )
    beta: float = setting(
        Number("", 0.05, 0.9), "Given β", "Goes with `theta_h`. 0.5 is Bacchi's curve.", 0.5, advanced=True
    )
    area_exponent: float | None = setting(
        Number("", 0, 1.5),
        "Exponent for discharges",
        "Of the ratio of areas. Without it, the regional model's, or 0.75.",
        advanced=True,
    )
    theta_exponent: float | None = setting(
        Number("", 0, 1),
        "Exponent for durations",
        "Of the ratio of areas. Without it, the regional model's, or 0.35.",
        advanced=True,
    )
    preset: str = setting(
        Choice(("none", "raffaele")),
        "Preset",
        "`raffaele`: Gumbel peaks, Bacchi's curve with θ from the area, and a symmetric shape.",
        "none",
        advanced=True,
    )

    @property
    def has_area(self) -> bool:
        """Whether the area that drains to a point can be found."""
        return bool(self.given(*AREA_SOURCES)) or any(river.area_km2 for river in self.rivers)

    def _check_given(self) -> None:
        if self.peaks_m3s and len(self.peaks_m3s) != len(self.return_periods):
            raise WrongValueError('"peaks_m3s" needs a different peak for each of the "return_periods".')
        if len(self.given("index_flood_m3s", "l_cv")) == 1:
            raise WrongValueError('"index_flood_m3s" and "l_cv" go together. Give both or neither.')
        if self.l_cv and self.distribution in GROWTH_CURVES[1:] and self.regional_skewness is None:
            raise WrongValueError(f'"regional_skewness" is missing, which a given "{self.distribution}" needs.')
        if self.given("peaks_m3s", "index_flood_m3s") and self.estimate != "best":
            raise WrongValueError('"estimate" must be "best" for given floods, which have no interval.')

    def check(self) -> None:
        super().check()
        self._check_given()
        sources = self.given(*PEAK_SOURCES)
        series = self.given(*PEAK_SOURCES[:3])
        if len(sources) > 1 or not (sources or self.regional_model):
            listed = ", ".join(f'"{key}"' for key in PEAK_SOURCES)
            raise WrongValueError(f'give exactly one of {listed}, or a "regional_model".')
        if len(areas := self.given(*AREA_SOURCES)) > 1:
            raise WrongValueError(f'give only one of "{areas[0]}" and "{areas[1]}".')
        if len(self.given("accumulation", "accumulation_unit")) == 1:
            raise WrongValueError('"accumulation" and "accumulation_unit" go together. Give both or neither.')
        if not series:
            self._allow(GROWTH_CURVES, "without a record")
        if self.preset == "raffaele" and (
            self.distribution not in ("auto", "gumbel") or self.given("regional_skewness", "log_skew")
        ):
            raise WrongValueError('the "preset" fits Gumbel. Leave out "distribution" and any skewness, or the preset.')
        needs_theta = (not series or self.preset == "raffaele") and not self.theta_h
        if needs_theta and not self.regional_model:
            raise WrongValueError('"theta_h" is missing. Give it, or a "regional_model" that has θ.')
        if (needs_theta or not sources) and not self.has_area:
            raise WrongValueError(
                'the "regional_model" needs the drained area. Give "site_area_km2", "accumulation", "catchment_dem", '
                'or "rivers" with "area_km2".'
            )


@dataclass(frozen=True)
class Ungauged(Sources):
    """Make Synthetic Design Hydrographs at a river point that has no gauge.

    Give one source: a regional model; a nearby gauge's record with its area, which is scaled to the point's; modelled
    discharges on a grid; or, under Advanced, the peaks and θ themselves. The area that drains to the point is given, or
    comes from a river layer, an accumulation raster or a DEM.
    """

    point: tuple[float, float] = setting(
        Geometry("point"), "River point", "Needed to look anything up: a gauge, an area or a cell of the grid."
    )
    crs: str | None = setting(
        Text(), "CRS of the coordinates", "Such as EPSG:32632. Without it, that of the raster or grid.", advanced=True
    )

    def check(self) -> None:
        super().check()
        if not self.point and (needy := self.given("gauges", "discharge_grid", "rivers", *AREA_SOURCES[1:])):
            raise WrongValueError(f'"point" is missing, which "{needy[0]}" needs.')
        if self.given("record", "gauges") and not self.has_area:
            raise WrongValueError('"site_area_km2" is missing, or another way to the area that a gauge is scaled to.')
