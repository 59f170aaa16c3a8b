"""The settings of the jobs that help to get started."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Settings, setting
from .kinds import Number


@dataclass(frozen=True)
class SampleData(Settings):
    """Make a synthetic valley, with a meandering river, levees and a town, and a synthetic record for its gauge."""

    seed: int = setting(
        Number("", 0, 2**31 - 1, whole=True), "Seed", "Another seed gives another record.", 1, advanced=True
    )


JOBS: tuple[type[Settings], ...] = (SampleData,)
