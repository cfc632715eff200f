"""rtflow's own tables on disk: CSV, UTF-8, ISO dates, and text that stays text in a spreadsheet."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from rtflow.core.files import replacing

# Columns of names, which keep their spelling even when it is "01" or "NA".
NAME_COLUMNS = ("region", "location", "r_from", "scenario", "policy", "flag", "note")
DATE_COLUMNS = ("date", "reference_date", "target_end_date")
_ROWS_AT_ONCE = 50_000

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def _quoted(cell: object) -> str:
    text = f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else str(cell)
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\r\n]', text) else text


def _cells(column: pd.Series) -> tuple[str, list[object]]:
    """A column's format and values. Text, dates and numbers with gaps are formatted once for each distinct value."""
    if column.dtype.kind in "iuf" and not column.hasnans:
        return "%.10g" if column.dtype.kind == "f" else "%d", column.tolist()
    codes, distinct = pd.factorize(column)
    if column.dtype.kind == "M":
        texts = list(distinct.strftime("%Y-%m-%d"))
    else:
        texts = [f"{cell:.10g}" if isinstance(cell, float) else _quoted(cell) for cell in distinct.tolist()]
    return "%s", np.array([*texts, ""], dtype=object)[codes].tolist()


def unprotect(cell: str) -> str:
    """Undo the apostrophe that `write_csv` puts before text that looks like a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(table: pd.DataFrame, stream: IO[str], header: bool = True) -> None:
    """Write a table to an open text stream, several times faster than `DataFrame.to_csv`."""
    if header:
        stream.write(",".join(map(_quoted, table.columns)) + "\n")
    for first in range(0, len(table), _ROWS_AT_ONCE):
        formats, columns = zip(
            *(_cells(column) for _, column in table.iloc[first : first + _ROWS_AT_ONCE].items()), strict=True
        )
        stream.write("".join(map((",".join(formats) + "\n").__mod__, zip(*columns, strict=True))))


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table to a file, whole or not at all."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        write_csv(table, stream)


def read_table(path: str | Path) -> pd.DataFrame:
    """Read a table that `write_table` wrote, or one of the config's tables."""
    table = pd.read_csv(path, dtype=dict.fromkeys(NAME_COLUMNS, "str"), keep_default_na=False, na_values=[""])
    for name in table.columns.intersection(NAME_COLUMNS):
        table[name] = table[name].fillna("").map(unprotect).astype("str")
    for name in table.columns.intersection(DATE_COLUMNS):
        table[name] = pd.to_datetime(table[name], format="%Y-%m-%d")
    return table


def stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tables one under another."""
    return pd.concat(tables, ignore_index=True)


def read_tables(paths: Iterable[str | Path]) -> pd.DataFrame:
    """Several tables, stacked."""
    return stack(map(read_table, paths))


def concatenate(paths: Iterable[str | Path], target: str | Path) -> None:
    """Join files that have the same header, without holding them in memory."""
    with replacing(target) as scratch, scratch.open("wb") as joined:
        for index, path in enumerate(paths):
            with Path(path).open("rb") as part:
                header = part.readline()
                joined.write(b"" if index else header)
                shutil.copyfileobj(part, joined)
