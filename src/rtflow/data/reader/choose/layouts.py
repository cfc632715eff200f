"""Telling the layout: long, wide, with its dates across, a triangle of delays, or a list of cases."""

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.reader.choose import counts, delays, regions
from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.describe import date_columns, headings, numbers
from rtflow.data.reader.describe.column import Column, names, saying, without
from rtflow.data.reader.describe.dates import parse_dates, spelling
from rtflow.data.reader.questions import Question

FEW_KINDS = 6  # A column with no more labels may say which rows are cases, and which were ruled out.
EVEN = 0.7  # In a table of totals, this share of the dates have the same number of rows,
DENSE, FEWEST_DATES = 0.5, 10  # or else each kind of row comes once on this share of the dates, which are not few.


def take_dates_across(plan: Plan) -> bool:
    """Whether the dates run across the header, as JHU's do. If so, this is the whole layout."""
    table, options = plan.table, plan.options
    across = [] if options.date else [table.columns[at] for at in date_columns(table.header)]
    if len(across) < 2:
        return False
    if not spelling(across[0].heading) and any(column.is_dated for column in table.columns[: across[0].at]):
        return False  # Headings such as 200101, 200102 are then codes of regions.
    if role := next((role for role in plan.roles if role != "region"), None):
        raise InputError(f"its dates run across the header, so it has no {role} column to name. Drop that option.")
    dates = parse_dates([column.heading for column in across], "", options, plan.notes)
    between = [column for column in without(table.columns[across[0].at : across[-1].at], across) if column.heading]
    if unread := between + [column for column, day in zip(across, dates.days, strict=True) if np.isnat(day)]:
        raise InputError(f"the heading {names(unread[:1])} is no date. Correct it.")
    labels = without(table.columns, across)
    plan.layout, plan.when, plan.unit = "across", dates.columns(), dates.unit
    plan.keep(np.array([any(numbers.is_number(row[each.at]) for each in across) for row in table.grid.cells]))
    if not len(plan.table):
        raise InputError("it has no counts.")
    country, text = saying(labels, "^country"), [column for column in labels if not column.is_numeric]
    found = plan.columns("region") or country or saying(text, headings.REGION) or text or labels
    if len(found) > 1:
        raise Question(f"choose its region column with --region: {names(found)}.", {"region": found[0].name})
    plan.cumulative = bool(country and saying(labels, "^province|^lat")) or None
    plan.roles.setdefault("region", Choice(found, "as it names the rows"))
    plan.roles["count"] = Choice(across, "as in JHU's running totals" if plan.cumulative else "as dates head them")
    return True


def take_layout(plan: Plan, numeric: list[Column]) -> None:
    """Where the dates run down a column. `numeric` are the columns that could hold counts."""
    options = plan.options
    delays.take_delays(plan)
    is_open = not plan.roles.keys() & {
        "count",
        "region",
        "imported",
        "tests",
        "population",
        "coverage",
        "flow",
        "limit",
        "other signal",
    }
    numeric = plan.columns("count") or numeric
    no_repeats = plan.keys(by_region=False).max() + 1 == len(plan.table)
    if "region" not in plan.roles and not options.wide:
        regions.take_region(plan, numeric)
    if not (numeric or options.line_list) and (no_repeats or _is_table(plan)):
        numeric = counts.under_headings_of_time(plan)
        if no_repeats and not numeric:  # With one row a date, percent signs are the values, whatever their heading.
            numeric = [each for each in plan.free if numbers.are_percentages(each.sample)]
        if no_repeats and not numeric:
            text = "no column holds counts. Name one with --count, or pass --line-list if each row is one case."
            raise Question(text, {"line_list": True})
    if not numeric:
        plan.layout, plan.cumulative = "cases", False
        if labels := [each for each in plan.free if not each.is_numeric and 1 < len(each.distinct) <= FEW_KINDS]:
            plan.notes.append(f"Every row counts, whatever it has in {names(labels)}. --where keeps only some.")
    elif "count" not in plan.roles:
        lists_cases = not no_repeats and _lists_cases(plan)
        could_be_wide = is_open and (options.wide or no_repeats or not (plan.column("region") or lists_cases))
        if not (could_be_wide and regions.take_columns(plan, numeric)):
            counts.take_count(plan, numeric, lists_cases)


def _lists_cases(plan: Plan) -> bool:
    """Whether rows repeat their region and date as cases do: each under its own id, or in uneven numbers."""
    rows_of_a_date = np.bincount(plan.keys())
    if rows_of_a_date.max() == 1:
        return False
    if any(len(column.distinct) > len(rows_of_a_date) for column in saying(plan.free, headings.PERSON)):
        return True
    is_uneven = np.bincount(rows_of_a_date).max() < EVEN * len(rows_of_a_date)
    return is_uneven and not plan.options.sum_repeats and not _is_table(plan)


def _is_table(plan: Plan) -> bool:
    """Whether the labels tell every row of a date from the others, and are much the same on each date."""
    labels = [*plan.columns("region"), *(column for column in plan.free if not (column.is_numeric or column.is_dated))]
    dates, kinds, rows = len(pd.unique(plan.when["date"])), plan.table.codes(*labels).max() + 1, len(plan.table)
    return dates >= FEWEST_DATES and rows >= DENSE * dates * kinds and plan.keys(*labels).max() + 1 == rows
