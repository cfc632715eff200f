"""Section 3: each policy under each R, through the hospital cascade."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.seeds import generator
from rtflow.core.summary import LEVELS, quantile_error, quantiles, share_error, standard_error
from rtflow.core.types import Array, Settings
from rtflow.models.regional.groups import daily_r, simulate
from rtflow.scenarios import hospital, policy

WORLD = "World"
SHARES = ["pct_0_24", "pct_25_54", "pct_55_64", "pct_65plus"]
STOPS = {"admissions": "admissions", "occupancy": "beds"}
PATH_STEP = 7  # Days between the stored points of a path.


def run(
    counts: pd.DataFrame,
    facts: pd.DataFrame,
    r: Mapping[str, pd.DataFrame],
    weights: Array,
    settings: Settings,
    cascade: Settings,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Stopping times, their histograms, and paths. `r` holds each model's draws, with a column for each group."""
    stops, histograms, paths = [], [], []
    for group, other in settings["groups"].items():
        fitted, place = counts[(counts["region"] == group) & counts["fitted"]], facts.set_index("region").loc[group]
        history, shares, population = (
            fitted["count"].to_numpy(float),
            place[SHARES].to_numpy(float),
            place["population"],
        )
        dates = pd.date_range(fitted["date"].iloc[0], periods=settings["days"])
        future, rng = dates[len(history) :], generator(seed, "donnat", "policies", group)
        threshold = settings["threshold_share"] * population
        wards = hospital.Cascade(shares, cascade, (settings["runs"], len(dates)), rng)
        for model, r_from, by_day in _reproduction_numbers(r, group, other, settings["runs"], len(future), rng):
            named = list(settings["policies"].items())
            for name, pieces in named[-1:] if model.endswith("_mean") else named:
                factor, stream = policy.factor(pieces, future), generator(seed, "donnat", group, model, r_from, name)
                new = simulate(history, weights, by_day * factor, stream, cap=population)
                cases = np.hstack([np.broadcast_to(history, (len(new), len(history))), new])
                load = {"cases": cases, **wards.run(cases, stream)}
                labels = {"model": model, "group": group, "r_from": r_from}
                shape = {"contact_factor": factor.min(), "lockdown_days_a_week": int((factor[-7:] < 1).sum())}
                row = {**labels, **shape, "policy": name}
                for stop, outcome in STOPS.items():
                    days = stopping_days(load[outcome], threshold)
                    row |= _stop_columns(stop, days, len(cases))
                    histograms += [
                        (*labels.values(), name, stop, *bar)
                        for bar in zip(*np.unique(days, return_counts=True), strict=True)
                    ]
                stops.append(row)
                limits = {"population": population, "threshold": threshold}
                paths.append(_paths(load, dates, len(history), {**labels, "policy": name, **limits}))
    columns = ["model", "group", "r_from", "policy", "stop", "day", "runs"]
    return pd.DataFrame(stops), pd.DataFrame(histograms, columns=columns), pd.concat(paths, ignore_index=True)


def _reproduction_numbers(
    r: Mapping[str, pd.DataFrame], group: str, other: str, runs: int, days: int, rng: np.random.Generator
) -> Iterator[tuple[str, str, Array]]:
    """R as (run, day). `spatial` holds one draw through a run, and `full` redraws daily.

    The `_mean` kinds hold the posterior mean. They serve one figure, of the last policy.
    """
    for model, draws in r.items():
        for source in dict.fromkeys([group, other, WORLD]):
            chosen = rng.choice(draws.mean(axis=1) if source == WORLD else draws[source], runs)
            yield model, source, daily_r(chosen, days, rng) if model == "full" else np.repeat(chosen[:, None], days, 1)
        yield f"{model}_mean", group, np.full((runs, days), draws[group].mean())


def stopping_days(values: Array, threshold: float) -> Array:
    """The first day, counting from 1, at or over the threshold, for the runs that have one."""
    over = values >= threshold
    return over.argmax(axis=1)[over.any(axis=1)] + 1


def _stop_columns(stop: str, days: Array, runs: int) -> dict[str, float]:
    share, days = len(days) / runs, days if len(days) else np.array([np.nan])
    cells = {"pct": 100 * share, "pct_mc": 100 * share_error(share, runs), "day": days.mean()}
    cells["day_mc"] = standard_error(days) if len(days) > 1 else np.nan
    for name in ("q025", "q975"):
        cells |= {name: quantiles(days, [LEVELS[name]])[0], f"{name}_mc": quantile_error(days, LEVELS[name])}
    return {f"{stop}_{name}": float(value) for name, value in cells.items()}


def _paths(load: Mapping[str, Array], dates: pd.DatetimeIndex, first: int, labels: Mapping[str, Any]) -> pd.DataFrame:
    columns: dict[str, Any] = {**labels, "date": dates[first::PATH_STEP]}
    for outcome in ("cases", "beds", "icu_beds", "deaths"):
        shown = load[outcome][:, first::PATH_STEP]
        low, high = quantiles(shown, [0.025, 0.975])
        columns |= {
            outcome: shown.mean(axis=0).round(1),
            f"{outcome}_q025": low.round(),
            f"{outcome}_q975": high.round(),
        }
    return pd.DataFrame(columns)
