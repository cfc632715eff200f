"""Choosing the columns of counts where that is safe, and stopping where it is not."""

import re

import numpy as np

from rtflow.core.errors import InputError
from rtflow.data.reader import headings, numbers
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.regions import is_generic
from rtflow.data.reader.table import Table

MOST_LISTED = 12  # candidates in a message


def numeric_columns(table: Table, taken: list[int]) -> list[int]:
    """The columns that could hold counts: numeric, and not a label such as an id or a year."""
    free = [column for column, heading in enumerate(table.header) if column not in taken and heading]
    labels = {*table.matching(headings.LABELS), *table.matching(headings.YEAR), *table.matching(headings.AS_OF)}
    labels -= {column for column in table.matching(headings.COUNT_WORDS) if column not in table.matching(headings.CODE)}
    labels |= {
        column
        for column in table.matching(headings.REGION)
        if len(table.words[column].split()) == 1 and is_generic(table.words[column])
    }
    labels |= {column for column in table.matching(r"\w (number|no|nr)$", free) if _counts_rows(table, column)}
    # Among other codes of places, ID is Idaho and NO is Norway.
    codes = [column for column in free if re.fullmatch("[A-Z]{2}", table.header[column]) and table.is_numeric(column)]
    labels -= {column for column in codes if len(codes) > 2 and not _counts_rows(table, column)}
    # A blank column of cases must not hand its place to one of deaths.
    blank = [column for column in table.matching(headings.PLAIN_COUNT, free) if not table.sample(column)]
    found = [column for column in free if column not in labels and table.is_numeric(column)]
    found = [column for column in found if headings.CASES.search(table.words[column]) or not table.is_numbered(column)]
    return found if not found or table.matching(headings.COUNT_WORDS, found) else sorted(found + blank)


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column only numbers the rows."""
    cells = table[column][:200]
    whole = len(cells) > 3 and all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return whole and bool((np.diff(cells.astype(np.int64)) == 1).all())


def region_columns(table: Table, numeric: list[int], has_region: bool, options: ReadOptions) -> list[int]:
    """The numeric columns that are each a region. None unless most have names that are no measure."""
    if options.wide:
        return numeric
    named = [table.header[column].casefold() for column in numeric]
    if options.regions and all(name.casefold() in named for name in options.regions):
        return numeric
    measures = [column for column in table.matching(headings.MEASURE, numeric) if not table.header[column].isdigit()]
    if len(numeric) - len(measures) < max(len(measures), 2):
        return []
    if table.matching(headings.PLAIN_COUNT, numeric) or (has_region and measures):
        return []
    others = table.matching(headings.NOT_CASES, measures)
    places = [column for column in numeric if not (column in others and _is_no_place(table, column))]
    return places if _are_alike(table, places) else []


def _is_no_place(table: Table, column: int) -> bool:
    return headings.is_only_a_measure(table.words[column]) or bool(table.matching(headings.RATES, [column]))


def _are_alike(table: Table, columns: list[int]) -> bool:
    """Whether the columns could hold one measure: not fractions in some, and whole numbers alone in others."""
    samples = [[cell for cell in table.sample(column, 30) if cell.strip("0.,")] for column in columns]
    shares = [np.mean(list(map(numbers.is_fraction, cells))) for cells in samples if cells]
    return not (shares and min(shares) == 0 and max(shares) > 0.5)


def count_column(table: Table, numeric: list[int], options: ReadOptions, lists_cases: bool) -> int:
    """The only numeric column, or the one whose heading plainly says that it counts new cases.

    In what may be a list of cases, even the only one must say so.
    """
    counts = [column for column in numeric if not headings.DERIVED.search(table.words[column])]
    if not counts and not lists_cases:
        raise InputError(
            f"{table.names(numeric)} looks like a rate, an average or a rolling total, and the models need counts. "
            "If it is a count, name it with --count."
        )
    likely = _likely(table, counts, options)
    is_alone = len(numeric) == 1 and not lists_cases
    if len(likely) == 1 and (is_alone or _is_plain(table, likely[0], numeric, lists_cases)):
        return likely[0]
    candidates = table.names(list(dict.fromkeys([*likely, *counts, *numeric])), MOST_LISTED)
    if lists_cases and not table.matching(headings.CASES, likely):
        raise InputError(
            "it looks like a list of cases. If each row is one case, pass --line-list. "
            f"If not, name the column of counts with --count: {candidates}."
        )
    arrivals = " A column of imported cases goes with --imported." if table.matching("import", likely) else ""
    raise InputError(
        f"several columns could be the count: {candidates}. Choose one with --count"
        f"{', or pass --wide if each is a region' if _could_be_regions(table, numeric) else ''}.{arrivals}"
    )


def _could_be_regions(table: Table, numeric: list[int]) -> bool:
    labels = [
        column for column in table.matching(headings.REGION) if table.sample(column) and not table.is_numeric(column)
    ]
    derived = table.matching(headings.DERIVED, numeric)
    return not labels and 10 * len(derived) < len(numeric)


def _likely(table: Table, counts: list[int], options: ReadOptions) -> list[int]:
    """The best candidates: cases before other outcomes, and new counts before running totals."""
    own = [column for column in counts if not headings.NOT_CASES.search(table.words[column])]
    outcomes = [column for column in counts if not headings.DENOMINATORS.search(table.words[column])]
    likely = (
        table.matching(headings.COUNT_WORDS, own)
        or table.matching(headings.POSITIVE_TESTS, counts)
        or own
        or outcomes
        or counts
    )
    running = set(table.matching(headings.RUNNING_TOTAL, likely))
    if table.matching(r"\b(new|daily)\b", likely):
        running |= set(table.matching(r"^total \w", likely))
    return [column for column in likely if (column in running) == bool(options.cumulative)] or likely


def _is_plain(table: Table, column: int, numeric: list[int], lists_cases: bool) -> bool:
    """Whether the best candidate says what it counts. "n" or "total" does so only where no other column could."""
    words = table.words[column]
    if headings.DENOMINATORS.search(words):
        return bool(headings.POSITIVE_TESTS.search(words))
    if headings.CASES.search(words):
        return True
    if headings.either(headings.DISEASES, headings.OTHER_OUTCOMES).search(words):
        return not lists_cases
    explained = headings.either(headings.OTHER_OUTCOMES, headings.TESTS, headings.PER_PERSON, headings.RUNNING_TOTAL)
    # A whole number beside its own rate or average is a count. Beside a share or a mean, "n" may be the sample's size.
    if not any(map(numbers.is_fraction, table.sample(column))):
        own_rates = headings.OWN_RATES if headings.SAMPLE_SIZE.search(words) else headings.RATES
        explained = headings.either(explained, own_rates, headings.ROLLING)
    rest = [each for each in numeric if each != column]
    return bool(headings.VAGUE.search(words)) and table.matching(explained, rest) == rest
