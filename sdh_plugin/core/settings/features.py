"""The things that users draw on the map. Heights are in metres on the DTM's datum."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .declare import Settings, setting
from .kinds import File, Geometry, Number, NumberOrFile, Text, WrongValueError

Parts = tuple[tuple[tuple[float, ...], ...], ...]
HEIGHT = Number("m")
MANNING = Number("s/m^(1/3)", 0, 1)
AREA = Number("km2", 0.01, 1e7)
RETURN_PERIOD = Number("years", 1.01, 100_000)


def _weir_coefficient(what: str) -> Any:
    return setting(Number("m^0.5/s", 0.1, 2.4), "Coefficient", f"C in Q = C L H^1.5 for flow over the {what}.", 1.7)


@dataclass(frozen=True)
class NamedLine(Settings):
    """A line with a name."""

    line: Parts = setting(Geometry("line"), "Line", "Where it lies.", required=True)
    name: str | None = setting(Text(), "Name", "Its name in messages and results.")


@dataclass(frozen=True)
class Area(Settings):
    """A polygon."""

    polygon: Parts = setting(
        Geometry("polygon"), "Polygon", "Its outline. A ring inside another is a hole.", required=True
    )


@dataclass(frozen=True)
class Gauge(Settings):
    """A gauging station."""

    point: tuple[float, float] = setting(Geometry("point"), "Point", "Where it stands.", required=True)
    record: str = setting(Text(), "Record", "Its record's path. Only the chosen gauge's must exist.", required=True)
    name: str | None = setting(Text(), "Name", "Its name in the log.")
    area_km2: float | None = setting(AREA, "Area", "The area that drains to it.")

    @classmethod
    def parse(cls, values: Any, folder: Path) -> Any:
        record = values.get("record")
        return super().parse({**values, "record": record and str(folder / str(record))}, folder)


@dataclass(frozen=True)
class River(NamedLine):
    """A river's centre line. Lines that touch are joined."""

    area_km2: float | None = setting(AREA, "Area", "The area that drains to it.")


@dataclass(frozen=True)
class Inflow(NamedLine):
    """Water enters along this line. On the edge of the terrain it enters with its momentum."""

    discharge: float | Path | None = setting(
        NumberOrFile(Number("m3/s", 0), File("CSV file")),
        "Discharge",
        "A constant, a table `time_s,discharge_m3s`, or a `hydrographs.csv`. "
        "In `floodmap`, the line that has none carries the design hydrograph.",
    )
    return_period: float | None = setting(
        RETURN_PERIOD, "Return period", "Which hydrograph of a `hydrographs.csv`. In `floodmap`, each run's own."
    )


@dataclass(frozen=True)
class Outflow(NamedLine):
    """Water leaves over this line: freely, or under one of `level`, `slope` and `rating`."""

    level: float | Path | None = setting(
        NumberOrFile(HEIGHT, File("CSV file")),
        "Level",
        "A constant, or a table `time_s,level_m`. Water can also enter.",
    )
    slope: float | None = setting(Number("m/m", 1e-7, 1), "Slope", "The slope at which water leaves at normal depth.")
    rating: Path | None = setting(File("CSV file"), "Rating", "A table `level_m,discharge_m3s`.")

    def check(self) -> None:
        if len(self.given("level", "slope", "rating")) > 1:
            raise WrongValueError('give only one of "level", "slope" and "rating", or none for free flow.')


@dataclass(frozen=True)
class Section(NamedLine):
    """Discharge is read through this line. It is positive when the line runs from the left bank to the right."""


@dataclass(frozen=True)
class Breakline(NamedLine):
    """A crest that the DTM lacks. Ground that is already higher stays."""

    crest_m: float | None = setting(HEIGHT, "Crest", "Its height. Without it, the vertices' own heights are used.")

    def check(self) -> None:
        if self.crest_m is None and any(len(vertex) < 3 for part in self.line for vertex in part):
            raise WrongValueError('give "crest_m", or a height for every vertex.')


@dataclass(frozen=True)
class TerrainEdit(Area):
    """Ground to change, in the order listed: a building, or a bed that the survey missed. Give one of the three."""

    raise_m: float | None = setting(Number("m", 0), "Raise", "Raise the ground by this much.")
    lower_m: float | None = setting(Number("m", 0), "Lower", "Lower the ground by this much.")
    level_m: float | None = setting(HEIGHT, "Level", "Set the ground to this height, also where the DTM has no data.")

    def check(self) -> None:
        self.need_one_of("raise_m", "lower_m", "level_m")


@dataclass(frozen=True)
class ManningZone(Area):
    """An area with a roughness of its own. A later zone covers an earlier one."""

    manning: float = setting(MANNING, "Manning's n", "The zone's roughness.", required=True)


@dataclass(frozen=True)
class Weir(NamedLine):
    """A weir, drawn along its crest."""

    crest_m: float = setting(HEIGHT, "Crest", "Its height.", required=True)
    coefficient: float = _weir_coefficient("crest")


@dataclass(frozen=True)
class Bridge(NamedLine):
    """A bridge, drawn along its deck from bank to bank."""

    soffit_m: float = setting(HEIGHT, "Soffit", "The height of the deck's underside.", required=True)
    deck_m: float = setting(HEIGHT, "Deck", "The height at which water runs over it.", required=True)
    coefficient: float = _weir_coefficient("deck")

    def check(self) -> None:
        if self.deck_m < self.soffit_m:
            raise WrongValueError('"deck_m" lies below "soffit_m". Swap them or correct one.')


@dataclass(frozen=True)
class Culvert(NamedLine):
    """A culvert, drawn from its inlet to its outlet. Give a diameter, or a width and a height."""

    diameter_m: float | None = setting(Number("m", 0.01), "Diameter", "Of a round barrel.")
    width_m: float | None = setting(Number("m", 0.01), "Width", "Of a box barrel.")
    height_m: float | None = setting(Number("m", 0.01), "Height", "Of a box barrel.")
    barrels: int = setting(Number("", 1, 100, whole=True), "Barrels", "How many lie side by side.", 1)
    inlet_m: float | None = setting(HEIGHT, "Inlet invert", "Without it, the ground at the line's start.")
    outlet_m: float | None = setting(HEIGHT, "Outlet invert", "Without it, the ground at the line's end.")
    manning: float = setting(MANNING, "Manning's n", "The barrel's roughness.", 0.013)
    entry_loss: float = setting(Number("", 0, 2), "Entry loss", "In velocity heads.", 0.5)

    def check(self) -> None:
        if self.given("diameter_m", "width_m", "height_m") not in (["diameter_m"], ["width_m", "height_m"]):
            raise WrongValueError('give either "diameter_m", or both "width_m" and "height_m".')


@dataclass(frozen=True)
class Breach(NamedLine):
    """A stretch of levee that fails at once, drawn along its crest. Give a time or a water level."""

    invert_m: float = setting(HEIGHT, "Invert", "The height that the levee is cut down to.", required=True)
    time_s: float | None = setting(Number("s"), "Time", "When it opens. In `floodmap`, counted from the inflow's peak.")
    level_m: float | None = setting(HEIGHT, "Water level", "It opens when the water beside it reaches this level.")
    base_width_m: float = setting(Number("m", 0.01), "Base width", "How wide a strip, across the levee, is cut.", 30.0)

    def check(self) -> None:
        self.need_one_of("time_s", "level_m")
