import numpy as np
import pytest
from scipy import stats

from rtflow.core.errors import FitError
from rtflow.models import abc

PRIORS = {"mean": stats.norm(0, 2), "idle": stats.uniform(3, 2)}


def normal_mean(parameters, rng):
    """One observation of 1.5 with sd 0.5, so that the posterior is normal in closed form."""
    draws = rng.normal(parameters[:, 0], 0.5)
    return np.abs(draws - 1.5), draws[:, None]


@pytest.mark.parametrize("method", ["rejection", "sequential"])
def test_abc_finds_a_closed_form_posterior(method, rng):
    if method == "rejection":
        sample = abc.rejection(normal_mean, PRIORS, 200_000, 0.01, seed=1)
    else:
        sample = abc.sequential(normal_mean, PRIORS, 0.03, 2000, 10**6, rng)
    mean = sample.weights @ sample.parameters
    sd = np.sqrt(sample.weights @ (sample.parameters - mean) ** 2)
    assert mean == pytest.approx([1.5 * 4 / 4.25, 4], abs=0.05)
    assert sd == pytest.approx([4.25**-0.5, 2 / 12**0.5], rel=0.06)


def test_accepted_runs_are_the_very_runs_that_were_accepted():
    sample, parameters, paths = abc.rejection_with_paths(normal_mean, PRIORS, 12_000, 0.01, seed=1, most=10**6)
    assert sorted(parameters[:, 0]) == sorted(sample.parameters[:, 0])
    assert np.abs(paths - 1.5).max() == sample.tolerance


def test_the_kept_paths_do_not_favour_the_closest():
    sample, _, paths = abc.rejection_with_paths(normal_mean, PRIORS, 400_000, 0.01, seed=1, most=1000)
    assert len(paths) == 1000 and np.abs(paths - 1.5).mean() == pytest.approx(sample.distances.mean(), rel=0.06)


def test_an_unreachable_tolerance_is_an_error(rng):
    with pytest.raises(FitError, match="did not reach"):
        abc.sequential(normal_mean, PRIORS, 0.0, 200, 5000, rng)


def test_the_last_generation_grows_until_it_is_worth_enough(rng):
    assert abc.sequential(normal_mean, PRIORS, 0.1, 100, 10**6, rng, least_ess=1000).ess >= 1000
