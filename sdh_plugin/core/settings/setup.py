"""The settings of the jobs that help to get started."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Settings, setting
from .kinds import Flag, Number


@dataclass(frozen=True)
class SampleData(Settings):
    """Make a synthetic valley, with a meandering river, levees and a town, and a synthetic record for its gauge."""

    seed: int = setting(
        Number("", 0, 2**31 - 1, whole=True), "Seed", "Another seed gives another record.", 1, advanced=True
    )


@dataclass(frozen=True)
class CheckSetup(Settings):
    """List the Python packages that are missing and the OpenCL devices, and test each device on an exact case."""

    install: bool = setting(
        Flag(),
        "Install the packages",
        "Download them with pip into a folder of the plugin's own, which jobs then use. QGIS's own are left alone.",
        False,
    )
    extras: bool = setting(
        Flag(), "Also those for catchments and clusters", "Install pyflwdir and distributed too.", False, advanced=True
    )


JOBS: tuple[type[Settings], ...] = (CheckSetup, SampleData)
