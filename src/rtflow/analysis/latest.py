"""Where each region stands: the table that opens the report, and the terminal's last lines."""

import numpy as np
import pandas as pd

from rtflow.core.summary import WITHHELD, is_shown
from rtflow.models.estimators.registry import ESTIMATORS

COLUMNS = [
    "model",
    "region",
    "date",
    "mean",
    "q025",
    "q975",
    "trend",
    "doubling_time",
    "next_week",
    "next_week_q05",
    "next_week_q95",
    "note",
]
CAUTIONS = {
    "silent": "the last days have no cases, so reporting may have paused",
    "sudden_drop": "the last count is under half of what was expected: if it is incomplete, leave it out with --end",
    "filled": "some of the last days are missing, and each count was taken as one day's",
    "early": "under a generation of data, so R may be too high",
    "partly_known": "these infections are only partly reported",
}
DAMPED = "the forecast's middle assumes that such fast growth slows, so look to its upper limit"


def latest(rt: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    """Each model's last estimate for each region, and next week's count.

    A value that must not be shown is left empty.
    """
    if rt.empty:
        return pd.DataFrame(columns=COLUMNS)
    keys = ["model", "region"]
    table = rt.groupby(keys, sort=False).tail(1).set_index(keys)
    week = forecast[(forecast["target"] == "weekly count") & (forecast["horizon"] == 1)].set_index(
        ["model_id", "location"]
    )
    for column, level in (("next_week", 0.5), ("next_week_q05", 0.05), ("next_week_q95", 0.95)):
        table[column] = week.loc[week["output_type_id"] == level, "value"].reindex(table.index).astype(float)
    earlier = rt[is_shown(rt)].groupby(keys, sort=False).tail(1).set_index(keys)

    def note(key: tuple[str, str], flag: str) -> str:
        found = [text for name, text in WITHHELD.items() if name in flag]
        found = [CAUTIONS["silent"]] if found and "silent" in flag and "lumped" not in flag else found
        if found and key in earlier.index:
            row = earlier.loc[key]
            interval = f"{row['mean']:.2f} (95% interval {row['q025']:.2f} to {row['q975']:.2f})"
            found.append(f"on {row['date']:%Y-%m-%d}, R was {interval}: {row['trend']}")
        return "; ".join(found or [text for name, text in CAUTIONS.items() if name in flag])

    table["note"] = [note(key, flag) for key, flag in table["flag"].items()]
    hidden = ~is_shown(table)
    table.loc[hidden, ["mean", "q025", "q975", "doubling_time"]] = np.nan
    stale = ~(table["date"] - earlier["date"].reindex(table.index) <= pd.Timedelta(days=14)) | table[
        "flag"
    ].str.contains("unconverged|silent")
    from_r = np.array([ESTIMATORS[model].forecasts_from_r for model, _ in table.index])
    table.loc[hidden & (from_r | stale), ["next_week", "next_week_q05", "next_week_q95"]] = np.nan
    table.loc[hidden, "trend"] = "unknown"
    damped = ~from_r & table["doubling_time"].between(0, 7) & table["next_week"].notna()
    table.loc[damped, "note"] = (table.loc[damped, "note"] + f"; {DAMPED}").str.removeprefix("; ")
    return table.reset_index()[COLUMNS]
