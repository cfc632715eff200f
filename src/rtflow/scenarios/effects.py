"""From the runs to the tables: each outcome by day, each policy's effects, and the answer in one row a policy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.summary import LEVELS, quantiles, summarise
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.core.units import Unit
from rtflow.scenarios.runs import Plan

NO_CHANGE = "no change"
LIMITS = {"": 0.5, "_q05": 0.05, "_q95": 0.95}
QUANTITIES = ("total", "peak", "averted", "share_averted", "days_over_capacity")
COLUMNS = {
    "scenarios": ["region", "scenario", "outcome", "date", "mean", *LEVELS],
    "effects": ["region", "scenario", "outcome", "quantity", "mean", *LEVELS],
    "policies": [
        *("region", "scenario", "outcome"),
        *(name + limit for name in QUANTITIES for limit in LIMITS),
        *(f"peak_date{limit}" for limit in LIMITS),
        *("capacity", "p_over_capacity", "days_triggered", "unit", "note"),
    ],
}


def tables(
    runs: Mapping[str, Array], plans: Mapping[str, Plan], dates: Array, unit: Unit, capacity: float | None
) -> dict[str, pd.DataFrame]:
    """Those of `COLUMNS`, without the region or notes. `runs` are (policy, run, day), and the first is no change."""
    daily, effects, answers = [], [], []
    names, has_trigger = list(plans), [bool(plan.triggers) for plan in plans.values()]
    outcomes = {name: values for name, values in runs.items() if name != "active"}
    for outcome, values in outcomes.items():
        labels = {"scenario": np.repeat(names, len(dates)), "outcome": outcome, "date": np.tile(dates, len(names))}
        daily.append(summarise(values.swapaxes(0, 1)).assign(**labels))
        drawn = _quantities(values, unit.is_level, capacity if outcome == "beds" else None)
        row: dict[str, Any] = {"scenario": names, "outcome": outcome, "unit": unit.name}
        peaks = np.quantile(values.argmax(axis=2), [*LIMITS.values()], axis=1, method="nearest")
        row |= {f"peak_date{limit}": dates[days] for limit, days in zip(LIMITS, peaks, strict=True)}
        row["days_triggered"] = np.where(has_trigger, runs["active"].sum(axis=2).mean(axis=1), np.nan)
        for quantity, draws in drawn.items():
            row |= dict(zip((quantity + limit for limit in LIMITS), quantiles(draws, [*LIMITS.values()]), strict=True))
            if quantity != "share_averted":
                effects.append(summarise(draws).assign(scenario=names, outcome=outcome, quantity=quantity))
        if "days_over_capacity" in drawn:
            row |= {"capacity": capacity, "p_over_capacity": (drawn["days_over_capacity"] > 0).mean(axis=0)}
        answers.append(pd.DataFrame(row))
    order = {name: at for at, name in enumerate(names)}
    return {
        name: stack(parts)
        .reindex(columns=COLUMNS[name])
        .sort_values("scenario", key=lambda each: each.map(order), kind="stable")
        for name, parts in zip(COLUMNS, (daily, effects, answers), strict=True)
    }


def _quantities(values: Array, is_level: bool, capacity: float | None) -> dict[str, Array]:
    """As (run, policy). A level has no total, so its mean over the days stands for one."""
    total = (values.mean(axis=2) if is_level else values.sum(axis=2)).T
    averted = total[:, :1] - total
    found = {"total": total, "peak": values.max(axis=2).T, "averted": averted}
    found["share_averted"] = averted / np.maximum(total[:, :1], 1e-12 if is_level else 1)
    return found if capacity is None else found | {"days_over_capacity": (values > capacity).sum(axis=2).T}
