"""Counts, with any decimal and thousands marks."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import limits
from rtflow.data.reader.questions import Question

MISSING = frozenset([
    "", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "x", "nd", "n.d.", "n/d", "s/d", "k.a.",
    ".", "..", "...", "…", "-", "--", "–", "—", ":", "?",
])  # fmt: skip
_HIDDEN = re.compile(r"(?P<sign><|≤|<=) ?(?P<limit>\d{1,6})|(?P<low>\d) ?(?:-|to) ?(?P<high>\d\d?)")
NEAR_A_THOUSAND = 100  # Beside a whole number this large, 1.048 is a thousand and 48.
_SPACED = re.compile(r"(?<=\d)[ '’\u2009\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]+)*|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}(?:\{other}\d+)?")
    for mark, other in (",.", ".,")
}


class Parsed(NamedTuple):
    """Numbers, NaN where missing. A count that is `suppressed` stands at the middle of its range."""

    values: Array
    suppressed: Array


def _tidy(cell: str) -> str:
    if cell.isascii() and cell.isdigit():
        return cell
    cell = cell if cell.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), cell)  # Any script's digits.
    text = _SPACED.sub("", cell.lower().replace("−", "-").replace("–", "-").lstrip("'"))
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return cell.isdecimal() or _NUMBER.fullmatch(_tidy(cell)) is not None


def are_percentages(cells: Iterable[str]) -> bool:
    """Whether there are values, and each is a number with a percent sign."""
    return {cell.endswith("%") and is_number(cell[:-1].strip()) for cell in cells if not is_missing(cell)} == {True}


def is_suppressed(cell: str) -> bool:
    """Whether a cell hides a small count, as "<5" does."""
    return re.fullmatch(r"[<≤]=? ?\d+|\*+|suppressed", cell.lower()) is not None


def is_fraction(cell: str) -> bool:
    """Whether a cell is surely no whole number."""
    fractional = re.search(r"[.,]\d*[1-9]\d*$", cell) is not None
    return fractional and is_number(cell) and not any(each.fullmatch(cell) for each in _GROUPED.values())


def roughly(cell: str) -> float:
    """A cell's number without a look at its column, which is enough to compare columns. NaN if it has none."""
    text = _tidy(cell)
    mark = max(".,", key=text.rfind)
    return _value(text, ".,".replace(mark, "") if _GROUPED[mark].fullmatch(text) else mark)


def parse_numbers(
    cells: Array, place: Callable[[int], str], separator: str | None, decimal: str | None = None
) -> Parsed:
    """`place` describes the cell at a flat index, for errors."""
    codes, distinct = pd.factorize(cells.ravel())
    if are_percentages(distinct):
        distinct = np.array([cell.rstrip("% ") for cell in distinct], dtype=object)
    values = np.array([float(cell) if cell.isascii() and cell.isdigit() else np.nan for cell in distinct], dtype=float)
    texts = {code: _tidy(distinct[code]) for code in np.flatnonzero(np.isnan(values)).tolist()}
    decimal = decimal or _decimal_mark(texts.values(), values[~np.isnan(values)], separator)
    values[list(texts)] = [_value(text, decimal) for text in texts.values()]
    suppressed = np.zeros(len(values), dtype=bool)
    least = int((values == 0).any())  # Where zeros are shown, a hidden count is at least 1.
    for code in np.flatnonzero(np.isnan(values)).tolist():
        if span := _hidden_range(texts[code], least):
            values[code], suppressed[code] = np.mean(span), True
        elif texts[code] not in MISSING:
            hides = is_suppressed(texts[code])
            mend = "Write the range that it hides, such as <5." if hides else "Correct it, or leave it blank."
            raise InputError(f"{place(int(np.argmax(codes == code)))}: {distinct[code][:40]!r} is not a number. {mend}")
    huge = np.abs(values) > limits.MAX_COUNT
    if huge.any():
        raise InputError(f"{place(int(np.argmax(huge[codes])))}: the count is above {limits.MAX_COUNT:g}. Correct it.")
    return Parsed(values[codes].reshape(cells.shape), suppressed[codes].reshape(cells.shape))


def _value(text: str, decimal: str) -> float:
    """NaN for what is no number."""
    thousands = "," if decimal == "." else "."
    if _GROUPED[thousands].fullmatch(text):
        text = text.replace(thousands, "")
    if not _NUMBER.fullmatch(text) or thousands in text or text.count(decimal) > 1:
        return np.nan
    return float(text.replace(",", "."))


def _hidden_range(text: str, least: int) -> tuple[int, int] | None:
    """The lowest and the highest count that a cell such as "<5" or "1-4" can stand for."""
    if not (match := _HIDDEN.fullmatch(text)):
        return None
    if match["sign"]:
        highest = int(match["limit"]) - (match["sign"] == "<")
        return (min(least, highest), highest) if highest >= 0 else None
    low, high = int(match["low"]), int(match["high"])
    return (low, high) if low < high else None


def _decimal_mark(texts: Iterable[str], whole: Array, separator: str | None) -> str:
    """Which of "." and "," is the decimal mark. Counts are whole unless some cell shows otherwise.

    `whole` are the numbers that were written as plain digits.
    """
    grouped: list[str] = []
    for text in texts:
        if ("." in text or "," in text) and _NUMBER.fullmatch(text):
            last = max(".,", key=text.rfind)
            if not _GROUPED[last].fullmatch(text):
                return last
            if text.count(last) > 1:
                return "," if last == "." else "."
            grouped.append(text)
    if not grouped:
        return "."
    mark, usual = grouped[0][-4], "," if separator == ";" else "."
    padded = len(whole) > 0 and any(text.endswith("0") for text in grouped)  # Beside a plain 3, nobody writes 2.700.
    if mark != usual or padded or whole.max(initial=0) >= NEAR_A_THOUSAND:
        return "," if mark == "." else "."
    text = f"{grouped[0]!r} may have a decimal or a thousands mark. Pass --decimal . or --decimal ,"
    raise Question(text, {"decimal": usual})
