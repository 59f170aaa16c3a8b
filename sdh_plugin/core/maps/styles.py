"""QGIS styles, written beside the results so that they open styled however they were made."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path

from .palette import DEPTH_CLASSES, HAZARD_CLASSES, LEVEL_COLOURS, SPEED_CLASSES


def _classes(classes: Sequence[tuple[float, str, str]]) -> str:
    items = "".join(
        f'<item value="{limit}" color="{colour}" alpha="255" label="{label}"/>' for limit, colour, label in classes
    )
    return (
        f'<pipe><rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.85" classificationMin="0" '
        f'classificationMax="{classes[-2][0]}"><rastershader><colorrampshader colorRampType="DISCRETE" clip="0">{items}'
        '<rampLegendSettings useContinuousLegend="0"/></colorrampshader></rastershader></rasterrenderer></pipe>'
    )


def _symbol(name: int, kind: str, /, **properties: str) -> str:
    listed = "".join(f'<Option type="QString" name="{key}" value="{value}"/>' for key, value in properties.items())
    layer = f'<layer class="Simple{kind.capitalize()}" enabled="1"><Option type="Map">{listed}</Option></layer>'
    return f'<symbol name="{name}" type="{kind}" alpha="1">{layer}</symbol>'


def _single(symbol: str) -> str:
    return f'<renderer-v2 type="singleSymbol"><symbols>{symbol}</symbols></renderer-v2>'


def _by_field(field: str, categories: str, symbols: str) -> str:
    lists = f"<categories>{categories}</categories><symbols>{symbols}</symbols>"
    return f'<renderer-v2 type="categorizedSymbol" attr="{field}">{lists}</renderer-v2>'


def _sites() -> str:
    looks = {"done": ("#2e9e44", "0.4"), "kept": ("#2e9e44", "0.4"), "failed": ("#d81b60", "1.6")}
    categories = "".join(f'<category value="{s}" symbol="{i}" label="{s}" render="true"/>' for i, s in enumerate(looks))
    symbols = "".join(_symbol(i, "line", line_color=c, line_width=w) for i, (c, w) in enumerate(looks.values()))
    return _by_field("state", categories, symbols)


def _blocks() -> str:
    levels = list(enumerate(LEVEL_COLOURS))
    categories = "".join(f'<category value="{i}" symbol="{i}" label="level {i}" render="true"/>' for i, _ in levels)
    symbols = "".join(_symbol(i, "fill", style="no", outline_color=colour, outline_width="0.2") for i, colour in levels)
    return _by_field("level", categories, symbols)


HILLSHADE = (
    '<pipe><rasterrenderer type="hillshade" band="1" azimuth="315" angle="45" zfactor="2"/>'
    '<rasterresampler zoomedInResampler="bilinear" zoomedOutResampler="bilinear" maxOversampling="2"/></pipe>'
)
STYLES = {
    "max_depth.tif": _classes(DEPTH_CLASSES),
    "max_depth_T*.tif": _classes(DEPTH_CLASSES),
    "max_speed*.tif": _classes(SPEED_CLASSES),
    "hazard*.tif": _classes(HAZARD_CLASSES),
    "inflows.geojson": _single(_symbol(0, "line", line_color="#d81b60", line_width="0.8")),
    "outflows.geojson": _single(_symbol(0, "line", line_color="#ef8a00", line_width="0.8")),
    "tributary_inflows.geojson": _single(_symbol(0, "line", line_color="#d81b60", line_width="0.8")),
    "river_course.geojson": _single(_symbol(0, "line", line_color="#00e5ff", line_width="0.3")),
    "blockages.geojson": _single(_symbol(0, "marker", name="triangle", color="#e53935", size="3.5")),
    "cuts.geojson": _single(_symbol(0, "fill", style="no", outline_color="#e53935", outline_width="0.3")),
    "flood_outline*.geojson": _single(_symbol(0, "fill", style="no", outline_color="#1a2460", outline_width="0.3")),
    "blocks.geojson": _blocks(),
    "sites.geojson": _sites(),
    "synthetic_dtm.tif": HILLSHADE,
    "synthetic_buildings.geojson": _single(_symbol(0, "fill", color="#8d6e63", outline_style="no")),
    "synthetic_gauges.geojson": _single(_symbol(0, "marker", name="triangle", color="#ffd600", size="4")),
}


def write_styles(folder: Path, names: Iterable[str]) -> None:
    """Write a style for each of these files that has one."""
    for name in names:
        for pattern, style in STYLES.items():
            if fnmatch(name, pattern):
                text = f'<qgis version="3.22.0" styleCategories="Symbology">{style}</qgis>\n'
                (folder / name).with_suffix(".qml").write_text(text, "utf-8")
