"""Section 3: each policy under each R, through the hospital cascade."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core.seeds import generator
from rtflow.core.summary import LEVELS, quantiles, share_error, standard_error
from rtflow.core.types import Array, Settings
from rtflow.models.regional.groups import daily_r, simulate
from rtflow.scenarios import hospital, policy

WORLD = "World"
AS_TEXT = "spatial_once"  # Beside the scripts' runs: one draw of R a run, as the text has it.
SHARES = ["pct_0_24", "pct_25_54", "pct_55_64", "pct_65plus"]
STOPS = {"admissions": "admissions", "occupancy": "beds"}
TABLE_2_CONCENTRATION = 1  # Of the rates, as eq. 6 prints it. That they hold through a run was inferred from Table 2.
PATHS = ("cases", "beds", "icu_beds", "deaths")


def run(
    counts: pd.DataFrame,
    facts: pd.DataFrame,
    r: Mapping[str, pd.DataFrame],
    weights: Array,
    settings: Settings,
    cascade: Settings,
    seed: int,
    as_scripts: bool = False,
    drawn: bool = True,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stopping times, and any paths to be `drawn`. `r` holds `spatial` and `full`: draws by group."""
    stops, paths = [], []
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
        size = settings["runs"], len(dates)
        usual = hospital.Cascade(shares, cascade, size, rng)
        table_2 = hospital.Cascade(shares, {**cascade, "concentration": TABLE_2_CONCENTRATION}, size, rng, steady=True)
        shape = settings["runs"], len(future)
        for model, r_from, by_day in _reproduction_numbers(r, [group, other], shape, rng, as_scripts):
            wards = table_2 if as_scripts and model == "spatial" else usual
            named = list(settings["policies"].items())
            for name, pieces in named[-1:] if model.endswith("_mean") else named:
                factor, stream = policy.factor(pieces, future), generator(seed, "donnat", group, model, r_from, name)
                new = simulate(history, weights, by_day * factor, stream, cap=population)
                cases = np.hstack([np.broadcast_to(history, (len(new), len(history))), new])
                load = {"cases": cases, **wards.run(cases, stream)}
                labels = {"model": model, "group": group, "r_from": r_from}
                form = {"contact_factor": factor.min(), "lockdown_days_a_week": int((factor[-7:] < 1).sum())}
                row = {**labels, **form, "policy": name}
                for stop, outcome in STOPS.items():
                    late = as_scripts and stop == "admissions"  # The scripts record Table 2's day one late.
                    row |= _stop_columns(stop, stopping_days(load[outcome], threshold) + late, len(cases))
                stops.append(row | {"runs": len(cases), "last_day": len(dates)})
                limits = {"population": population, "threshold": threshold}
                if drawn and model != AS_TEXT:
                    paths.append(_paths(load, dates, len(history), {**labels, "policy": name, **limits}))
    return pd.DataFrame(stops), pd.concat(paths or [pd.DataFrame(columns=["model"])], ignore_index=True)


def _reproduction_numbers(
    r: Mapping[str, pd.DataFrame], groups: list[str], shape: tuple[int, int], rng: np.random.Generator, as_scripts: bool
) -> Iterator[tuple[str, str, Array]]:
    """R as (run, day), from each of the groups and from the mean of all.

    In the text, `spatial` holds one draw through a run, and `full` redraws R daily around one. Table 2 fits an R that
    is held at its mean. The `_mean` kinds hold the first group's posterior mean, and serve one figure.
    """
    runs, days = shape
    for source in dict.fromkeys([*groups, WORLD]):
        spatial, full = (
            (r[name].mean(axis=1) if source == WORLD else r[name][source]).to_numpy() for name in ("spatial", "full")
        )
        once = rng.choice(spatial, (runs, 1)).repeat(days, 1)
        yield "spatial", source, np.full(shape, spatial.mean()) if as_scripts else once
        yield "full", source, daily_r(rng.choice(full, runs), days, rng)
        if as_scripts and source != WORLD:
            yield AS_TEXT, source, once
    for model in ("spatial", "full"):
        yield f"{model}_mean", groups[0], np.full(shape, r[model][groups[0]].mean())


def stopping_days(values: Array, threshold: float) -> Array:
    """The first day, counting from 1, at or over the threshold, for the runs that have one."""
    over = values >= threshold
    return over.argmax(axis=1)[over.any(axis=1)] + 1


def _stop_columns(stop: str, days: Array, runs: int) -> dict[str, float]:
    share, days = len(days) / runs, days if len(days) else np.array([np.nan])
    cells = {"pct": 100 * share, "pct_mc": 100 * share_error(share, runs), "day": days.mean()}
    cells["day_mc"] = standard_error(days) if len(days) > 1 else np.nan
    for name in ("q025", "q975"):
        # The order of whole days gives an error of 0 or of half a day by chance, so it is that of a normal quantile.
        level = LEVELS[name]
        density = np.exp(-(special.ndtri(level) ** 2) / 2) / np.sqrt(2 * np.pi)
        cells |= {name: quantiles(days, [level])[0], f"{name}_mc": cells["day_mc"] * share_error(level, 1) / density}
    return {f"{stop}_{name}": float(value) for name, value in cells.items()}


def _paths(load: Mapping[str, Array], dates: pd.DatetimeIndex, first: int, labels: Mapping[str, Any]) -> pd.DataFrame:
    """Each day's medians and 95% intervals, until half of the runs have filled the beds to the threshold.

    Nobody becomes immune, so a run that went on would soon fill more beds than there are people. From the day on which
    it passes the threshold, it keeps that day's values.
    """
    over = load["beds"] >= labels["threshold"]
    ends = np.where(over.any(axis=1), over.argmax(axis=1), len(dates) - 1)
    days = np.arange(first, max(np.sort(ends)[len(ends) // 2], first) + 1)
    columns: dict[str, Any] = {**labels, "date": dates[days]}
    for outcome in PATHS:
        shown = np.take_along_axis(load[outcome], np.minimum(days, ends[:, None]), axis=1)
        names = [outcome, f"{outcome}_q025", f"{outcome}_q975"]
        columns |= dict(zip(names, quantiles(shown, [0.5, 0.025, 0.975]).round(), strict=True))
    return pd.DataFrame(columns)
