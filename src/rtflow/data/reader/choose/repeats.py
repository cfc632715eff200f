"""Rows that share a region and a date: asked about, or added up when that cannot count a case twice."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, combinations

import numpy as np
import pandas as pd

from rtflow.core.types import Array
from rtflow.data.reader.choose.dating import VERSIONS_HINT, days_in
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import BAND, MANY, SAMPLE, Column, names, saying, without
from rtflow.data.reader.describe.headings import words
from rtflow.data.reader.options import listed
from rtflow.data.reader.questions import Question

MOST_COLUMNS, MOST_CODES = 50, 12  # A numeric column with more values than that is a measure, and no kind of row.
PLACE_CODE = re.compile(r"0\d+|\d{4,}")
ALIKE = 0.3  # Two sums of the same cases differ by under this share of the variance of independent counts.


def kinds_of_rows(plan: Plan) -> list[Column]:
    """The columns in which the rows of one region and date differ, other than further measures."""
    keys = plan.keys()
    if keys.max() + 1 == len(keys):
        return []
    text = [each for each in plan.free if not each.is_numeric or each.says(headings.REGION, headings.STRATA)]
    codes = [
        each for each in without(plan.free, text) if each.says(headings.LABELS) or len(each.distinct) <= MOST_CODES
    ]
    found: list[Column] = []
    for columns in (text, codes):
        labels = [each for each in columns[:MOST_COLUMNS] if not (each.is_numeric and each.says(headings.MEASURE))]
        if plan.table.codes(*found, within=keys).max() + 1 < len(keys):
            found += [column for column in labels if plan.table.codes(column, within=keys).max() > keys.max()]
    return found


def settle(plan: Plan) -> None:
    keys = plan.keys()
    repeated = np.bincount(keys)[keys] > 1
    if not repeated.any():
        text = [column for column in saying(plan.free, headings.REGION) if not column.is_numeric]
        plan.offer = next(_larger_regions(plan, text), None) if plan.column("region") else None
        return
    kinds, table, is_jhu = kinds_of_rows(plan), plan.table.select(repeated), plan.layout == "across" and plan.cumulative
    labels = {column: pd.Series(pd.Categorical.from_codes(*table.coded(column))) for column in kinds}
    if plan.value_unit.is_sample and (plan.options.sum_repeats or not kinds):
        plan.notes.append(f"Averaged {repeated.sum():,} samples that share a region and date.")
        plan.parts = np.zeros(len(keys), dtype=int)
        return
    if plan.value_unit.is_sample:  # Its cells may hold limits, and are only compared here.
        counts = pd.Series([numbers.roughly(cell) for cell in table[plan.columns("count")[0]]]).fillna(0)
    else:
        counts = pd.Series(np.nansum(table.numbers(plan.columns("count"), plan.options.decimal).values, axis=1))
    groups = keys[repeated]
    obstacles = chain(
        _unlike(labels, counts),
        _stacked(labels, counts, groups),
        _totals(labels, counts, groups),
        _subtotals(labels, counts, groups),
    )
    if plan.options.sum_repeats or is_jhu:
        if obstacle := next(_totals(labels, None, groups) if is_jhu else obstacles, None):
            raise Question(f"--sum-repeats cannot add up its rows. {obstacle}", *obstacle.answers)
        plan.notes += [] if is_jhu else [f"Added up {repeated.sum():,} rows that repeat a region and date."]
        plan.parts = plan.table.codes(*kinds)
        return
    first, second = np.flatnonzero(keys == groups[0])[:2]
    what = [repr(plan.table[column][first]) for column in plan.columns("region")]
    what += [] if plan.layout == "across" else [str(plan.when["date"][first])]
    repeat = f"rows {plan.table.grid.rows[first]} and {plan.table.grid.rows[second]} repeat {' on '.join(what)}."
    question = next(chain(_versions(plan, kinds), _unlike(labels, counts), _advice(plan, labels, obstacles)))
    raise Question(f"{repeat} {question}", *question.answers)


def _keep(column: Column, why: str, *values: str) -> Question:
    conditions = [f"{column.name}={value}" for value in values]
    return Question(
        f"{why} Keep {'the rest' if values[1:] else 'one kind'} with --where {conditions[0]!r}.", {"where": conditions}
    )


def _shown(column: Column, cells: pd.Series) -> str:
    return f"{column.name!r} ({listed(list(cells.unique()), 5)})"


def _versions(plan: Plan, kinds: list[Column]) -> Iterator[Question]:
    """The later of two dates is the version. Counts as they stood seldom fall from one to the next; additions do."""
    if plan.layout == "across" or "version" in plan.roles:
        return
    for column in (each for each in kinds if each.is_dated):
        days = [plan.when["date"], days_in(plan, column).days]
        columns = [",".join(each.name for each in plan.columns("date")), column.name]
        if (days[1] < days[0]).mean() > 0.5:
            days, columns = days[::-1], columns[::-1]
        keys = plan.table.codes(*plan.columns("region"), *without(kinds, [column]), within=days[0].astype(np.int64))
        order = np.lexsort((days[1], keys))
        counts = plan.table.numbers(plan.columns("count")[:1], plan.options.decimal).values[order, 0]
        changes = np.diff(counts)[np.diff(keys[order]) == 0]
        answer = {"as_of" if (changes > 0).sum() >= (changes < 0).sum() else "report_date": columns[1]}
        answer |= {"date": columns[0]} if columns[0] == column.name else {}
        yield Question(f"They differ in the dates of {names([column])}. {VERSIONS_HINT}", answer)


def _advice(plan: Plan, labels: dict[Column, pd.Series], obstacles: Iterator[Question]) -> Iterator[Question]:
    """What to do about the repeats, with the weightiest first."""
    keys, region = plan.keys(), plan.column("region")
    if ids := saying(plan.free, headings.PERSON):
        yield Question(
            f"If each {names(ids[:1])} is one case, pass --line-list. If not, pass --sum-repeats.", {"line_list": True}
        )
    if pathogens := saying(labels, headings.PATHOGEN):  # One value of the finest column may do.
        value = labels[pathogens[0]].iloc[0]
        column = min(pathogens, key=lambda each: _repeats_left(keys[plan.table[each] == value]))
        yield _keep(column, f"They differ in {_shown(column, labels[column])}.", value)
    if region and saying(labels, headings.REGION):
        yield from _larger_regions(plan, [region])
    places = saying(labels, headings.REGION) if region and len(region.distinct) > 1 else _could_be_places(labels)
    obstacle = next(obstacles, None)
    if obstacle and not saying(places, headings.REGION):
        yield obstacle
    if not labels:
        yield Question("Remove one, or pass --line-list if each row is a case, or add them up with --sum-repeats.")
    differ = f"They differ in {'; '.join(_shown(*each) for each in list(labels.items())[:6])}."
    mend = "keep one kind with --where COLUMN=VALUE" + ", or add them up with --sum-repeats" * (not obstacle)
    if places and plan.layout != "wide":
        both = [each for each in (region, places[0]) if each and len(each.distinct) > 1]
        name = ",".join(column.name for column in sorted(both, key=lambda each: each.at))
        yield Question(
            f"{differ} If they are different places, pass --region {name!r}. If not, {mend}.", {"region": name}
        )
    yield obstacle or Question(f"{differ} {mend.replace('keep', 'Keep')}.", {"sum_repeats": True})


def _larger_regions(plan: Plan, columns: list[Column]) -> Iterator[Question]:
    """Rows such as county=All, which stand for the states among their counties."""
    for column in columns:
        if len(column.distinct) > 1 and (total := _called_total(column.distinct)):
            dates = plan.keys(by_region=False)[plan.table[column] == total]
            if len(dates) > len(pd.unique(dates)):
                yield _keep(column, f"The rows with {column.name}={total} are the totals of larger regions.", total)


def _repeats_left(keys: Array) -> float:
    return len(keys) - len(pd.unique(keys)) if len(keys) else np.inf


def _could_be_places(labels: dict[Column, pd.Series]) -> list[Column]:
    """Those with names that are no ages and no kinds of cases, with the most names first."""
    found = [each for each in labels if not each.is_numeric or each.mostly(PLACE_CODE)]
    found = [each for each in found if not (each.says(headings.STRATA) or each.mostly(BAND))]
    found = [each for each in found if not any(headings.COUNT_WORDS.search(words(cell)) for cell in each.distinct[:2])]
    return saying(labels, headings.REGION) or sorted(found, key=lambda column: -len(column.distinct))


def _unlike(labels: dict[Column, pd.Series], counts: pd.Series) -> Iterator[Question]:
    """Rows that measure different things, by the heading or by labels such as "tests". Kinds of cases add up."""
    other = headings.either(headings.NOT_CASES, headings.RUNNING_TOTAL)
    for column, cells in labels.items():
        texts = {cell: words(cell) for cell in cells.unique()[:100]}
        measures = [text for text in texts.values() if headings.is_only_a_measure(text) or headings.CASES.search(text)]
        things = {found[0] if (found := other.search(text)) else "" for text in measures if re.search("[a-z%]", text)}
        if column.says(headings.WHAT_IS_MEASURED) or len(things) > 1:
            has_fractions = (counts % 1 > 0).groupby(cells).any()
            ranks = {
                cell: (has_fractions[cell], bool(other.search(text)), not headings.CASES.search(text))
                for cell, text in texts.items()
            }
            best = min(ranks, key=ranks.__getitem__)
            yield _keep(column, f"Rows that differ in {_shown(column, cells)} measure different things.", best)


def _stacked(labels: dict[Column, pd.Series], counts: pd.Series, groups: Array) -> Iterator[Question]:
    """The same cases, broken down in several ways: each way has rows of its own, and all give much the same sums."""
    for column, cells in labels.items():
        if 1 < cells.nunique() <= MOST_CODES and any(_lies_within(rows, cells) for rows in labels.values()):
            sums = counts.groupby([groups, cells]).sum().unstack(fill_value=0)
            fullest = sums.sum().idxmax()
            if any(_are_the_same(sums[fullest].to_numpy(), sums[way].to_numpy()) for way in sums if way != fullest):
                why = f"Each {_shown(column, cells)} breaks down the same cases, so a sum would count them again."
                yield _keep(column, why, fullest)


def _lies_within(rows: pd.Series, ways: pd.Series) -> bool:
    """Whether each way has several labels of its own. A few, such as "Unknown", may come under more than one."""
    pairs = pd.DataFrame({"row": rows, "way": ways}).drop_duplicates()
    own = pairs[~pairs["row"].duplicated(keep=False)]
    return 2 * len(own) > len(pairs) and (own["way"].value_counts() > 1).sum() > 1


def _are_the_same(whole: Array, other: Array) -> bool:
    """A breakdown may leave out a few cases, such as those of unknown sex."""
    share = other.sum() / max(whole.sum(), 1)
    return bool(share > 0.8 and ((other - share * whole) ** 2).sum() < ALIKE * (other + whole).sum())


def _totals(labels: dict[Column, pd.Series], counts: pd.Series | None, groups: Array) -> Iterator[Question]:
    """Rows that are called a total or, if `counts` are given, that match the sum of all the others."""
    totals = {column: total for column, cells in labels.items() if (total := _called_total(cells.unique()))}
    for column, cells in labels.items() if counts is not None and not totals else []:
        if (total := _sum_of_the_rest(cells, counts, groups)) is not None:
            totals[column] = total
    if conditions := [f"{column.name}={total}" for column, total in totals.items()]:
        shown = "; ".join(_shown(column, labels[column]) for column in totals)
        yield Question(
            f"They differ in {shown}. Rows with {listed(conditions)} are the total of others, so a sum would count "
            f"cases twice. Keep only those, with --where {conditions[0]!r}{' and so on' * (len(conditions) > 1)}.",
            {"where": conditions},
            {"where": conditions[:1]},
        )


def _subtotals(labels: dict[Column, pd.Series], counts: pd.Series, groups: Array) -> Iterator[Question]:
    """Two runs of labels whose sums are the same on every date, such as 0-4 and 5-17 beside 0-17."""
    for column, cells in labels.items():
        kinds = list(cells.unique())
        if 2 < len(kinds) <= MOST_COLUMNS:
            running = (
                counts.groupby([groups, cells]).sum().unstack(fill_value=0)[kinds].to_numpy()[:SAMPLE].cumsum(axis=1)
            )
            running, seen = np.pad(running, ((0, 0), (1, 0))), dict[bytes, range]()
            for run in sorted((range(*ends) for ends in combinations(range(len(kinds) + 1), 2)), key=len):
                sums = running[:, run.stop] - running[:, run.start]
                twin = seen.setdefault(sums.tobytes(), run)
                if len(run) > 1 and not set(twin) & set(run) and len(np.unique(sums)) >= MANY:
                    again, kept = [kinds[at] for at in twin], [each for at, each in enumerate(kinds) if at not in twin]
                    yield _keep(column, f"In {column.name!r}, {listed(again)} counts other rows' cases again.", *kept)


def _called_total(labels: Iterable[str]) -> str | None:
    return next((label for label in labels if headings.TOTAL.match(words(label))), None)


def _sum_of_the_rest(cells: pd.Series, counts: pd.Series, groups: Array) -> str | None:
    largest, distinct = counts.groupby(cells).sum().idxmax(), cells.unique()
    # A band such as 18-64 is no total if some other label starts outside it.
    band, starts = BAND.match(largest), [int(match[0]) for each in distinct if (match := re.match(r"\d+", each))]
    if band and band[2] and any(not int(band[1]) <= start <= int(band[2]) for start in starts):
        return None
    is_own = (cells == largest).to_numpy()
    own, rest = (np.bincount(groups, counts * rows)[np.unique(groups[is_own])] for rows in (is_own, ~is_own))
    # Cases of unknown age or place can leave a total a little above its parts, but never below.
    whole = own.sum() > 0 and (own >= rest).mean() >= 0.98 and rest.sum() >= 0.9 * own.sum()
    is_usual = len(own) > 2 or 2 * len(own) >= len(np.unique(groups))  # Once or twice, a sum can match by chance.
    return largest if whole and is_usual and (len(distinct) > 2 or (own == rest).all()) else None
