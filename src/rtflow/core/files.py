"""Writing files so that a failure never leaves half of one."""

import hashlib
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rtflow.core.errors import InputError, RtflowError


class CannotWrite(RtflowError):
    """A full disk, or a folder that refuses writes."""

    def __init__(self, path: Path, cause: OSError) -> None:
        super().__init__(f"Cannot write {path}: {cause.strerror or cause}. Free some space or choose another folder.")
        self.cause = cause


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block succeeds."""
    target = Path(path)
    scratch = target.with_name(f".partial-{uuid.uuid4().hex}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise CannotWrite(target, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def replacing_all(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` only if the block succeeds."""
    check_writable(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
            yield Path(scratch)
            paths = list(Path(scratch).iterdir())
            if taken := [path.name for path in paths if (folder / path.name).is_dir()]:
                raise IsADirectoryError(0, f"{taken[0]} is a folder")
            for path in paths:
                path.replace(folder / path.name)
    except (OSError, CannotWrite) as error:
        raise CannotWrite(folder, error if isinstance(error, OSError) else error.cause) from error


def check_writable(folder: Path) -> None:
    """Stop before any work if results could not be written here. Creates nothing."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, and the results need a folder.")
    try:
        tempfile.TemporaryFile(dir=next(each for each in (folder, *folder.absolute().parents) if each.exists())).close()
    except OSError as error:
        raise CannotWrite(folder, error) from error


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def file_name(name: str) -> str:
    """A safe file name for any text. Two texts never share one, even where file names ignore case."""
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40] or "region"
    return f"{readable}-{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:12]}"


def plain_name(name: str) -> str:
    """A name that is safe as it is, such as Austria, for a path that people type. Any other gets its `file_name`."""
    return name if re.fullmatch(r"[A-Z][a-z]{0,39}", name) else file_name(name)


def tables_in(folder: Path) -> list[Path]:
    """The parquet files that make up a folder's table, without hidden ones."""
    return sorted(path for path in folder.rglob("[!._]*.parquet") if path.is_file())


def checksum(path: str | Path) -> str:
    """The SHA-256 of a user's file, or of the names and contents of a folder's tables."""
    if Path(path).is_dir():
        parts = [(each.relative_to(path).as_posix(), checksum(each)) for each in tables_in(Path(path))]
        return hashlib.sha256(repr(parts).encode()).hexdigest()
    try:
        with Path(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot open it ({error.strerror}). Check the path.") from error
