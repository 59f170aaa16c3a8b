"""Maps for the reports."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..grid.layout import SIDE, Layout
from ..maps.palette import DEPTH_CLASSES, LEVEL_COLOURS
from ..solver.columns import Kind
from ..solver.model import Model
from ..terrain.dtm import Dtm
from ..terrain.raster import Raster
from .plots import canvas

PIXELS_ACROSS = 700


def _relief(dtm: Dtm) -> tuple[Figure, Any, tuple[float, ...]]:
    """Return a shaded relief to draw on, and its extent."""
    height, width = np.multiply(dtm.modelled.shape, (dtm.pixel_y, dtm.pixel_x))
    west, north = dtm.transform(dtm.modelled) * (0, 0)
    extent = (west, west + width, north - height, north)
    figure, axes = canvas(float(np.clip(6.6 * height / width + 0.75, 2.6, 7.5)), right=0.83)
    z = dtm.thumbnail(PIXELS_ACROSS, dtm.modelled)
    if min(z.shape) > 1:
        south, east = np.gradient(z, height / z.shape[0], width / z.shape[1])
        light = np.where(np.isnan(z), np.nan, np.tanh(6 * np.nan_to_num(south + east)))
        axes.imshow(light, extent=extent, cmap="gray", vmin=-3.5, vmax=1.1, interpolation="nearest")
    axes.set(xlim=extent[:2], ylim=extent[2:], aspect="equal" if 0.05 < height / width < 20 else "auto")
    axes.ticklabel_format(useOffset=False, style="plain")
    if dtm.frame.is_scaled:
        axes.xaxis.set_major_formatter(lambda x, _: f"{x / dtm.frame.east:.7g}")
        axes.yaxis.set_major_formatter(lambda y, _: f"{y / dtm.frame.north:.7g}")
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
    axes.grid(False)
    return figure, axes, extent


def _legend(axes: Any) -> None:
    axes.figure.legend(
        *axes.get_legend_handles_labels(), loc="upper left", bbox_to_anchor=(0.83, 0.98), frameon=False, fontsize=9
    )


def block_map(dtm: Dtm, layout: Layout) -> Figure:
    """Draw the blocks' outlines by cell size."""
    figure, axes, _ = _relief(dtm)
    square = np.array([[0, 0], [0, -1], [1, -1], [1, 0]])
    for level in np.unique(layout.blocks[:, 0])[::-1]:
        size = layout.cell_size * 2**level
        blocks = layout.blocks[layout.blocks[:, 0] == level]
        rings = (layout.west, layout.north) + (blocks[:, None, [2, 1]] * (1, -1) + square) * SIDE * size
        colour = LEVEL_COLOURS[level]
        axes.add_collection(PolyCollection(list(rings), facecolors=colour + "30", edgecolors=colour, linewidths=0.4))
        axes.plot([], [], "s", color=colour, label=f"{size:g} m cells")
    _legend(axes)
    return figure


def draw_depths(axes: Any, depth: np.ndarray, extent: tuple[float, ...]) -> None:
    """Draw depths in their classes, each with an entry for the legend."""
    limits, shades, labels = zip(*DEPTH_CLASSES)
    classes: np.ndarray = np.ma.masked_array(np.searchsorted(limits, depth), np.isnan(depth))
    axes.imshow(
        classes,
        extent=extent,
        cmap=colors.ListedColormap(shades),
        vmin=-0.5,
        vmax=len(shades) - 0.5,
        interpolation="nearest",
        aspect=axes.get_aspect(),
    )
    for shade, label in zip(shades, labels):
        axes.plot([], [], "s", color=shade, label=label)


def depth_map(dtm: Dtm, depth_raster: Path, model: Model) -> Figure:
    """Draw a depth raster, with the cells that the lines act on."""
    figure, axes, extent = _relief(dtm)
    with Raster(depth_raster) as raster:
        depth = raster.thumbnail(PIXELS_ACROSS, dtm.modelled)
    draw_depths(axes, depth, extent)
    groups = {
        ("Inflow", "#d81b60"): [line.cells[:, 0] for line in model.lines if line.kind == Kind.INFLOW],
        ("Outflow", "#ef8a00"): [
            line.cells[:, 0] for line in model.lines if line.is_boundary and line.kind != Kind.INFLOW
        ],
        ("Structure", "#222222"): [line.cells[:, 0] for line in model.lines if not line.is_boundary],
        ("Section", "#2e9e44"): [section.faces.cells for section in model.sections],
    }
    for (label, colour), cells in groups.items():
        if cells:
            axes.plot(
                *model.grid.layout.centres(np.concatenate(cells)).T, ".", color=colour, markersize=2, clip_on=False
            )
            axes.plot([], [], color=colour, label=label)
    _legend(axes)
    return figure
