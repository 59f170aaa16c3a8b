"""The part of a flood map's report that tells of the river: the checks and the long profile."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import cm
from matplotlib.figure import Figure

from ..rivers.blockages import Blockage
from ..rivers.course import Course
from .page import Page
from .plots import canvas


def long_profile(course: Course, levels: Mapping[float, np.ndarray], blockages: Sequence[Blockage]) -> Figure:
    """Plot the bed, each return period's highest level, and the blockages."""
    figure, axes = canvas(right=0.83)
    km = course.along / 1000
    shades = cm.Blues(np.linspace(1, 0.45, len(levels)))
    for (period, level), shade in zip(reversed(list(levels.items())), shades):
        axes.plot(km, level, color=shade, linewidth=1.3, label=f"{period:g} years")
    axes.plot(km, course.bed, color="#6d4c41", linewidth=0.9, label="Bed")
    on_course = [
        index for index, away in (course.nearest(found.point) for found in blockages) if away < course.step / 2
    ]
    if on_course:
        axes.plot(km[on_course], course.bed[on_course], "v", color="#e53935", markersize=5, label="Blockage")
    lowest, highest = axes.get_ylim()
    axes.fill_between(km, lowest, course.bed, color="#d7ccc8", linewidth=0)
    axes.set(xlabel="Distance downstream (km)", ylabel="Elevation (m)", xlim=(0, km[-1]), ylim=(lowest, highest))
    axes.ticklabel_format(useOffset=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return figure


def add_river(
    page: Page,
    course: Course,
    levels: Mapping[float, np.ndarray],
    blockages: Sequence[Blockage],
    checks: Mapping[str, Sequence[float]],
) -> None:
    """Add the long profile, and each check with the return periods that failed it."""
    page.heading("The river")
    page.figure(long_profile(course, levels, blockages), "The bed and the highest water levels along the river.")
    verdicts = [
        [name, f"Failed at {', '.join(f'{period:g}' for period in failed)} years" if failed else "Passed"]
        for name, failed in checks.items()
    ]
    page.table(["Check of the result", "Verdict"], verdicts)
