"""Which columns date the rows of a table, and which says when each was known."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.series import SHORTEST_TOTAL
from rtflow.core.types import Array
from rtflow.data.reader import limits
from rtflow.data.reader.choose.plan import NAMED, Choice, Plan
from rtflow.data.reader.describe import headings, numbered, weeks
from rtflow.data.reader.describe.column import SAMPLE, WEEK, YEAR, Column, names, saying, without
from rtflow.data.reader.describe.dates import Dates, count_days, parse_dates
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.questions import Question

VERSIONS_HINT = (
    "If one says when a count was known, pass it to --as-of (the count so far) or --report-date (the cases added)."
)
MOST_NAMED = 10  # rows in a note
NEARLY_ALL = 0.9  # of the rows. Real files have a few wrong dates.
MONDAY, SUNDAY = 4, 3  # as days since 1970, modulo 7
LONGEST_WAIT = 60  # days. A date that usually comes later than this is not that of a report.


def take_dates(plan: Plan) -> None:
    table, options = plan.table, plan.options
    known = saying(table.columns, headings.AS_OF)
    if known and "version" not in plan.roles:
        plan.roles["version"] = Choice(known[:1], "by its heading")
    free = without(plan.free, known)
    choice = Choice(_named(table, options.date), NAMED) if options.date else plan.roles.get("date") or _found(free)
    if plan.column("version") in choice.columns:
        raise InputError(f"column {names(choice.columns)} cannot be both the date and the day on which it was known.")
    heading = " ".join(column.words for column in choice.columns)
    # Whatever its heading, a column of dates may hold day numbers. FluView's weeks are known by another heading.
    about = " ".join([heading, "date", *(column.words for column in saying(table.columns, "^region type$"))])
    dates = parse_dates(date_cells(plan, choice.columns, plan.notes), about, options, plan.notes, table.grid.epoch)
    if not dates.unit and dates.lengths is None:
        is_open = options.week_start is None and not headings.PERIOD_END.search(heading)
        if is_open and (found := _week_ends(plan, without(free, choice.columns), dates.days)):
            ends = Choice(found[0], "as the dates start their weeks, and come 6 days before")
            plan.roles["week's end"], dates = ends, Dates(found[1], "week")
        else:
            plan.starts = bool(headings.PERIOD_START.search(heading))
    plan.roles["date"], plan.when, plan.unit = choice, dates.columns(), dates.unit


def _named(table: Table, text: str) -> list[Column]:
    """One column, or the parts of a date from the year down."""
    if "," in text and not table.named(text):
        parts = [table.find(name, "--date") for name in text.split(",")]
        years = _years(parts)[:1]
        if not years or len(parts) > 3:
            raise InputError(f"--date {text!r} must name a column of years, then one of weeks or of months.")
        return [*years, *sorted(without(parts, years), key=lambda column: column.says(headings.DAY))]
    column, years = table.find(text, "--date"), _years(table.columns)
    return [*years, column] if len(years) == 1 and column.mostly(WEEK) else [column]


def _found(free: list[Column]) -> Choice:
    """Full dates if there are any, and else the most exact of the other kinds. A date of publication comes last."""
    dated = [column for column in free if column.is_dated]
    published = saying(dated, headings.PUBLISHED)
    if found := without(dated, published):
        return _best(found)
    if found := _in_parts(free):
        return Choice(found, "as they make up a date")
    if found := sorted((column for column in free if column.is_numbered), key=lambda column: column.is_numeric):
        agree = len({tuple(label[1:] for label in column.labels) for column in found}) == 1
        return Choice(found[:1], "as it holds a run of weeks or months") if agree else _best(found)
    if found := [column for column in free if count_days(column.distinct[:SAMPLE])] or published:
        return _best(found)
    if found := _week_numbers(free):
        return Choice(found[:1], "as it holds the numbers of weeks")
    raise InputError(
        "no column holds full dates, with day and year, or the labels of weeks or months. Name one with --date, "
        f"or two as --date YEAR,WEEK. The columns are {names(free)}."
    )


def _best(found: list[Column]) -> Choice:
    if all((column.cells == found[0].cells).all() for column in found[1:]):
        return Choice(found[:1], "as no other has other dates" if found[1:] else "the only one of dates")
    for better, reason in (
        (saying(found, headings.PLAIN_DATE), "by its heading"),
        (saying(found, headings.PERIOD_END), "as it ends each period"),
        (without(found, saying(found, headings.WEEK)), "as the others are weeks"),
    ):
        if len(better) == 1:
            return Choice(better, reason)
    likeliest = sorted(found, key=lambda column: (not column.says(headings.EVENT), column.says("report|issue|notif")))
    text = f"several columns hold dates: {names(found)}. Choose one with --date. {VERSIONS_HINT}"
    raise Question(text, *({"date": column.name} for column in likeliest))


def _years(among: list[Column]) -> list[Column]:
    found = [column for column in among if column.mostly(YEAR)]
    return saying(found, headings.YEAR) or without(found, saying(found, headings.MEASURE, "birth"))


def _week_numbers(among: list[Column]) -> list[Column]:
    """The columns of bare week numbers: by their heading, or in any language by counting up past a month's days."""
    found = [column for column in among if column.mostly(WEEK)]
    runs = {column: pd.unique(run[run > 0]) for column in found if (run := _numbers(column.distinct)).any()}
    in_a_run = [each for each, run in runs.items() if len(run) > 4 and _share_of_steps(run) >= numbered.IN_A_RUN]
    named = without(saying(found, headings.WEEK), saying(found, headings.CASES))
    named = [column for column in named if column in in_a_run] or named  # "Current week" may head a count.
    return saying(named, "mmwr|iso|epi") or named or [column for column in in_a_run if runs[column].max() > 31]


def _share_of_steps(run: Array) -> float:
    return float((np.abs(np.diff(run)) == 1).mean())


def _numbers(cells: Array | list[str]) -> Array:
    """Each cell's week number, or 0."""
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    return np.array([int(match[1]) if (match := WEEK.fullmatch(cell)) else 0 for cell in distinct])[codes]


def _in_parts(free: list[Column]) -> list[Column]:
    """A year with its month and day, with its week, or with its month."""
    years, months, days = _years(free), saying(free, headings.MONTH), saying(free, headings.DAY)
    if len(years) != 1:
        return []
    if len(months) == len(days) == 1:
        return [*years, *months, *days]
    return next(([*years, *part] for part in (_week_numbers(free), months) if len(part) == 1), [])


def date_cells(plan: Plan, found: list[Column], notes: list[str]) -> Array:
    """One text for each row's date."""
    table, last = plan.table, found[-1]
    is_bare = len(found) == 1 and last.mostly(WEEK)
    if plan.options.year is not None and not is_bare:
        raise InputError(f"--year is for weeks with no year, but {names(found)} has its own. Drop --year.")
    if len(found) == 1 and not is_bare:
        return table[last]
    years = _bare_years(plan, last, notes) if is_bare else table[found[0]]
    if len(found) == 3:
        return years + "-" + table[found[1]] + "-" + table[last]
    mark = "-" if last.says(headings.MONTH) else "-W"
    pairs, distinct = pd.MultiIndex.from_arrays([years, table[last]]).factorize()
    texts = [
        f"{first[:4]}{mark}{match[1]}" if YEAR.fullmatch(first) and (match := WEEK.fullmatch(second))
        else f"{first} {second}".strip()
        for first, second in distinct
    ]  # fmt: skip
    return np.array(texts, dtype=object)[pairs]


def _bare_years(plan: Plan, column: Column, notes: list[str]) -> Array:
    """Each row's year. --year is that of the earliest week, and a season may run on into the next."""
    year, numbers = plan.options.year, _numbers(plan.table[column])
    order = pd.unique(numbers[numbers > 0])
    if len(order) > 1 and np.median(np.diff(order)) < 0:  # newest first
        order = order[::-1]
    turns = np.flatnonzero(np.diff(order) < 0)
    is_season = bool(len(turns) == 1 and order[turns[0]] - order[turns[0] + 1] > 26)
    if year is None:
        raise Question(
            f"{names([column])} looks like week numbers, but no year goes with them. "
            "Give the first week's year with --year.",
            {"year": weeks.likeliest_year(plan.table.title, is_season)},
        )
    later = np.isin(numbers, order[turns[0] + 1 :] if is_season else [])
    notes.append(f"The weeks are those of {year}{f', and then of {year + 1}' if is_season else ''}.")
    return np.array([f"{year:d}", str(year + 1)], dtype=object)[later.astype(int)]


def _week_ends(plan: Plan, others: list[Column], days: Array) -> tuple[list[Column], Array] | None:
    """The columns that show `days` to start their weeks, and the weeks' last days."""
    known = ~np.isnat(days)
    weekdays = np.bincount(days[known].astype(np.int64) % 7, minlength=7)
    if weekdays.max() < NEARLY_ALL * known.sum() or len(pd.unique(days[known])) < 2:
        return None
    single = [[column] for column in others if column.is_dated or column.is_numbered]
    for columns in filter(None, [*single, _in_parts(others)]):
        heading = " ".join(column.words for column in columns)
        # A week that ends on a Saturday is often published 6 days later.
        could_end = weekdays.argmax() in (MONDAY, SUNDAY) and not saying(columns, "report", headings.PUBLISHED)
        if could_end or saying(columns, headings.PERIOD_END, headings.WEEK):
            readings = []
            for options in (replace(plan.options, weeks=system) for system in weeks.SYSTEMS):
                with suppress(InputError):
                    cells = date_cells(plan, columns, [])
                    readings.append(parse_dates(cells, heading, options, [], plan.table.grid.epoch).days)
            if any((ends == days)[known].mean() >= NEARLY_ALL for ends in readings):
                return None
            for ends in readings:
                if (ends == days + 6)[known].mean() >= NEARLY_ALL:
                    return columns, np.where(np.isnat(ends), days + 6, ends)
    return None


def days_in(plan: Plan, column: Column) -> Dates:
    """Another column's dates, read as the rows' own are."""
    heading = " ".join(["date", *(each.words for each in (column, *plan.columns("date")))])
    return parse_dates(plan.table[column], heading, plan.options, epoch=plan.table.grid.epoch)


def take_versions(plan: Plan) -> None:
    if not (column := plan.column("version")):
        return
    plan.when["as_of"] = days = days_in(plan, column).days
    blank, name, rows = np.isnat(days), names([column]), plan.table.grid.rows
    if blank.all() or (blank.any() and not plan.options.skip_undated):
        mend = "Fill it in, or pass --skip-undated to leave out such rows."
        raise Question(f"row {rows[blank][0]} has no date in column {name}. {mend}", {"skip_undated": True})
    if blank.any():
        plan.notes.append(f"Left out for having no date in column {name}: {blank.sum():,} rows.")
        plan.keep(~blank)
    # A stray one would pass for today, and make every count look complete.
    if limits.is_stray(np.diff(np.unique(days[~blank])).astype(int), limits.LATEST_CASE):
        at = np.nanargmax(days)
        raise InputError(f"row {rows[at]}: {days[at]} in column {name} is long after the rest. Correct it.")
    _drop_dated_after_report(plan)


def _drop_dated_after_report(plan: Plan) -> None:
    """A period may be reported before it ends, and a file may run a day ahead as a habit. A later date is a slip."""
    ahead, dates = (plan.when["date"] - plan.when["as_of"]).astype(int), np.unique(plan.when["date"])
    period = int(np.median(np.diff(dates).astype(int))) if len(dates) > 1 else 1
    habit = pd.Series(ahead).groupby(plan.when["as_of"].astype(int)).max().median()
    if (is_later := ahead > max(period - 1 if period >= SHORTEST_TOTAL else 0, habit)).any():
        plan.notes.append(f"Left out for being dated after its own report: {row_numbers(plan, is_later)}.")
        plan.keep(~is_later)


def row_numbers(plan: Plan, marked: Array) -> str:
    more = f" and {marked.sum() - MOST_NAMED} more" if marked.sum() > MOST_NAMED else ""
    return f"row {', '.join(map(str, plan.table.grid.rows[marked][:MOST_NAMED]))}{more}"


def point_out_later_dates(plan: Plan) -> None:
    """Name a column whose dates follow the rows' own by varying delays, as the dates of reports do."""
    if "version" in plan.roles or plan.layout in ("across", "triangle"):
        return
    for column in (each for each in plan.free if each.is_dated):
        with suppress(InputError):
            others = days_in(plan, column)
            later = others.days - plan.when["date"]
            waits = later[~np.isnat(later)].astype(int)
            vary = len(np.unique(waits)) > 2 and not others.unit
            if vary and (waits >= 0).mean() > NEARLY_ALL and np.median(waits) <= LONGEST_WAIT:
                plan.notes.append(f"Column {names([column])} has later dates, and is not used. {VERSIONS_HINT}")
