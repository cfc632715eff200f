"""Every estimator on the same simulated and real series."""

from dataclasses import replace

import pandas as pd

from rtflow.analysis import run
from rtflow.analysis.options import ModelOptions
from rtflow.core.errors import FitError, InputError
from rtflow.core.seeds import generator
from rtflow.core.summary import is_shown
from rtflow.core.types import Settings
from rtflow.forecast import scores as scoring
from rtflow.studies import outbreaks

SETTLING_DAYS = 21  # Every model has left its first window by then.
SCORES = ("log_wis", "cover90")


def simulated_series(settings: Settings, seed: int) -> pd.DataFrame:
    """A `counts` table with the true R. Each region is one outbreak."""
    weights, days, tables = (
        ModelOptions(settings["generation_time"]).weights,
        settings["days"] + settings["horizon"],
        [],
    )
    for level in settings["levels"]:
        for repeat in range(settings["repeats"]):
            rng = generator(seed, "comparison", level, repeat)
            r = outbreaks.wavy_r(days, rng)
            counts = outbreaks.reports(outbreaks.infections(r, level, weights, settings["dispersion"], rng), rng)
            label = f"Simulated, {level:,} a day"
            columns = {
                "region": f"{label} (outbreak {repeat + 1})",
                "date": pd.date_range("2021-01-04", periods=days),
                "days": 1,
                "count": counts,
            }
            tables.append(pd.DataFrame({**columns, "flag": "", "series": "simulated", "label": label, "true_r": r}))
    return pd.concat(tables, ignore_index=True)


def real_series(counts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The days around each origin, as a region of their own."""
    tables = []
    for origin in map(pd.Timestamp, settings["origins"]):
        if not counts["date"].min() <= origin <= counts["date"].max():
            raise InputError(f"comparison.origins: the source has no counts on {origin:%Y-%m-%d}.")
        rows = counts[(counts["date"] - origin).dt.days.between(1 - settings["days"], settings["horizon"])]
        tables.append(
            rows.assign(region=rows["region"] + f" to {origin:%Y-%m-%d}", series="real", label="JHU's countries")
        )
    return pd.concat(tables, ignore_index=True)


def fit(series: pd.DataFrame, model: str, settings: Settings, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One model's R on each series without its last weeks, and its scores for each kind of series."""
    # The series of one kind are separate trials, so none may lean on another.
    options = ModelOptions(settings["generation_time"], model, horizon=settings["horizon"], seed=seed, pool=False)
    options, estimates, scores = (
        replace(options, dispersion=settings["dispersion"]) if model == "momentum" else options,
        [],
        [],
    )
    for (kind, label), rows in series.groupby(["series", "label"], sort=False):
        known = rows.groupby("region").head(settings["days"])
        tables, _ = run.run(run.jobs(known, options))
        if tables["rt"].empty:
            raise FitError(
                f"The {model} model fitted none of the series {label!r}: {tables['skipped']['reason'].iloc[0]}"
            )
        rt = tables["rt"].merge(
            known.assign(day=known.groupby("region").cumcount())[["region", "date", "day", "series", "true_r"]]
        )
        judged = rt[is_shown(rt) & (rt["day"] >= SETTLING_DAYS) & rt["true_r"].notna()]
        last = rt.groupby("region").tail(1)
        unconverged = last.loc[last["flag"].str.contains("unconverged"), "region"]
        weeks = scoring.scores(tables["forecast"][~tables["forecast"]["location"].isin(unconverged)], rows)
        row = {
            "series": kind,
            "label": label,
            "model": model,
            "r_error": (judged["mean"] - judged["true_r"]).abs().mean(),
        }
        row["r_cover90"] = judged["true_r"].between(judged["q05"], judged["q95"]).mean()
        row |= {
            name: weeks[name].mul(weeks["forecasts"] / weeks["forecasts"].sum()).sum(min_count=1) for name in SCORES
        }
        scores.append(row | {"left_out": len(tables["skipped"]) + len(unconverged)})
        estimates.append(rt)
    return pd.concat(estimates, ignore_index=True), pd.DataFrame(scores)
