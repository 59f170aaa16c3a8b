"""The fingerprint by which a checkpoint or a kept run is known to be of the same inputs, wherever the files stand."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio

from ..settings.declare import Settings, files_in, plain
from ..settings.hydraulics import Hydraulics, Simulate
from ..settings.kinds import Initial
from ..terrain.raster import Raster, Window, reading

# Raise this with any change that gives the same inputs another result: to the kernels, the grid, the boundary lines,
# the maps, or a default. Kept runs of another version are then done again.
SCHEME_VERSION = 5
LARGE_FILE = 500e6  # bytes; a larger file is known by its size and date, not by its content
TILE = 1024


class Fingerprint(NamedTuple):
    """A digest of a run's inputs, and the version of the scheme that turns them into results."""

    inputs: str
    scheme: int


def _hash_files(paths: Iterable[Path]) -> Any:
    content = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                content.update(chunk)
    return content


@lru_cache(maxsize=256)
def _content_digest(path: Path, size: int, changed: int) -> bytes:
    return f"{size} {changed}".encode() if size > LARGE_FILE else bytes(_hash_files([path]).digest())


def _file_digest(path: Path) -> bytes:
    """Return a digest of a file with any rasters that it points to, or of a raster that is a folder."""
    if path.is_dir():
        return digest(tuple(sorted(path.iterdir())))
    own = _content_digest(path, path.stat().st_size, path.stat().st_mtime_ns)
    if path.suffix.lower() != ".vrt":
        return own
    with reading(path), rasterio.open(path) as mosaic:
        sources = [Path(name) for name in mosaic.files[1:] if not name.endswith((".ovr", ".aux.xml"))]
    return own + digest(tuple(filter(Path.exists, sources)))


def digest(value: Any) -> bytes:
    """Return a digest of settings, files, arrays and tuples of them.

    Settings at their defaults do not count, so that a key which a later release adds changes no digest.
    """
    if isinstance(value, Settings):
        given = ((key, getattr(value, key), spec.default) for key, spec in value.specs().items())
        value = tuple(sorted((key, own) for key, own, default in given if own != default))
    if isinstance(value, Initial):
        value = value.mode, value.value
    if isinstance(value, Path):
        return _file_digest(value)
    if isinstance(value, np.ndarray):
        return hashlib.sha256(repr(value.shape).encode() + np.ascontiguousarray(value).tobytes()).digest()
    if isinstance(value, tuple):
        return hashlib.sha256(b"".join(map(digest, value))).digest()
    return hashlib.sha256(repr(value).encode()).digest()


def terrain_digest(dtm: Raster, tiles: Iterable[tuple[Window, np.ndarray]] | None = None) -> bytes:
    """Return a digest of every pixel's elevation and place: of these tiles, or else of the whole DTM as it is read."""
    if tiles is None:
        tiles = ((window, dtm.read(window)) for window in dtm.extent.tiles(TILE))
    return digest(tuple(digest((np.round(dtm.transform(window)[:6], 6), z)) for window, z in tiles))


def fingerprint(settings: Hydraulics, terrain: bytes, *more: Any) -> Fingerprint:
    """Return the fingerprint of a run.

    It covers the keys that all 2D jobs share with the files that those name, the `terrain_digest`, and what `more`
    the job itself gives the solver, such as a hydrograph. The device does not count.
    """
    shared = Hydraulics(**{key: getattr(settings, key) for key in Hydraulics.specs() if key not in ("dtm", "device")})
    return Fingerprint(digest((shared, terrain, more)).hex(), SCHEME_VERSION)


def format_1_digest(settings: Simulate) -> str:
    """Return the digest that a checkpoint of format 1 holds: of the settings, with each file's content for its path."""
    specs = settings.specs()
    changed = {
        key: value
        for key, value in plain(settings, Path()).items()
        if getattr(settings, key) != specs[key].default and key not in ("checkpoint_interval_s", "device")
    }
    text = json.dumps(changed, sort_keys=True)
    for path in files_in(settings):
        parts = [path]
        if path == settings.dtm:
            with Raster(path) as dtm:
                parts.append(dtm.path)  # another file, if the DTM is a view in metres
        files = filter(Path.is_file, dict.fromkeys(parts))  # joined tiles are known by a name that is no file
        text = text.replace(json.dumps(path.as_posix()), _hash_files(files).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()
