"""Policies compared in each region, from its fit and its forecast. The command and the workflow both come here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rtflow.analysis import outcomes, run
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.region import Region
from rtflow.core import parallel
from rtflow.core.errors import FitError, InputError, RtflowError
from rtflow.core.seeds import generator
from rtflow.core.summary import Z_95
from rtflow.core.tables import stack
from rtflow.core.types import Array, Settings
from rtflow.models.estimators import registry
from rtflow.scenarios import effects, hospital, policy, steering
from rtflow.scenarios.effects import NO_CHANGE
from rtflow.scenarios.runs import STEERED_DAYS, Draws, Plan, Start, simulate

HISTORY = 60  # days whose patients may still be in the cascade's beds
AGREES = 1.2  # No change agrees with the forecast if their middles over its weeks are within this factor,
FEW = 5  # or within so many cases.
EXPLODES = np.array([20, 100])  # times the highest day so far. The median peak, or its upper limit, has then run away.


@dataclass(frozen=True)
class Case:
    """One region's rows of the counts, of the summary and of the weekly forecast, with the `scenarios` block."""

    counts: pd.DataFrame
    latest: Mapping[str, Any]
    forecast: pd.DataFrame
    options: ModelOptions
    settings: Settings


def compared(
    counts: pd.DataFrame,
    estimate: Mapping[str, pd.DataFrame],
    options: ModelOptions,
    settings: Settings,
    cores: int = 1,
) -> run.Tables:
    """The tables of `effects.COLUMNS`, and `skipped`, from the first model's `summary` and `forecast` in `estimate`."""
    model, summary, forecast = options.models[0], estimate["summary"], estimate["forecast"]
    latest = {row["region"]: row for row in summary[summary["model"] == model].to_dict("records")}
    weekly = forecast[(forecast["model_id"] == model) & (forecast["target"] == "weekly count")]
    weeks, settings = weekly.groupby("location").indices, {**outcomes.USUAL, **settings}
    cases = [
        Case(rows, latest[name], weekly.iloc[weeks.get(name, [])], options, settings)
        for name, rows in counts.groupby("region")
        if name in latest
    ]
    with threadpool_limits(1):
        found = list(parallel.mapped(_tables, cases, cores))
    columns = effects.COLUMNS | {"skipped": run.EMPTY["skipped"]}
    return {
        name: stack([each[name] for each in found if name in each] or [pd.DataFrame(columns=names)])
        for name, names in columns.items()
    }


def _tables(case: Case) -> run.Tables:
    name = case.latest["region"]
    try:
        if not case.latest["mean"] >= 0:
            raise FitError(f"There is no current estimate of R to start from: {case.latest['note']}.")
        with np.errstate(all="ignore"):
            return {table: rows.assign(region=name) for table, rows in _compare(name, case).items()}
    except policy.PolicyError:
        raise
    except RtflowError as error:
        return {"skipped": pd.DataFrame([{"model": "scenarios", "region": name, "reason": str(error)}])}


def _compare(name: str, case: Case) -> run.Tables:
    settings, options = case.settings, case.options
    region, rng = Region.of(name, case.counts, options), generator(options.seed, "what if", name)
    if "ended" in region.reports.marks and region.reports.marks["ended"][-1]:
        raise InputError("Its counts end long before the other regions', so there is nothing to start from.")
    unit, scale = region.reports.unit, region.reports.scale
    start, guide = _start(region, case), _guide(region, case.forecast)
    draws = Draws.of(settings["runs"], max(settings["days"], STEERED_DAYS), rng)
    is_steered = guide.size > 0 and not registry.ESTIMATORS[case.latest["model"]].forecasts_from_r
    if is_steered:
        start = steering.steered(start, guide, draws, rng)

    care, dates = (
        outcomes.care(region, start.past, start.imports, settings),
        region.dates(region.days + np.arange(settings["days"])),
    )
    policies = {NO_CHANGE: [], **settings["policies"]}
    setting = policy.Setting(name, start.weights, care.outcomes, unit.worth(scale, 7))
    plans = [Plan(*policy.planned(label, pieces, dates, setting)) for label, pieces in policies.items()]
    runs = simulate(start, plans, care, draws, rng, unit.is_count)
    if outcomes.takes_old_rates(settings) and unit.is_count:
        runs |= _cascade(runs["cases"], start.past, settings, rng)
    notes = [case.latest["note"], *_disagreement(runs["cases"][0], guide, is_steered)]
    notes += [*outcomes.cautions(care, settings), *_runaways(runs["cases"], start, unit.ceiling * scale)]
    runs["cases"] = np.minimum(runs["cases"] / scale, unit.ceiling)

    capacity = settings.get("capacity")
    capacity = capacity.get(name) if isinstance(capacity, dict) else capacity
    tables = effects.tables(runs, dict(zip(policies, plans, strict=True)), dates, unit, capacity)
    return tables | {"policies": tables["policies"].assign(note="; ".join(filter(None, notes)))}


def _start(region: Region, case: Case) -> Start:
    """R is the summary's. The rest is from the default model's fit of the last months, whichever model gave R."""
    task = replace(region.task(registry.DEFAULT, case.options), horizon=0, others=()).recent_part()[1]
    state = registry.load(registry.DEFAULT).estimate(task, None).state
    if state is None:
        raise FitError("The fit that scenarios start from did not converge.")
    low, high = np.log(np.maximum([case.latest["q025"], case.latest["q975"]], 1e-3))
    last_week = state.cleaned[-7:].sum() + 1
    unsure = np.abs(region.reports.shift[-7:]).sum() / last_week
    return Start(
        state.cleaned,
        state.momentum,
        state.infections,
        state.weights,
        state.delay,
        state.imports,
        state.dispersion,
        left=case.settings.get("populations", {}).get(region.name, region.left),
        log_r=(low + high) / 2,
        doubt=(high - low) / (2 * Z_95),
        drift=state.bend / (1 - state.persistence),
        level_doubt=min(float(np.sqrt(1 / last_week + state.noise**2 / 7 + unsure**2)), 1),
    )


def _guide(region: Region, forecast: pd.DataFrame) -> Array:
    """The forecast's first weeks in cases, as (level, week). Empty if there is none."""
    rows = forecast[forecast["output_type_id"].isin(steering.LEVELS) & (7 * forecast["horizon"] <= STEERED_DAYS)]
    values = rows.pivot(index="output_type_id", columns="horizon", values="value").to_numpy(float)
    return values / region.reports.in_units(np.ones(1), 7)


def _cascade(cases: Array, past: Array, settings: Settings, rng: np.random.Generator) -> dict[str, Array]:
    """The outcomes at the config's `hospital` rates. Each policy starts the same stream afresh."""
    earlier, seed = np.tile(past[-HISTORY:], (cases.shape[1], 1)), rng.integers(2**32)
    shape = len(earlier), earlier.shape[1] + cases.shape[2]
    wards = hospital.Cascade(settings["age_shares"], settings["rates"], shape, rng)
    found = [wards.run(np.hstack([earlier, each]), np.random.default_rng(seed)) for each in cases]
    return {name: np.array([each[name][:, earlier.shape[1] :] for each in found]) for name in hospital.OUTCOMES}


def _disagreement(cases: Array, guide: Array, is_steered: bool) -> Iterator[str]:
    """`cases` are those of no change, as (run, day)."""
    weeks = min(guide.shape[1], cases.shape[1] // 7)
    if not guide.size:
        yield "there is no forecast for the runs to follow, so R drifts about its latest value"
    elif weeks:
        ours = np.median(cases[:, : 7 * weeks].reshape(len(cases), weeks, 7).sum(axis=2), axis=0).sum()
        theirs = guide[1, :weeks].sum()
        if abs(ours - theirs) > FEW and not theirs / AGREES <= ours <= theirs * AGREES:
            reason = (
                "the runs follow it only as far as a smooth change in R can"
                if is_steered
                else "this model's forecast holds R still, and knows nothing of outliers, imports or the population"
            )
            yield f"no change is well {'above' if ours > theirs else 'below'} the forecast, since {reason}"


def _runaways(cases: Array, start: Start, ceiling: float) -> Iterator[str]:
    """`cases` are (policy, run, day)."""
    middle, high = np.quantile(cases.max(axis=2), [0.5, 0.95], axis=1).max(axis=1)
    if high > ceiling:
        yield "some runs reach the highest share there can be, long before which a share stops following the spread"
    elif np.isinf(start.left) and (np.array([middle, high]) > EXPLODES * max(start.past.max(), FEW)).any():
        yield "nothing stops the growth in some of these runs, so give --population, or fewer --days"
