"""rtflow's own tables on disk: CSV, UTF-8, ISO dates, and text that stays text in a spreadsheet."""

import itertools
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

import pandas as pd

from rtflow.core import csv_text
from rtflow.core.files import replacing

# Columns of names, which keep their spelling even when it is "01" or "NA".
NAME_COLUMNS: tuple[str, ...] = ("region", "location", "r_from", "scenario", "policy", "signal", "flag", "feed", "note")
NAME_COLUMNS += ("variant", "against")
DATE_COLUMNS: tuple[str, ...] = ("date", "reference_date", "target_end_date", "known_on")
DATE_COLUMNS += ("peak_date", "peak_date_q05", "peak_date_q95")
_ROWS_AT_ONCE, _ROWS_READ_AT_ONCE = 8_000, 50_000
_AS_WRITTEN: dict[str, Any] = {"dtype": dict.fromkeys(NAME_COLUMNS, "str"), "keep_default_na": False, "na_values": [""]}


def unprotect(cell: str) -> str:
    """Undo the apostrophe that `write_csv` puts before text that looks like a formula."""
    return cell[1:] if cell.startswith("'") and csv_text.FORMULA.match(cell) else cell


def _parts(table: pd.DataFrame) -> Iterator[bytes]:
    yield (",".join(map(csv_text.quoted, table.columns)) + "\n").encode()
    for first in range(0, len(table), _ROWS_AT_ONCE):
        yield csv_text.lines(table.iloc[first : first + _ROWS_AT_ONCE])


def write_csv(table: pd.DataFrame, stream: IO[str]) -> None:
    """Write a table to an open text stream."""
    stream.writelines(part.decode() for part in _parts(table))


def write_table(table: pd.DataFrame | Iterable[pd.DataFrame], path: str | Path) -> None:
    """Write a table to a file, whole or not at all. It may come in parts that have the same columns."""
    with replacing(path) as scratch, scratch.open("wb") as stream:
        for index, part in enumerate([table] if isinstance(table, pd.DataFrame) else table):
            stream.writelines(itertools.islice(_parts(part), bool(index), None))


def read_table(path: str | Path) -> pd.DataFrame:
    """Read a table that `write_table` wrote, or one of the config's tables."""
    return _typed(pd.read_csv(path, **_AS_WRITTEN))


def read_in_parts(paths: Iterable[str | Path]) -> Iterator[pd.DataFrame]:
    """Tables that are too long to hold at once."""
    for path in paths:
        with pd.read_csv(path, chunksize=_ROWS_READ_AT_ONCE, **_AS_WRITTEN) as parts:
            yield from map(_typed, parts)


def _typed(table: pd.DataFrame) -> pd.DataFrame:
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
