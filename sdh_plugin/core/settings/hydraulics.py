"""The settings of `buildgrid` and `simulate`, in the groups that `floodmap` shares with them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import features as f
from .declare import Features, Settings, setting
from .kinds import Choice, File, Flag, Initial, Number, NumberOrFile, Start, Text, WrongValueError

DTM_HELP = "Ground heights. All coordinates are in its CRS. Degrees and feet are converted."


def _levels(default: int | None, more: str = "") -> Any:
    help = f"How many cell sizes, each twice the last. 1 is a uniform grid.{more}"
    return setting(Number("", 1, 5, whole=True), "Grid levels", help, default)


def refine_tolerance(default: float, more: str = "") -> Any:
    """Declare the tolerance with a job's own default."""
    help = f"A block is split where a bank, embankment or channel stands out of its cells by more than this.{more}"
    return setting(Number("m", 0.001), "Refinement tolerance", help, default, advanced=True)


@dataclass(frozen=True)
class BuildGrid(Settings):
    """Lay a Block-Uniform Quadtree over a DTM, to look at and to reuse."""

    dtm: Path = setting(File("raster"), "DTM", DTM_HELP, required=True)
    cell_size_m: float | None = setting(
        Number("m", 0.001),
        "Finest cell size",
        "Without it, a multiple of the DTM's pixel that gives an answer in minutes. The log says which.",
    )
    levels: int = _levels(3)
    refine: tuple[f.Area, ...] = setting(
        Features(f.Area), "Refinement areas", "Areas that get the finest cells.", (), advanced=True
    )
    refine_tolerance_m: float = refine_tolerance(1.0)
    breaklines: tuple[f.Breakline, ...] = setting(
        Features(f.Breakline), "Breaklines", "Crests to add to the DTM.", (), advanced=True
    )
    terrain_edits: tuple[f.TerrainEdit, ...] = setting(
        Features(f.TerrainEdit), "Terrain edits", "Areas of the DTM to raise, lower or set.", (), advanced=True
    )
    dtm_height_unit: str | None = setting(
        Choice(("m", "ft", "us-ft")),
        "Unit of the DTM's heights",
        "Without it, the unit that the file states, or else metres. A DTM in a CRS in feet that states none needs it. "
        "All other heights, given or written, are in metres.",
        advanced=True,
    )
    fill_holes: bool = setting(
        Flag(),
        "Fill holes in the DTM",
        "Interpolate over gaps that have terrain all round them. Otherwise they are walls.",
        False,
        advanced=True,
    )


@dataclass(frozen=True)
class Hydraulics(BuildGrid):
    """What every 2D run can be told."""

    manning: float | Path = setting(
        NumberOrFile(f.MANNING, File("raster")), "Manning's n", "The roughness. A raster may be in any CRS.", 0.035
    )
    land_cover: Path | None = setting(
        File("raster"), "Land cover", "Classes, in any CRS. Where it has data, it replaces `manning`.", advanced=True
    )
    land_cover_table: Path | None = setting(
        File("CSV file", from_layer=True),
        "Land-cover table",
        "`class,manning` for every class on the terrain.",
        advanced=True,
    )
    manning_zones: tuple[f.ManningZone, ...] = setting(
        Features(f.ManningZone), "Roughness zones", "These replace `manning` and `land_cover`.", (), advanced=True
    )
    inflows: tuple[f.Inflow, ...] = setting(Features(f.Inflow), "Inflow lines", "Where water enters.", ())
    outflows: tuple[f.Outflow, ...] = setting(Features(f.Outflow), "Outflow lines", "Where water leaves.", ())
    edges: str = setting(
        Choice(("closed", "open")),
        "Edges of the terrain",
        "Walls, or free brinks. The edge of the data counts as an edge; holes in it are always walls.",
        "closed",
        advanced=True,
    )
    weirs: tuple[f.Weir, ...] = setting(Features(f.Weir), "Weirs", "Weirs.", (), advanced=True)
    bridges: tuple[f.Bridge, ...] = setting(Features(f.Bridge), "Bridges", "Bridges.", (), advanced=True)
    culverts: tuple[f.Culvert, ...] = setting(Features(f.Culvert), "Culverts", "Culverts.", (), advanced=True)
    breaches: tuple[f.Breach, ...] = setting(Features(f.Breach), "Breaches", "Levee breaches.", (), advanced=True)
    sections: tuple[f.Section, ...] = setting(
        Features(f.Section), "Sections", "Lines through which discharge is read.", (), advanced=True
    )
    probes: Path | None = setting(
        File("CSV file"), "Probes", "`id,x,y` of points at which level, depth and speed are read.", advanced=True
    )
    output_interval_s: float | None = setting(
        Number("s", 0.001),
        "Output interval",
        "How often probes and sections are written. Without it, some hundreds of times a run.",
        advanced=True,
    )
    threshold_depth_m: float = setting(
        Number("m", 0.0001),
        "Threshold depth",
        "Water counts as arrived, and its speed towards the maxima, above this depth.",
        0.01,
        advanced=True,
    )
    mesh_interval_s: float | None = setting(
        Number("s", 0.001), "Mesh interval", "If given, write the flow this often as a UGRID mesh.", advanced=True
    )
    local_steps: bool = setting(
        Flag(), "Local time steps", "Let coarse and shallow blocks take longer steps.", True, advanced=True
    )
    device: str | None = setting(
        Text(), "OpenCL device", "Part of its name. Without it, a GPU if there is one.", advanced=True
    )

    def check(self) -> None:
        if len(self.given("land_cover", "land_cover_table")) == 1:
            raise WrongValueError('"land_cover" and "land_cover_table" go together. Give both or neither.')


@dataclass(frozen=True)
class Simulate(Hydraulics):
    """Solve the 2D shallow-water equations on a DTM."""

    dtm: Path = setting(File("raster"), "DTM", DTM_HELP + " A saved grid names its own.")
    levels: int = _levels(None, " Without it, 1.")
    grid: Path | None = setting(
        File("`grid.json` from `buildgrid`"),
        "Saved grid",
        "It sets the cells, and brings its DTM, breaklines and terrain edits.",
        advanced=True,
    )
    duration_s: float = setting(
        Number("s", 0.001, 1e9), "Duration", "How long to simulate. Needed unless `discharge` gives it by its length."
    )
    discharge: Path | None = setting(
        File("CSV file", from_layer=True),
        "Discharge series",
        "For the one inflow line without a discharge: `time_s,discharge_m3s`, or a `hydrographs.csv`.",
    )
    return_period: float | None = setting(
        f.RETURN_PERIOD, "Return period of that series", "Which hydrograph, if it holds several.", advanced=True
    )
    initial: Initial = setting(
        Start(), "Initial state", "`steady` is steady flow at the boundaries' first values.", Initial("dry")
    )
    checkpoint_interval_s: float = setting(
        Number("s", 0),
        "Checkpoint interval",
        "Seconds of computing between checkpoints; 0 for none. The same job, run into the same folder, resumes.",
        300.0,
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        if not self.given("dtm", "grid"):
            raise WrongValueError('"dtm" is missing. Give the path of a raster, or a saved "grid".')
        if self.grid and (clash := self.given("cell_size_m", "levels", "refine")):
            raise WrongValueError(f'"{clash[0]}" cannot change a saved "grid". Leave out one of the two.')
        if not self.given("duration_s", "discharge"):
            raise WrongValueError('"duration_s" is missing. Give the number of seconds to simulate.')
        unfed = [number for number, inflow in enumerate(self.inflows, 1) if inflow.discharge is None]
        if self.discharge and len(unfed) != 1:
            raise WrongValueError(f'"discharge" needs one of the "inflows" to have none of its own, not {len(unfed)}.')
        if unfed and not self.discharge:
            raise WrongValueError(
                f'"inflows" number {unfed[0]}: its discharge is missing. Give a number or a CSV file.'
            )
        if self.return_period and not self.discharge:
            raise WrongValueError('"return_period" needs "discharge". An inflow with its own series has its own too.')
