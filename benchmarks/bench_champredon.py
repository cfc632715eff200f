"""The ABC simulator beside plain NumPy, its memory, and what sequential ABC saves."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
from common import CONFIG, Result, cpu_timed, source

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.models import abc, depletion
from rtflow.studies.champredon import data
from rtflow.studies.champredon.problem import Problem, priors, problem

RUNS = 200_000


def results() -> Iterator[Result]:
    settings, rng = CONFIG["champredon"], np.random.default_rng(1)
    totals = data.read_province(source(settings["sources"]["fitted"]), settings["province"])
    counts = data.daily(totals, settings["province"], settings["start"], settings["cutoff"], "skip")
    simulator = problem(counts, (0.125, 0.39), settings, settings["scenarios"][settings["main_scenario"]])
    prior = priors(settings)
    abc.rejection(simulator, prior, 100, 0.02, 1)  # Compile.
    _, ours = cpu_timed(lambda: abc.rejection(simulator, prior, RUNS, 0.02, 1))
    _, plain = cpu_timed(lambda: abc.rejection(lambda *given: _numpy(simulator, *given), prior, RUNS, 0.02, 1))
    yield Result(
        "53-day runs, priors and distance included", "per CPU-s", RUNS / ours, RUNS / plain, "NumPy", target=50_000
    )

    peaks = []
    for runs in (100_000, 1_000_000):
        tracemalloc.start()
        sample = abc.rejection(simulator, prior, runs, 0.02, 1)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    yield Result("peak memory for a million runs", "MB", peaks[1], peaks[0], "a tenth of the runs", lower=True)

    strict = sample.best(1000)
    found = abc.sequential(simulator, prior, strict.tolerance, rng=rng, **settings["sequential"])
    yield Result(
        "sequential ABC to the best 0.1%",
        "runs per ESS",
        found.simulations / found.ess,
        1000,
        "rejection",
        target=200,
        lower=True,
    )


def _numpy(simulator: Problem, parameters: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The same model, vectorised over runs."""
    model, (r0, alpha, reduction, rho, fatality, trend) = simulator.model, parameters.T
    seeds = rng.poisson(model.seed_cases / rho[:, None]).astype(float)
    size = model.susceptible - model.reported / rho
    left = size - seeds.sum(axis=1)

    def advance(day: int, infectiousness: Array) -> Array:
        closed, open_ = (model.behaviour(remaining)[seeds.shape[1] + day] for remaining in (0.0, 1.0))
        mean = np.minimum(
            (left / size) ** (1 + alpha) * r0 * (open_ + reduction * (closed - open_)) * infectiousness, left
        )
        new = np.minimum(rng.gamma(mean / (1 + model.dispersion), 1 + model.dispersion), left)
        left[:] -= new
        return new

    stages = [np.hstack([seeds, renewal.project(seeds, model.weights, simulator.days - seeds.shape[1], advance)])]
    stages.append(rng.gamma(model.report_cv**-2, model.report_cv**2 * rho[:, None] * stages[0]))
    for ratio in (
        model.admitted,
        model.critical,
        fatality[:, None] * np.exp(np.outer(trend, np.arange(1, simulator.days + 1))),
    ):
        stages.append(rng.poisson(np.maximum(ratio * stages[-1], depletion.FLOOR)))
    paths = np.stack(stages, axis=1)
    return depletion.distance(paths, simulator.observed, seeds.shape[1]), paths
