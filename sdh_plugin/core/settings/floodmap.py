"""The settings of the jobs that route design floods: `floodmap`, `validate` and `rivernetwork`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Features, setting
from .features import Inflow, Outflow, River, Section
from .hydraulics import Hydraulics, refine_tolerance
from .hydrology import Hydrographs, return_periods
from .kinds import Flag, Geometry, Number, Text, WrongValueError
from .ungauged import Sources

UNGAUGED_KEYS = ("regional_model", "discharge_grid", "site_area_km2")


def _scheduler() -> Any:
    help = "The address of a Dask scheduler whose workers share the output folder. Without it, this computer runs all."
    return setting(Text(), "Dask scheduler", help, advanced=True)


@dataclass(frozen=True)
class ReachSettings(Hydraulics):
    """A river that is found from a point on it."""

    point: tuple[float, float] = setting(
        Geometry("point"), "River point", "On or near the river, upstream of the area to map.", required=True
    )
    inflows: tuple[Inflow, ...] = setting(
        Features(Inflow),
        "Inflow lines",
        "A line without a discharge replaces the one laid at the river point. Those with one are tributaries.",
        (),
        advanced=True,
    )
    outflows: tuple[Outflow, ...] = setting(
        Features(Outflow), "Outflow lines", "These replace the one laid where the river leaves.", (), advanced=True
    )
    refine_tolerance_m: float = refine_tolerance(0.5, " Only ground within reach of the flood counts.")
    skip_limbs: bool = setting(
        Flag(),
        "Skip what cannot change the depths",
        "Leave out the parts of each hydrograph that cannot change the greatest depths. The report says which.",
        True,
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        if sum(inflow.discharge is None for inflow in self.inflows) > 1:
            raise WrongValueError('only one of the "inflows" can be without a "discharge". Merge them into one line.')


@dataclass(frozen=True)
class FloodMap(ReachSettings, Sources):
    """Map the greatest depth of each design flood, from a discharge record, a DTM and a point on the river.

    The flood enters on a line across the valley at the point, and leaves where the river leaves the DTM. For a river
    with no gauge, the sources of Ungauged hydrographs stand under Advanced.
    """

    advanced_keys = (*UNGAUGED_KEYS, "peaks", "area_km2")

    all_maps: bool = setting(
        Flag(),
        "Speed, hazard and timing too",
        "Write every map that `simulate` does. These can peak at any time, so the whole hydrographs are routed.",
        False,
    )

    def check(self) -> None:
        ReachSettings.check(self)
        Sources.check(self)


@dataclass(frozen=True)
class Validate(ReachSettings, Hydrographs):
    """Check the design hydrographs against history, by routing both through the same 2D model.

    Every year's largest flood is routed, with any others that come close to it. At each section, a distribution fitted
    to the routed annual maxima is compared with the routed design peaks. Finished runs are kept, so a second start
    into the same folder does only what is missing.
    """

    hidden = (
        *("area_km2", "peaks", "peaks_unit", "peaks_column", "estimate"),
        *("sample", "threshold_m3s", "floods_per_year", "separation_h", "regional_skewness", "log_skew"),
        *("skip_limbs", "probes", "output_interval_s", "mesh_interval_s", "threshold_depth_m"),
    )

    return_periods: tuple[float, ...] = return_periods(
        "Each is routed.", (2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
    )
    sections: tuple[Section, ...] = setting(
        Features(Section), "Sections", "Lines at which to compare. Each outflow is one too.", ()
    )
    discharge_factor: float = setting(
        Number("", 1e-4, 1e4),
        "Scale the record by",
        "For a record that is borrowed from another river.",
        1.0,
        advanced=True,
    )
    close_share: float = setting(
        Number("", 0.1, 1),
        "Close floods",
        "Any flood that has this share of the peak, or of the volume, of its year's largest is routed too.",
        0.9,
        advanced=True,
    )
    scheduler: str | None = _scheduler()

    def check(self) -> None:
        ReachSettings.check(self)
        Hydrographs.check(self)
        if any(not isinstance(inflow.discharge, (float, type(None))) for inflow in self.inflows):
            raise WrongValueError('a tributary in "inflows" needs a constant "discharge", the same for every flood.')


@dataclass(frozen=True)
class RiverNetwork(ReachSettings, Sources):
    """Map the design floods of a whole river network.

    The rivers are cut into reaches. Each gets its own hydrographs, from a source as in Ungauged hydrographs, and a 2D
    run on a strip of the DTM that overlaps its neighbours'. The runs are merged into one map for each return period.
    Finished runs are kept, so a second start into the same folder does only what is missing or has changed.
    """

    hidden = (
        *("point", "site_area_km2", "inflows", "outflows", "edges", "breaches"),
        *("sections", "probes", "output_interval_s", "mesh_interval_s", "threshold_depth_m"),
    )
    advanced_keys = ("peaks", "gauges")

    rivers: tuple[River, ...] = setting(
        Features(River),
        "Rivers",
        "Centre lines, drawn in either direction, best with a field `area_km2`.",
        required=True,
    )
    spacing_m: float = setting(
        Number("m", 50),
        "Longest reach",
        "Reaches are between half of this and this long, where the river allows.",
        10_000.0,
    )
    width_m: float = setting(
        Number("m", 10),
        "Width on each side",
        "How far from the river the terrain is used. Beyond it is a wall.",
        2000.0,
    )
    overlap_m: float | None = setting(
        Number("m", 10),
        "Overlap",
        "How far above its reach a run starts. It ends twice as far below. Without it, a quarter of `spacing_m`.",
        advanced=True,
    )
    scheduler: str | None = _scheduler()

    def check(self) -> None:
        ReachSettings.check(self)
        Sources.check(self)
