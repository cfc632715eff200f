"""Backtests: a naive baseline, and scores against what was later reported."""

import numpy as np
import pandas as pd

from rtflow.core.scores import HUB_LEVELS, bias, covered, weighted_interval_score
from rtflow.core.summary import LEVELS, quantiles
from rtflow.core.types import Array
from rtflow.core.units import unit_of
from rtflow.forecast.rows import forecast_rows

BASELINE = "baseline"
SCORE_COLUMNS = [
    "model",
    "target",
    "horizon",
    "forecasts",
    "wis",
    "log_wis",
    "cover50",
    "cover90",
    "bias",
    "relative_log_wis",
]
KEYS = ["target", "horizon", "reference_date", "location"]


def totals(counts: pd.DataFrame, ends: Array, days: int) -> Array:
    """One region's total over the `days` up to each end, or its mean level.

    NaN unless whole reports cover exactly those days, or there is a sample among them.
    """
    known, unit = counts[counts["count"].notna()], unit_of(counts)
    last, length = known["date"].to_numpy().astype("datetime64[D]"), known["days"].to_numpy()
    amounts = unit.worth(known["count"].to_numpy(), length)
    running, days_in = (np.concatenate([[0], np.cumsum(values)]) for values in (amounts, length))
    ends = ends.astype("datetime64[D]")
    stop, start = np.searchsorted(last, ends, "right"), np.searchsorted(last, ends - days, "right")
    whole = (days_in[stop] - days_in[start] == days) & (np.append(last, ends[:1])[stop - 1] == ends)
    total = running[stop] - running[start]
    if unit.is_level:
        whole, total = (stop > start) if unit.is_sample else whole, total / (days_in[stop] - days_in[start]).clip(min=1)
    return np.where(whole & (total >= 0), total, np.nan)


def log_offset(counts: pd.DataFrame) -> float:
    """What is added before a log is taken: 1 to a count, and to any other value a tenth of the usual one."""
    values = counts.loc[counts["count"] > 0, "count"]
    return 1.0 if unit_of(counts).is_count or values.empty else float(values.median()) / 10


def baseline(name: str, counts: pd.DataFrame, origin: pd.Timestamp, horizon: int) -> pd.DataFrame:
    """The last known week's total again, with the region's own past changes, up or down, as its errors.

    It starts from the nowcast, as the models do.
    """
    if "added" in counts:
        counts = counts.assign(count=counts["count"] + counts["added"])
    offset = log_offset(counts)
    weeks = np.log1p(totals(counts, pd.date_range(end=origin, periods=26, freq="7D").to_numpy(), 7) / offset)
    weeks, horizons = weeks[~np.isnan(weeks)], np.arange(1, horizon // 7 + 1)
    if len(weeks) < 2 or not len(horizons):
        return pd.DataFrame()
    errors = quantiles(np.concatenate([np.diff(weeks), -np.diff(weeks)]), HUB_LEVELS)
    values = offset * np.expm1(weeks[-1] + np.sqrt(horizons)[:, None] * errors).clip(min=0)
    return forecast_rows(
        BASELINE, np.array([name]), np.array([origin]), "weekly count", 7, values[None], unit_of(counts)
    )


def scores(forecast: pd.DataFrame, counts: pd.DataFrame, naive: str = BASELINE) -> pd.DataFrame:
    """Mean scores of the weekly forecasts by model and horizon. `bias` runs from -1 (always too low) to 1."""
    weekly = forecast[forecast["target"] == "weekly count"]
    values, rows = weekly["value"].to_numpy(float).reshape(-1, len(HUB_LEVELS)), weekly.iloc[:: len(HUB_LEVELS)]
    truth, regions = np.full(len(rows), np.nan), counts.groupby("region").indices
    for name, at in rows.groupby("location").indices.items():
        if name in regions:
            truth[at] = totals(counts.iloc[regions[name]], rows["target_end_date"].to_numpy()[at], 7)
    summary = pd.DataFrame(values, rows.index, HUB_LEVELS).rename(columns={at: name for name, at in LEVELS.items()})
    offset = log_offset(counts)
    table = rows[KEYS].assign(
        model=rows["model_id"],
        wis=weighted_interval_score(values, truth),
        log_wis=weighted_interval_score(np.log1p(values / offset), np.log1p(truth / offset)),
        **covered(summary, truth),
        bias=bias(values, truth),
    )[~np.isnan(truth)]
    if table.empty:
        return pd.DataFrame(columns=SCORE_COLUMNS)
    table = table.merge(
        table.loc[table["model"] == naive, [*KEYS, "log_wis"]], "left", on=KEYS, suffixes=("", "_naive")
    )
    groups = table.assign(paired=table["log_wis"].where(table["log_wis_naive"].notna())).groupby(
        ["model", "target", "horizon"], sort=False
    )
    means = groups[[*SCORE_COLUMNS[4:9], "paired", "log_wis_naive"]].mean().assign(forecasts=groups.size())
    return means.assign(relative_log_wis=means["paired"] / means["log_wis_naive"]).reset_index()[SCORE_COLUMNS]
