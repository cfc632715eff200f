"""Dates, periods, and the labels of weeks and months, however they are spelt."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.describe import headings, numbered, weeks
from rtflow.data.reader.describe.numbered import full_year
from rtflow.data.reader.open.grid import EPOCH
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.questions import Question

_TIME = re.compile(r"(?:[t_:]|,?\s+(?:at\s+)?)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*"
                   r"(?:z|utc|gmt|[a-z]{2,3}t|uhr)?\s*(?:[+-]\d\d:?(?:\d\d)?)?$")  # fmt: skip
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*|^[a-z]+\.?,\s*(?=\d{1,2}\b)")
_YEAR_FIRST = re.compile(
    r"(\d{4})\s*[-/._年년 ]\s*(\d{1,2})\s*[-/._月월 ]\s*(\d{1,2})[.日일]?|((?:19|20)\d\d)(\d\d)(\d\d)"
)
_YEAR_LAST = re.compile(r"(\d{1,2})\s*([-/._ ])\s*(\d{1,2})\s*\2\s*(\d{4}|\d\d)\.?")
WEEK_WORD = r"(?:mmwr|epi|iso)?[ -]?(?:week|wk|woche|semaine|semana|kw|cw|ew|se|w|s|v)\.?"
_WEEK_AFTER = re.compile(rf"(?:mmwr |iso )?(\d{{4}})[-/_, ]*{WEEK_WORD}[- ]?(\d{{1,2}})(?:-([1-7]))?")
_WEEK_BEFORE = re.compile(rf"{WEEK_WORD}[- ]?(\d{{1,2}})(?:[-/_, ]+| of )(\d{{4}})")
_BARE_WEEK = re.compile(r"(?:mmwr )?(\d{4})[-/_. ]?(\d{1,2})|(\d{1,2})[-/.](\d{4})")
_PERIOD = re.compile(r"(\d{4}-\d\d-\d\d)(?:/|-+|_|~)(\d{4}-\d\d-\d\d)|(.{6,}?) (?:-|/|~|to|bis|au) (.{6,})")


@dataclass(frozen=True)
class Spelling:
    """What a cell says, before the column as a whole settles what it means."""

    # "day", "either" (day and month in an unknown order), "dotted" (as "either"), "week", "month" or "serial"
    kind: str
    year: int
    first: int  # the month, the first number, the week, or a spreadsheet's day number
    second: int = 0  # the day, the second number, or the day of the week
    since: "Spelling | None" = None  # the first day, where this is the last of a period


class Dates(NamedTuple):
    """Each cell's last day, or NaT. Cells that stand for periods have a `unit`, or else their `lengths` in days."""

    days: Array
    unit: str = ""  # "week" or "month"
    lengths: Array | None = None

    def columns(self) -> dict[str, Array]:
        """As columns of records."""
        return {"date": self.days} if self.lengths is None else {"date": self.days, "days": self.lengths}


def spelling(cell: str, heading: str = "") -> Spelling | None:
    """Recognise a date or a week label. Bare numbers count only under a heading that says what they are."""
    if not 4 < len(cell) < 60:
        return None
    if match := _PERIOD.fullmatch(headings.plain(cell)):
        since, until = (spelling(part) for part in match.groups() if part)
        if since and until and "week" not in (since.kind, until.kind):
            return replace(until, since=since)
    text = _WEEKDAY.sub("", _TIME.sub("", headings.plain(cell).lstrip("'"))).strip()
    text = re.sub(r"^x(?=\d)", "", text)  # R writes 1/22/20 as X1.22.20 in a header.
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return Spelling("day", year, month, day) if 0 < month < 13 and 0 < day < 32 else None
    if match := _YEAR_LAST.fullmatch(text):
        return Spelling("dotted" if match[2] == "." else "either", full_year(match[4]), int(match[1]), int(match[3]))
    if match := _WEEK_AFTER.fullmatch(text):
        return Spelling("week", int(match[1]), int(match[2]), int(match[3] or 0))
    if match := _WEEK_BEFORE.fullmatch(text):
        return Spelling("week", int(match[2]), int(match[1]))
    if headings.WEEK.search(heading) and (match := _BARE_WEEK.fullmatch(text)):
        year, week = int(match[1] or match[4]), int(match[2] or match[3])
        if 1900 <= year < 2300:
            return Spelling("week", year, week)
    if re.search("dat|fecha|time", heading) and (counted := _counted_from_epoch(text)):
        return counted
    return _with_month_name(text)


def _counted_from_epoch(text: str) -> Spelling | None:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        return Spelling("serial", 0, int(text[:5]))
    if re.fullmatch(r"[12]\d{9}(?:\d{3})?", text):
        seconds = int(text[:10])
        seconds += 3 * 3600 * (seconds % 3600 == 0)  # Midnight in Europe is up to three hours before that of UTC.
        return Spelling("day", *dt.datetime.fromtimestamp(seconds, dt.UTC).timetuple()[:3])
    return None


def count_days(cells: list[str]) -> bool:
    """Whether distinct numbers are dates under any heading, by lying a day or a week apart."""
    days = [_date(spelt, False, "", EPOCH) for cell in cells if (spelt := _counted_from_epoch(cell))]
    steps = np.diff(np.unique(np.array(days, dtype="datetime64[D]"))).astype(int)
    return 2 * len(days) > len(cells) and len(steps) > 1 and np.isin(steps, (1, 7)).mean() >= numbered.IN_A_RUN


def _with_month_name(text: str) -> Spelling | None:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b", " ", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or len(words[0]) > 10 or len(numbers) != 2:
        return None
    month = numbered.month_named(words[0])
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return Spelling("day", full_year(year), month, int(day)) if month and len(day) < 3 and len(year) in (2, 4) else None


def parse_dates(
    cells: Sequence[str] | Array,
    heading: str = "",
    options: ReadOptions | None = None,
    notes: list[str] | None = None,
    epoch: dt.date = EPOCH,
) -> Dates:
    """`heading` holds the words that the file has about these cells."""
    options, notes = options or ReadOptions(), [] if notes is None else notes
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    found, day_first = _spellings(distinct, heading, options), options.day_first
    if day_first is None:
        found = _with_year_first(found, notes)
        day_first = _is_day_first(found, notes)
    unit, system = _unit(found), options.weeks
    if unit == "week" and system is None:
        labels = {(spelt.year, spelt.first) for spelt in found.values()}
        system = weeks.system_of(labels, headings.words(f"{heading} {next(iter(found))}"))
        notes.append(f"Weeks are {system.upper()} weeks, dated by their last day (--weeks changes that).")
    if unit == "month":
        notes.append("The dates are months. Each is dated by its last day.")

    def days(spellings: list[Spelling | None]) -> Array:
        dates = [_date(spelt, day_first, system or "iso", epoch) if spelt else None for spelt in spellings]
        return np.array(dates, dtype="datetime64[D]")[codes]

    spelt = [found.get(cell) for cell in distinct]
    if any(each.since for each in found.values()):
        return _periods(days([each and (each.since or each) for each in spelt]), days(spelt))
    return Dates(days(spelt), unit)


def _spellings(distinct: Array, heading: str, options: ReadOptions) -> dict[str, Spelling]:
    """Dates and week labels, or else numbered weeks or months, whichever the cells hold more of."""
    found = {cell: spelt for cell in distinct if (spelt := spelling(cell, heading))}
    labels = numbered.labels(cell for cell in distinct if cell not in found)
    if len(labels) > len(found) and (unit := numbered.unit_of(labels, heading, bool(options.weeks))):
        return {cell: Spelling(unit, label.year, label.number) for cell, label in labels.items()}
    return found


def _unit(found: dict[str, Spelling]) -> str:
    labels = {cell: spelt for cell, spelt in found.items() if spelt.kind in ("week", "month") and not spelt.second}
    if labels and len(labels) < len(found):
        label, other = next(iter(labels)), next(cell for cell in found if cell not in labels)
        raise InputError(f"the dates mix week labels ({label!r}) with days ({other!r}). Use one kind.")
    return next((spelt.kind for spelt in labels.values()), "")


def _periods(first: Array, last: Array) -> Dates:
    """From each period's first and last day. One that runs backward has no date."""
    known = first <= last
    last = np.where(known, last, np.datetime64("NaT"))
    lengths = np.where(known, (last - first).astype(np.int64) + 1, 0)
    months = first[known].astype("datetime64[M]")
    if (lengths[known] == 7).all():
        return Dates(last, "week")
    if ((first[known] == months) & (last[known] + 1 == months + 1)).all():
        return Dates(last, "month")
    return Dates(last, lengths=lengths)


def _with_year_first(found: dict[str, Spelling], notes: list[str]) -> dict[str, Spelling]:
    """Read 21/03/01 as 2021-03-01, where the last number runs through a month's days and the first could be years."""
    if not found or not all(re.fullmatch(r"\d\d[-/.]\d\d[-/.]\d\d", cell) for cell in found):
        return found
    first, last = ([int(cell[at : at + 2]) for cell in found] for at in (0, 6))
    if not (20 < np.ptp(last) < max(last) <= 31 and np.ptp(first) < 8 and 1 < max(first) <= dt.date.today().year % 100):
        return found
    notes.append("Dates have a two-digit year first.")
    return {cell: Spelling("day", full_year(cell[:2]), int(cell[3:5]), int(cell[6:])) for cell in found}


def _is_day_first(found: dict[str, Spelling], notes: list[str]) -> bool:
    both_ends = [(cell, each) for cell, spelt in found.items() for each in (spelt, spelt.since) if each]
    unsure = [(cell, spelt) for cell, spelt in both_ends if spelt.kind in ("either", "dotted")]
    day_first = next((cell for cell, spelt in unsure if spelt.first > 12 >= spelt.second), None)
    month_first = next((cell for cell, spelt in unsure if spelt.second > 12 >= spelt.first), None)
    if day_first and month_first:
        raise InputError(f"{day_first!r} has the day first, but {month_first!r} has the month first. Use one order.")
    either = [cell for cell, spelt in unsure if spelt.kind == "either" and spelt.first != spelt.second]
    if either and not (day_first or month_first):
        # Read in the right order, dates lie closer together.
        by_day = np.ptp([(spelt.year * 12 + spelt.second) * 31 + spelt.first for _, spelt in unsure])
        by_month = np.ptp([(spelt.year * 12 + spelt.first) * 31 + spelt.second for _, spelt in unsure])
        text = f"dates such as {either[0]!r} read either way. Pass --day-first or --month-first."
        raise Question(text, {"day_first": bool(by_day <= by_month)})
    if unsure:
        notes.append(f"Dates have the {'month' if month_first else 'day'} first.")
    return not month_first


def _date(spelt: Spelling, day_first: bool, system: str, epoch: dt.date) -> dt.date | None:
    try:
        if spelt.kind == "serial":
            return epoch + dt.timedelta(spelt.first)
        if spelt.kind == "week" and spelt.second:
            return dt.date.fromisocalendar(spelt.year, spelt.first, spelt.second)
        if spelt.kind == "week":
            return weeks.last_day(spelt.year, spelt.first, system)
        if spelt.kind == "month":
            return dt.date(spelt.year, spelt.first, calendar.monthrange(spelt.year, spelt.first)[1])
        if spelt.kind != "day" and day_first:
            return dt.date(spelt.year, spelt.second, spelt.first)
        return dt.date(spelt.year, spelt.first, spelt.second)
    except (ValueError, OverflowError):
        return None


def time_of_day(cell: str) -> float:
    """As a share of the day. It is 0 for a date alone."""
    if not (match := _TIME.search(cell.lower())):
        return 0.0
    hour, minute, second, half = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return (hours + int(minute) / 60 + int(second or 0) / 3600) / 24
