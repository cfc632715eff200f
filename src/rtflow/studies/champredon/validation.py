"""Synthetic validation: ABC finds R0 and λ, and learns nothing about α."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.diagnostics import Check
from rtflow.core.seeds import generator
from rtflow.core.summary import posterior_table
from rtflow.core.types import Settings
from rtflow.models import abc, depletion
from rtflow.studies.champredon.problem import priors, problem

# Both sides of the prior means, so that a posterior equal to the prior fails.
TRUTHS = [(1.7, 0.25), (1.8, 0.6), (2.4, 0.35), (2.6, 0.7)]
DAYS = 53


def recovery(settings: Settings, seed: int) -> pd.DataFrame:
    """The posterior beside the truth, for epidemics with an intervention two weeks in."""
    dates = pd.date_range("2020-01-01", periods=DAYS)
    counts = pd.DataFrame(
        {"date": dates, "count": np.rint(20 * np.exp(0.15 * np.arange(DAYS).clip(max=10))), "deaths": 0}
    )
    scenario = {"policy": [{"kind": "step", "start": "2020-01-14", "value": "fitted"}]}
    base, prior, tables = problem(counts, (0.125, 0.39), settings, scenario), priors(settings), []
    for repeat, (r0, reduction) in enumerate(TRUTHS):
        truth = {name: each.mean() for name, each in prior.items()} | {
            "R0": r0,
            "reduction": reduction,
            "alpha": prior["alpha"].ppf(0.9),
        }
        path = base.model.simulate(
            np.array([list(truth.values())]), DAYS, generator(seed, "champredon", "truth", repeat)
        )[0]
        simulator = replace(base, observed={outcome: path[outcome] for outcome in base.observed})
        sample = abc.rejection(simulator, prior, settings["validation_runs"], settings["abc"]["accept"], seed + repeat)
        table = posterior_table(dict(zip(depletion.PARAMETERS, sample.parameters.T, strict=True)))
        known = {
            "truth": list(truth.values()),
            "prior_mean": [each.mean() for each in prior.values()],
            "prior_sd": [each.std() for each in prior.values()],
        }
        tables.append(table.assign(repeat=repeat, **known))
    return pd.concat(tables, ignore_index=True).assign(data="simulated")


def checks(recovered: pd.DataFrame) -> Iterator[Check]:
    by_name = dict(list(recovered.groupby("parameter")))
    for name in ("R0", "reduction"):
        rows = by_name[name]
        yield Check(
            f"{name}: largest distance from the truth, in sd",
            (abs(rows["mean"] - rows["truth"]) / rows["sd"]).max(),
            high=3,
        )
        yield Check(f"{name}: posterior sd over the prior's", (rows["sd"] / rows["prior_sd"]).mean(), high=0.7)
    alpha = by_name["alpha"]
    yield Check(
        "alpha: shift from the prior mean, in prior sd",
        (abs(alpha["mean"] - alpha["prior_mean"]) / alpha["prior_sd"]).max(),
        high=0.25,
    )
    yield Check("alpha: posterior sd over the prior's", (alpha["sd"] / alpha["prior_sd"]).mean(), 0.9, 1.1)
