"""Champredon's and Perriens's models, pointed at a region of the user's own."""

from functools import partial

import numpy as np
import pandas as pd

from rtflow.analysis.region import Region
from rtflow.core.errors import InputError
from rtflow.core.seeds import generator
from rtflow.core.summary import posterior_table
from rtflow.core.types import Settings
from rtflow.forecast.scores import totals
from rtflow.models import abc
from rtflow.models.estimators.interface import daily_counts
from rtflow.scenarios import policy
from rtflow.studies.champredon import fits as abc_fits
from rtflow.studies.champredon import forecasts
from rtflow.studies.champredon.problem import priors, problem
from rtflow.studies.perriens import fits
from rtflow.studies.perriens.data import upscaled

PROJECTION = ["outcome", "date", "mean", "q025", "q25", "q50", "q75", "q975"]


def by_abc(name: str, counts: pd.DataFrame, settings: Settings, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The posterior, and each outcome by day. Missing cases are filled by a straight line, and missing deaths are 0."""
    region = Region.of(name, counts)
    cases = daily_counts(region.series, settings["seed_days"] + 5)[1]
    table = pd.DataFrame({"date": region.dates(np.arange(len(cases))), "count": cases})
    if "deaths" in counts:
        table["deaths"] = table["date"].map(counts.set_index("date")["deaths"]).fillna(0).clip(lower=0)
    ratios, settings = (
        (settings["cascade"]["h"], settings["cascade"]["k"]),
        {**settings, "days": len(cases) + settings["horizon"]},
    )
    simulator, prior, rng = problem(table, ratios, settings, settings), priors(settings), generator(seed, "abc", name)
    sample, parameters, fitted = abc.rejection_with_paths(
        simulator, prior, settings["runs"], settings["accept"], seed, 1000
    )
    posterior = posterior_table(abc_fits.draws(sample, rng))
    paths = simulator.model.simulate(parameters, len(simulator.dates), rng, fitted)
    return posterior, forecasts.daily(paths, simulator.dates)[PROJECTION]


def by_state_space(name: str, counts: pd.DataFrame, settings: Settings, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The posterior, and weekly cases after scaling up. It fits the latest weeks that are whole."""
    from rtflow.core.nuts import extended  # These two import PyMC, which `by_abc` does without.
    from rtflow.models.state_space import model

    ends = pd.date_range(end=counts["date"].max(), periods=settings["weeks"], freq="7D")
    columns = {
        "new_confirmed": counts["count"],
        "new_recovered_used": counts["recovered"],
        "new_deaths": counts.get("deaths", 0.0),
    }
    weeks = pd.DataFrame(
        {key: totals(counts.assign(count=values), ends.to_numpy(), 7) for key, values in columns.items()}, ends
    )
    weeks = weeks[weeks.notna().all(axis=1)[::-1].cummin()[::-1]]
    if len(weeks) < 8:
        raise InputError(f"The series is too short: it needs 8 whole weeks with no gap, and has {len(weeks)}.")
    weeks, rng = upscaled(weeks, settings["population"], **settings["upscale"]), generator(seed, "state space", name)
    future = pd.date_range(ends[-1], periods=max(settings["horizon"] // 7, 1) + 1, freq="7D")[1:]
    past, ahead = np.split(policy.factor(settings["policy"], weeks.index.append(future), highest=1), [len(weeks)])
    infected, removed = weeks[["Y_I", "Y_R"]].to_numpy().T
    fit = extended(partial(model.fit, infected, removed, past, settings["priors"], rng), settings["sampler"])
    fit.convergence.require("The state-space model", "Raise perriens.sampler.draws or .target_accept.")
    cases, _ = fits.scenario(
        fit.draws, ahead, pd.DataFrame({"date": future, "observed": np.nan}), settings["population"], 10_000, rng
    )
    return fits.posterior(fit.draws).filter(regex="(?<!_mc)$"), cases.assign(outcome="weekly cases")[PROJECTION]
