"""Reading a file, or a DataFrame, as a `counts` table."""

import copy
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.whole import ONE_REGION
from rtflow.data.reader import questions
from rtflow.data.reader.build import Records, counts_table, day_numbers, records, spacing
from rtflow.data.reader.choose import choose
from rtflow.data.reader.describe import describe, headings
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.open import Source, open_grid
from rtflow.data.reader.open.grid import UNCOMPUTED
from rtflow.data.reader.options import ReadOptions, suggest, without_unit
from rtflow.data.versions import Versions

# The options that describe the main signal alone.
OF_ONE_SIGNAL = [
    "tests",
    "imported",
    "includes_imported",
    "population",
    "coverage",
    "flow",
    "detection_limit",
    "count_name",
]


@contextmanager
def about(source: object) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_table(
    source: Source, sheet: str | None = None, encoding: str | None = None, notes: list[str] | None = None
) -> Table:
    """The first two steps, which is all that a file with fixed columns needs."""
    notes = [] if notes is None else notes
    name = Path(source).name if isinstance(source, str | os.PathLike) else ""
    return describe(open_grid(source, sheet, encoding, notes), notes, name)


def kept_rows(source: Source, options: ReadOptions, notes: list[str]) -> Table:
    """The same, with the rows that `--where` keeps."""
    table = read_table(source, options.sheet, options.encoding, notes)
    return table.where({table.find(name, "--where"): cells for name, cells in options.filters.items()})


def name_of(source: Source) -> str:
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series):
        raise TypeError(f"The source must be a path or a DataFrame, not {type(source).__name__}.")
    return questions.A_FRAME if isinstance(source, pd.DataFrame | pd.Series) else str(source)


def _records(table: Table, options: ReadOptions, notes: list[str], asking: bool = False) -> Records:
    try:
        plan = choose(table, options)
        if asking and plan.offer:
            raise plan.offer
        notes += plan.lines()
        return records(plan, notes)
    except InputError as error:
        if table.grid.separator or not (rows := table.grid.rows[(table.grid.cells == UNCOMPUTED).any(axis=1)]).size:
            raise
        cause = f"From row {rows[0]}, some formulas have no stored value. Open it in a spreadsheet, and save it."
        raise InputError(f"{error}\n{cause}") from None


class Reading:
    """A source that has been parsed. `notes` says what the reader chose."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.name, self._options = name_of(source), options
        self._source: Source = source
        with self._asking():
            table = read_table(source, options.sheet, options.encoding, self.notes)
            self._found, self._headings = _records(table, options, self.notes), table.header
            for text, _ in map(without_unit, options.signals):
                if not (Path(text).exists() or table.named(text) or table.named(text.partition("=")[0])):
                    raise InputError(f"--also: there is no file or column {text!r}. {suggest(text, table.header)}")

    @cached_property
    def others(self) -> dict[str, "Reading"]:
        """The further signals, by name."""
        found = {}
        for text, unit in map(without_unit, self._options.signals):
            column, _, value = text.partition("=")
            shared = {"start": self._options.start, "end": self._options.end, "unit": unit}
            if text not in self._headings and Path(text).exists():
                found[Path(text).name.partition(".")[0]] = _second_file(text, ReadOptions(**shared))  # type: ignore[arg-type]
                continue
            options = replace(self._options, also=(), only=(), unit=unit, **dict.fromkeys(OF_ONE_SIGNAL))  # type: ignore[arg-type]
            if value and text not in self._headings:
                kept = {name: cells for name, cells in options.filters.items() if name.casefold() != column.casefold()}
                found[value] = Reading(self._source, replace(options, where=kept | {column: [value]}))
            else:
                found[text] = Reading(self._source, replace(options, count=text))
        return found

    @property
    def has_regions(self) -> bool:
        return list(self._found.rows["region"].cat.categories) != [ONE_REGION]

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """Turn the first question into a message about all that is open."""
        opened = lru_cache(1)(lambda *how: read_table(self._source, *how))

        def read(options: ReadOptions) -> None:
            found = _records(opened(options.sheet, options.encoding), options, [], asking=True)
            counts_table(found, _latest(found.rows), options, [])

        try:
            yield
        except questions.Question as question:
            raise questions.message(self.name, question, self._options, read) from None
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @property
    def count_name(self) -> str:
        """What was counted, such as "admissions". Empty if neither the user nor the file says."""
        if self._options.count_name:
            return str(self._options.count_name)
        return "cases" if self._found.line_list else headings.noun(self._found.heading)

    def of_regions(self, names: Collection[str]) -> "Reading":
        """The same reading, with these regions alone."""
        part, rows = copy.copy(self), self._found.rows
        rows = rows[rows["region"].isin(names)].reset_index(drop=True)
        part._found = replace(self._found, rows=rows.assign(region=pd.Categorical(rows["region"].astype(object))))
        part._options, part._source, part.notes = replace(self._options, only=()), "", []
        vars(part).pop("versions", None)
        part.others = {name: each.of_regions([*names, ONE_REGION]) for name, each in self.others.items()}
        return part

    @property
    def has_vintages(self) -> bool:
        return "as_of" in self._found.rows

    @property
    def lists_additions(self) -> bool:
        """Whether it has a version on any day that a case was reported, and not only on days of publication."""
        return self._found.additions

    @property
    def end(self) -> np.datetime64:
        """The last date that is wanted."""
        return self._options.span[1]

    def counts(self) -> pd.DataFrame:
        """The counts. Where there are vintages, each date has its latest value."""
        if self.has_vintages:
            self.notes.append(f"The file has {len(self.origins()):,} versions. Each date takes its latest value.")
        with self._asking():
            return counts_table(self._found, _latest(self._found.rows), self._options, self.notes)

    @cached_property
    def versions(self) -> Versions | None:
        """None unless there are versions of daily or weekly counts."""
        if not self.has_vintages:
            return None
        found, (step, to_end) = self._found, self._spacing
        if step not in (1, 7) or found.value_unit.is_sample:
            return None
        rows = found.rows.assign(date=found.rows["date"] + pd.Timedelta(days=to_end))
        cumulative = found.cumulative if self._options.cumulative is None else self._options.cumulative
        absent_is_zero = found.additions or found.line_list or self._options.missing == "zero"
        return Versions(rows, step, 0.0 if absent_is_zero else np.nan, bool(cumulative))

    def today(self, origin: pd.Timestamp | None = None) -> np.datetime64:
        """The day on which the counts at an origin were known. Without versions, that is the file's last date."""
        if self.has_vintages:
            return np.datetime64(self.origins()[-1] if origin is None else origin, "D")
        rows = self._found.rows
        last = np.datetime64(rows.loc[rows["count"].notna(), "date"].max(), "D") + self._spacing[1]
        return max(last, self._options.span[1]) if self._found.line_list and self._options.end else last

    @cached_property
    def _spacing(self) -> tuple[int, int]:
        """The days that a count covers, and those from its date to the last of them."""
        rows = self._found.rows
        step, starts = spacing(self._found, rows, np.unique(day_numbers(rows)), self._options)
        return step, (step - 1) * starts

    def origins(self) -> pd.DatetimeIndex:
        """The date of each vintage."""
        return pd.DatetimeIndex(self._found.rows["as_of"].unique()).sort_values()

    def as_known(self, origins: pd.DatetimeIndex) -> Iterator[tuple[pd.Timestamp, pd.DataFrame]]:
        """The counts as they stood at each origin, from the versions or the rows up to it. Later rows play no part."""
        # An early stretch of new counts may rise throughout. `counts` has judged that on the whole file.
        rows, found = self._found.rows, replace(self._found, cumulative=bool(self._found.cumulative))
        first, last = self._options.span
        for origin in origins[origins >= first]:
            known = _latest(rows[(rows["date"] <= origin) & (rows["as_of"] <= origin if self.has_vintages else True)])
            end = known["date"].max() + pd.Timedelta(days=self._spacing[1]) if self.lists_additions else origin
            if known["count"].notna().any():
                options = replace(self._options, end=str(max(min(last, np.datetime64(end, "D")), first)))
                with about(f"{self.name}, as of {origin:%Y-%m-%d}"):
                    yield origin, counts_table(found, known, options, [])


def _second_file(path: str, options: ReadOptions) -> Reading:
    try:
        return Reading(path, options)
    except InputError as error:
        advice = "Options for columns do not reach this file: make it plain with `rtflow read` first."
        raise InputError(f"--also {str(error).splitlines()[0]}\n{advice}") from None


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop_duplicates(["region", "date"], keep="last") if "as_of" in rows else rows
