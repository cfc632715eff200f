"""Abry et al.'s estimator, at the paper's λ or with λ learnt."""

import numpy as np

from rtflow.core import renewal
from rtflow.core.diagnostics import convergence
from rtflow.core.errors import InputError
from rtflow.core.summary import pooled
from rtflow.models import cori
from rtflow.models.estimators.interface import Result, Task, daily_counts, filled_days, poisson_forecast
from rtflow.models.robust import mode, sampler
from rtflow.models.robust.problem import Problem

LAMBDA_O = 0.05  # Outliers of 20 cases a day cost little, so smaller counts say little about R.
LEAD = 8  # Days that only give R_-1 and R_0, by EpiEstim's estimator.
LENGTHS = (500, 2500, 10_000)  # Draws a chain, until one converges. The last would take too much memory past a year.
CHECKED_DAYS = 60  # R is smooth, so this many days, evenly spaced, stand for all in the diagnostics.


def estimate(task: Task, rng: np.random.Generator) -> Result:
    _, cases = daily_counts(task.series, LEAD + 7)
    counts, infectiousness = task.series.filled(), renewal.infectiousness(cases, task.weights)
    # The model holds R to its starting values, so they must rest on some cases.
    enough = np.flatnonzero(cori.window_sums(infectiousness, 7)[LEAD - 1 : -7] >= 10)
    if not len(enough):
        raise InputError("there are too few cases: it needs about 10 in a week, and a week of counts after that.")
    first = int(enough[0]) + LEAD
    before, last = cori.posterior(counts[1:first], infectiousness[1:first]).mean[-2:]
    lambda_r, prior_cv = 3.5 * max(counts[first:].std(ddof=1), 1.0), (0.02, 0.0125) if task.learn_lambda else None
    problem = Problem(counts[first:], infectiousness[first:], (before, last), lambda_r, LAMBDA_O, prior_cv)
    start, step = mode.solve(problem), -(-len(problem.counts) // CHECKED_DAYS)
    for length in LENGTHS[: 3 if len(problem.counts) <= 366 else 2]:
        draws = sampler.sample(problem, start, rng, draws=length, warmup=length // 3)
        if not (unconverged := convergence({"R": draws.r[..., ::-step]}).problem):
            break
    kept = np.linspace(0, 4 * length - 1, task.draws).astype(int)
    r, errors = pooled(draws.r)[kept], pooled(draws.outliers).mean(axis=0)
    expected, everywhere = problem.counts - errors, np.ones(len(errors), dtype=bool)
    large = np.flatnonzero(np.abs(errors) > np.maximum(0.5 * expected, 5 * np.sqrt(np.abs(expected) + 1)))
    flags = {"unconverged": everywhere & bool(unconverged), "lambda_collapsed": everywhere & draws.collapsed(problem)}
    outliers = {int(first + day): float(expected[day]) for day in large}
    return Result(
        first,
        r,
        7,
        flags=filled_days(task.series, first) | flags,
        outliers=outliers,
        enough_cases=7 / LAMBDA_O,
        **poisson_forecast(task, cases, r[:, -1], rng),
    )
