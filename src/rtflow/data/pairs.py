"""Reading pairs of dates, day numbers or windows, as windows in days."""

from typing import NamedTuple

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.build.periods import dated_by_week
from rtflow.data.reader.describe import dates, numbers
from rtflow.data.reader.describe.column import Column
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.open import Source
from rtflow.data.reader.options import ReadOptions, iso_date
from rtflow.data.reader.reading import kept_rows

OPTIONS = ("where", "sheet", "day_first", "encoding", "decimal")
NARROWEST = 0.01  # days. An exact time is a window so wide.
LONGEST = 3650  # days between two events. More is taken for a typing error.


class Windows(NamedTuple):
    """`bounds` are (pair, 4): the first event's earliest and latest times, and the second's. Dates count from 1970."""

    bounds: Array
    rows: Array  # in the file
    is_dated: bool

    def kept(self, wanted: Array) -> "Windows":
        return Windows(self.bounds[wanted], self.rows[wanted], self.is_dated)

    def day(self, value: object, option: str) -> float:
        """The start of a day that the user names as the file does."""
        if self.is_dated:
            return float(iso_date(str(value), option).astype(int))
        try:
            return float(int(str(value)))
        except ValueError:
            raise InputError(f"{option} {value!r} must be a whole day number, as the file has.") from None


def read(source: Source, first: str, second: str, exact: bool, options: ReadOptions, notes: list[str]) -> Windows:
    table = kept_rows(source, options, notes)
    events = [_columns(table, first, "--first"), _columns(table, second, "--second")]
    if set(events[0]) & set(events[1]):
        raise InputError("--first and --second name the same column.")
    columns = [each[at] for each in events for at in (0, -1)]
    cells, is_dated = np.column_stack([table[each] for each in columns]), any(each.is_dated for each in columns)
    days = _dates(table, columns, cells, options, notes) if is_dated else _day_numbers(table, columns, cells, options)

    bounds = np.floor(days) + (1 if exact else _step(days, notes)) * np.array([0, 1, 0, 1])
    for at in (slice(2 * event, 2 * event + 2) for event in (0, 1) if exact and len(events[event]) == 2):
        bounds[:, at] = days[:, at] + np.vectorize(dates.time_of_day, otypes=[float])(cells[:, at])
    found = Windows(bounds, table.grid.rows, is_dated)
    _refuse(
        found, (days[:, 1::2] < days[:, ::2]) | (bounds[:, 1::2] < bounds[:, ::2]), "a window ends before it starts"
    )
    _refuse(found, np.abs(bounds[:, 2:] - bounds[:, :2]) > LONGEST, "the two events are over ten years apart")
    bounds[:, 1::2] = np.maximum(bounds[:, 1::2], bounds[:, ::2] + NARROWEST)

    if (blank := np.isnan(bounds).any(axis=1)).any():
        notes.append(f"Rows that lack a date are left out: {blank.sum():,}, from row {found.rows[blank][0]}.")
    return found.kept(~blank)


def _step(days: Array, notes: list[str]) -> int:
    """The days that each value stands for: 7 if they all share a weekday."""
    if not dated_by_week(np.unique(days[np.isfinite(days)])):
        return 1
    notes.append("All dates share a weekday, so each is taken as the week that starts on it.")
    return 7


def _columns(table: Table, names: str, option: str) -> list[Column]:
    parts = [names] if table.named(names) else names.split(",")
    if len(parts) > 2:
        raise InputError(f"{option} takes one column, or two for a window's ends.")
    return [table.find(name, option) for name in parts]


def _dates(table: Table, columns: list[Column], cells: Array, options: ReadOptions, notes: list[str]) -> Array:
    """All columns are read together, so that one day over 12 settles the order for all."""
    words = " ".join(each.words for each in columns)
    found = dates.parse_dates(cells.ravel(), words, options, notes, table.grid.epoch)
    if found.unit or found.lengths is not None:
        raise InputError("the dates are weeks, months or periods. Give each one's first and last days in two columns.")
    for at in np.flatnonzero(np.isnat(found.days)).tolist():
        if not numbers.is_missing(cell := cells.flat[at]):
            raise InputError(f"{table.place_in(columns)(at)}: {cell[:40]!r} is no date. Correct it, or leave it blank.")
    return np.where(np.isnat(found.days), np.nan, found.days.astype("datetime64[D]").astype(float)).reshape(cells.shape)


def _day_numbers(table: Table, columns: list[Column], cells: Array, options: ReadOptions) -> Array:
    found = table.numbers(columns, options.decimal)
    if len(ranges := np.flatnonzero(found.suppressed)):
        place, cell = table.place_in(columns)(ranges[0]), cells.flat[ranges[0]]
        raise InputError(f"{place}: {cell[:40]!r} is not one day. Give a window's ends in two columns.")
    return found.values


def _refuse(found: Windows, wrong: Array, reason: str) -> None:
    if wrong.any():
        raise InputError(f"row {found.rows[wrong.any(axis=1)][0]}: {reason}. Correct it.")
