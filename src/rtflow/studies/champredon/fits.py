"""The growth phase, and ABC's samples as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.diagnostics import MIN_ESS
from rtflow.core.errors import FitError
from rtflow.core.summary import LEVELS, posterior_table, quantile_error, quantiles, standard_error, summarise
from rtflow.core.types import Array, Settings
from rtflow.models import abc, depletion, growth
from rtflow.studies.champredon.problem import Problem, priors

RESAMPLES = 20_000
HIS_SAMPLE = 200  # The author's settings keep 2% of 10,000 runs.


def draws(sample: abc.Sample, rng: np.random.Generator) -> dict[str, Array]:
    """Equally weighted draws by name. Stops if they are worth too few to summarise."""
    if sample.ess < MIN_ESS - 1e-6:
        raise FitError(
            f"ABC kept an effective sample of {sample.ess:.0f} (needs {MIN_ESS}). Raise its runs or particles."
        )
    even = np.ptp(sample.weights) == 0
    rows = sample.parameters if even else rng.choice(sample.parameters, RESAMPLES, p=sample.weights)
    return dict(zip(depletion.PARAMETERS, rows.T, strict=True))


def posterior(accepted: dict[str, Array]) -> pd.DataFrame:
    """The `posterior` table of rejection ABC's independent draws, with Monte Carlo errors."""
    errors = {
        f"{cell}_mc": [quantile_error(values, LEVELS[cell]) for values in accepted.values()]
        for cell in ("q025", "q975")
    }
    # How far the low quantile would move from one fit to the next at the author's size.
    groups = [values[: len(values) // HIS_SAMPLE * HIS_SAMPLE].reshape(-1, HIS_SAMPLE) for values in accepted.values()]
    lows = [quantiles(each.T, [LEVELS["q025"]])[0] for each in groups]
    spread = {"q025_lowest_of_200": list(map(np.min, lows)), "q025_highest_of_200": list(map(np.max, lows))}
    return posterior_table(accepted).assign(
        mean_mc=list(map(standard_error, accepted.values())),
        **errors,
        **spread,
        draws=list(map(len, accepted.values())),
    )


def efficiency(method: str, sample: abc.Sample) -> dict[str, object]:
    """What a sample cost, and its means."""
    means = dict(zip(depletion.PARAMETERS[:3], sample.weights @ sample.parameters, strict=False))
    cost = {
        "simulations": sample.simulations,
        "ess": sample.ess,
        "simulations_per_ess": sample.simulations / sample.ess,
    }
    return {"method": method, "tolerance": sample.tolerance, **cost, **means}


def densities(posterior: dict[str, Array], settings: Settings) -> pd.DataFrame:
    """Histograms of the posterior, with the prior's density."""
    tables = []
    for name, prior in priors(settings).items():
        density, edges = np.histogram(posterior[name], np.linspace(prior.ppf(1e-4), prior.isf(1e-4), 41), density=True)
        value = (edges[1:] + edges[:-1]) / 2
        tables.append(
            pd.DataFrame({"parameter": name, "value": value, "prior": prior.pdf(value), "posterior": density})
        )
    return pd.concat(tables, ignore_index=True)


def growth_phase(problem: Problem, settings: Settings, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """r and R0 (eq. 7) from the early counts, and the forecast of cases that they give if nothing changes."""
    phase, interval = settings["growth_phase"], settings["generation_time"]
    days = int((problem.dates[: problem.days] <= phase["end"]).sum())
    cases = problem.observed[depletion.CASES][:days]
    rate = growth.log_linear_rate((problem.dates[:days] - problem.dates[0]).days.to_numpy(), cases).rvs(
        phase["runs"], random_state=rng
    )
    r0 = growth.gamma_r0(rate, interval["mean"], interval["sd"])
    parameters = np.column_stack(
        [r0, *(prior.rvs(len(r0), random_state=rng) for prior in list(priors(settings).values())[1:])]
    )
    total = min(days + phase["horizon"], len(problem.dates))
    model = replace(problem.model, seed_cases=cases, reported=0.0, behaviour=lambda _: np.ones(total))
    paths = model.simulate(parameters, total, rng)[:, depletion.CASES, days:]
    return posterior_table({"r": rate, "R0": r0}), summarise(paths).assign(date=problem.dates[days:total])
