"""DataFrames, parquet and JSON, whose cells are typed."""

import io
import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.files import tables_in
from rtflow.core.types import Array
from rtflow.data.reader import limits
from rtflow.data.reader.open.archives import read_bytes
from rtflow.data.reader.open.grid import Grid, as_text

FEW_INNER = 5  # A record may hold so many others, such as tags, and still be a row of its own.
JSON = re.compile(r'\s*(\[\s*[{\[]|\{\s*")')  # how it starts


def frame_grid(frame: pd.DataFrame) -> Grid:
    """The headings are row 1. An index that is more than the rows' numbers becomes columns."""
    if any(name is not None for name in frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.rename_axis([name or "date" for name in frame.index.names]).reset_index(allow_duplicates=True)
    limits.check_size(len(frame), frame.size)
    cells = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    for at, (name, column) in enumerate(frame.items()):
        cells[0, at] = as_text("count" if name == 0 and frame.shape[1] == 2 else name)
        cells[1:, at] = _texts(column)
    filled = (cells != "").any(axis=1)
    if not filled.any():
        raise InputError("it is empty.")
    return Grid(cells, np.arange(1, len(cells) + 1), None, has_header=True)[slice(None) if filled.all() else filled]


def _texts(column: pd.Series) -> Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        first, last = (each.dt.strftime("%Y-%m-%d") for each in (column.dt.start_time, column.dt.end_time))
        column = last.where(first == last, first + "/" + last)
    if column.dtype == object:  # Its cells may be of any type.
        column = column.map(as_text, na_action="ignore")
    codes, distinct = pd.factorize(column)
    return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]


def parquet_frame(content: bytes) -> pd.DataFrame:
    """The size is checked from the footer, before anything is unpacked. Lists and other nested columns are left out."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with limits.unless_damaged("a parquet file"):
        footer = pq.read_metadata(io.BytesIO(content))
        groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
        rows = max(footer.num_rows, sum(group.num_rows for group in groups))
        unpacked = sum(group.column(at).total_uncompressed_size for group in groups for at in range(group.num_columns))
        flat = [field for field in footer.schema.to_arrow_schema() if not pa.types.is_nested(field.type)]
        # A text that many rows repeat is stored once, and must stay so. Cells of a fixed width cannot.
        widths = sum(field.type.byte_width for field in flat if pa.types.is_fixed_size_binary(field.type))
        limits.check_size(rows, rows * footer.num_columns, max(unpacked, rows * widths))
        names = [field.name for field in flat]
        table = pq.ParquetFile(io.BytesIO(content), read_dictionary=names).read(names, use_threads=False)
        return table.to_pandas(use_threads=False)


def folder_grid(folder: Path, notes: list[str]) -> Grid:
    """A folder's parquet files, one under another. A subfolder such as as_of=2025-01-04 gives its rows a column.

    Without those, the column `file` has each file's name, or the date in it.
    """
    parts, rows = [], 0
    for path in tables_in(folder):
        keys = dict(unquote(name).split("=", 1) for name in path.relative_to(folder).parent.parts if "=" in name)
        keys = keys or {"file": dated[0] if (dated := re.search(r"\d{4}-\d\d-\d\d", path.stem)) else path.stem}
        try:
            part = parquet_frame(read_bytes(path))
        except InputError as error:
            raise InputError(f"{path.relative_to(folder)}: {error}") from None
        parts.append(
            part.reset_index(drop=not any(part.index.names)).assign(
                **{name: keys[name] for name in keys if name not in part}
            )
        )
        rows += len(part)
        limits.check_size(rows, rows * parts[-1].shape[1])
    if not parts:
        raise InputError("it is a folder with no parquet files. Name one file.")
    notes.append(f"The folder's {len(parts):,} parquet files are read as one table.")
    return frame_grid(pd.concat(parts, ignore_index=True))


def json_grid(decoded: str) -> Grid:
    """Records, as a list, as a line each or inside an answer from a service, or else a list for each column."""
    with limits.unless_damaged("JSON"):
        is_lines = re.match(r"\s*\{.*\}\s*\n\s*\{", decoded)
        found = [json.loads(line) for line in decoded.split("\n") if line.strip()] if is_lines else json.loads(decoded)
        records = [_flat(each) for each in _records(found)]
    limits.check_size(len(records), len(records) * len({name for each in records for name in each}))
    if records:
        return frame_grid(pd.DataFrame(records, dtype=object))
    if isinstance(found, dict) and {"columns", "data"} <= found.keys():
        with limits.unless_damaged("JSON"):
            return frame_grid(pd.DataFrame(found["data"], columns=found["columns"], dtype=object))
    if isinstance(found, dict) and all(isinstance(each, list | dict) for each in found.values()):
        columns = {name: pd.Series(cells, dtype=object) for name, cells in found.items()}
        return frame_grid(pd.DataFrame(columns).reset_index(drop=True))
    raise InputError('it is JSON, but holds no list of records such as {"date": "2025-01-04", "cases": 12}.')


def _records(found: Any) -> list[dict[str, Any]]:
    """The longest list of records in it. Other lists of the same fields join it, told apart by their `key`."""
    if isinstance(found, dict):
        lists = {name: records for name, value in found.items() if (records := _records(value))}
        longest = max(lists.values(), key=len, default=[])
        alike = {name: records for name, records in lists.items() if records[0].keys() == longest[0].keys()}
        if len(alike) < 2:
            return longest
        return [{"key": name} | each for name, records in alike.items() for each in records]
    if not (isinstance(found, list) and all(isinstance(each, dict) for each in found)):
        return []
    if found and len(_records(found[0])) > FEW_INNER:  # Each record is a place, with its series inside.
        return [_flat(each) | inner for each in found for inner in _records(each)]
    return found


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A record inside another gives its own fields, under its name. Lists are left out."""
    inner = {name: _flat(value) for name, value in record.items() if isinstance(value, dict)}
    own = {name: value for name, value in record.items() if not isinstance(value, dict | list)}
    return own | {f"{name}.{key}": value for name, fields in inner.items() for key, value in fields.items()}
