"""The state-space posterior, its scenarios and its sensitivity, as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rtflow.core.diagnostics import convergence, summary_errors
from rtflow.core.scores import HUB_LEVELS, covered, weighted_interval_score
from rtflow.core.summary import POSTERIOR_COLUMNS, pooled, posterior_table, quantiles, standard_error, summarise
from rtflow.core.types import Array, Settings
from rtflow.models.state_space import process
from rtflow.studies.perriens.data import upscaled

PARAMETERS = ("beta", "gamma", "R0", "kappa", "lambda_I", "lambda_R")
COMPARTMENTS = "SIR"


def scalars_of(draws: Mapping[str, Array]) -> dict[str, Array]:
    """Every parameter but the states, with any that a changed model adds."""
    return {name: draws[name] for name in (*PARAMETERS, *draws) if draws[name].ndim == 2}


def _pooled_scalars(draws: Mapping[str, Array], chosen: Array | slice) -> dict[str, Array]:
    return {name: pooled(values)[chosen] for name, values in scalars_of(draws).items()}


def posterior(draws: Mapping[str, Array]) -> pd.DataFrame:
    """Table 2."""
    scalars = scalars_of(draws)
    scalars |= {f"theta_{name}_last": draws["theta"][..., -1, at] for at, name in enumerate(COMPARTMENTS)}
    scalars["theta_I_first"] = draws["theta"][..., 0, 1]
    checked = [convergence({name: values}) for name, values in scalars.items()]
    return posterior_table(scalars).assign(
        rhat=[each.rhat for each in checked],
        ess_bulk=[each.ess_bulk for each in checked],
        **pd.DataFrame(map(summary_errors, scalars.values())).add_suffix("_mc"),
    )


def states(theta: Array, dates: pd.Series | pd.DatetimeIndex) -> pd.DataFrame:
    """Each compartment's share by week, from states as (draw, week, 3)."""
    tables = [
        summarise(theta[..., at]).assign(compartment=name, date=np.asarray(dates))
        for at, name in enumerate(COMPARTMENTS)
    ]
    return pd.concat(tables, ignore_index=True)


def thinned(draws: Mapping[str, Array], policy: float, rng: np.random.Generator, kept: int = 500) -> pd.DataFrame:
    """A few draws of each chain, with the state one week on, for the figures."""
    step = max(draws["R0"].shape[1] // kept, 1)
    few = {name: values[:, ::step] for name, values in draws.items()}
    chain, draw = np.indices(few["R0"].shape)
    scalars = _pooled_scalars(few, slice(None))
    ahead = process.simulate(pooled(few["theta"])[:, -1], scalars, np.array([policy]), rng)["theta"][:, 0]
    following = {f"next_{name}": ahead[:, at] for at, name in enumerate(COMPARTMENTS)}
    return pd.DataFrame({"chain": chain.ravel() + 1, "draw": draw.ravel() * step, **scalars, **following})


def alternative(inputs: pd.DataFrame, recoveries: float | None, settings: Settings) -> tuple[str, pd.DataFrame]:
    """A side fit's name and inputs: under another factor on recoveries, or without one, with π held at its mean."""
    if recoveries is None:
        return "constant policy", inputs.assign(pi=inputs["pi"].mean())
    weeks = upscaled(inputs, settings["population"], settings["upscale"]["cases"], recoveries)
    return f"recoveries x {recoveries:g}", weeks


def sensitivity(case: str, draws: Mapping[str, Array], inputs: pd.DataFrame) -> pd.DataFrame:
    """One fit's parameters, and how far last week's state misses this week's infections (root mean square share)."""
    few = slice(None, None, 10)
    parameters = {name: values[:, None] for name, values in _pooled_scalars(draws, few).items()}
    ahead = process.expected(pooled(draws["theta"])[few, :-1], parameters, inputs["pi"].to_numpy())[..., 1]
    error = np.sqrt(np.mean((ahead.mean(axis=0) - inputs["Y_I"]) ** 2))
    return posterior_table(scalars_of(draws)).assign(case=case, week_ahead_error=error, flag="")


def no_sensitivity(case: str) -> pd.DataFrame:
    """The rows of a side fit that failed: flagged, and with no value."""
    empty = pd.DataFrame({"parameter": PARAMETERS}).reindex(columns=POSTERIOR_COLUMNS)
    return empty.assign(case=case, week_ahead_error=np.nan, flag="unconverged")


def scenario(
    draws: Mapping[str, Array],
    policy: Array,
    later: pd.DataFrame,
    population: float,
    runs: int,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Weekly probable cases beside what was `observed`, and the states."""
    chosen = np.arange(runs) * pooled(draws["R0"]).size // runs
    paths = process.simulate(pooled(draws["theta"])[chosen, -1], _pooled_scalars(draws, chosen), policy, rng)
    cases, change, observed = population * paths["Y_I"], population * paths["change"], later["observed"].to_numpy()
    summary = summarise(cases).assign(week=np.arange(1, len(policy) + 1))
    table = summary[["week", "mean", "q025", "q25", "q50", "q75", "q975"]].assign(
        date=later["date"].to_numpy(),
        pi=policy,
        expected_change=change.mean(axis=0),
        expected_change_mc=standard_error(change),
        observed=observed,
        log_wis=weighted_interval_score(np.log1p(quantiles(cases, HUB_LEVELS).T), np.log1p(observed.clip(min=0))),
    )
    return table.join(covered(summary, observed)), states(paths["theta"], later["date"])


def textbook_curves(days: int = 30) -> pd.DataFrame:
    """Figure 3: the SIR equations at the thesis's example values."""
    path, tenths = [np.array([0.9, 0.0004, 0.0996])], 10 * days
    for _ in range(tenths):
        path.append(process.expected(path[-1], {"beta": 2.0 / 10, "gamma": 1.4 / 10}, 1))
    return pd.DataFrame(path, columns=list(COMPARTMENTS)).assign(time=np.arange(tenths + 1) / 10, data="simulated")
