"""Text files as people save them."""

from __future__ import annotations

import codecs
import gzip
import unicodedata
from collections.abc import Callable
from pathlib import Path

from .errors import InputError

CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "mac_roman", "cp850")


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        data = path.read_bytes()
        return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    except (OSError, EOFError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path, and close it in other programs.") from None


def _encoding(data: bytes) -> str:
    if data[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(data: bytes, path: Path) -> str:
    """Return text with plain line ends. What is neither UTF-8 nor UTF-16 is read as Windows' Western code page."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
        if 2 * text.count("\ufffd") > len(text) - len(text.encode("ascii", "ignore")):  # not just a stray byte
            text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")
    if "\0" in text[:4000]:
        raise InputError(f"{path}: is not a text file. Save it as CSV.")
    for mark in ("\ufeff", "ï»¿", "\u200b"):
        text = text.replace(mark, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def in_a_code_page(data: bytes) -> bool:
    """Return whether some text is in a code page. Which one cannot be told from its bytes."""
    return "\ufffd" in data.decode(_encoding(data), errors="replace")


def is_legacy(path: Path) -> bool:
    """Return whether a file is in a code page."""
    return in_a_code_page(read_bytes(path))


def read_text(path: Path) -> str:
    """Return a file's text."""
    return decode(read_bytes(path), path)


def folded(text: str) -> str:
    """Return text for comparing: lower case, without accents, and with ³ as 3."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def _respelt(text: str) -> set[str]:
    """Return what a text would be had its bytes, which were read as Western, been in another code page."""
    try:
        data = text.encode("cp1252")
    except UnicodeEncodeError:
        return set()
    return {data.decode(page, errors="replace") for page in CODE_PAGES}


def same_words(one: str, other: str, key: Callable[[str], str] = folded) -> bool:
    """Return whether two names are the same, even if one came from a file in another code page than the Western."""
    if key(one) == key(other):
        return True
    if one.isascii() or other.isascii():
        return False
    return any(key(text) == key(right) for wrong, right in ((one, other), (other, one)) for text in _respelt(wrong))
