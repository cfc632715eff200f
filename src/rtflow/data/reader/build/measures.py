"""The numbers on each row: the count, and the imports, tests and population that go with it."""

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.cleaning import has
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import Column
from rtflow.data.reader.describe.headings import words

# The columns that add up over days and over rows. `suppressed` is how many hidden counts a row holds.
MEASURES = ("count", "imported", "tests", "suppressed")
LEAST_COVERAGE = 0.25  # Fewer sites say too little of the rest, so their count is taken as missing.
YES = frozenset(["1", "true", "yes", "y", "t", "imported", "import", "ja", "oui", "si"])
NO = frozenset(["0", "false", "no", "n", "f", "local", "domestic", "nein", "non"])


def of_cases(plan: Plan) -> dict[str, Array]:
    """By (row, 1), where each row is one case."""
    if plan.roles.keys() & {"tests", "coverage"} or plan.tests:
        raise InputError("--tests and --coverage need a column of counts beside them. Name that with --count.")
    cases = (plan.regions.codes >= 0)[:, None] * 1.0
    if not (column := plan.column("imported")):
        return {"count": cases}
    codes, distinct = plan.table.coded(column)
    for code, cell in enumerate(distinct):
        if words(cell) not in YES | NO and not numbers.is_missing(cell) and cases[codes == code].any():
            place = plan.table.place_in([column])(int(np.argmax(codes == code)))
            raise InputError(f"{place}: {cell[:40]!r} must be yes or no, or imported or local.")
    arrived = cases * np.array([words(cell) in YES for cell in distinct])[codes, None]
    return {"count": cases - arrived, "imported": arrived}


def of_counts(plan: Plan) -> dict[str, Array]:
    """By (row, column of counts)."""
    table, counts = plan.table, plan.columns("count")
    beside = {role: column for role in ("imported", "tests", "days") if (column := plan.column(role))}
    if plan.column("tests") in counts:
        raise InputError("--tests must count all the tests, and so be another column than the count.")
    values, hidden = table.numbers([*counts, *beside.values()], plan.options.decimal)
    found = {"count": values[:, : len(counts)]} | {role: values[:, [at]] for at, role in enumerate(beside, len(counts))}
    hidden = np.any(hidden, axis=1, keepdims=True) if beside else hidden
    if flags := plan.column("flag"):
        found["flag"] = table[flags][:, None]
        hidden |= has(table[flags], "suppressed")[:, None]
    if plan.options.includes_imported:
        local = found["count"] - np.nan_to_num(found["imported"])
        if (wrong := (local < 0) & (found["count"] >= 0) & ~hidden).any():
            raise InputError(
                f"row {table.grid.rows[wrong.argmax()]} has more imported cases than its count, so the count cannot "
                "include them. Correct it, or drop --includes-imported."
            )
        found["count"] = np.where(hidden, local.clip(min=0), local)
    ceiling, unit = plan.value_unit.ceiling, plan.value_unit.name
    if (above := found["count"] > ceiling).any():
        raise InputError(
            f"{table.place_in(counts)(int(above.argmax()))}: a {unit} cannot be above {ceiling:g}. See --unit."
        )
    if column := plan.column("coverage"):
        share = _share_covered(plan, column)
        found |= {name: np.rint(found[name] / share) for name in MEASURES if name in found}
    return found | ({"suppressed": hidden * 1.0} if hidden.any() else {})


def _share_covered(plan: Plan, column: Column) -> Array:
    """From a proportion or a percentage, or from a number of sites over the region's highest. NaN where too low."""
    if plan.additions or plan.options.cumulative:
        raise InputError("--coverage needs each period's own count, and not running totals or what was added.")
    covered = plan.table.numbers([column], plan.options.decimal).values[:, 0]
    highest = np.nanmax(covered, initial=0)
    is_share = highest <= 1 or column.says(headings.RATES, "coverage|completeness")
    if (wrong := (covered < 0) | (is_share & (covered > 100))).any() or not highest:
        place = plan.table.place_in([column])(int(wrong.argmax()))
        raise InputError(f"{place}: --coverage must be a share from 0 to 1 or to 100, or a number of sites.")
    whole = pd.Series(covered).groupby(plan.regions.codes).transform("max").to_numpy()
    share = covered / ((100 if highest > 1 else 1) if is_share else whole.clip(min=1))
    return np.where(share >= LEAST_COVERAGE, share, np.nan)[:, None]


def populations(plan: Plan) -> dict[str, float]:
    """Each region's on its last date."""
    if not (column := plan.column("population")):
        return {}
    people = plan.table.numbers([column], plan.options.decimal).values[:, 0]
    if (people < 1).any() or np.isnan(people).all():
        place = plan.table.place_in([column])(int(np.argmax(people < 1)))
        raise InputError(f"{place}: a population must be a number, and at least 1.")
    rows = pd.DataFrame({"region": plan.regions, "date": plan.when["date"], "people": people}).dropna()
    if rows.groupby(["region", "date"])["people"].nunique().max() > 1:
        raise InputError(f"column {column.name!r} has several populations for one region and date. Give one number.")
    return rows.sort_values("date").groupby("region")["people"].last().to_dict()
