"""Dates and week labels, however they are spelt."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from epiweeks import Week

from rtflow.core.errors import InputError
from rtflow.core.types import Array

# How months begin in English, German, French, Spanish, Italian, Portuguese, Dutch and Swedish.
_MONTHS = [
    "jan|ene|gen", "feb|fev", "mar|maer|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei|maj", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
]  # fmt: skip
_TIME = re.compile(r"(?:[t_:]|,?\s+(?:at\s+)?)\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*"
                   r"(?:z|utc|gmt|[a-z]{2,3}t|uhr)?\s*(?:[+-]\d\d:?(?:\d\d)?)?$")  # fmt: skip
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*|^[a-z]+\.?,\s*(?=\d{1,2}\b)")
_YEAR_FIRST = re.compile(
    r"(\d{4})\s*[-/._年년 ]\s*(\d{1,2})\s*[-/._月월 ]\s*(\d{1,2})[.日일]?|((?:19|20)\d\d)(\d\d)(\d\d)"
)
_YEAR_LAST = re.compile(r"(\d{1,2})\s*([-/._ ])\s*(\d{1,2})\s*\2\s*(\d{4}|\d\d)\.?")
_WEEK_WORD = r"(?:mmwr|epi|iso)?[ -]?(?:week|wk|woche|semaine|semana|kw|cw|ew|se|w|s|v)\.?"
_WEEK_AFTER = re.compile(rf"(?:mmwr |iso )?(\d{{4}})[-/_, ]*{_WEEK_WORD}[- ]?(\d{{1,2}})(?:-([1-7]))?")
_WEEK_BEFORE = re.compile(rf"{_WEEK_WORD}[- ]?(\d{{1,2}})(?:[-/_, ]+| of )(\d{{4}})")
_BARE_WEEK = re.compile(r"(?:mmwr )?(\d{4})[-/_. ]?(\d{1,2})|(\d{1,2})[-/.](\d{4})")
_MMWR = re.compile(r"mmwr|epi.?w|epidemiol|cdc|(?<![a-z])(?:ew|se)(?![a-z])")
WEEK_HEADING = re.compile(r"week|woche|semaine|semana|settimana|vecka|(?<![a-z])(?:kw|wk)(?![a-z])")


@dataclass(frozen=True)
class Spelling:
    """What a cell says, before the column as a whole settles what it means."""

    kind: str  # "day", "either" (day and month in an unknown order), "dotted" (as "either") or "week"
    year: int
    first: int  # the month, the first number, or the week
    second: int = 0  # the day, the second number, or the day of the week


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return re.sub("[‐‑–—−]", "-", unicodedata.normalize("NFC", letters).casefold())


def spelling(cell: str, heading: str = "") -> Spelling | None:
    """Recognise a date or a week label. Bare numbers count only under a heading that says what they are."""
    if not 4 < len(cell) < 60:
        return None
    text = _WEEKDAY.sub("", _TIME.sub("", plain(cell).lstrip("'"))).strip()
    text = re.sub(r"^x(?=\d)", "", text)  # R writes 1/22/20 as X1.22.20 in a header.
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return Spelling("day", year, month, day) if 0 < month < 13 and 0 < day < 32 else None
    if match := _YEAR_LAST.fullmatch(text):
        return Spelling("dotted" if match[2] == "." else "either", _year(match[4]), int(match[1]), int(match[3]))
    if match := _WEEK_AFTER.fullmatch(text):
        return Spelling("week", int(match[1]), int(match[2]), int(match[3] or 0))
    if match := _WEEK_BEFORE.fullmatch(text):
        return Spelling("week", int(match[2]), int(match[1]))
    if WEEK_HEADING.search(heading) and (match := _BARE_WEEK.fullmatch(text)):
        year, week = int(match[1] or match[4]), int(match[2] or match[3])
        if 1900 <= year < 2300:
            return Spelling("week", year, week)
    if re.search("dat|fecha|time", heading) and (counted := _counted_from_epoch(text)):
        return Spelling("day", counted.year, counted.month, counted.day)
    return _with_month_name(text)


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)


def _counted_from_epoch(text: str) -> dt.date | None:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        return dt.date(1899, 12, 30) + dt.timedelta(int(text[:5]))
    if re.fullmatch(r"[12]\d{9}(?:\d{3})?", text):
        return dt.datetime.fromtimestamp(int(text[:10]), dt.UTC).date()
    return None


def _with_month_name(text: str) -> Spelling | None:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b", " ", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or len(words[0]) > 10 or len(numbers) != 2:
        return None
    month = next((number for number, starts in enumerate(_MONTHS, start=1) if re.match(starts, words[0])), None)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return Spelling("day", _year(year), month, int(day)) if month and len(day) < 3 and len(year) in (2, 4) else None


def parse_dates(
    cells: Sequence[str] | Array,
    heading: str = "",
    day_first: bool | None = None,
    weeks: str | None = None,
    notes: list[str] | None = None,
) -> tuple[Array, bool]:
    """Each cell's date, or NaT, and whether the cells label weeks. A week is dated by its last day."""
    notes = [] if notes is None else notes
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    found = {cell: spelt for cell in distinct if (spelt := spelling(cell, plain(heading)))}
    if day_first is None:
        found = _with_year_first(found, notes)
        day_first = _is_day_first(found, notes)
    labels = [cell for cell, spelt in found.items() if spelt.kind == "week" and not spelt.second]
    if labels and len(labels) < len(found):
        other = next(cell for cell in found if cell not in labels)
        raise InputError(f"the dates mix week labels ({labels[0]!r}) with days ({other!r}). Use one kind.")
    if labels and weeks is None:
        weeks = "mmwr" if _MMWR.search(plain(f"{heading} {labels[0]}")) else "iso"
        notes.append(f"Weeks are {weeks.upper()} weeks, dated by their last day (--weeks changes that).")
    dates = [_date(spelt, day_first, weeks) if spelt else None for spelt in map(found.get, distinct)]
    return np.array(dates, dtype="datetime64[D]")[codes], bool(labels)


def _with_year_first(found: dict[str, Spelling], notes: list[str]) -> dict[str, Spelling]:
    """Read 21/03/01 as 2021-03-01, where the last number runs through a month's days and the first could be years."""
    if not found or not all(re.fullmatch(r"\d\d[-/.]\d\d[-/.]\d\d", cell) for cell in found):
        return found
    first, last = ([int(cell[at : at + 2]) for cell in found] for at in (0, 6))
    if not (20 < np.ptp(last) < max(last) <= 31 and np.ptp(first) < 8 and 1 < max(first) <= dt.date.today().year % 100):
        return found
    notes.append("Dates have a two-digit year first.")
    return {cell: Spelling("day", _year(cell[:2]), int(cell[3:5]), int(cell[6:])) for cell in found}


def _is_day_first(found: dict[str, Spelling], notes: list[str]) -> bool:
    unsure = {cell: spelt for cell, spelt in found.items() if spelt.kind in ("either", "dotted")}
    day_first = next((cell for cell, spelt in unsure.items() if spelt.first > 12 >= spelt.second), None)
    month_first = next((cell for cell, spelt in unsure.items() if spelt.second > 12 >= spelt.first), None)
    if day_first and month_first:
        raise InputError(f"{day_first!r} has the day first, but {month_first!r} has the month first. Use one order.")
    either = [cell for cell, spelt in unsure.items() if spelt.kind == "either" and spelt.first != spelt.second]
    if either and not (day_first or month_first):
        raise InputError(f"dates such as {either[0]!r} read either way. Pass --day-first or --month-first.")
    if unsure:
        notes.append(f"Dates have the {'month' if month_first else 'day'} first.")
    return not month_first


def _date(spelt: Spelling, day_first: bool, weeks: str | None) -> dt.date | None:
    try:
        if spelt.kind == "week" and spelt.second:
            return dt.date.fromisocalendar(spelt.year, spelt.first, spelt.second)
        if spelt.kind == "week":
            return Week(spelt.year, spelt.first, "cdc" if weeks == "mmwr" else "iso").enddate()
        if spelt.kind != "day" and day_first:
            return dt.date(spelt.year, spelt.second, spelt.first)
        return dt.date(spelt.year, spelt.first, spelt.second)
    except (ValueError, OverflowError):
        return None
