"""What the user can tell the reader, and how their words are matched. docs/reference.md explains each option."""

import datetime as dt
import difflib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.units import UNITS

CHOICES = {
    "missing": ("unknown", "zero", "accumulate"),
    "weeks": (None, "iso", "mmwr"),
    "decimal": (None, ".", ","),
    "unit": (None, *UNITS),
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader, which stops if it cannot make it safely."""

    date: str | None = None
    count: str | None = None
    region: str | None = None
    imported: str | None = None
    tests: str | None = None
    population: str | float | None = None
    as_of: str | None = None
    report_date: str | None = None
    where: Mapping[str, Any] | Sequence[str] = ()
    only: Sequence[str] = ()
    cumulative: bool | None = None
    sheet: str | None = None
    start: str | dt.date | None = None
    end: str | dt.date | None = None
    day_first: bool | None = None
    missing: str = "unknown"
    sum_repeats: bool = False
    skip_undated: bool = False
    line_list: bool = False
    wide: bool = False
    weeks: str | None = None
    week_start: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    year: int | None = None
    includes_imported: bool | None = None
    count_name: str | None = None
    coverage: str | None = None
    unit: str | None = None
    flow: str | None = None
    detection_limit: str | float | None = None
    also: Sequence[str | os.PathLike[str]] | str = ()

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise InputError(f"--{name} must be one of {', '.join(repr(each) for each in allowed if each)}.")
        for each in fields(self):
            if each.type in (bool, bool | None) and getattr(self, each.name) not in (None, True, False):
                raise InputError(f"{each.name} must be True or False.")
        if self.year is not None and not (isinstance(self.year, int | np.integer) and 1900 <= self.year < 2300):
            raise InputError(f"--year {self.year!r} must be a year such as 2024.")
        if self.includes_imported and not self.imported:
            raise InputError("--includes-imported needs the column of imported cases. Name it with --imported.")
        if self.as_of and self.report_date:
            raise InputError("Pass --as-of for counts as they stood, or --report-date for what was added, not both.")
        first, last = self.span
        if first > last:
            raise InputError(f"--start {first} is after --end {last}.")

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults, as the command line would give them."""
        lists = {"where": [f"{column}={each}" for column, values in self.filters.items() for each in values]}
        found = {
            each.name: getattr(self, each.name) for each in fields(self) if getattr(self, each.name) != each.default
        }
        return {
            name: value
            for name, value in (found | lists | {"only": self.regions, "also": self.signals}).items()
            if value not in ([], None)
        }

    @property
    def people(self) -> float | None:
        """The population, if it is given as a number and not as a column."""
        try:
            people = float(str(self.population).replace(",", ""))
        except ValueError:
            return None
        if not 1 <= people < np.inf:
            raise InputError(f"--population {self.population!r} must be at least 1, or name a column.")
        return people

    @property
    def limit(self) -> float | None:
        """The limit of detection, if it is given as a number and not as a column."""
        try:
            limit = float(str(self.detection_limit))
        except ValueError:
            return None
        if not 0 < limit < np.inf:
            raise InputError(f"--detection-limit {self.detection_limit!r} must be above 0, or name a column.")
        return limit

    @property
    def signals(self) -> list[str]:
        given = self.also if isinstance(self.also, list | tuple) else [self.also]
        if not all(isinstance(each, str | os.PathLike) for each in given):
            raise InputError("--also takes the names of columns, or paths. Save a DataFrame to a file first.")
        return list(map(str, given))

    @property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        return iso_date(self.start or "0001-01-01", "--start"), iso_date(self.end or "9999-12-31", "--end")

    @property
    def regions(self) -> list[str]:
        return [self.only] if isinstance(self.only, str) else [str(name) for name in self.only]

    @property
    def filters(self) -> dict[str, list[str]]:
        """The values that each `where` column may have."""
        if isinstance(self.where, Mapping):
            return {column: [str(each) for each in np.atleast_1d(value)] for column, value in self.where.items()}
        found: dict[str, list[str]] = {}
        for text in [self.where] if isinstance(self.where, str) else self.where:
            column, equals, value = text.partition("=")
            if not equals:
                raise InputError(f"--where {text!r} must have the form COLUMN=VALUE.")
            found.setdefault(column, []).append(value.strip())
        return found


def without_unit(signal: str) -> tuple[str, str | None]:
    """A further signal may end in its unit, as visits:percent does."""
    name, _, unit = signal.rpartition(":")
    return (name, unit) if name and unit in UNITS else (signal, None)


def iso_date(value: str | dt.date, option: str) -> np.datetime64:
    try:
        return np.datetime64(dt.date.fromisoformat(str(value)[:10]), "D")
    except ValueError:
        raise InputError(f"{option} {value!r} must be a date such as 2024-03-31.") from None


def listed(names: list[str], most: int = 8) -> str:
    shown = ", ".join(repr(name if len(name) <= 100 else f"{name[:60]}...{name[-37:]}") for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def suggest(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name[:100], [each[:100] for each in known[:5000]], n=1)
    return f"Did you mean {close[0]!r}?" if close else f"There are {listed(known)}."


def meant(wanted: list[str], known: list[str], option: str) -> list[str]:
    """The cells that the user means: the same texts, or failing that, the same in another letter case."""
    found = []
    for text in wanted:
        same = [text] if text in known else [cell for cell in known if cell.casefold() == text.strip().casefold()]
        if not same:
            raise InputError(f"{option}: there is no {text!r}. {suggest(text, known)}")
        found += same
    return found
