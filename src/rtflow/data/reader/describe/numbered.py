"""Weeks and months that only a whole column can tell apart from other things: 202501, 2025-01, Jan-25."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rtflow.data.reader.describe import headings
from rtflow.data.reader.questions import Question

# How months begin in English, German, French, Spanish, Italian, Portuguese, Dutch and Swedish.
_MONTHS = [
    "jan|ene|gen", "feb|fev", "mar|maer|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei|maj", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
]  # fmt: skip
_YEAR, _NAME = r"(?P<year>(?:19|20)\d\d)", r"(?P<name>[a-z]{3,10})\.?"
_FORMS = [
    ("digits", re.compile(rf"{_YEAR}(?P<number>\d\d)")),
    ("dashed", re.compile(rf"{_YEAR}[-/_](?P<number>\d\d?)")),
    ("dashed", re.compile(rf"(?P<number>\d\d?)[-/.]{_YEAR}")),
    ("month", re.compile(rf"{_YEAR}-?[m年년] ?(?P<number>\d\d?)[月월]?")),
    ("month", re.compile(rf"{_NAME}[-/, ]*(?:de )?{_YEAR}")),
    ("month", re.compile(rf"{_YEAR}[-/ ]*{_NAME}")),
    ("short", re.compile(rf"{_NAME}[-/ ']+(?P<year>\d\d)")),  # Jan-15 could be a day, too.
]
IN_A_RUN = 0.7  # The share of labels that must follow one another, to tell them from counts and codes.


class Label(NamedTuple):
    form: str
    year: int
    number: int


def full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)


def month_named(word: str) -> int | None:
    return next((number for number, starts in enumerate(_MONTHS, start=1) if re.match(starts, word)), None)


def _label(cell: str) -> Label | None:
    text = headings.plain(cell[:30])
    for form, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            number = month_named(match["name"]) if "name" in match.groupdict() else int(match["number"])
            return Label(form, full_year(match["year"]), number) if number and number <= 53 else None
    return None


def labels(cells: Iterable[str]) -> dict[str, Label]:
    """The cells that could be such labels, in their order."""
    return {cell: label for cell in cells if (label := _label(cell))}


def in_a_run(found: Iterable[Label]) -> bool:
    """Whether most labels follow one another. Days such as Jan-15, Jan-16 do so only once they are sorted."""
    distinct = list(dict.fromkeys(found))
    if len(distinct) < 3:
        return bool(distinct) and distinct[0].form == "month"
    _, years, numbers = zip(*(distinct if distinct[0].form == "short" else sorted(distinct)), strict=True)
    steps = np.diff(np.array(years) * max(*numbers, 12) + numbers)
    return bool((np.abs(steps) == 1).mean() >= IN_A_RUN)


def unit_of(found: dict[str, Label], heading: str, weeks_given: bool) -> str:
    """Whether the labels are each a "week" or a "month". Empty if they are neither."""
    cell, first = next(iter(found.items()))
    said_month = any(map(headings.MONTH.search, heading.split()))
    if first.form == "short":
        return "month" if said_month or in_a_run(found.values()) else ""
    if first.form == "month" or said_month:
        return "month"
    if weeks_given:
        return "week"
    highest, pairs = max(label.number for label in found.values()), {label[1:] for label in found.values()}
    turns_at_12 = any((year + 1, 1) in pairs for year, number in pairs if number == 12)
    if highest <= 12 and (turns_at_12 or first.form == "dashed"):
        return "month"
    # 200315 is also 15 March 2020.
    could_be_days = first.form == "digits" and highest <= 31 and all(1 <= year % 100 <= 12 for year, _ in pairs)
    if highest > 12 and not could_be_days:
        return "week"
    raise Question(
        f"labels such as {cell!r} may not be weeks. If they are, pass --weeks iso or --weeks mmwr. "
        "If not, write months as 2025-01 and days as 2025-01-31.",
        *([] if could_be_days else [{"weeks": "iso"}]),
    )
