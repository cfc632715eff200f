"""Reporting triangles with a column for each delay, such as value_0w, value_1w, ..., value_>10w."""

import re
from collections import defaultdict

import numpy as np

from rtflow.core.errors import InputError
from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.describe import numbers
from rtflow.data.reader.describe.column import Column

HEADING = re.compile(r"([^\W\d_]*)[ _.]?(>)?=?(-?\d{1,3})\+?[ _]?(d|w|days?|weeks?)?")
NAMED = frozenset(["delay", "lag"])  # Other headings, such as 1, 2, 3, could be regions or ages.
FEWEST = 3  # columns


def take_delays(plan: Plan) -> None:
    """Numbered columns that are called delays, or that run from about 0 and taper off in the latest rows."""
    if plan.options.wide or plan.roles.keys() & {"count", "version"}:
        return
    kinds: dict[tuple[str, str], list[tuple[int, Column]]] = defaultdict(list)
    for column in plan.table.columns:
        if match := HEADING.fullmatch(column.heading.lower()):
            stem, beyond, number, unit = match.groups()
            kinds[stem, unit].append((int(number) + bool(beyond), column))
    for (stem, unit), found in kinds.items():
        delays, columns = map(list, zip(*sorted(found, key=lambda each: each[0]), strict=True))
        named = stem in NAMED or (unit and stem == "value")
        in_a_row = abs(delays[0]) <= 1 and (np.diff(delays) == 1).all()
        if len(set(delays)) == len(delays) >= FEWEST and (named or (in_a_row and _tapers(plan, columns))):
            if plan.roles.keys() & {"imported", "tests"}:
                raise InputError("it has a column for each delay, so --imported and --tests cannot be matched to them.")
            weekly = unit[0] == "w" if unit else not (np.diff(np.unique(plan.when["date"])).astype(int) % 7).any()
            # A negative delay is that of a period that had not ended, so the first is then taken as 0.
            plan.layout, plan.delays = "triangle", (np.array(delays) - min(delays[0], 0)) * (7 if weekly else 1)
            plan.roles["count"] = Choice(columns, "by their headings" if named else "as the last rows lack the later")
            return


def _tapers(plan: Plan, columns: list[Column]) -> bool:
    """Whether each of the last dates has fewer of these columns filled in than the one before."""
    rows = [np.argmax(plan.when["date"] == date) for date in np.unique(plan.when["date"])[-FEWEST:]]
    filled = [sum(not numbers.is_missing(plan.table[column][row]) for column in columns) for row in rows]
    return len(rows) == FEWEST and bool((np.diff(filled) < 0).all())
