"""A table: rows of cells, under columns that are found by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.describe import numbers
from rtflow.data.reader.describe.column import Column
from rtflow.data.reader.describe.headings import words
from rtflow.data.reader.open.grid import Grid
from rtflow.data.reader.options import meant, suggest


@dataclass(frozen=True)
class Table:
    """`title` is the text above the header."""

    columns: list[Column]
    grid: Grid
    title: str = ""

    @classmethod
    def of(cls, header: Sequence[str], grid: Grid, title: str = "") -> "Table":
        return cls([Column(at, heading, grid.cells[:, at]) for at, heading in enumerate(header)], grid, title)

    def __len__(self) -> int:
        return len(self.grid.rows)

    def __getitem__(self, column: Column) -> Array:
        return self.grid.cells[:, column.at]

    @property
    def header(self) -> list[str]:
        return [column.heading for column in self.columns]

    def select(self, rows: Array) -> "Table":
        """Some rows, with the profiles of the whole."""
        return self if rows.all() else replace(self, grid=self.grid[rows])

    def where(self, filters: Mapping[Column, list[str]]) -> "Table":
        """The rows that have one of these values in each column, with profiles of their own."""
        table = self
        for column, wanted in filters.items():
            cells = pd.Series(table[column], dtype=object)
            table = table.select(cells.isin(meant(wanted, list(cells.unique()), f"--where {column.name}")).to_numpy())
        return table if table is self else Table.of(self.header, table.grid, self.title)

    def with_joined(self, names: str, option: str) -> "Table":
        """With a column called "county,state" that joins those two, unless there is one already."""
        if "," not in names or self.named(names):
            return self
        first, *others = (self[self.find(name, option)] for name in names.split(","))
        cells = np.column_stack([self.grid.cells, sum((", " + other for other in others), first)])
        return Table.of([*self.header, names.strip()], replace(self.grid, cells=cells), self.title)

    def named(self, name: str) -> list[Column]:
        """The columns of that name, or else of that name in any letter case and spacing."""
        letters = words(name).replace(" ", "")
        exact = [column for column in self.columns if column.name == name.strip()]
        return exact or [column for column in self.columns if column.words.replace(" ", "") == letters]

    def find(self, name: str, option: str) -> Column:
        found = self.named(name)
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called {name!r}. Rename all but one.")
        if not found:
            raise InputError(f"{option}: there is no column {name!r}. {suggest(name, self.header)}")
        return found[0]

    @cached_property
    def _coded(self) -> dict[Column, tuple[Array, Array]]:
        return {}

    def coded(self, column: Column) -> tuple[Array, Array]:
        """A number for each cell, and the distinct cells that those stand for."""
        if column not in self._coded:
            codes, distinct = pd.factorize(self[column])
            self._coded[column] = codes.astype(np.int32), distinct
        return self._coded[column]

    def codes(self, *columns: Column, within: Array | None = None) -> Array:
        """A number from 0 for each distinct row of these columns, and of the numbers in `within`."""
        found = np.zeros(len(self), dtype=np.int64) if within is None else pd.factorize(within)[0]
        for column in columns:
            found = pd.factorize(found * len(self) + self.coded(column)[0])[0]
        return found

    def place_in(self, columns: list[Column]) -> Callable[[int], str]:
        """Names the cell at a flat index of those columns, for errors."""
        return lambda at: f"row {self.grid.rows[at // len(columns)]}, column {columns[at % len(columns)].name!r}"

    def numbers(self, columns: list[Column], decimal: str | None = None) -> numbers.Parsed:
        """Those columns by (row, column)."""
        cells = self.grid.cells[:, [column.at for column in columns]]
        return numbers.parse_numbers(cells, self.place_in(columns), self.grid.separator, decimal)
