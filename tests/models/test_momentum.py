import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rtflow.models.momentum import one_day, sampler
from rtflow.models.momentum.model import Model, simulate
from rtflow.studies.johnson import fits


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("k", [0.01, 0.5, 10])
@pytest.mark.parametrize("counts", [[30, 41, 28, 50], [2, 0, 1, 1], [0, 0, 0, 0]])
def test_sampler_agrees_with_the_one_day_posterior(counts, k, paper, rng):
    model, counts = Model(np.ones(1), k, window=3, prior_shape=6, prior_scale=8), np.array(counts, float)
    mean, sd = one_day.moments(model, counts)
    draws = sampler.sample(model, counts[None], rng, draws=60_000, thin=10, paper=paper).r
    assert abs(draws.mean() - mean) < 0.05 * sd
    assert draws.std() == pytest.approx(sd, rel=0.06)


def test_means_match_the_reference(shared, config, rng):
    models = fits.models(config["johnson"])
    assert models["cori"].weights == pytest.approx(
        pd.read_csv(shared / "reference/johnson/weights.csv")["weight"].to_numpy()
    )
    for row in pd.read_csv(shared / "reference/johnson/windows.csv").itertuples():
        counts = np.array(row.counts26.split(), float)
        r = fits.fit(models[row.model], counts[None], {"short_chains": {"draws": 20_000}}, rng).r
        assert r.mean() == pytest.approx(row.mean, rel=0.03 if counts.sum() < 200 else 0.01)


def test_closed_form_is_the_beta_prior_times_the_negative_binomial():
    model, counts, r = Model(np.ones(1), 0.1, 3), np.array([5.0, 9, 4, 12]), np.array([0.8, 1.5, 3.0])
    assert one_day.beta_prior(model) == pytest.approx((71.63, 3.755), rel=1e-3)
    likelihood = stats.nbinom.pmf(counts[1:, None], 0.1 * counts[:-1, None], 0.1 / (r + 0.1)).prod(axis=0)
    ratio = one_day.posterior(model, counts).pdf(r) / one_day.posterior(model, np.zeros(1)).pdf(r) / likelihood
    assert ratio == pytest.approx(ratio[0])
    exact, normal = one_day.posterior(model, 1000 * counts), one_day.normal_approximation(model, 1000 * counts)
    assert normal.stats() == pytest.approx(exact.stats(), rel=0.01)


def test_offspring_are_negative_binomial(rng):
    counts, _ = simulate(np.full((200_000, 1), 10.0), 2.0, np.ones(1), 0.5, 2, rng)
    assert (counts[:, 1].mean(), counts[:, 1].var()) == pytest.approx((20, 10 * (2 + 4 / 0.5) + 4 * 10), rel=0.02)
