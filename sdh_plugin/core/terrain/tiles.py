"""Joins the tiles of a DTM into one virtual raster. No pixel is copied or resampled."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement  # nosec B405: XML is only written here

import numpy as np
from rasterio.dtypes import dtype_rev, typename_fwd
from rasterio.enums import MaskFlags
from rasterio.transform import Affine

from ..geo.projection import horizontal_part
from ..runtime.errors import InputError
from . import units
from .raster import MARKS, Raster

MISALIGNED = 0.02  # pixels by which a tile's corner may lie off the first tile's grid


class TileHeader(NamedTuple):
    """What a tile's file says of itself. `unit` is that of its elevations, or empty."""

    path: Path
    crs: Any
    transform: Affine
    width: int
    height: int
    dtype: str
    nodata: float | None
    has_mask: bool
    scale: float
    offset: float
    unit: str


def _header(path: Path) -> TileHeader:
    with Raster(path) as tile:
        file = tile.dataset
        stated = units.stated_heights(file)
        return TileHeader(
            path=path,
            crs=tile.crs,
            transform=file.transform,
            width=file.width,
            height=file.height,
            dtype=file.dtypes[0],
            nodata=file.nodata,
            has_mask=MaskFlags.per_dataset in file.mask_flag_enums[0],
            scale=file.scales[0],
            offset=file.offsets[0],
            unit=units.length_named(stated) or stated,
        )


def _crs_name(crs: Any) -> str:
    name = re.search(r'"([^"]*)"', crs.to_wkt()) if crs else None
    return name[1] if name else "no CRS"


def _is_compound(crs: Any) -> bool:
    return bool(crs) and "VERT_CS" in crs.to_wkt()


def _same_crs(a: Any, b: Any) -> bool:
    """A vertical datum counts only where both tiles state one."""
    if not (a and b):
        return not (a or b)
    if _is_compound(a) and _is_compound(b):
        return bool(a == b)
    return bool(horizontal_part(a) == horizontal_part(b))


def _corner(tile: TileHeader, first: TileHeader) -> np.ndarray:
    """Return the column and row of a tile's first pixel on the first tile's grid. Refuse a tile that does not fit."""
    if not _same_crs(tile.crs, first.crs):
        raise InputError(
            f"{tile.path}: has {_crs_name(tile.crs)}, but the tile {first.path.name} has {_crs_name(first.crs)}. "
            "Give all tiles one CRS (Raster > Projections > Warp, or Assign Projection)."
        )
    if (tile.unit or "m") != (first.unit or "m"):
        raise InputError(
            f"{tile.path}: its elevations are in {tile.unit or 'no stated unit'}, but those of the tile "
            f"{first.path.name} are in {first.unit or 'no stated unit'}. Convert the tiles to one unit, and state it "
            "in each, as with: gdal_edit -units m FILE"
        )
    cure = "Resample the tiles into one raster (Raster > Miscellaneous > Merge)."
    onto_first = ~first.transform * tile.transform
    near = np.array(onto_first * (0, 0))
    far = np.array(onto_first * (tile.width, tile.height))
    if np.abs(far - near - (tile.width, tile.height)).max() > MISALIGNED:
        raise InputError(
            f"{tile.path}: has pixels of {tile.transform.a:.9g} by {-tile.transform.e:.9g}, but the tile "
            f"{first.path.name} has {first.transform.a:.9g} by {-first.transform.e:.9g}. {cure}"
        )
    shift = np.abs(near - near.round()).max()
    if shift > MISALIGNED:
        raise InputError(
            f"{tile.path}: its pixels lie {shift:.2f} of a pixel off those of the tile {first.path.name}. {cure}"
        )
    return near.round().astype(int)


def _add_text(parent: Element, **children: Any) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)


def _add_source(band: Element, tile: TileHeader, corner: np.ndarray, scaled: bool) -> None:
    """Lay a tile on the band, so that its NoData lets an earlier tile show through."""
    source = SubElement(band, "ComplexSource")
    _add_text(source, SourceFilename=tile.path, SourceBand=1)
    size = {"xSize": str(tile.width), "ySize": str(tile.height)}
    SubElement(source, "SrcRect", size, xOff="0", yOff="0")
    SubElement(source, "DstRect", size, xOff=str(corner[0]), yOff=str(corner[1]))
    if tile.has_mask:
        _add_text(source, UseMaskBand="true")
    else:
        _add_text(source, NODATA=MARKS.get(tile.dtype, (-9999,))[0] if tile.nodata is None else tile.nodata)
    if scaled:
        _add_text(source, ScaleOffset=tile.offset, ScaleRatio=tile.scale)


def _add_band(mosaic: Element, tiles: Sequence[TileHeader], corners: np.ndarray) -> None:
    """Tiles of one 16-bit type keep it, so that their undeclared NoData marks are still known as such."""
    first = tiles[0]
    alike = len({(tile.dtype, tile.scale, tile.offset) for tile in tiles}) == 1
    as_stored = alike and first.dtype in MARKS
    data_type = typename_fwd[dtype_rev[first.dtype if as_stored else "float32"]]
    band = SubElement(mosaic, "VRTRasterBand", dataType=data_type, band="1")
    if as_stored:
        _add_text(band, NoDataValue=MARKS[first.dtype][0], Scale=first.scale, Offset=first.offset)
    else:
        _add_text(band, NoDataValue=-9999)
    if all(tile.unit for tile in tiles):
        _add_text(band, UnitType=first.unit)
    for tile, corner in zip(tiles, corners):
        _add_source(band, tile, corner, scaled=not as_stored and (tile.scale, tile.offset) != (1, 0))


def join_tiles(paths: Sequence[Path], target: Path) -> Path:
    """Write a VRT of the tiles, and return its path. Where tiles overlap, the later one counts."""
    tiles = [_header(path) for path in paths]
    first = next((tile for tile in tiles if _is_compound(tile.crs)), tiles[0])
    corners = np.array([_corner(tile, first) for tile in tiles])
    origin = corners.min(axis=0)
    corners -= origin
    width, height = np.max(corners + np.array([(tile.width, tile.height) for tile in tiles]), axis=0)
    transform = first.transform * Affine.translation(*origin.tolist())

    mosaic = Element("VRTDataset", rasterXSize=str(width), rasterYSize=str(height))
    if first.crs:
        _add_text(mosaic, SRS=first.crs.to_wkt())
    _add_text(mosaic, GeoTransform=", ".join(map(str, transform.to_gdal())))
    others = len(tiles) - 1
    known_as = paths[0].with_name(f"{paths[0].name} (with {others} more tile{'s' * (others > 1)})")
    metadata = SubElement(mosaic, "Metadata")
    for key, text in units.Frame(first.crs).tag(known_as).items():
        SubElement(metadata, "MDI", key=key).text = text
    _add_band(mosaic, tiles, corners)
    ElementTree(mosaic).write(target, encoding="utf-8")
    return target
