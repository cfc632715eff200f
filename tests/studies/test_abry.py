import numpy as np
import pandas as pd
import pytest

from rtflow.core.diagnostics import convergence
from rtflow.core.tables import stack
from rtflow.data.cleaning import replace_spikes
from rtflow.data.reader.jhu import read_jhu
from rtflow.models import cori
from rtflow.models.robust import exact, mode, sampler
from rtflow.studies.abry import data
from rtflow.studies.abry.problems import problems
from rtflow.studies.abry.windows import LEAD, arrays, windows


@pytest.fixture(scope="module")
def jhu(shared, config):
    return read_jhu(shared / "sources" / config["abry"]["source"])


def posteriors(jhu, settings, prior_cv=None):
    counts = data.clean(jhu, settings)
    smooth = stack(cori.posterior(*arrays(days)).summary().assign(region=name) for name, days in windows(counts, LEAD))
    return {name: problem for name, _, problem in problems(counts, smooth, settings["penalties"], prior_cv)}


def test_only_the_spike_is_replaced():
    assert replace_spikes(np.array([10, 12, 11, 500, 9, 13, 10]), 7, 7).tolist() == [10, 12, 11, 11, 9, 13, 10]


def test_inputs_match_the_reference_and_each_change_is_flagged(jhu, config, shared):
    counts = data.clean(jhu, config["abry"])
    reference = pd.read_csv(shared / "reference/abry/inputs.csv")[["count", "infectiousness"]]
    assert counts.loc[counts["in_window"], reference.columns].to_numpy() == pytest.approx(reference.to_numpy())
    assert ((counts["flag"] != "") == (counts["count"] != counts["reported"])).all()


def test_the_map_is_optimal_and_satisfies_equation_9(jhu, config):
    for problem in posteriors(jhu, config["abry"]).values():
        best = mode.solve(problem)
        assert exact.optimality_gap(problem, best) < 2e-3
        misfit = np.abs(problem.counts / (best.r * problem.infectiousness + best.outliers) - 1)
        reported = problem.counts > 0
        assert (misfit <= 1.001 * np.minimum(problem.lambda_r / problem.infectiousness, problem.lambda_o))[
            reported
        ].all()


@pytest.mark.parametrize("country", ["New Zealand", "Iceland"])
def test_sampler_converges_on_zeros_and_small_counts(jhu, config, country, rng):
    settings = {**config["abry"], "windows": [{"region": country, "start": "2020-04-15", "days": 70}]}
    problem = posteriors(jhu, settings, settings["prior_cv"])[country]
    assert (problem.counts == 0).sum() > 20
    assert convergence(sampler.sample(problem, mode.solve(problem), rng).named(problem)).problem == ""
