"""Reading JSON files that have a format number."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..runtime.errors import InputError
from ..runtime.text import read_text


def read_versioned(path: Path, newest: int) -> dict[str, Any]:
    """Return a file's keys, without "format"."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = [key for key, _ in pairs]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f'{path}: the key "{repeated[0]}" stands twice. Keep one.')
        return dict(pairs)

    try:
        values = json.loads(read_text(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cure = (
            "In paths, write / or \\\\ for \\." if "escape" in error.msg else "Check its commas, quotes and brackets."
        )
        raise InputError(f"{path}, line {error.lineno}: is not valid JSON ({error.msg}). {cure}") from None
    if not isinstance(values, dict) or "format" not in values:
        raise InputError(f'{path}: has no "format" key. It must start with {{"format": {newest}, ...')
    version = values.pop("format")
    if not isinstance(version, int):
        raise InputError(f'{path}: "format" must be a whole number without quotes, such as {newest}.')
    if version not in range(1, newest + 1):
        raise InputError(f"{path}: has format {version!r}, and this release reads up to {newest}. Update the plugin.")
    return values
