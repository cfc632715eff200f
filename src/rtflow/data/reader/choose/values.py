"""What the values of numeric columns say of them and of each other, whatever their headings."""

from functools import cached_property

import numpy as np

from rtflow.core.types import Array
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.choose.repeats import kinds_of_rows
from rtflow.data.reader.describe import numbers
from rtflow.data.reader.describe.column import MANY, SAMPLE, Column

FEWEST = 4  # pairs of rows, to judge by
CODE_RANGE = 1e-3  # Numbers that all lie within this share of each other, such as a key to sort by, count nothing.


class Values:
    """Judges by a sample of pairs of rows, each of which has two dates of one series, one after the other."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._known = plan, dict[Column, Array]()

    @cached_property
    def _rows(self) -> Array:
        plan = self._plan
        series = plan.table.codes(*plan.columns("region"), *kinds_of_rows(plan), within=plan.when.get("as_of"))
        order = np.lexsort((plan.when["date"], series))
        at = np.flatnonzero((np.diff(series[order]) == 0) & (np.diff(plan.when["date"][order]).astype(int) > 0))
        at = at[:: max(len(at) // SAMPLE, 1)]
        return np.stack([order[at], order[at + 1]])

    def __getitem__(self, column: Column) -> Array:
        """As (earlier or later, pair)."""
        if column not in self._known:
            cells = self._plan.table[column][self._rows]
            self._known[column] = np.array([numbers.roughly(cell) for cell in cells.ravel()]).reshape(cells.shape)
        return self._known[column]

    def _changes(self, column: Column) -> Array:
        changes = self[column][1] - self[column][0]
        return changes[~np.isnan(changes)]

    def is_fixed(self, column: Column) -> bool:
        """Whether it stays as it is within each series, as a population or a code does. Zeros may be counts."""
        changes = self._changes(column)
        if len(changes) < FEWEST or np.nanmax(self[column]) <= 0:
            return False
        is_key = column.counts_rows and len(column.cells) >= MANY
        return is_key or not changes.any() or np.nanmin(self[column]) > (1 - CODE_RANGE) * np.nanmax(self[column])

    def tells_time(self, column: Column) -> bool:
        """Whether it mostly stays or goes up by one, as the number of a year, week or weekday does."""
        return len(changes := self._changes(column)) < FEWEST or np.isin(changes, (0, 1, 7)).mean() > 0.8

    def rises(self, column: Column) -> bool:
        """Whether it hardly ever falls once it is above 0, as a running total."""
        changes = np.diff(self[column], axis=0)[0, self[column][0] > 0]
        return bool((changes >= 0).sum() >= max(FEWEST, 10 * (changes < 0).sum()) and (changes > 0).any())

    def holds(self, whole: Column, part: Column) -> bool:
        """Whether one is nearly never below the other, and sometimes above."""
        excess = self[whole] - self[part]
        return bool((excess > 0).sum() > 50 * (excess < 0).sum())

    def is_multiple(self, column: Column, of: Column) -> bool:
        """Whether it moves in proportion, as a rate does with its count. Small counts would show only the rounding."""
        with np.errstate(all="ignore"):
            own, other = (np.log(self[each][1] / self[each][0]) for each in (column, of))
            telling = (np.abs(other) > 0.05) & (self[of] >= 10).all(axis=0) & np.isfinite(own)
        return bool(telling.sum() >= FEWEST and np.median(np.abs(own / np.where(telling, other, 1) - 1)[telling]) < 0.1)
