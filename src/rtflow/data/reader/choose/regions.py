"""The regions: the column that names them, or the columns that each are one."""

import unicodedata
from collections import defaultdict

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.tables import unprotect
from rtflow.core.whole import ONE_REGION
from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import MANY, Column, names, saying, without
from rtflow.data.reader.open.grid import UNCOMPUTED
from rtflow.data.reader.options import listed, meant
from rtflow.data.reader.questions import Question

MOST_LOOK_ALIKES = 5  # in a note


def take_region(plan: Plan, numeric: list[Column]) -> None:
    """The column that tells apart a date's rows, or that is named like a region. A list of cases has no `numeric`."""
    table, dates = plan.table, plan.keys()
    free = [column for column in without(plan.free, numeric) if (table[column] != "").any()]
    named = [column for column in saying(free, headings.REGION) if _names_regions(plan, column)]
    text = [column for column in free if column in named or not (column.is_numeric or column.is_dated)]
    sizes = {column: len(table.coded(column)[1]) for column in text}
    varying = [column for column in named if sizes[column] > 1] or named
    unique = []
    if dates.max() + 1 == len(table):  # No date repeats.
        found = [column for column in named if not numeric or (table[column] != "").all()]
    elif not numeric:
        found = varying
    elif unique := [each for each in text if table.codes(each, within=dates).max() + 1 == len(table) > sizes[each]]:
        unnamed = [] if plan.options.sum_repeats else without(unique, saying(unique, headings.STRATA))
        found = [column for column in unique if column in named] or varying or unnamed
    else:  # The repeats will be asked about, or added up, for the finest region.
        found = [column for column in varying if sizes[column] - 1 >= 0.9 * (max(map(sizes.__getitem__, varying)) - 1)]
    if found:
        best = _finest(plan, found, sizes)
        plan.roles["region"] = Choice([best], "as it tells apart a date's rows" if best in unique else "by its heading")


def _names_regions(plan: Plan, column: Column) -> bool:
    """Whether a column whose heading speaks of regions holds them."""
    first = plan.table[column][0]
    if (plan.table[column] == first).all():
        # The CDC marks a nation's region with the X that stands for a missing value elsewhere in the row.
        is_mark = first != "" and numbers.is_missing(first) and (plan.table.grid.cells[0] == first).sum() > 1
        if is_mark or column.words == "region type":
            return False
    return not column.is_numeric or not column.says(headings.A_COUNTRY, headings.COUNT_WORDS)


def _finest(plan: Plan, found: list[Column], sizes: dict[Column, int]) -> Column:
    """The column with the fullest names for the smallest regions."""

    def rank(column: Column) -> tuple[bool, bool, int, float]:
        length = np.mean([len(cell) for cell in column.sample] or [0])
        return column.is_numeric, column.says(headings.CODE), -sizes[column], -float(length)

    best = min(found, key=rank)
    # Names and codes of the same regions are no ambiguity, and nor are the larger areas that hold them.
    if rivals := [
        each for each in without(found, [best]) if plan.table.codes(best, each).max() + 1 > 1.05 * sizes[best]
    ]:
        text = f"several columns could be the region: {names([best, *rivals])}. Choose one with --region."
        raise Question(text, *({"region": column.name} for column in (best, *rivals)))
    return best


def take_columns(plan: Plan, numeric: list[Column]) -> bool:
    """Whether each numeric column is a region. It is not, unless most have names that are no measure."""
    wanted = {name.casefold() for name in plan.options.regions}
    found, reason = numeric, "as you said"
    if not (plan.options.wide or (wanted and wanted <= {column.heading.casefold() for column in numeric})):
        measures = [column for column in saying(numeric, headings.MEASURE) if not column.heading.isdigit()]
        too_few = len(numeric) - len(measures) < max(len(measures), 2)
        if too_few or saying(numeric, headings.PLAIN_COUNT) or (measures and "region" in plan.roles):
            return False
        others = saying(measures, headings.NOT_CASES)
        no_places = [each for each in others if headings.is_only_a_measure(each.words) or each.says(headings.RATES)]
        fixed = [each for each in numeric if each.is_constant or (each.counts_rows and len(each.cells) >= MANY)]
        found, reason = (
            without(numeric, no_places + (fixed if fixed != numeric else [])),
            "as their headings name no measure",
        )
        shares = [column.fractions for column in found if not np.isnan(column.fractions)]
        is_mixed = shares and min(shares) == 0 and max(shares) > 0.5  # One measure would be whole in all, or in none.
        if len(found) < 2 or is_mixed:
            return False
    plan.roles.pop("region", None)
    plan.layout, plan.roles["count"] = "wide", Choice(found, reason)
    if left := without(numeric, found):
        plan.notes.append(f"Left out, as other measures (--wide keeps them): {names(left)}.")
    if left := [column for column in without(plan.free, numeric) if column.heading]:
        plan.notes.append(f"Left out, as labels, text or blank: {names(left)}.")
    return True


def name_regions(plan: Plan) -> None:
    """Give each row its region, or each column if they are regions, and keep those that --only asks for."""
    regions = pd.Categorical(_of_columns(plan)) if plan.layout == "wide" else _of_rows(plan)
    if plan.options.regions:
        kept = regions.isin(meant(plan.options.regions, list(regions.unique()), "--only"))
        if plan.layout == "wide":
            columns, reason = plan.roles["count"]
            plan.roles["count"] = Choice([columns[at] for at in np.flatnonzero(kept)], reason)
        elif plan.layout == "cases" and "version" not in plan.roles:
            regions[~kept], kept = None, slice(None)  # The other regions' cases still set the list's dates.
        else:
            plan.keep(kept)
        regions = regions[kept].remove_unused_categories()
    plan.regions = regions
    if alike := _look_alikes(list(regions.categories)):
        more = f"; and {len(alike) - MOST_LOOK_ALIKES} more" if len(alike) > MOST_LOOK_ALIKES else ""
        plan.notes.append(
            f"These names look alike, but are taken as different regions: {'; '.join(alike[:MOST_LOOK_ALIKES])}{more}. "
            "If they are one, spell them the same."
        )


def _of_rows(plan: Plan) -> pd.Categorical:
    if not (column := plan.column("region")):
        plan.roles["region"] = Choice([], f"so the one series is called {ONE_REGION!r}")
        return pd.Categorical.from_codes(np.zeros(len(plan.table), dtype=int), [ONE_REGION])
    codes, distinct = plan.table.coded(column)
    if (blank := np.isin(distinct, ["", UNCOMPUTED])).any():
        row = plan.table.grid.rows[np.argmax(blank[codes])]
        raise InputError(
            f"row {row} has no region in column {column.name!r}. Fill it in, or name another with --region."
        )
    return pd.Categorical([unprotect(name) for name in distinct]).take(codes)


def _of_columns(plan: Plan) -> pd.Series:
    """With --wide, the second column of a name is called "name (2)"."""
    found = pd.Series([unprotect(column.heading) for column in plan.columns("count")], dtype=object)
    if (repeated := found.duplicated()).any():
        twice = found[repeated].iloc[0]
        found = found.where(~repeated, found + " (" + (found.groupby(found).cumcount() + 1).astype(str) + ")")
        if not plan.options.wide or found.duplicated().any():
            raise InputError(f"two columns are called {twice!r}. Rename one.")
        plan.notes.append(
            f"Columns that repeat a name are kept apart by a number: {repeated.sum()}, such as {twice!r}."
        )
    return found


def _look_alikes(regions: list[str]) -> list[str]:
    """The groups of names that differ only in stops, spaces, letter case, width or Unicode form."""
    groups = defaultdict(list)
    for name in regions:
        letters = unicodedata.normalize("NFKC", name).casefold()
        groups["".join(char for char in letters if unicodedata.category(char)[0] not in "PZC")].append(name)
    return [listed(group, 3) for group in groups.values() if len(group) > 1]
