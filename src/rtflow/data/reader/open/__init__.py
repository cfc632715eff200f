"""Open: from a file's bytes, or a DataFrame, to a grid of cells. The format is told by the content."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.reader.open import archives, frames, text, workbook
from rtflow.data.reader.open.grid import Grid

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def open_grid(source: Source, sheet: str | None, encoding: str | None, notes: list[str]) -> Grid:
    if isinstance(source, pd.DataFrame | pd.Series):
        return frames.frame_grid(pd.DataFrame(source))
    if Path(source).is_dir():
        return frames.folder_grid(Path(source), notes)
    content = archives.read_bytes(Path(source))
    if content.startswith(archives.ZIP) and not workbook.kind_of(content):
        content, sheet = archives.table_in_zip(content, sheet, notes)
    if workbook.kind_of(content):
        return workbook.sheet_grid(content, sheet, notes)
    if sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Drop --sheet.")
    if content.startswith(b"PAR1"):
        return frames.frame_grid(frames.parquet_frame(content))
    decoded = text.decode(content, encoding, notes)
    return frames.json_grid(decoded) if frames.JSON.match(decoded) else text.text_grid(decoded)
