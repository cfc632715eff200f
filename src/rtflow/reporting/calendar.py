"""The dates on which reports cannot be taken as they stand: holidays, and those that the user leaves out."""

import datetime as dt
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.choose import dating
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.options import ReadOptions, iso_date
from rtflow.data.reader.reading import about, read_table

Dates = str | dt.date | Sequence[str | dt.date]
SET_BY_PARTS = {"GB": "Easter Monday", "UK": "Easter Monday", "CA": "Thanksgiving", "CH": "Good Friday"}
WEEKEND = frozenset({5, 6})  # Saturday and Sunday, unless the country has another.


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """`holidays` is a code such as DE-BY, a file of dates, or a list. `exclude` holds DATE or DATE:DATE."""

    holidays: Dates | os.PathLike[str] | None = None
    exclude: Dates = ()

    def __post_init__(self) -> None:
        _ = self._excluded_spans, self._listed_holidays  # Refuse bad ones now.

    @property
    def is_given(self) -> bool:
        return self.holidays is not None or bool(self._excluded_spans)

    def holiday_notes(self) -> list[str]:
        """A country's own holidays may be few, if each of its parts sets most of them."""
        country = self.holidays.upper() if isinstance(self.holidays, str) and self._listed_holidays is None else ""
        if country not in SET_BY_PARTS:
            return []
        parts = ", ".join(f"{country}-{part}" for part in _parts(country) or [])
        return [f"--holidays {country} omits major days, such as {SET_BY_PARTS[country]}. Name one of {parts}."]

    def excluded(self, dates: Array) -> Array:
        """Which of these dates the user leaves out."""
        found = np.zeros(len(dates), dtype=bool)
        for first, last in self._excluded_spans:
            found |= (dates >= first) & (dates <= last)
        return found

    def days_off(self, dates: Array) -> Array:
        """Which of these consecutive dates are a holiday, or part of a weekend that one joins."""
        if self.holidays is None:
            return np.zeros(len(dates), dtype=bool)
        around = np.arange(dates[0] - 7, dates[-1] + 8)
        listed, weekend = self._listed_holidays, WEEKEND
        if listed is None:
            listed, weekend = _public_holidays(str(self.holidays), around[0].item().year, around[-1].item().year)
        holiday = np.isin(around, listed)
        weekday = (around - np.datetime64("2024-01-01")).astype(int) % 7  # That was a Monday.
        closed = holiday | np.isin(weekday, list(weekend))
        stretch = np.cumsum(~closed)
        return (closed & np.isin(stretch, stretch[holiday]))[7:-7]

    @cached_property
    def _excluded_spans(self) -> list[tuple[np.datetime64, np.datetime64]]:
        spans = []
        for given in _each(self.exclude):
            parts = given.split(":", 1) if isinstance(given, str) else [given]
            first, last = (_whole_date(part, "--exclude") for part in (parts[0], parts[-1]))
            if first > last:
                raise InputError(f"--exclude {given!r} ends before it starts.")
            spans.append((first, last))
        return spans

    @cached_property
    def _listed_holidays(self) -> Array | None:
        """The holidays of a file or a list. None for a code, once that is known to exist."""
        given = self.holidays
        if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):  # noqa: PTH113 (never raises)
            return _read_dates(Path(given))
        if isinstance(given, str):
            _public_holidays(given, 2024, 2024)
            return None
        return np.array([iso_date(each, "--holidays") for each in _each(given)], dtype="datetime64[D]")


def _each(given: Any) -> list[Any]:
    return [] if given is None else [given] if isinstance(given, str | dt.date) else list(given)


def _whole_date(value: Any, option: str) -> np.datetime64:
    """`iso_date` passes over a time of day, and would so pass over a second date."""
    if isinstance(value, str) and len(value := value.strip()) > len("2024-03-31"):
        raise InputError(f"{option} {value!r} must be one date, or two with a colon, such as 2024-03-29:2024-04-01.")
    return iso_date(value, option)


def _read_dates(path: Path) -> Array:
    with about(path):
        plan = Plan(read_table(path), ReadOptions())
        dating.take_dates(plan)
        cells, dates = dating.date_cells(plan, plan.columns("date"), []), plan.when["date"]
        if (wrong := np.isnat(dates) & (cells != "")).any():
            raise InputError(f"row {plan.table.grid.rows[wrong][0]}: {cells[wrong][0][:40]!r} is no date. Correct it.")
        return dates[~np.isnat(dates)].astype("datetime64[D]")


def _parts(country: str) -> list[str] | None:
    """None if there is no such country."""
    import holidays

    return holidays.list_supported_countries().get(country)


@cache
def _public_holidays(code: str, first_year: int, last_year: int) -> tuple[Array, frozenset[int]]:
    """A place's public holidays, and the weekdays of its weekend, with Monday as 0."""
    import holidays

    country, _, part = code.upper().partition("-")
    parts = _parts(country)
    if parts is None:
        raise InputError(
            f"--holidays {code!r} is neither a country's code, such as US or DE-BY, nor a file that exists."
        )
    spelt = {each.upper(): each for each in parts}
    if part and part not in spelt:
        raise InputError(f"--holidays {code!r}: {country} has no part {part!r}. It has {', '.join(parts) or 'none'}.")
    found = holidays.country_holidays(country, subdiv=spelt.get(part), years=range(first_year, last_year + 1))
    return np.array(sorted(found), dtype="datetime64[D]"), frozenset(found.weekend)
