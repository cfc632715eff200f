from dataclasses import replace

import numpy as np
import pytest

from rtflow.core.diagnostics import convergence
from rtflow.core.errors import InputError
from rtflow.core.summary import pooled
from rtflow.models.robust import exact, mode, pgdual, sampler
from rtflow.models.robust.problem import Path, Problem
from rtflow.studies.abry import validation


@pytest.mark.parametrize("problem", validation.TINY_SERIES.values(), ids=validation.TINY_SERIES)
@pytest.mark.parametrize("method", ["tuned", "pgdual"])
def test_samplers_agree_with_quadrature(problem, method, rng):
    mean, sd = exact.moments(problem, top=3.6)
    start = mode.solve(problem)
    if method == "tuned":
        draws = pooled(sampler.sample(problem, start, rng, draws=5000).r)
    else:
        inside = Path(start.r + 0.01, start.outliers + 0.01)
        draws = pgdual.trace(problem, inside, rng, np.arange(50_000, 2_000_000, 50), burn_in=50_000)[0]
    assert np.abs(draws.mean(axis=0) - mean) / sd == pytest.approx(0, abs=0.06)
    assert draws.std(axis=0) == pytest.approx(sd, rel=0.06)


def test_only_the_map_meets_the_optimality_conditions(rng):
    problem = validation.outbreak(rng)[0]
    assert exact.optimality_gap(problem, mode.solve(problem)) < 1e-3
    assert exact.optimality_gap(problem, mode.solve(replace(problem, lambda_r=1.2 * problem.lambda_r))) > 0.1


def test_sampler_converges_when_an_outbreak_dies_out(rng):
    counts = np.concatenate([rng.poisson(np.linspace(40, 0, 20)), np.zeros(30), [1, 0, 0, 2, 0]]).astype(float)
    infectiousness = np.convolve(np.concatenate([np.full(5, 40), counts]), np.full(5, 0.2), "valid")[:-1]
    problem = Problem(counts, infectiousness, (1.0, 1.0), 3.5 * counts.std(), 0.05)
    draws = sampler.sample(problem, mode.solve(problem), rng)
    assert convergence(draws.named(problem)).problem == ""
    assert draws.r.min() >= 0


def test_collapse_is_reported_when_the_prior_on_lambda_is_weak(rng):
    counts = rng.poisson(20_000 * rng.uniform(0.5, 1.5, 60)).astype(float)
    fixed = Problem(counts, np.full(60, 20_000.0), (1.0, 1.0), 3.5 * counts.std(), 0.05)
    for problem, collapsed in ((fixed, False), (replace(fixed, prior_cv=(0.5, 0.001)), True)):
        assert sampler.sample(problem, mode.solve(problem), rng, draws=200).collapsed(problem) == collapsed


def test_counts_that_never_vary_are_refused():
    with pytest.raises(InputError, match="never vary"):
        Problem(np.zeros(9), np.zeros(9), (1, 1), 0.0, 0.05)
