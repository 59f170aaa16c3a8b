"""The settings of the jobs that start from rain."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .declare import Settings, setting
from .features import HEIGHT, RETURN_PERIOD
from .hydrology import AREA, TableOptions, first_month, return_periods
from .kinds import Choice, File, Flag, Number, Numbers, WrongValueError
from .pools import POOL_TABLE, need_together, table_units

RAIN = File("rain record", from_layer=True)
RAIN_HELP = "The rain of each step, for at least five years."
HOURS = Number("h", 0.01, 1000)
MONTH = Number("", 1, 12, whole=True)
CURVE_NUMBER = Number("", 30, 100)
PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)


@dataclass(frozen=True)
class RainReading(TableOptions):
    """A rain record, and how to read it."""

    rain: Path | None = setting(RAIN, "Rain record", RAIN_HELP)
    rain_unit: str | None = setting(
        Choice(("mm", "0.1mm", "cm", "in", "mm/h", "in/h")),
        "Unit of the rain",
        "Without it, the unit that the file states; if it states none, mm with a warning.",
        advanced=True,
    )
    absent_rows: str | None = setting(
        Choice(("missing", "dry")), "Steps without a row", "`dry` is for a record that lists only rain.", advanced=True
    )
    year_start_month: int = first_month()


@dataclass(frozen=True)
class RainFed(RainReading):
    """A catchment under rain, and the linear reservoirs at its outlet."""

    area_km2: float = setting(AREA, "Catchment area", "All that drains to the reservoir.", required=True)
    return_periods: tuple[float, ...] = return_periods("Each gets a result.", PERIODS)
    concentration_h: float | None = setting(
        HOURS, "Time of concentration", "Without it, Giandotti's, from the river's length and the two elevations."
    )
    length_km: float | None = setting(Number("km", 0.01, 5000), "Length of the main river", "For Giandotti's formula.")
    mean_elevation_m: float | None = setting(HEIGHT, "Mean elevation of the catchment", "For Giandotti's formula.")
    outlet_elevation_m: float | None = setting(HEIGHT, "Elevation of the outlet", "For Giandotti's formula.")
    curve_number: float | None = setting(
        CURVE_NUMBER, "Curve number", "The SCS number, at average moisture.", required=True
    )
    abstraction_ratio: float = setting(
        Number("", 0, 0.5), "Initial abstraction over S", "The one that the curve number is for.", 0.2, advanced=True
    )
    areal_reduction: bool = setting(
        Flag(),
        "Reduce the rain to the area",
        "Turn it off for rain that is already the catchment's mean.",
        True,
        advanced=True,
    )
    storage_constant_h: float | None = setting(
        HOURS, "Storage constant on-line", "Storage over outflow of a reservoir across the river, when it is full."
    )
    offline_constant_h: float | None = setting(HOURS, "Storage constant off-line", "The same for one beside the river.")
    threshold_m3s: float | None = setting(
        Number("m3/s", 0.001), "Threshold of the off-line reservoir", "It takes all flow above this."
    )

    def check(self) -> None:
        super().check()
        self.need_one_of("concentration_h", "length_km")
        need_together(self, "length_km", "mean_elevation_m", "outlet_elevation_m")
        if self.length_km and (self.mean_elevation_m or 0) <= (self.outlet_elevation_m or 0):
            raise WrongValueError('"mean_elevation_m" must lie above "outlet_elevation_m".')
        if self.offline_constant_h:
            need_together(self, "offline_constant_h", "threshold_m3s")


@dataclass(frozen=True)
class Sizing(RainFed):
    """The peak that a reservoir is to be sized for."""

    target_peak_m3s: float | None = setting(
        Number("m3/s", 0.001), "Target peak", "Size the reservoirs, in place of their constants, for this outflow."
    )
    target_efficiency: float | None = setting(
        Number("%", 1, 99), "Target efficiency", "Or size them to cut the peak by this much."
    )
    design_period: float = setting(RETURN_PERIOD, "Design return period", "Of the flood that the target is for.", 100.0)

    def check(self) -> None:
        super().check()
        targets = self.given("target_peak_m3s", "target_efficiency")
        if len(targets) > 1 or (targets and self.given("storage_constant_h", "offline_constant_h")):
            raise WrongValueError('give only one of "target_peak_m3s", "target_efficiency" and the storage constants.')
        if self.threshold_m3s and not targets:
            need_together(self, "threshold_m3s", "offline_constant_h")


@dataclass(frozen=True)
class Chicago(Settings):
    """How a design storm and its flood are made."""

    durations_h: tuple[float, ...] = setting(
        Numbers(HOURS, "h"),
        "Durations to fit",
        "Of the record's annual maxima.",
        (1.0, 3.0, 6.0, 12.0, 24.0),
        advanced=True,
    )
    storm_length_h: float | None = setting(
        HOURS, "Length of the storm", "Without it, twice the time of concentration.", advanced=True
    )
    storm_peak_share: float = setting(
        Number("", 0.05, 0.95), "Position of the storm's peak", "The share of the storm before it.", 0.4, advanced=True
    )
    nash_reservoirs: float = setting(
        Number("", 1.1, 20), "Reservoirs in Nash's cascade", "More give a later, more even flood.", 2.0, advanced=True
    )


@dataclass(frozen=True)
class Separating(Settings):
    """How a rain record is split into storms, and how wet each finds the catchment."""

    inter_event_h: float | None = setting(
        HOURS,
        "Inter-event time",
        "A dry spell this long parts two storms. Without it, the time of concentration.",
        advanced=True,
    )
    moisture: str = setting(
        Choice(("variable", "dry", "average", "wet")),
        "Antecedent moisture",
        "`variable` takes each storm's from the rain of the five days before.",
        "variable",
        advanced=True,
    )
    growing_from: int = setting(MONTH, "First growing month", "Plants then dry the soil sooner.", 4, advanced=True)
    growing_to: int = setting(MONTH, "Last growing month", "It may come before the first.", 9, advanced=True)
    runoff_coefficient: float | None = setting(
        Number("", 0.001, 1),
        "Runoff coefficient",
        "The share that runs off of the rain beyond the initial abstraction. Without it, that of the record's storms "
        "by the curve number.",
    )


@dataclass(frozen=True)
class SizeReservoir(Separating, Sizing):
    """Size a flood reservoir across or beside a river, from the statistics of storms (Balistrocchi et al. 2013).

    A rain record is split into storms, or their mean depth, duration and number are given. Each storm makes a
    triangular flood, and the reservoir's storage is proportional to its outflow. That gives the peak inflow and outflow
    of every return period in closed form.

    Give storage constants for their efficiency, or a target for the constant and the volume that meet it. An off-line
    reservoir needs a threshold. The result is a first size: check it with a continuous simulation.
    """

    curve_number: float | None = setting(
        CURVE_NUMBER, "Curve number", "Gives the initial abstraction and, with a record, the runoff coefficient."
    )
    initial_abstraction_mm: float | None = setting(
        Number("mm", 0, 200), "Initial abstraction", "In place of a curve number: smaller storms are left out."
    )
    storm_depth_mm: float | None = setting(
        Number("mm", 0.1, 1000), "Mean storm depth", "In place of a record: the mean beyond the initial abstraction."
    )
    storm_duration_h: float | None = setting(HOURS, "Mean storm duration", "In place of a record.")
    storms_per_year: float | None = setting(
        Number("", 0.1, 365), "Storms a year", "In place of a record: those over the initial abstraction."
    )
    offline_form: str | None = setting(
        Choice(("paper", "integrated")),
        "Off-line distribution",
        "`paper` is its eq. 13, which cuts the peak even without storage; `integrated` routes the same storms. "
        "Without it, `paper`, but a target takes the larger of the two volumes.",
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        self.need_one_of("rain", "storm_depth_mm")
        if self.rain:
            self.need_one_of("curve_number", "initial_abstraction_mm")
        need_together(self, "storm_depth_mm", "storm_duration_h", "storms_per_year")
        if not self.runoff_coefficient and not (self.rain and self.curve_number):
            raise WrongValueError('give "runoff_coefficient", or "rain" and "curve_number".')


@dataclass(frozen=True)
class DesignStorm(Chicago, Sizing):
    """Make a flood hydrograph for each return period from a design storm, where there is no discharge record.

    The depth-duration-frequency curve is fitted to a rain record, or given. It is reduced to the catchment's area and
    shaped as a Chicago storm, twice as long as the time of concentration. Losses follow the SCS curve number at average
    moisture, and a Nash cascade of two reservoirs makes the hydrograph. There is no base flow.

    The hydrographs can be routed through a reservoir or simulated. With storage constants or a target, linear
    reservoirs are assessed or sized here.
    """

    hourly_depth_mm: float | None = setting(
        Number("mm", 1, 400), "Mean annual 1-hour maximum", "In place of a record: at a point."
    )
    depth_exponent: float | None = setting(Number("", 0.05, 0.95), "Exponent of the duration", "n in depth = a t^n.")
    depth_cv: float | None = setting(
        Number("", 0, 1.5),
        "CV of the annual maxima",
        "With 0, the 1-hour depth is that of the one return period given.",
    )

    def check(self) -> None:
        super().check()
        self.need_one_of("rain", "hourly_depth_mm")
        need_together(self, "hourly_depth_mm", "depth_exponent", "depth_cv")
        sized = [self.design_period] if self.given("target_peak_m3s", "target_efficiency") else []
        if self.depth_cv == 0 and len({*self.return_periods, *sized}) > 1:
            raise WrongValueError('a "depth_cv" of 0 goes with one of "return_periods", which is also "design_period".')


@dataclass(frozen=True)
class Continuous(Separating, Chicago, RainFed):
    """Run a catchment and its reservoir through a long rain record, and rank the floods.

    The catchment is that of the design storm, but each storm's curve number follows the rain of the last five days.
    The reservoir lies across the river, or beside it above a threshold, and is linear or given by a table.

    One chart compares the floods with those of the design storm and of the analytical method. No return period longer
    than the record is read from the simulation.
    """

    rain: Path = setting(RAIN, "Rain record", RAIN_HELP, required=True)
    table: Path | None = setting(
        POOL_TABLE, "Table on-line", "`level_m,storage_m3,outflow_m3s`, in place of a storage constant."
    )
    offline_table: Path | None = setting(POOL_TABLE, "Table off-line", "The same for the reservoir beside the river.")
    table_units: str | None = table_units()

    def check(self) -> None:
        super().check()
        if self.table:
            self.need_one_of("table", "storage_constant_h")
        if self.offline_table or self.threshold_m3s:
            self.need_one_of("offline_table", "offline_constant_h")
            need_together(self, *self.given("offline_table", "offline_constant_h"), "threshold_m3s")
