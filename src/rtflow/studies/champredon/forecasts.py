"""One scenario's paths as tables, beside what then happened."""

import numpy as np
import pandas as pd

from rtflow.core.scores import HUB_LEVELS, covered, weighted_interval_score
from rtflow.core.summary import quantiles, standard_error, summarise
from rtflow.core.types import Array, Settings
from rtflow.models.depletion import ADMISSIONS, CASES, DEATHS, OUTCOMES

OBSERVED = {CASES: "count", DEATHS: "deaths"}


def daily(paths: Array, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Each outcome by day."""
    tables = [summarise(paths[:, index]).assign(outcome=name, date=dates) for index, name in enumerate(OUTCOMES)]
    return pd.concat(tables, ignore_index=True).set_index(["outcome", "date"]).reset_index()


def _total(
    paths: Array, dates: pd.DatetimeIndex, later: pd.DataFrame, outcome: int, first: pd.Timestamp, last: pd.Timestamp
) -> tuple[Array, float]:
    """Each run's total between two dates, and the reported one if it is known."""
    known = outcome in OBSERVED and later["date"].max() >= last
    reported = later.loc[later["date"].between(first, last), OBSERVED[outcome]].sum() if known else np.nan
    return paths[:, outcome, (dates >= first) & (dates <= last)].sum(axis=1), reported


def totals(
    paths: Array, dates: pd.DatetimeIndex, cutoff: pd.Timestamp, later: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """The totals that the author reported."""

    def short(date: pd.Timestamp) -> str:
        return f"{date.day}{date:%b}"

    first = cutoff + pd.Timedelta(days=1)
    ends = [cutoff + pd.Timedelta(days=days) for days in settings["cases_over_days"]]
    spans = {f"cases {short(first)}-{short(end)}": (CASES, first, end) for end in ends}
    spans |= {
        f"cum deaths {short(end)}": (DEATHS, dates[0], end)
        for end in [cutoff, *map(pd.Timestamp, settings["deaths_by"])]
    }
    spans |= {"total deaths": (DEATHS, dates[0], dates[-1]), "total hosp": (ADMISSIONS, dates[0], dates[-1])}
    values, reported = zip(*(_total(paths, dates, later, *span) for span in spans.values()), strict=True)
    runs = np.column_stack(values)
    table = summarise(runs).assign(quantity=list(spans), observed=reported, mc_error=standard_error(runs))
    inside = covered(table, table["observed"])["cover95"].map({1.0: "inside the interval", 0.0: "missed"})
    words = [f"{OUTCOMES[outcome]} from {start:%Y-%m-%d} to {end:%Y-%m-%d}" for outcome, start, end in spans.values()]
    return table[["quantity", "mean", "q025", "q975", "observed", "mc_error"]].assign(
        verdict=inside, description=words, runs=len(runs)
    )


def milestones(paths: Array, dates: pd.DatetimeIndex, thresholds: Settings) -> pd.DataFrame:
    """The date of each outcome's peak, and the chance that a day passes its threshold."""
    rows = []
    for index, name in enumerate(OUTCOMES):
        early, middle, late = dates[np.rint(quantiles(paths[:, index].argmax(axis=1), [0.025, 0.5, 0.975])).astype(int)]
        threshold = thresholds.get(name, np.nan)
        chance = (paths[:, index].max(axis=1) > threshold).mean() if name in thresholds else np.nan
        rows.append(
            {
                "outcome": name,
                "peak_date": middle,
                "peak_q025": early,
                "peak_q975": late,
                "threshold": threshold,
                "p_above_threshold": chance,
            }
        )
    return pd.DataFrame(rows)


def weekly_scores(
    paths: Array, dates: pd.DatetimeIndex, cutoff: pd.Timestamp, later: pd.DataFrame, weeks: int
) -> pd.DataFrame:
    """Cases and deaths in each week after the cut-off, scored."""
    ends = [end for end in pd.date_range(cutoff, periods=weeks + 1, freq="7D")[1:] if end <= dates[-1]]
    tables = []
    for outcome in OBSERVED:
        values, reported = zip(
            *(_total(paths, dates, later, outcome, end - pd.Timedelta(days=6), end) for end in ends), strict=True
        )
        runs, truth = np.column_stack(values), np.array(reported)
        table = summarise(runs).assign(outcome=OUTCOMES[outcome], date=ends, observed=truth)
        log_wis = weighted_interval_score(np.log1p(quantiles(runs, HUB_LEVELS).T), np.log1p(truth))
        tables.append(
            table[["outcome", "date", "mean", "q025", "q975", "observed"]]
            .join(covered(table, truth))
            .assign(log_wis=log_wis)
        )
    return pd.concat(tables, ignore_index=True)
