"""Layouts whose columns are fixed by a standard: rtflow's own, the hubverse's and Delphi's."""

import numpy as np
import pandas as pd

from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.describe.column import Column, without

OWN = {
    name: name for name in ("region", "count", "days", "flag", "imported", "tests", "unit", "limit")
}  # each heading's role
HUBVERSE = {"target end date": "date", "observation": "count", "oracle value": "count"}
DELPHI = {"time value": "date", "geo value": "region", "geo name": "region", "value": "count"}
COPIES = ("horizon", "output type", "output type id", "reference date", "origin date")  # An oracle repeats over these.
CHANCES = ("pmf", "cdf")  # For these types of output, an oracle's value is a 0 or a 1.


def take_roles(plan: Plan) -> None:
    has = {column.words: column for column in plan.table.columns}

    def take(roles: dict[str, str], standard: str) -> None:
        plan.roles |= {role: Choice([has[name]], f"as in {standard}") for name, role in roles.items() if name in has}

    if plan.options.wide or plan.options.line_list:
        return
    if list(has)[:4] == ["region", "date", "days", "count"]:
        take(OWN, "rtflow's own table")
        plan.cumulative = False
    elif "oracle value" in has or ("observation" in has and has.keys() & {"target", "target end date"}):
        take(HUBVERSE, "the hubverse's target data")
        if "oracle value" in has:
            _keep_observations(plan, has)
    elif {"time value", "geo value"} <= has.keys():
        take(DELPHI, "Delphi's files")
        if "issue" in has and _is_reissued(plan, has["issue"], [has["time value"], has["geo value"]]):
            take({"issue": "version"}, "Delphi's files")


def _keep_observations(plan: Plan, has: dict[str, Column]) -> None:
    """One row for each thing that was observed."""
    if "output type" in has and not (chances := np.isin(plan.table[has["output type"]], CHANCES)).all():
        plan.keep(~chances)
    others = without(plan.table.columns, map(has.get, COPIES))
    plan.keep(~pd.Series(plan.table.codes(*others)).duplicated().to_numpy())


def _is_reissued(plan: Plan, issue: Column, place: list[Column]) -> bool:
    """A download of the latest values has each date's last issue alone, which says nothing of the delays."""
    return bool(plan.table.codes(*place, issue).max() > plan.table.codes(*place).max())
