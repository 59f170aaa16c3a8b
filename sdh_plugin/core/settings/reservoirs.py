"""The settings of the reservoir jobs."""

from __future__ import annotations

from .declare import Settings

JOBS: tuple[type[Settings], ...] = ()
