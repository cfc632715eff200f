"""The numbers on each row: the count, and the imports, tests and population that go with it."""

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.cleaning import has
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.describe import numbers
from rtflow.data.reader.describe.headings import words

# The columns that add up over days and over rows. `suppressed` is how many hidden counts a row holds.
MEASURES = ("count", "imported", "tests", "suppressed")
YES = frozenset(["1", "true", "yes", "y", "t", "imported", "import", "ja", "oui", "si"])
NO = frozenset(["0", "false", "no", "n", "f", "local", "domestic", "nein", "non"])


def of_cases(plan: Plan) -> dict[str, Array]:
    """By (row, 1), where each row is one case."""
    if "tests" in plan.roles or plan.tests:
        raise InputError("--tests needs a column of counts beside it. Name that with --count.")
    cases = (plan.regions.codes >= 0)[:, None] * 1.0
    if not (column := plan.column("imported")):
        return {"count": cases}
    codes, distinct = plan.table.coded(column)
    for code, cell in enumerate(distinct):
        if words(cell) not in YES | NO and not numbers.is_missing(cell) and cases[codes == code].any():
            place = f"row {plan.table.grid.rows[np.argmax(codes == code)]}, column {column.name!r}"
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
    return found | ({"suppressed": hidden * 1.0} if hidden.any() else {})


def populations(plan: Plan) -> dict[str, float]:
    """Each region's on its last date."""
    if not (column := plan.column("population")):
        return {}
    people = plan.table.numbers([column], plan.options.decimal).values[:, 0]
    if (people < 1).any() or np.isnan(people).all():
        row = plan.table.grid.rows[np.argmax(people < 1)]
        raise InputError(f"row {row}, column {column.name!r}: a population must be a number, and at least 1.")
    rows = pd.DataFrame({"region": plan.regions, "date": plan.when["date"], "people": people}).dropna()
    if rows.groupby(["region", "date"])["people"].nunique().max() > 1:
        raise InputError(f"column {column.name!r} has several populations for one region and date. Give one number.")
    return rows.sort_values("date").groupby("region")["people"].last().to_dict()
