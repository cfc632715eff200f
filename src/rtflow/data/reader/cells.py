"""A file as a grid of trimmed text cells, whatever its format."""

import csv
import datetime as dt
import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import limits, text


@dataclass(frozen=True)
class Grid:
    """Cells by row and column, without the empty rows. `rows` holds each row's number in the file."""

    cells: Array
    rows: Array
    separator: str | None  # None where numbers were stored as numbers


@contextmanager
def about(source: object) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_grid(
    path: Path, notes: list[str] | None = None, sheet: str | None = None, encoding: str | None = None
) -> Grid:
    """Read CSV, TSV or xlsx, packed with gzip or not. The format is told by the content."""
    notes = [] if notes is None else notes
    content = text.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, sheet, notes)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Drop --sheet.")
    decoded = text.decode(content, encoding, notes)
    if max(decoded.count("\n"), decoded.count("\r")) > limits.MAX_ROWS + 1:
        raise _too_many("rows", limits.MAX_ROWS)
    separator = text.find_separator(decoded)
    if decoded.count(separator) > limits.MAX_CELLS:
        raise _too_many("cells", limits.MAX_CELLS)
    return to_grid(_records(decoded, separator), separator)


def _records(decoded: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(decoded.encode(errors="replace")), encoding="utf-8")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    row = 1
    try:
        for record in reader:
            if reader.line_num > row and _swallows_rows(record, separator):
                raise csv.Error
            yield row, record
            row = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {row} opens a quote that does not close. Close it or remove it.") from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a quoted cell spans lines that look like rows of data."""
    later_lines = [line for cell in record for line in cell.split("\n")[1:]]
    full = [line for line in later_lines if line.count(separator) >= max(len(record) - 1, 1)]
    return any(cell.strip()[:1].isdigit() for line in full for cell in line.split(separator)[:3])


def _too_many(what: str, limit: int) -> InputError:
    return InputError(f"it has more than {limit:,} {what}, the limit. Split the file.")


class _Trimmed(dict[object, str]):
    """Cells as trimmed text. Equal cells share one string, which keeps long files small in memory."""

    def __missing__(self, cell: object) -> str:
        if isinstance(cell, str):
            value = cell.strip()
            if not value.isascii():
                value = unicodedata.normalize("NFC", value.replace("\xa0", " ")).strip("\u200b\ufeff\u200e ")
        elif isinstance(cell, dt.date):
            value = cell.isoformat()[:10]
        elif isinstance(cell, float) and cell.is_integer():
            value = str(int(cell))
        else:
            value = "" if cell is None else str(cell)
        self[cell] = value
        return value


def to_grid(records: Iterable[tuple[int, Sequence[object]]], separator: str | None) -> Grid:
    """Gather numbered records, within the limits."""
    trim = _Trimmed().__getitem__
    flat: list[str] = []
    rows, widths = [], []
    for row, record in records:
        if row > limits.MAX_ROWS + 1:
            raise _too_many("rows", limits.MAX_ROWS)
        values = list(map(trim, record))
        while values and not values[-1]:
            values.pop()
        if values:
            flat += values
            rows.append(row)
            widths.append(len(values))
            if len(flat) > limits.MAX_CELLS:
                raise _too_many("cells", limits.MAX_CELLS)
    if not rows:
        raise InputError("it is empty.")
    if len(rows) * max(widths) > limits.MAX_CELLS:
        raise _too_many("cells", limits.MAX_CELLS)
    cells = np.full((len(rows), max(widths)), "", dtype=object)
    cells[np.arange(max(widths)) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    return Grid(cells, np.array(rows), separator)


def _workbook(content: bytes, sheet: str | None, notes: list[str]) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_BYTES:
                raise text.too_large()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            filled = [page.title for page in book.worksheets if any(map(any, page.iter_rows(1, 50, values_only=True)))]
            page = book[_choose_sheet(filled or book.sheetnames, sheet)]
            notes.append(f"Sheet: {page.title!r}.")
            page.reset_dimensions()
            return to_grid(enumerate(page.iter_rows(values_only=True), start=1), None)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything from its zip and XML layers.
        raise InputError("it is a zip archive but no readable xlsx workbook. Unpack it or save it again.") from error


def _choose_sheet(names: list[str], wanted: str | None) -> str:
    matches = [name for name in names if wanted is None or name.strip().casefold() == wanted.strip().casefold()]
    if len(matches) != 1:
        problem = "it has several sheets" if wanted is None else f"it has no sheet {wanted!r}"
        raise InputError(f"{problem}. Choose one with --sheet: {', '.join(map(repr, names))}.")
    return matches[0]
