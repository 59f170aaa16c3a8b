"""Refuses a grid that would not fit in the memory or on the device, and says what cell size would."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..grid.layout import CELLS, Layout
from ..settings.hydraulics import BuildGrid, Hydraulics
from ..terrain.dtm import Dtm
from .errors import InputError
from .machine import memory_bytes

HOST_BYTES = 300  # per cell; a wet grid on a CPU takes 220 at its peak
DEVICE_BYTES, LARGEST_BUFFER_BYTES = 100, 24  # per cell
SURVEY_BYTES = 12  # per finest cell of the DTM's whole rectangle, while the levels are chosen
USABLE = 0.8
MOST_CELLS = 3e8  # the kernels count the values in a buffer with 32 bits
MOST_SURVEYED = 2e9


class Limit(NamedTuple):
    """The most cells that fit, and in what."""

    cells: float
    holder: str


def _limit(settings: BuildGrid) -> Limit:
    memory = memory_bytes()
    limits = [
        Limit(MOST_CELLS, "the solver"),
        Limit(USABLE * memory / HOST_BYTES, f"this computer's {memory / 2**30:.1f} GB of memory"),
    ]
    if isinstance(settings, Hydraulics):
        from ..solver.devices import choose_device

        device = choose_device(settings.device)
        cells = min(USABLE * device.global_mem_size / DEVICE_BYTES, device.max_mem_alloc_size / LARGEST_BUFFER_BYTES)
        limits.append(Limit(cells, f"the {device.global_mem_size / 2**30:.1f} GB of {device.name.strip()}"))
    return min(limits)


def _rectangle(dtm: Dtm) -> float:
    return math.prod(dtm.modelled.shape) * dtm.pixel_x * dtm.pixel_y


def _surveyable() -> float:
    return min(MOST_SURVEYED, USABLE * memory_bytes() / SURVEY_BYTES)


def _refusal(dtm: Dtm, size: float, cells: float, area: float, limit: Limit) -> InputError:
    """The size that is offered fits even if every block is of the finest cells."""
    least = 1.05 * math.sqrt(max(area / limit.cells, _rectangle(dtm) / _surveyable()))
    digit = 10 ** (math.floor(math.log10(least)) - 1)
    return InputError(
        f"{dtm.path}: is too large for cells of {size:g} m. It needs {cells / 1e6:,.1f} million or more, and "
        f'{limit.cells / 1e6:,.1f} million fit in {limit.holder}. Set "cell_size_m" to '
        f"{math.ceil(least / digit) * digit:g} or more, or clip the DTM."
    )


def check_cell_size(settings: BuildGrid, dtm: Dtm, size: float) -> None:
    """Refuse, before any block is laid, a size that cannot fit however coarse the blocks come out."""
    limit = _limit(settings)
    levels = settings.levels or 1
    finest = _rectangle(dtm) / size**2
    if finest > min(limit.cells, _surveyable()):
        with_data = _rectangle(dtm) * float(np.mean(~np.isnan(dtm.thumbnail(1000, dtm.modelled))))
        area = min(with_data, dtm.modelled_area)
        if (fewest := area / (size * 2 ** (levels - 1)) ** 2) > limit.cells:
            raise _refusal(dtm, size, fewest, area, limit)
        if finest > _surveyable():
            room = Limit(_surveyable(), "the rectangle from which blocks are chosen")
            raise _refusal(dtm, size, finest, area * room.cells / limit.cells, room)


def check_layout(settings: BuildGrid, dtm: Dtm, layout: Layout) -> None:
    """Refuse blocks that do not fit."""
    limit = _limit(settings)
    if len(layout) * CELLS > limit.cells:
        raise _refusal(dtm, layout.cell_size, len(layout) * CELLS, CELLS * float(np.sum(layout.sizes**2)), limit)
