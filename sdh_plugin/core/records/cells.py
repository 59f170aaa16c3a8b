"""A table's cells as text. Short, plain ones are handled without pandas, which takes half a second to import."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

SPACES = " "
FEW_ROWS = 5000
NOT_PLAIN = '"\r\0'


class TangledRowsError(ValueError):
    """A text whose rows cannot be told apart."""


@dataclass(frozen=True, eq=False)
class TextCells:
    """Columns of text, as arrays of objects, and each row's line number in its file."""

    columns: tuple[np.ndarray, ...]
    lines: np.ndarray

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], first_line: int = 1) -> TextCells:
        """Return rows of equal length that stand on consecutive lines."""
        return cls(tuple(np.array(rows, object).T), first_line + np.arange(len(rows)))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: int) -> np.ndarray:
        return self.columns[column]

    def where(self, chosen: np.ndarray) -> TextCells:
        """Return the chosen rows."""
        return TextCells(tuple(texts[chosen] for texts in self.columns), self.lines[chosen])

    def with_column(self, column: int, texts: np.ndarray) -> TextCells:
        """Return these cells with one column replaced."""
        return TextCells((*self.columns[:column], texts, *self.columns[column + 1 :]), self.lines)


def _plain_rows(body: str, delimiter: str, width: int) -> list[list[str]] | None:
    """Return the rows of a short text in which every delimiter parts two of so many columns, or else None."""
    if not body or delimiter == SPACES or body.count("\n") > FEW_ROWS or any(mark in body for mark in NOT_PLAIN):
        return None
    padding = "" if delimiter == "\t" else " "
    lines = body.removesuffix("\n").split("\n")
    rows = [[field.lstrip(padding) for field in line.split(delimiter)] for line in lines]
    if max(map(len, rows)) > width:
        return None
    return [row + [""] * (width - len(row)) for row in rows]


def _parsed(body: str, delimiter: str, width: int, first_line: int) -> TextCells:
    import pandas as pd

    data = (delimiter.join(["-"] * width) + "\n" + body).encode()

    def read(**options: Any) -> pd.DataFrame:
        options.update(sep=r"\s+" if delimiter == SPACES else delimiter, skipinitialspace=delimiter != "\t")
        return pd.read_csv(
            io.BytesIO(data), header=None, dtype=object, na_filter=False, skip_blank_lines=False, **options
        )

    try:
        frame = read(names=range(width))
    except pd.errors.ParserError:  # some rows are longer, and cutting them off takes twice the time
        try:
            frame = read(usecols=range(width), low_memory=False)
        except pd.errors.ParserError as error:
            raise TangledRowsError(str(error)) from None
    columns = tuple(frame[column].to_numpy()[1:] for column in range(width))
    return TextCells(columns, first_line + np.arange(len(frame) - 1))


def split_cells(body: str, delimiter: str, width: int, first_line: int) -> TextCells:
    """Return so many columns of a text that starts on this line of its file."""
    rows = _plain_rows(body, delimiter, width)
    return TextCells.of_rows(rows, first_line) if rows else _parsed(body, delimiter, width, first_line)


def factorize(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a number for each text or integer, and the value of each number, in the order of first appearance."""
    if len(values) > FEW_ROWS:
        import pandas as pd

        codes, distinct = pd.factorize(values)
        return codes, distinct
    number_of: dict[Any, int] = {}
    numbered = [number_of.setdefault(value, len(number_of)) for value in values.tolist()]
    return np.array(numbered, np.intp), np.array(list(number_of), values.dtype)


def unique(values: np.ndarray) -> np.ndarray:
    """Return the different values, in the order of first appearance."""
    return factorize(values)[1]


def mapped(texts: np.ndarray, change: Callable[[str], str]) -> np.ndarray:
    """Return cells changed, each different one once."""
    codes, distinct = factorize(texts)
    return np.asarray(np.array([change(text.strip()) for text in distinct], object)[codes])
