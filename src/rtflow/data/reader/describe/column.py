"""A column's profile: what its heading says, and what its cells are. Each fact is worked out once, if needed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rtflow.core.types import Array
from rtflow.data.reader.describe import dates, headings, numbered, numbers
from rtflow.data.reader.open.grid import UNCOMPUTED
from rtflow.data.reader.options import listed

YEAR = re.compile(r"(?:19|20)\d\d(?:\.0)?")
WEEK = re.compile(rf"(?:{dates.WEEK_WORD}[- ]?)?0?([1-9]|[1-4]\d|5[0-3])(?:\.0)?", re.IGNORECASE)
BAND = re.compile(r"(\d+) ?(?:(?:[-–]|to) ?(\d+)|\+)")  # of ages
MANY = 10  # rows. Fewer may hold the same count, or run 1, 2, 3, by chance.
SAMPLE = 300  # cells, from all along the column


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    heading: str
    cells: Array

    @property
    def name(self) -> str:
        return self.heading or f"column {self.at + 1}"

    @cached_property
    def words(self) -> str:
        return headings.words(self.heading)

    def says(self, *patterns: str | re.Pattern[str]) -> bool:
        """Whether the heading's words match any of these."""
        return any(re.search(pattern, self.words) for pattern in patterns)

    @cached_property
    def distinct(self) -> list[str]:
        return list(pd.unique(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """Without the blank cells."""
        found = [cell for cell in self.cells[:: max(len(self.cells) // SAMPLE, 1)] if not numbers.is_missing(cell)]
        return found or [cell for cell in self.distinct[:SAMPLE] if not numbers.is_missing(cell)]

    @cached_property
    def _few(self) -> list[str]:
        """Enough of the sample for the slower tests."""
        return self.sample[:: max(len(self.sample) // 30, 1)]

    def mostly(self, pattern: re.Pattern[str]) -> bool:
        return 2 * sum(pattern.fullmatch(cell) is not None for cell in self._few) > len(self._few)

    @cached_property
    def is_numeric(self) -> bool:
        """Hidden counts pass for numbers, unless they may be footnote marks or labels."""
        found = sum(map(numbers.is_number, self.sample)) + self.sample.count(UNCOMPUTED)
        if 2 * found < len(self.sample) and (found or self.says(headings.CASES)):
            found += sum(map(numbers.is_suppressed, self.sample))
        return 2 * found >= max(len(self.sample), 1)

    @cached_property
    def fractions(self) -> float:
        """The share of its numbers, other than 0, that are not whole. NaN if it has none."""
        cells = [cell for cell in self.sample if cell.strip("0.,")]
        return sum(not cell.isdigit() and numbers.is_fraction(cell) for cell in cells) / len(cells) if cells else np.nan

    @cached_property
    def is_dated(self) -> bool:
        found = sum(dates.spelling(cell, self.words) is not None for cell in self._few)
        return bool(found) and 2 * found >= len(self._few)

    @cached_property
    def is_numbered(self) -> bool:
        """Whether it holds a run of weeks or months, such as 202501 or Jan-25."""
        found = numbered.labels(self._few)
        return bool(found) and 2 * len(found) >= len(set(self._few)) and numbered.in_a_run(self.labels)

    @cached_property
    def labels(self) -> list[numbered.Label]:
        return list(numbered.labels(self.distinct).values())

    @cached_property
    def is_constant(self) -> bool:
        """Whether it has one value on many rows. Zeros may be counts."""
        return len(self.sample) >= MANY and len(set(self.sample)) == 1 and bool(self.sample[0].strip("0.,"))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it only numbers the rows."""
        found = [int(cell) for cell in self.cells[:200] if cell.isdecimal() and len(cell) < 16]
        return len(found) > 3 and bool((np.diff(found) == 1).all())


def saying(columns: Iterable[Column], *patterns: str | re.Pattern[str]) -> list[Column]:
    return [column for column in columns if column.says(*patterns)]


def without(columns: Iterable[Column], others: Iterable[Column | None]) -> list[Column]:
    left_out = set(others)
    return [column for column in columns if column not in left_out]


def names(columns: Iterable[Column], most: int = 8) -> str:
    return listed([column.name for column in columns], most)
