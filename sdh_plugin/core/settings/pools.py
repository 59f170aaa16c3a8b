"""The settings that describe a reservoir."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .declare import Features, Settings, setting
from .features import HEIGHT, Area
from .kinds import Choice, File, Number, WrongValueError

POOL_TABLE = File("table", from_layer=True)
SIZE = Number("m", 0.01, 1e4)
WEIR_COEFFICIENT = Number("m^0.5/s", 0.1, 2.4)


def table_units() -> Any:
    """Declare the units of a reservoir's table."""
    return setting(
        Choice(("metric", "us")),
        "Units of the table",
        "For columns whose names state none: m, m3 and m3/s, or feet, acre-feet and cfs.",
        advanced=True,
    )


def need_together(settings: Settings, *keys: str) -> None:
    """Refuse some of these keys without the others."""
    given = settings.given(*keys)
    if given and len(given) < len(keys):
        raise WrongValueError(f'"{given[0]}" needs ' + " and ".join(f'"{k}"' for k in keys if k not in given) + ".")


@dataclass(frozen=True)
class Reservoir(Settings):
    """A storage curve, from a table or a DTM, and outlets."""

    table: Path | None = setting(
        POOL_TABLE,
        "Level-storage-outflow table",
        "`level_m,storage_m3,outflow_m3s`, or `stage_ft,storage_acft,outflow_cfs`. With outlets, the outflow may be "
        "left out.",
    )
    table_units: str | None = table_units()
    dtm: Path | None = setting(
        File("raster"), "DTM", "In place of a table: the ground that the storage is measured on."
    )
    outline: tuple[Area, ...] = setting(
        Features(Area), "Outline of the reservoir", "Drawn along the dam, and elsewhere above the highest water.", ()
    )
    spillway_crest_m: float | None = setting(HEIGHT, "Spillway crest", "The height of a spillway without gates.")
    spillway_length_m: float | None = setting(SIZE, "Spillway length", "The length of its crest.")
    spillway_coefficient: float = setting(
        WEIR_COEFFICIENT,
        "Spillway coefficient",
        "C in Q = C L H^1.5: 1.7 if broad, 2.1 for an ogee.",
        1.7,
        advanced=True,
    )
    orifice_invert_m: float | None = setting(HEIGHT, "Orifice invert", "The height of a bottom outlet's lowest point.")
    orifice_diameter_m: float | None = setting(SIZE, "Orifice diameter", "Of a round opening.")
    orifice_width_m: float | None = setting(SIZE, "Orifice width", "Of a rectangular opening.", advanced=True)
    orifice_height_m: float | None = setting(SIZE, "Orifice height", "Of a rectangular opening.", advanced=True)
    orifice_count: int = setting(Number("", 1, 100, whole=True), "Orifices", "How many are alike.", 1, advanced=True)
    orifice_coefficient: float = setting(
        Number("", 0.1, 1),
        "Orifice coefficient",
        "The share of Torricelli's discharge that passes.",
        0.6,
        advanced=True,
    )
    outlets: Path | None = setting(
        POOL_TABLE,
        "Further outlets",
        "A row each: `level_m`, then `width_m` for a spillway, or `diameter_m` or `width_m,height_m` for an orifice. "
        "`count` and `coefficient` are optional.",
        advanced=True,
    )

    def _spillway_keys(self) -> tuple[str, ...]:
        return "spillway_crest_m", "spillway_length_m"

    def check(self) -> None:
        super().check()
        self.need_one_of("table", "outline")
        if self.outline and not self.dtm:
            raise WrongValueError('"outline" needs "dtm".')
        need_together(self, *self._spillway_keys())
        sizes = self.given("orifice_diameter_m", "orifice_width_m", "orifice_height_m")
        if sizes or self.given("orifice_invert_m"):
            if sizes not in (["orifice_diameter_m"], ["orifice_width_m", "orifice_height_m"]):
                raise WrongValueError('give either "orifice_diameter_m", or "orifice_width_m" and "orifice_height_m".')
            need_together(self, "orifice_invert_m", *sizes)
        if self.outline and not self.given("spillway_crest_m", "orifice_invert_m", "outlets"):
            raise WrongValueError('"outline" needs an outlet: "spillway_crest_m", "orifice_invert_m" or "outlets".')


@dataclass(frozen=True)
class TwoPools(Reservoir):
    """A reservoir that may spill into a second, beside the river."""

    offline_table: Path | None = setting(
        POOL_TABLE, "Table of the off-line pool", "As `table`. Without an outflow it drains only back.", advanced=True
    )
    offline_outline: tuple[Area, ...] = setting(
        Features(Area), "Outline of the off-line pool", "In place of its table.", (), advanced=True
    )
    offline_outlets: Path | None = setting(POOL_TABLE, "Outlets of the off-line pool", "As `outlets`.", advanced=True)
    link_crest_m: float | None = setting(
        HEIGHT, "Crest between the pools", "Of the spillway that joins them.", advanced=True
    )
    link_length_m: float | None = setting(SIZE, "Length of that crest", "Water passes it either way.", advanced=True)
    link_coefficient: float = setting(
        WEIR_COEFFICIENT, "Coefficient of that crest", "C in Q = C L H^1.5, before it is drowned.", 1.7, advanced=True
    )

    def check(self) -> None:
        super().check()
        if self.given("offline_table", "offline_outline", "offline_outlets", "link_crest_m", "link_length_m"):
            self.need_one_of("offline_table", "offline_outline")
            need_together(self, *self.given("offline_table", "offline_outline"), "link_crest_m", "link_length_m")
        if self.offline_outline and not self.dtm:
            raise WrongValueError('"offline_outline" needs "dtm".')
