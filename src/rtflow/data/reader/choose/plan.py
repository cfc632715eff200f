"""The plan: how a table is to be read, with the reason for each choice."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.types import Array
from rtflow.core.units import COUNT, Unit
from rtflow.data.reader.describe.column import Column, names, without
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.questions import Question

NAMED = "as you named it"
LAYOUTS = {
    "long": "a row for each region and date",
    "wide": "a column for each region",
    "across": "a column for each date",
    "triangle": "a column for each delay",
    "cases": "a row for each case, and a day without rows has none",
}


class Choice(NamedTuple):
    columns: list[Column]
    reason: str


@dataclass
class Plan:
    """The steps of `choose` fill it in, one after another."""

    table: Table  # the rows that are read
    options: ReadOptions
    layout: str = "long"
    roles: dict[str, Choice] = field(default_factory=dict)  # date, version, region, count, and those beside the count
    when: dict[str, Array] = field(default_factory=dict)  # `date`, and any `days` and `as_of`, of each row
    unit: str = ""  # "week" or "month", where the dates say so
    value_unit: Unit = COUNT
    starts: bool = False  # The heading says that dates start their periods.
    cumulative: bool | None = None  # where the layout settles it
    regions: pd.Categorical = field(default_factory=lambda: pd.Categorical([]))  # of each row, or each column if wide
    delays: Array = field(default_factory=lambda: np.zeros(0))  # of a triangle's columns, in days
    parts: Array | None = None  # If repeated rows are added up, a number for each kind of row.
    tests: "Plan | None" = None  # where the tests stand in rows of their own
    offer: Question | None = None  # a note, unless other things are open: then it is asked with them
    notes: list[str] = field(default_factory=list)

    def columns(self, role: str) -> list[Column]:
        return self.roles[role].columns if role in self.roles else []

    def column(self, role: str) -> Column | None:
        return next(iter(self.columns(role)), None)

    @property
    def free(self) -> list[Column]:
        """The columns that have no role."""
        return without(self.table.columns, (column for choice in self.roles.values() for column in choice.columns))

    @property
    def additions(self) -> bool:
        """Whether each version adds to a count, and does not replace it."""
        return self.layout == "triangle" or bool(self.options.report_date)

    def keys(self, *columns: Column, by_region: bool = True) -> Array:
        """A number from 0 for each date of each version, in each region if they are chosen, and in these columns."""
        days = np.zeros(len(self.table), dtype=np.int64)
        for name in ("date", "as_of"):
            if name in self.when and self.layout != "across":
                days = (days << 24) + self.when[name].astype(np.int64)
        return self.table.codes(*self.columns("region") * by_region, *columns, within=days)

    def keep(self, rows: Array) -> None:
        self.table = self.table.select(rows)
        if self.layout != "across":
            self.when = {name: values[rows] for name, values in self.when.items()}

    def lines(self) -> Iterator[str]:
        yield f"Layout: {LAYOUTS[self.layout]}."
        for role in dict.fromkeys(["date", "version", "region", "count", *self.roles]):
            if role in self.roles:
                columns, reason = self.roles[role]
                yield f"{role.capitalize()} column{'s' * (len(columns) > 1)}: {names(columns) or 'none'}, {reason}."
        yield from self.notes + [str(self.offer)] * bool(self.offer)
