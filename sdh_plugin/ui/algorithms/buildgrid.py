"""Build grid."""

from ...core.settings.hydraulics import BuildGrid
from .base import JobAlgorithm, Result


class BuildGridAlgorithm(JobAlgorithm):
    """A grid to look at and to reuse."""

    settings = BuildGrid
    title = "Build grid"
    group_id = "floodmaps"
    method = """
        The DTM is covered with blocks of 16 x 16 cells. A block is split in four where a bank, an embankment or a
        channel stands out of its cells, and neighbours differ by one level at most. Crests and narrow channels are
        kept from the DTM's own pixels, whatever the cell size. Give the saved grid to Simulate.
    """
    files = {
        "GRID": Result("grid.json", "Saved grid"),
        "BLOCK_LAYER": Result("blocks.geojson", "Grid blocks", load=True),
    }
    numbers = {"CELLS": "Cells", "CELL_SIZE_M": "Finest cell size (m)"}
