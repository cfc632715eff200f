"""Counts, with any decimal and thousands marks."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import limits

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", ".", "..", "...", "-", "–", "—"]
)
_SPACED = re.compile(r"(?<=\d)[ '’\u2009\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]+)*|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}(?:\{other}\d+)?")
    for mark, other in (",.", ".,")
}


def _tidy(cell: str) -> str:
    if cell.isascii() and cell.isdigit():
        return cell
    cell = cell if cell.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), cell)  # Any script's digits.
    text = _SPACED.sub("", cell.lower().replace("−", "-").replace("–", "-").lstrip("'"))
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_tidy(cell)) is not None


def is_suppressed(cell: str) -> bool:
    """Whether a cell hides a small count, as "<5" does."""
    return re.fullmatch(r"[<≤]=? ?\d+|\*+|suppressed", cell.lower()) is not None


def parse_numbers(
    cells: Array, place: Callable[[int], str], separator: str | None, decimal: str | None = None
) -> Array:
    """Cells as numbers, NaN where missing. `place` describes the cell at a flat index, for errors."""
    codes, distinct = pd.factorize(cells.ravel())
    texts = [_tidy(cell) for cell in distinct]
    decimal = decimal or _decimal_mark(texts, separator)
    thousands = "," if decimal == "." else "."
    values = np.full(len(texts), np.nan)
    for code, text in enumerate(texts):
        if not (text.isascii() and text.isdigit()):
            if text in MISSING:
                continue
            text = (text.replace(thousands, "") if _GROUPED[thousands].fullmatch(text) else text) or "?"
            if not _NUMBER.fullmatch(text) or thousands in text or text.count(decimal) > 1:
                where = place(int(np.argmax(codes == code)))
                raise InputError(f"{where}: {distinct[code][:40]!r} is not a number. Correct it, or leave it blank.")
        values[code] = float(text.replace(",", "."))
    huge = np.abs(values) > limits.MAX_COUNT
    if huge.any():
        raise InputError(f"{place(int(np.argmax(huge[codes])))}: the count is above {limits.MAX_COUNT:g}. Correct it.")
    return values[codes].reshape(cells.shape)


def _decimal_mark(texts: Iterable[str], separator: str | None) -> str:
    """Which of "." and "," is the decimal mark. Stops where "1.234" could be either."""
    whole: list[str] = []
    unsure: list[str] = []
    for text in texts:
        if "." not in text and "," not in text:
            whole.append(text.lstrip("+-"))
        elif _NUMBER.fullmatch(text):
            last = max(".,", key=text.rfind)
            if not _GROUPED[last].fullmatch(text):
                return last
            if text.count(last) > 1:
                return "," if last == "." else "."
            unsure.append(text)
    if not unsure:
        return "."
    mark = unsure[0][-4]
    whole = [text for text in whole if text.isdigit()]
    if any(len(text) > 3 for text in whole) or (separator is None and mark == "."):
        return mark
    # Beside plain whole numbers, nobody writes a decimal as 2.700.
    padded = bool(whole) and any(text.endswith("0") for text in unsure)
    if padded or (separator == ";") == (mark == "."):
        return "," if mark == "." else "."
    raise InputError(f"{unsure[0]!r} may have a decimal or a thousands mark. Pass --decimal . or --decimal ,")
