"""Records: one count for each region, date and version, whatever the layout that they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.core.units import Unit
from rtflow.data.reader.build import measures
from rtflow.data.reader.build.measures import MEASURES
from rtflow.data.reader.build.samples import of_samples
from rtflow.data.reader.choose.plan import Plan

LEVEL = 0.9  # of its highest value, for a count that has levelled off
COUNT = ["region", "date"]  # what a count is of


@dataclass(frozen=True)
class Records:
    """`rows` has region, date, count and row (in the file), and may have the other `MEASURES`, as_of, days and flag.

    Versions run from first to last, and each row has its count so far. The other fields are the plan's.
    """

    rows: pd.DataFrame
    heading: str  # of the counts
    unit: str
    starts: bool
    cumulative: bool | None
    line_list: bool
    additions: bool
    populations: Mapping[str, float]  # by region
    value_unit: Unit


def records(plan: Plan, notes: list[str]) -> Records:
    rows, line_list = _rows(plan, notes), plan.layout == "cases"
    if plan.tests:
        rows = _with_tests(rows, _rows(plan.tests, []))
        if rows["tests"].isna().all():
            raise InputError("--tests: those rows share no region and date with the counts. Choose these with --where.")
    if (plan.options.tests or plan.tests) and (rows["tests"] >= rows["count"]).sum() < 0.5 * rows["tests"].count():
        raise InputError("--tests must count all the tests, and so be above the count. Name those.")
    if "flow" in plan.roles:
        notes.append(
            "Each concentration is multiplied by its flow over the region's usual one, so that rain does not dilute it."
        )
    if "coverage" in plan.roles:
        notes.append(f"Counts are scaled up to all sites. Those from under {measures.LEAST_COVERAGE:.0%} are missing.")
    heading = plan.columns("count")[0].words if plan.layout in ("long", "triangle") else ""
    populations = measures.populations(plan)
    return Records(
        rows, heading, plan.unit, plan.starts, plan.cumulative, line_list, plan.additions, populations, plan.value_unit
    )


def _rows(plan: Plan, notes: list[str]) -> pd.DataFrame:
    rows = _cells(plan, notes)
    if plan.layout == "cases" or plan.parts is not None:
        rows = _added_up(rows, plan)
    if "as_of" not in rows:
        return rows
    rows = rows.sort_values("as_of", kind="stable", ignore_index=True)
    if plan.additions:
        if len(blank := rows.loc[rows["count"].isna(), "row"]):
            notes.append(f"Rows with no count are taken to add no cases: {len(blank):,}, from row {blank.min()}.")
        added = rows.columns.intersection(MEASURES)
        rows[added] = rows[added].fillna(0).groupby([rows["region"], rows["date"]], observed=True).cumsum()
    return rows


def _cells(plan: Plan, notes: list[str]) -> pd.DataFrame:
    """A record for each count. Each array is by (row, column), and is spread along an axis that it lacks."""
    if plan.layout == "cases":
        found = measures.of_cases(plan)
    else:
        found = of_samples(plan) if plan.value_unit.is_sample else measures.of_counts(plan)
    found |= {name: each[None] if plan.layout == "across" else each[:, None] for name, each in plan.when.items()}
    codes = plan.regions.codes.clip(min=0)  # A case that --only leaves out counts 0 in the first region.
    found |= {"region": codes[None] if plan.layout == "wide" else codes[:, None], "row": plan.table.grid.rows[:, None]}
    kept: Array | None = None
    if plan.layout == "triangle":
        found["as_of"] = found["date"] + plan.delays
        found["count"], kept = _additions(found["count"], notes)
    spread = {name: np.broadcast_to(each, found["count"].shape) for name, each in found.items()}
    flat = {name: each.flatten() if kept is None else each[kept] for name, each in spread.items()}
    return pd.DataFrame(
        flat | {"region": pd.Categorical.from_codes(flat["region"], plan.regions.categories)}, copy=False
    )


def _additions(cells: Array, notes: list[str]) -> tuple[Array, Array]:
    """What was added at each delay, and which cells are news. A zero may stand for a version that is still to come."""
    # Additions die away with the delay, whereas the values of a count rise and level off.
    whole = cells[~np.isnan(cells[:, -1])]
    means = np.nan_to_num(whole).mean(axis=0) if len(whole) else np.zeros(1)
    running = means[-1] > max(means[0], LEVEL * means.max())
    notes.append(f"Each delay's column holds {'the count so far' if running else 'what was added then'}.")
    if running:
        cells = np.diff(pd.DataFrame(cells).ffill(axis=1).fillna(0).to_numpy(), axis=1, prepend=0)
    kept = np.nan_to_num(cells) != 0
    kept[:, 0] |= ~np.isnan(cells).all(axis=1)
    return np.nan_to_num(cells), kept


def _added_up(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    if "as_of" in rows and not plan.additions and plan.parts is not None and plan.parts.any():
        rows = _carried_on(rows.assign(part=plan.parts[np.searchsorted(plan.table.grid.rows, rows["row"])]))
    grouped = rows.groupby([name for name in ("as_of", *COUNT) if name in rows], observed=True, sort=False)
    if plan.value_unit.is_sample:  # The mean is under a limit only if every sample is.
        means = grouped.agg(count=("count", "mean"), limit=("limit", "mean"), row=("row", "first"))
        return means.assign(limit=means["limit"].where(grouped["limit"].count() == grouped.size())).reset_index()
    sums = grouped[rows.columns.intersection(MEASURES)].sum(min_count=1)
    if not plan.cumulative:  # With a part unknown, so is the whole. JHU's blanks are places with no cases yet.
        sums["count"] = sums["count"].where(grouped["count"].count() == grouped.size())
    return sums.join(grouped[rows.columns.intersection(["row", "days"])].first()).reset_index()


def _carried_on(rows: pd.DataFrame) -> pd.DataFrame:
    """Versions in which each part of a count has a row whenever any part has, since no row means no change."""
    rows = rows.sort_values("as_of", kind="stable")
    wanted = rows[[*COUNT, "as_of"]].drop_duplicates().merge(rows[[*COUNT, "part"]].drop_duplicates())
    found = pd.merge_asof(wanted.sort_values("as_of", kind="stable"), rows, on="as_of", by=[*COUNT, "part"])
    return found[found["row"].notna()].astype({"row": int})


def _with_tests(rows: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Each count with its region's tests on that date, as they then stood."""
    tests = tests.assign(region=tests["region"].cat.set_categories(rows["region"].cat.categories), tests=tests["count"])
    if "as_of" in rows:
        return pd.merge_asof(rows, tests[[*COUNT, "as_of", "tests"]], on="as_of", by=COUNT)
    return rows.merge(tests[[*COUNT, "tests"]], "left", COUNT)
