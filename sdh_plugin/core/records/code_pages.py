"""A record's text, which may be in the code page of another script."""

from __future__ import annotations

from pathlib import Path

from ..runtime.text import decode, folded, in_a_code_page
from .quantities import DISCHARGE, STAGE, WEATHER

HEAD = 4000  # bytes
OTHER_SCRIPTS = ("cp1251", "gbk", "cp932", "cp949", "cp950", "cp874", "cp1253")


def _names_a_quantity(text: str) -> bool:
    """Return whether a text has a word for a discharge, a level or the weather that is not in Latin letters."""
    text = folded(text)
    words = (found[0] for names in (DISCHARGE, STAGE, WEATHER) for found in names.finditer(text))
    return any(len(word) > 1 and min(word) > "\u036f" for word in words)


def record_text(data: bytes, path: Path) -> str:
    """Return a file's text. Its bytes do not tell their code page, but the right one spells a known word."""
    text = decode(data, path)
    if not in_a_code_page(data[:HEAD].rpartition(b"\n")[0]):
        return text
    for page in OTHER_SCRIPTS:
        if _names_a_quantity(data[:HEAD].decode(page, errors="replace")):
            return decode(data.decode(page, errors="replace").encode(), path)
    return text
