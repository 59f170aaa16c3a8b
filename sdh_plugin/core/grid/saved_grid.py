"""`grid.json`: the blocks of a grid and the terrain that they were built for. docs/formats.md describes it."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from ..settings.declare import plain
from ..settings.hydraulics import BuildGrid
from ..settings.jsonfile import read_versioned
from ..terrain.dtm import Dtm
from .layout import Layout

FORMAT = 2
TERRAIN = ("dtm", "breaklines", "terrain_edits", "channels", "dtm_height_unit", "fill_holes")


def _outline(dtm: Dtm) -> list[float]:
    return [dtm.west, dtm.north, dtm.extent.right * dtm.pixel_x, dtm.extent.bottom * dtm.pixel_y]


def _terrain(settings: BuildGrid, folder: Path) -> dict[str, Any]:
    """Return the terrain's keys, and the oldest format that holds them: a reader of format 1 would miss channels."""
    values = {key: plain(getattr(settings, key), folder) for key in TERRAIN}
    return {"format": 2 if settings.channels or isinstance(values["dtm"], list) else 1, **values}


def _unusable(path: Path, error: Exception) -> InputError:
    return InputError(f'{path}: is not a usable grid ({error}). Give a grid.json from "buildgrid", and its "dtm".')


def save_grid(path: Path, folder: Path, settings: BuildGrid, dtm: Dtm, layout: Layout) -> None:
    """Write a grid that is to stand in `folder`."""
    values = {**_terrain(settings, folder), "outline": _outline(dtm), "cell_size_m": layout.cell_size}
    path.write_text(json.dumps({**values, "blocks": layout.blocks.tolist()}), "utf-8")


def replace_terrain(source: Path, path: Path, folder: Path, settings: BuildGrid) -> None:
    """Write a saved grid again, with the terrain of these settings."""
    path.write_text(json.dumps({**read_versioned(source, FORMAT), **_terrain(settings, folder)}))


def terrain_of(path: Path, settings: BuildGrid) -> BuildGrid:
    """Return a saved grid's terrain. The settings may give another DTM of the same outline, and more edits."""
    values = read_versioned(path, FORMAT)
    try:
        terrain = {key: values.get(key) for key in TERRAIN}
        terrain["dtm"] = plain(settings.dtm, path.parent) or values["dtm"]
        saved = BuildGrid.parse(terrain, path.parent)
    except (KeyError, TypeError, ValueError) as error:
        raise _unusable(path, error) from None
    return replace(
        saved,
        breaklines=saved.breaklines + settings.breaklines,
        terrain_edits=saved.terrain_edits + settings.terrain_edits,
        channels=saved.channels + settings.channels,
        dtm_height_unit=settings.dtm_height_unit or saved.dtm_height_unit,
        fill_holes=settings.fill_holes or saved.fill_holes,
    )


def load_layout(path: Path, dtm: Dtm) -> Layout:
    """Return a saved grid's blocks."""
    values = read_versioned(path, FORMAT)
    try:
        west, north, _, _ = outline = [float(number) for number in values["outline"]]
        layout = Layout(west, north, float(values["cell_size_m"]), np.array(values["blocks"], int).reshape(-1, 3))
    except (KeyError, TypeError, ValueError) as error:
        raise _unusable(path, error) from None
    if not np.allclose(_outline(dtm), outline, rtol=0, atol=dtm.pixel / 100):
        raise InputError(f"{path}: was built for another area than {dtm.path} covers. Build the grid again.")
    return layout
