"""Limits on what is read. They are far above real use, and keep a bad file from exhausting memory."""

from collections.abc import Iterator
from contextlib import contextmanager

from rtflow.core.errors import InputError
from rtflow.core.types import Array

MAX_BYTES = 250_000_000  # after unpacking
MAX_ROWS = 5_000_000
MAX_CELLS = 40_000_000
MAX_REGIONS = 20_000
MAX_YEARS = 50
MAX_GAP_YEARS = 3  # between one date of the file and the next
MAX_REGION_DAYS = 20_000_000
MAX_COUNT = 1e12
LATEST_COUNT, LATEST_CASE = 60, 180  # days after the rest. An outbreak's last case can come months after the others.


def is_stray(gaps: Array, longest: int) -> bool:
    """Whether the last of some dates, by the days between them, is a typing error that would pass for today."""
    return bool(len(gaps) >= 10 and gaps[-1] > max(longest, 10 * gaps[:-1].max()))


def check_size(rows: int = 0, cells: int = 0, unpacked: int = 0) -> None:
    for what, found, limit in (("rows", rows, MAX_ROWS), ("cells", cells, MAX_CELLS)):
        if found > limit:
            raise InputError(f"it has more than {limit:,} {what}, the limit. Split the file.")
    if unpacked > MAX_BYTES:
        raise InputError(f"it holds more than {MAX_BYTES // 10**6} MB once unpacked, the limit. Split the file.")


@contextmanager
def unless_damaged(kind: str) -> Iterator[None]:
    """A damaged file can make its library raise nearly anything."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is {kind}, but damaged, cut short or locked. Download or save it again.") from error
