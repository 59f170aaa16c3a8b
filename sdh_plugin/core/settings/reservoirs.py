"""The settings of the reservoir jobs."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .dams import DamRisk
from .declare import Settings, setting
from .features import HEIGHT
from .hydrology import RECORD, Hydrographs, return_periods
from .kinds import File, Number
from .pools import TwoPools
from .storms import Continuous, DesignStorm, SizeReservoir


@dataclass(frozen=True)
class _Inflow(Settings):
    inflow: Path | None = setting(
        File("table", from_layer=True),
        "Inflow",
        "`time_s,discharge_m3s`, a dated series, or a `hydrographs.csv`, all of whose floods are routed.",
    )
    initial_level_m: float | None = setting(
        HEIGHT,
        "Initial level",
        "In metres, also with a table in feet. Without it, the level that passes the first inflow.",
    )
    drain_h: float = setting(
        Number("h", 0, 8760), "Time after the flood", "For so long the last inflow goes on.", 0.0, advanced=True
    )


@dataclass(frozen=True)
class RouteReservoir(Hydrographs, TwoPools, _Inflow):
    """Route floods through a lake or a reservoir, for the peak level and the outflow.

    Give an inflow or a discharge record. A record is routed whole, and so are its design hydrographs; a Gumbel chart
    compares the two. The settings of a frequency analysis apply only to a record.

    Describe the reservoir by a table of level, storage and outflow, or by a storage curve and outlets, whose discharge
    adds to any in the table. The curve can be measured on a DTM. An off-line pool, joined by a spillway that can be
    drowned, starts empty.

    The water surface is level. Unless an initial level is given, the first inflow passes steadily. A level above the
    table is found by carrying on its last two rows, with a warning.
    """

    record: Path = setting(RECORD, "Discharge record", "In place of an inflow: a series of at least five years.")
    return_periods: tuple[float, ...] = return_periods(
        "Of a record's design hydrographs.", (2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
    )

    def check(self) -> None:
        super().check()
        self.need_one_of("inflow", "record")


JOBS: tuple[type[Settings], ...] = (RouteReservoir, SizeReservoir, DesignStorm, Continuous, DamRisk)
