"""Where each region stands: the table that opens the report, and the terminal's last lines."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.summary import APART, BORROWED, NO_FOOTING, WITHHELD, as_columns, is_shown
from rtflow.core.units import COUNT, Unit
from rtflow.data.reader.build import cautions
from rtflow.forecast.outlook import LastWeek
from rtflow.models.estimators.registry import ESTIMATORS
from rtflow.reporting.doubts import ACCIDENTS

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
    "p_above_1",
    "trend_category",
    "unit",
]
CAUTIONS = cautions.CAUTIONS | {
    "silent": "the last days have no cases, so reporting may have paused",
    "sudden_drop": (
        "the last counts look incomplete, so R and the forecast may be far too low: correct them with --as-of, "
        "--report-date or --reporting-delay, or leave them out with --exclude"
    ),
    "despite_nowcast": (
        "the last counts are far below the trend even with the nowcast, so R and the forecast may be far too low: "
        "check them, or leave them out with --exclude"
    ),
    "last_set_aside": "the last count was set aside as an outlier: if it is real, R and the forecast miss a change",
    "signals_disagree": "the signals disagree: their ratio has shifted, so the reporting of one may have changed",
    **ACCIDENTS,
    "year_end": "the last weeks span the turn of the year, when reports are often low: see --holidays and --exclude",
    "short_generation": "the generation time is in days, and far shorter than a report: check that it is not in weeks",
    "out_of_date": "later counts were left out, so R is older than they are",
    "recent_only": "the whole series could not be fitted, so R is given for its recent part alone",
    "filled": "some of the last days are missing, and each count was taken as one day's",
    "early": "under a generation of data, so R may be too high",
    "partly_known": "the last days' infections are not all reported yet",
    "borrowed": BORROWED,
    **APART,
    "unrelated": "its waves are not those of the other regions, so R is from its own data alone",
}
NEXT_WEEK = {0.5: "next_week", 0.05: "next_week_q05", 0.95: "next_week_q95"}
FAST_DOUBLING = 7  # days
DAMPED_TO = 0.7  # A note says so if a fast doubling is forecast at under this share of its growth.
TURNING = "R alone says {}, but the forecast expects a turn"
IMPORTED = "R is below 1, but imported cases keep the counts up"
Row = dict[str, Any]
DAMPED = "the forecast's middle assumes that such fast growth slows, so look to its upper limit"


def latest(
    rt: pd.DataFrame, forecast: pd.DataFrame, last_weeks: Mapping[tuple[str, str], LastWeek], unit: Unit = COUNT
) -> pd.DataFrame:
    """Each model's last estimate for each region, and next week's count.

    A value that must not be shown is left empty. `last_weeks` are the totals that pooled forecasts start from.
    """
    if rt.empty:
        return pd.DataFrame(columns=COLUMNS)
    series = pd.Series(pd.factorize(rt["region"])[0] * len(ESTIMATORS) + pd.factorize(rt["model"])[0])
    last, last_shown = (_last_rows(rt, each) for each in (series, series[is_shown(rt).to_numpy()]))
    weeks = _next_weeks(forecast)
    rows = [_row(row, last_shown.get(key), weeks.get(key, {}), last_weeks.get(key)) for key, row in last.items()]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"date": rt["date"].dtype}).assign(unit=unit.name)


def _last_rows(rt: pd.DataFrame, series: pd.Series) -> dict[tuple[str, str], Row]:
    """By model and region. `series` has a code for those at each of some rows' positions."""
    at = series.drop_duplicates(keep="last").index
    columns = as_columns(rt[[*COLUMNS[:8], "p_above_1", "trend_category", "flag"]].iloc[at])
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    return {(row["model"], row["region"]): row for row in rows}


def _next_weeks(forecast: pd.DataFrame) -> dict[tuple[str, str], Row]:
    """The summary's columns for next week, by model and region."""
    found: dict[tuple[str, str], Row] = defaultdict(dict)
    week = forecast[forecast["horizon"] == 1]
    names = ("model_id", "location", "target", "output_type_id", "value")
    for model, region, target, level, value in zip(*(week[name].tolist() for name in names), strict=True):
        if target == "weekly count" and level in NEXT_WEEK:
            found[model, region][NEXT_WEEK[level]] = value
    return found


def _row(last: Row, last_shown: Row | None, week: Row, last_week: LastWeek | None) -> Row:
    flags, from_r = last["flag"].split(";"), ESTIMATORS[last["model"]].forecasts_from_r
    reasons = [text for name, text in WITHHELD.items() if name in flags]
    if "despite_nowcast" in flags:  # It replaces this one, whose advice has been taken.
        flags = [name for name in flags if name != "sudden_drop"]
    if "ended" in flags:
        last, week = last | {"trend": "unknown", "doubling_time": np.nan}, {}
    if not reasons:
        notes = [text for name, text in CAUTIONS.items() if name in flags]
        if last["q975"] < 1 and last["trend"] in ("growing", "no clear trend"):
            notes.append(IMPORTED)
        if week and last_week is not None:
            forecast_growth = np.log1p(week["next_week"] * last_week.worth) - np.log1p(last_week.cases)
            if forecast_growth * last["doubling_time"] < 0:
                notes.append(TURNING.format(last["trend"]))
                last = last | {"trend": "no clear trend", "doubling_time": np.nan}
            elif (
                0 < last["doubling_time"] <= FAST_DOUBLING
                and forecast_growth < DAMPED_TO * 7 * np.log(2) / last["doubling_time"]
            ):
                notes.append(DAMPED)
        return last | week | {"note": "; ".join(notes)}

    notes = [CAUTIONS["silent"]] if "silent" in flags else reasons
    notes += [text for name, text in (cautions.CAUTIONS | ACCIDENTS).items() if name in flags]
    if last_shown:
        interval = f"{last_shown['mean']:.2f} (95% interval {last_shown['q025']:.2f} to {last_shown['q975']:.2f})"
        notes.append(
            f"on {last_shown['date'].astype('datetime64[D]')}, R was {interval}: {last_shown['trend_category']}"
        )
    forecast_stands = not from_r and not NO_FOOTING & set(flags)
    labels = {name: last[name] for name in ("model", "region", "date")}
    return (
        labels
        | (week if forecast_stands else {})
        | {"trend": "unknown", "trend_category": "unknown", "note": "; ".join(notes)}
    )
