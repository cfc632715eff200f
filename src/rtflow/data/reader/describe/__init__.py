"""Describe: from a grid to a table with a header, and a profile of each column."""

import re

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.describe import dates, headings, numbered, numbers
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.open.grid import Grid

TOP = 200  # The header is looked for in this many rows.
_HXL_TAG = re.compile(r"#[a-z]\w+( ?\+\w+)*", re.IGNORECASE)  # Humanitarian files have a row of these under the header.
_LABEL = headings.either(headings.LABELS, headings.YEAR, headings.WEEK, headings.REGION, "dat|fecha")


def describe(grid: Grid, notes: list[str], name: str = "") -> Table:
    """The file's `name` stands for a title that has no figures."""
    _fill_merged(grid, notes)
    grid = _without_tags(grid)
    header = 0 if grid.has_header else _header_row(grid.cells[:TOP])
    if header is None:
        return Table.of([f"column {at + 1}" for at in range(grid.cells.shape[1])], grid)
    if header + 1 == len(grid.rows):
        raise InputError("it has a header but no rows of data.")
    title = " ".join(cell for cell in grid.cells[:header].ravel() if re.search(r"\d", cell)) or name
    return Table.of([" ".join(heading.split()) for heading in grid.cells[header]], grid[header + 1 :], title)


def _header_row(top: Array) -> int | None:
    """The fullest row above the data, so that titles are passed over. None if the data start at once."""
    across = next((row for row, cells in enumerate(top[:30]) if _runs_across(cells, top[row + 1 : row + 2])), None)
    if across is not None:
        return across
    filled = (top != "").sum(axis=1)
    dated = np.array([any(dates.spelling(cell) for cell in row[:40]) for row in top])
    figures = dated | np.array([any(map(numbers.is_number, row[:40])) for row in top])
    is_data = (dated if dated.sum() > min(2, len(top) - 2) else figures) & (filled >= np.median(filled) / 2)
    # A title may hold a date too, but then a row of text follows it.
    first = next((row for row in range(len(top)) if is_data[row : row + 2].all()), min(1, len(top) - 1))
    if first == 0 and is_data[0]:
        return None
    return max(range(max(first, 1)), key=lambda row: (filled[row], not figures[row], row))


def date_columns(header: list[str] | Array) -> list[int]:
    """The columns whose heading is itself a date."""
    labels = numbered.labels(header)
    run = labels if len(labels) > 2 and numbered.in_a_run(labels.values()) else {}
    found = [column for column, heading in enumerate(header) if dates.spelling(heading)]
    return max(found, [column for column, heading in enumerate(header) if heading in run], key=len)


def _without_tags(grid: Grid) -> Grid:
    """Without a row of HXL tags, unless that is the only header."""
    for row in range(1, min(len(grid.rows), TOP)):
        if all(_HXL_TAG.fullmatch(cell) for cell in grid.cells[row] if cell):
            is_header = (grid.cells[row - 1] != "").sum() < (grid.cells[row] != "").sum()
            return grid if is_header else grid[np.arange(len(grid.rows)) != row]
    return grid


def _runs_across(cells: Array, below: Array) -> bool:
    """Whether a row has three dates side by side, with none under them."""
    columns = date_columns(cells[:60])
    run = next((columns[at : at + 3] for at in range(len(columns) - 2) if columns[at + 2] == columns[at] + 2), None)
    return (
        run is not None
        and len(below) > 0
        and all(numbers.is_number(cell) or numbers.is_missing(cell) for cell in below[0, run])
        and not date_columns(below[0, run])
    )


def _fill_merged(grid: Grid, notes: list[str]) -> None:
    """A date or a name that is merged over several rows stands on each. A count does not, or it would be multiplied."""
    counts = []
    for left, top, _, bottom in grid.merged:
        first, end = np.searchsorted(grid.rows, [top, bottom + 1])
        if end - first > 1 and left <= grid.cells.shape[1] and grid.rows[first] == top:
            column = grid.cells[:, left - 1]
            texts = (headings.words(cell) for cell in column[: min(first, 20)])
            is_label = any(_LABEL.search(text) and not headings.COUNT_WORDS.search(text) for text in texts)
            if is_label or not numbers.is_number(column[first]) or dates.spelling(column[first]):
                column[first:end] = column[first]
            else:
                counts.append(top)
    if counts:
        notes.append(
            f"Numbers merged over several rows stand on the first alone: {len(counts):,}, from row {min(counts)}."
        )
