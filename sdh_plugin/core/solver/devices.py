"""Choosing an OpenCL device and building the kernels for it."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyopencl as cl

from ..runtime.errors import NO_DEVICE, InputError, SdhError
from . import columns

KERNELS = Path(__file__).parents[2] / "kernels"
SOURCES = (
    *("lanes", "physics", "model", "tables", "fluxes", "edges", "tile", "faces", "cells", "advance"),
    *("links", "boundaries", "structures", "exchange", "control"),
)
OPTIONS = "-w -cl-std=CL1.2 -cl-denorms-are-zero"
TEAMS = {16: (1, 1), 1: (64, 256)}  # by width: the items in a work-group for edges or a line, and for a block


def all_devices() -> list[Any]:
    """Return the devices, the likeliest to be quickest first: GPUs with their own memory, other GPUs, CPUs."""
    found = []
    try:
        platforms = cl.get_platforms()
    except cl.Error:
        return []
    for platform in platforms:
        try:
            found += [device for device in platform.get_devices() if device.available]
        except cl.Error:
            continue
    return sorted(found, key=lambda d: (not d.type & cl.device_type.GPU, d.host_unified_memory, -d.max_compute_units))


def choose_device(name: str | None = None) -> Any:
    """Return the best device whose name holds `name`, or else the variable SDH_DEVICE."""
    name = name or os.environ.get("SDH_DEVICE", "")
    devices = all_devices()
    if not devices:
        raise SdhError(NO_DEVICE)
    for device in devices:
        if name.lower() in device.name.lower():
            return device
    known = "; ".join(device.name.strip() for device in devices)
    raise InputError(f'No OpenCL device is called "{name}". Give part of one of these names: {known}.')


@dataclass(frozen=True)
class Program:
    """The kernels, built for one device. `team` is the size of a work-group that solves edges or a line."""

    device: Any
    context: Any
    binary: Any
    width: int
    team: int
    real: type
    marches: bool  # whether one launch takes many cycles

    @property
    def block_team(self) -> int:
        """The size of a work-group that advances a block."""
        return TEAMS[self.width][1]

    def with_mixing(self) -> Program:
        """Return the same build with an eddy viscosity."""
        return build_program(self.device, self.width, self.real is np.float64, mixes=True)

    def groups(self, tasks: int) -> int:
        """Return into how many work-groups to share this many tasks."""
        return max(min(tasks, self.device.max_compute_units * (4 if self.width == 16 else 256)), 1)


def source_text(width: int, double: bool, marches: bool, mixes: bool) -> str:
    """Return the kernels' source for one build."""
    team, block_team = TEAMS[width]
    options = {"WIDTH": width, "TEAM": team, "BLOCK_TEAM": block_team, "DOUBLE": int(double), "MIXES": int(mixes)}
    text = "".join(f"#define {name} {value}\n" for name, value in options.items()) + columns.header()
    names = (*SOURCES, "march" if marches else "launches")
    return text + "".join(f'#line 1 "{name}.cl"\n' + (KERNELS / f"{name}.cl").read_text("utf-8") for name in names)


@cache
def build_program(
    device: Any, width: int | None = None, double: bool = False, mixes: bool = False, marches: bool = True
) -> Program:
    """Build the kernels: 16 wide on a CPU and 1 wide elsewhere, unless told. The binaries are cached on disk."""
    width = width or (16 if device.type & cl.device_type.CPU and not device.type & cl.device_type.GPU else 1)
    is_pocl = "Portable Computing Language" in device.platform.name
    # OpenCL does not promise that work-groups see each other's writes within a launch. PoCL's are plain threads.
    marches = marches and width == 16 and is_pocl and bool(device.type & cl.device_type.CPU)
    # PoCL has a cache of its own, and to fill pyopencl's as well it would compile every kernel twice.
    cache_dir = False if is_pocl else None
    context = cl.Context([device])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cl.CompilerWarning)
            binary = cl.Program(context, source_text(width, double, marches, mixes)).build(OPTIONS, cache_dir=cache_dir)
    except cl.Error as error:
        cure = 'Get a newer driver, or choose another "device". The compiler said:'
        raise SdhError(f"The solver does not build on {device.name}. {cure}\n{error}") from None
    return Program(device, context, binary, width, TEAMS[width][0], np.float64 if double else np.float32, marches)
