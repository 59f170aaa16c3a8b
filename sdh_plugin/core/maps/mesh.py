"""The flow through time as UGRID NetCDF, which QGIS opens as a mesh layer.

Steps go to a plain file as they come, so that a stopped run can go on; the NetCDF file is made from it at the end.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..grid.grid import Grid
from ..runtime.errors import InputError
from ..terrain.units import Frame
from .surface import WET

FILL = np.float32(-9999)
LARGEST_BYTES = 2**31 - 1  # of one variable in a classic NetCDF file, as scipy writes it
FIELDS = {
    "depth": ("depth", "m"),
    "level": ("water level", "m"),
    "velocity_x": ("velocity, x-component", "m s-1"),
    "velocity_y": ("velocity, y-component", "m s-1"),
}


def check_size(grid: Grid, steps: int) -> None:
    """Refuse a mesh that would be too large to write."""
    if 4 * len(FIELDS) * grid.cell_count * steps > LARGEST_BYTES:
        most = LARGEST_BYTES // (4 * len(FIELDS) * grid.cell_count)
        raise InputError(f'The mesh would be over 2 GB. Raise "mesh_interval_s" so that it has at most {most} steps.')


def store_step(path: Path, number: int, grid: Grid, depth: np.ndarray, east: np.ndarray, north: np.ndarray) -> None:
    """Keep one step's fields, in place of that step and any later ones."""
    fields = np.where(depth > WET, np.stack([depth, grid.bed + depth, east, north]), FILL)
    step = fields[:, grid.valid[:-1]].astype("<f4").tobytes()
    with path.open("ab") as file:
        file.truncate(number * len(step))
        file.write(step)


def _variable(file: Any, name: str, dimensions: tuple[str, ...], values: np.ndarray, **attributes: Any) -> None:
    variable = file.createVariable(name, values.dtype.newbyteorder("="), dimensions)
    variable[... if not dimensions else slice(None)] = values
    for key, value in attributes.items():
        setattr(variable, key, value)


def write_mesh(path: Path, steps: Path, times: np.ndarray, grid: Grid, frame: Frame) -> None:
    """Write the stored steps, with one face for each cell."""
    from scipy.io import netcdf_file

    layout = grid.layout
    cells = np.flatnonzero(grid.valid)
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    origin = np.array([layout.west, layout.north])
    corners = layout.centres(cells)[:, None] + square * layout.size_of(cells)[:, None, None]
    steps_out = np.round((corners - origin) / layout.cell_size).astype(np.int64).reshape(-1, 2)
    _, first, faces = np.unique(steps_out[:, 0] - (steps_out[:, 1] << 32), return_index=True, return_inverse=True)
    nodes = (origin + steps_out[first] * layout.cell_size) / (frame.east, frame.north)
    crs = frame.crs
    stored = np.memmap(steps, "<f4", "r", shape=(len(times), len(FIELDS), len(cells)))

    with netcdf_file(path, "w", version=2) as file:
        file.Conventions = "CF-1.8 UGRID-1.0"
        for name, size in (("time", len(times)), ("node", len(nodes)), ("face", len(cells)), ("corner", 4)):
            file.createDimension(name, size)
        topology = {
            "node_coordinates": "node_x node_y",
            "face_node_connectivity": "face_nodes",
            "face_dimension": "face",
        }
        _variable(
            file, "mesh", (), np.zeros((), "i4"), cf_role="mesh_topology", topology_dimension=np.int32(2), **topology
        )
        if crs:
            wkt = crs.to_wkt().encode("ascii", "replace")
            _variable(
                file, "projected_coordinate_system", (), np.zeros((), "i4"), wkt=wkt, epsg=np.int32(crs.to_epsg() or 0)
            )
        for axis, values in zip("xy", nodes.T):
            units = {} if frame.is_scaled else {"units": "m"}
            _variable(file, f"node_{axis}", ("node",), values, standard_name=f"projection_{axis}_coordinate", **units)
        connectivity = {"cf_role": "face_node_connectivity", "start_index": np.int32(0)}
        _variable(file, "face_nodes", ("face", "corner"), faces.reshape(-1, 4).astype("i4"), **connectivity)
        _variable(file, "time", ("time",), times, standard_name="time", units="seconds since 2000-01-01 00:00:00")
        on_faces = {"mesh": "mesh", "location": "face", "_FillValue": FILL}
        _variable(file, "bed", ("face",), grid.bed[cells].astype("f4"), long_name="bed", units="m", **on_faces)
        for number, (name, (title, unit)) in enumerate(FIELDS.items()):
            _variable(file, name, ("time", "face"), stored[:, number], long_name=title, units=unit, **on_faces)
