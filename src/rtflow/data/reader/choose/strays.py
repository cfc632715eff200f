"""Rows that cannot be placed: without a date, or with too many cells."""

import re

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.reader.choose.dating import date_cells, row_numbers
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.describe import headings, numbers, weeks
from rtflow.data.reader.describe.column import Column
from rtflow.data.reader.open.grid import UNCOMPUTED
from rtflow.data.reader.questions import Question

WEEK_53 = re.compile(r"(\d{4})\D*53")


def drop_undated(plan: Plan, numeric: list[Column]) -> None:
    undated = np.isnat(plan.when["date"])
    if undated.any():
        if undated.all() or not plan.options.skip_undated:
            _refuse_undated(plan, [column.at for column in numeric])
        plan.notes.append(f"Left out for having no date: {row_numbers(plan, undated)}.")
        plan.keep(~undated)
    _refuse_overflow(plan)


def _refuse_undated(plan: Plan, numeric: list[int]) -> None:
    """Stop at a row that has a count, or is a case, but has no date. Totals, notes and unwanted years pass."""
    grid, undated, cells = plan.table.grid, np.isnat(plan.when["date"]), date_cells(plan, plan.columns("date"), [])
    if undated.all():
        mend = "Name another with --date."
        raise InputError(f"row {grid.rows[0]}: {cells[0][:40]!r} is no date, nor is any other in that column. {mend}")
    first, last = (int(str(limit)[:4]) for limit in plan.options.span)
    years = {cell: int(match[1]) for cell in pd.unique(cells) if plan.unit and (match := WEEK_53.fullmatch(cell))}
    last_dated = np.flatnonzero(~undated)[-1]
    for at in np.flatnonzero(undated):
        row, cell = grid.cells[at], cells[at]
        is_total = any(headings.TOTAL.match(headings.words(each)) for each in row if not numbers.is_number(each))
        is_case = at < last_dated or (row != "").sum() > max(1, len(row) / 2) or cell[:1].isdigit()
        has_count = any(numbers.is_number(each) or each.startswith(("<", "≤", UNCOMPUTED)) for each in row[numeric])
        is_wanted = first <= years.get(cell, first) <= last
        if (has_count if numeric else is_case) and is_wanted and not is_total and list(row) != plan.table.header:
            if cell in years:
                raise weeks.about_week_53({(year, 53) for year in years.values() if year >= first}, plan.options.weeks)
            fault = f"{cell[:40]!r} is no date" if cell else "the date is blank"
            mend = "Correct it, or pass --skip-undated to leave out such rows."
            raise Question(f"row {grid.rows[at]}: {fault}. {mend}", {"skip_undated": True})


def _refuse_overflow(plan: Plan) -> None:
    """A number past the last heading usually means that a thousands mark split a cell."""
    table = plan.table
    beyond = table.columns[max(column.at for column in table.columns if column.heading) + 1 :]
    for row, cell in zip(table.grid.rows, table[beyond[0]], strict=True) if beyond and table.grid.separator else []:
        if cell.isdigit():
            raise InputError(f"row {row} has more cells than the header. Put quotes around numbers such as 1,204.")
