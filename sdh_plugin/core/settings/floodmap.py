"""The settings of `floodmap`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .declare import Features, setting
from .features import Gauge, Inflow, Outflow
from .hydraulics import Hydraulics, refine_tolerance
from .hydrology import RECORD, RECORD_HELP, Hydrographs
from .kinds import Flag, Geometry, WrongValueError


@dataclass(frozen=True)
class FloodMap(Hydraulics, Hydrographs):
    """Map the greatest depth of each design flood, from a discharge record, a DTM and a point on the river.

    The flood enters on a line across the valley at the point, and leaves where the river leaves the DTM.
    """

    point: tuple[float, float] = setting(
        Geometry("point"), "River point", "On or near the river, upstream of the area to map.", required=True
    )
    record: Path = setting(RECORD, "Discharge record", RECORD_HELP + " Give this or the gauges.")
    gauges: tuple[Gauge, ...] = setting(
        Features(Gauge), "Gauges", "Points that name their records. The one nearest to the river point is used.", ()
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
    all_maps: bool = setting(
        Flag(),
        "Speed, hazard and timing too",
        "Write every map that `simulate` does. These can peak at any time, so the whole hydrographs are routed.",
        False,
    )
    skip_limbs: bool = setting(
        Flag(),
        "Skip what cannot change the depths",
        "Leave out the parts of each hydrograph that cannot change the greatest depths. The report says which.",
        True,
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        self.need_one_of("record", "gauges")
        if sum(inflow.discharge is None for inflow in self.inflows) > 1:
            raise WrongValueError('only one of the "inflows" can be without a "discharge". Merge them into one line.')
