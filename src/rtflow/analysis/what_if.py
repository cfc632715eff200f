"""Policy scenarios with hospital load, for a region of the user's own."""

from typing import Any

import numpy as np
import pandas as pd

from rtflow.analysis.region import Region
from rtflow.core import renewal
from rtflow.core.seeds import generator
from rtflow.core.summary import LEVELS, summarise
from rtflow.core.types import Array, Settings
from rtflow.scenarios import hospital, policy

COLUMNS = ["region", "scenario", "outcome", "date", "mean", *LEVELS]
HISTORY = 60  # Days whose patients may still be in bed.


def scenarios(
    region: Region, estimate: Any, weights: Array, settings: Settings, population: float | None, seed: int
) -> pd.DataFrame:
    """Each policy scales the latest R, drawn from a log-normal with the mean and sd of `estimate`, a row of `rt`."""
    rng, runs = generator(seed, "what if", region.name), settings["runs"]
    variance = np.log1p((estimate.sd / estimate.mean) ** 2)
    r = estimate.mean * rng.lognormal(-variance / 2, np.sqrt(variance), runs)
    past = np.tile((region.series.filled() + region.series.arrivals())[-max(HISTORY, len(weights)) :], (runs, 1))
    dates = region.dates(region.series.days + np.arange(settings["days"]))
    wards, tables = (
        hospital.Cascade(settings["age_shares"], settings["hospital"], (runs, past.shape[1] + len(dates)), rng),
        [],
    )
    for name, pieces in settings["policies"].items():
        stream = generator(seed, "what if", region.name, name)
        cases = _cases(past, weights, np.outer(r, policy.factor(pieces, dates)), population, stream)
        for outcome, values in {"cases": cases, **wards.run(np.hstack([past, cases]), stream)}.items():
            tables.append(
                summarise(values[:, -len(dates) :]).assign(
                    region=region.name, scenario=name, outcome=outcome, date=dates
                )
            )
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def _cases(past: Array, weights: Array, r: Array, population: float | None, rng: np.random.Generator) -> Array:
    """With a population, R falls in step with the share of it that new cases use up."""
    left = np.full(len(r), float(population or np.inf))

    def advance(day: int, infectiousness: Array) -> Array:
        new = np.minimum(
            renewal.poisson(r[:, day] * infectiousness * (left / population if population else 1), rng), left
        )
        left[:] -= new
        return new

    return renewal.project(past, weights, r.shape[1], advance)
