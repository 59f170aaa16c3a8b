"""What a job is handed, and what it hands back."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..reports.page import Page


@dataclass(frozen=True)
class Folders:
    """A job writes into `staging`, whose files move to `final` once all are whole."""

    staging: Path
    final: Path


@dataclass
class Outcome:
    """The contents of `summary.json` and `report.html`."""

    page: Page
    summary: dict[str, Any] = field(default_factory=dict)
