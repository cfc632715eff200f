"""Files that are packed with gzip or zip. Sizes are checked before anything is held in memory."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from rtflow.core.errors import InputError
from rtflow.data.reader import limits
from rtflow.data.reader.options import listed
from rtflow.data.reader.questions import Question

ZIP = b"PK\x03\x04"
TABLES = (".csv", ".tsv", ".json", ".jsonl", ".ndjson", ".parquet", ".xlsx", ".xls", ".ods")


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip."""
    try:
        with path.open("rb") as raw:
            if not raw.seekable():
                raise InputError("it is a pipe or a device. Save the data to a file first.")
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream = gzip.GzipFile(fileobj=raw) if packed else raw
            while stream.read(1 << 20):
                limits.check_size(unpacked=stream.tell())
            stream.seek(0)
            return stream.read()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"its gzip data is damaged or cut short ({error}). Download it again.") from error
    except OSError as error:
        raise InputError(f"cannot open it ({error.strerror}). Check the path.") from error


def names_in_zip(content: bytes) -> list[str]:
    with limits.unless_damaged("a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_size(unpacked=sum(member.file_size for member in archive.infolist()))
        return [member.filename for member in archive.infolist() if not member.is_dir()]


def table_in_zip(content: bytes, sheet: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    """The only table, or the one that `sheet` names, and what is left of that option. Notes beside it do not count."""
    files = [name for name in names_in_zip(content) if not Path(name).name.startswith(".")]
    tables = [name for name in files if name.lower().endswith(TABLES)] or files
    if len({re.sub(r"\d", "", name) for name in tables}) == 1:  # Of a file for each year, the last is the likeliest.
        tables.sort(reverse=True)
    name = chosen_part(tables, sheet if len(tables) > 1 else None, "file")
    notes.append(f"File in the archive: {name!r}.")
    with limits.unless_damaged("a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name), None if len(tables) > 1 or sheet == name else sheet


def chosen_part(names: list[str], wanted: str | None, part: str) -> str:
    """The sheet or file that --sheet names, or else the only one."""
    found = [name for name in names if wanted is None or name.strip().casefold() == wanted.strip().casefold()]
    if not names:
        raise InputError("it is empty.")
    if len(found) != 1:
        problem = f"it has several {part}s" if wanted is None else f"it has no {part} {wanted!r}"
        answers = [{"sheet": name} for name in names if wanted is None]
        raise Question(f"{problem}. Choose one with --sheet: {listed(names, 40)}.", *answers)
    return found[0]
