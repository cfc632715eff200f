"""A grid of trimmed text cells: what every format is turned into."""

import datetime as dt
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import limits

EPOCH = dt.date(1899, 12, 30)  # A spreadsheet's day 0, unless its workbook counts from 1904.
UNCOMPUTED = "=(formula with no stored value)"  # stands in a workbook's cell
Block = tuple[int, int, int, int]  # the first column and row, then the last, from 1


@dataclass(frozen=True)
class Grid:
    """Cells by row and column, without the empty rows. `rows` holds each row's number in the file."""

    cells: Array
    rows: Array
    separator: str | None  # None unless the file is text
    epoch: dt.date = EPOCH
    merged: Sequence[Block] = ()
    has_header: bool = False  # The format says that the first row is one.

    def __getitem__(self, rows: Array | slice) -> "Grid":
        return replace(self, cells=self.cells[rows], rows=self.rows[rows])


def as_text(cell: object) -> str:
    if isinstance(cell, str):
        text = cell.strip()
        if text.isascii():
            return text
        return unicodedata.normalize("NFC", text.replace("\xa0", " ")).strip("\u200b\ufeff\u200e ")
    if isinstance(cell, bytes):
        return as_text(cell.decode(errors="replace"))
    if isinstance(cell, Decimal):
        return as_text(float(cell))
    if isinstance(cell, dt.datetime) and not cell.isoformat()[11:].startswith("00:00:00"):
        return cell.isoformat()[:19]
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and str(cell)[-4:-3] == "." and "e" not in str(cell):
        return f"{cell}0"  # A stored 1.048 is a fraction, whereas the text 1.048 may be a thousand and 48.
    return "" if cell is None else str(cell)


class _Texts(dict[object, str]):
    """Equal cells share one string, which keeps long files small in memory."""

    def __missing__(self, cell: object) -> str:
        text = as_text(cell)
        if cell not in (0, 1):  # As keys, False and True are the same as these.
            self[cell] = text
        return text


def to_grid(records: Iterable[tuple[int, Sequence[object]]], separator: str | None) -> Grid:
    """Gather numbered records, within the limits."""
    trim = _Texts().__getitem__
    flat: list[str] = []
    rows, widths = array("i"), array("i")
    for row, record in records:
        if row > limits.MAX_ROWS or len(flat) > limits.MAX_CELLS:
            limits.check_size(row - 1, len(flat))
        values = list(map(trim, record))
        while values and not values[-1]:
            values.pop()
        if values:
            flat += values
            rows.append(row)
            widths.append(len(values))
    if not rows:
        raise InputError("it is empty.")
    limits.check_size(len(rows) - 1, len(rows) * max(widths))
    cells = np.full((len(rows), max(widths)), "", dtype=object)
    cells[np.arange(max(widths)) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    return Grid(cells, np.array(rows, dtype=int), separator)
