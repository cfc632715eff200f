"""The models in PyMC against the papers' equations in SciPy. Nothing is compiled but in the slow tests."""

import numpy as np
import pytest
from scipy import special, stats

from rtflow.core import nuts, renewal
from rtflow.models.regional import conjugate, quadrature
from rtflow.models.regional import nuts as regional
from rtflow.models.regional.groups import Groups, anscombe, concentration_of
from rtflow.models.state_space import model as state_space
from rtflow.models.state_space import process


def check(model, centre, by_scipy, rng):
    """Every variable is positive, so points are drawn in logs. Densities may differ by a constant."""
    density = model.compile_fn(model.logp(jacobian=False), inputs=model.value_vars, mode="FAST_COMPILE")
    ours, theirs = [], []
    for _ in range(4):
        values = {name: value * rng.lognormal(0, 0.05, np.shape(value)) for name, value in centre.items()}
        point = {
            model.rvs_to_values[model[name]].name: special.logit(value) if name == "tau" else np.log(value)
            for name, value in values.items()
        }
        ours.append(density(point))
        theirs.append(by_scipy(values))
    assert np.ptp(np.subtract(ours, theirs)) < 1e-4 < np.ptp(theirs)  # PyTensor keeps log(10) in single precision.


@pytest.fixture
def groups(rng):
    counts = rng.poisson(np.outer([60, 40, 25], np.exp(0.05 * np.arange(12)))) * (np.arange(12) >= [[0], [0], [4]])
    return Groups(counts.astype(float), np.array([0.1, 0.3, 0.3, 0.2, 0.1]), 9, True)


@pytest.mark.parametrize("name", regional.MODELS)
def test_the_regional_models(name, groups, rng):
    exact, counts = quadrature.spatial(groups), groups.counts
    data = regional.data_of(name, groups, exact)
    centre = {"tau": exact.mode[0] / 5, "R_others": exact.mode[1:], "unseen": exact.unseen}
    centre |= {"full": {"R_daily": np.ones(counts.shape)}, "dirichlet": {"parts": np.arange(1.0, 6)}}.get(name, {})

    def by_scipy(values):
        r, weights = np.append(5 * values["tau"], values["R_others"]), groups.weights
        contacts = stats.halfcauchy(scale=r[0]) if name == "cauchy" else stats.gamma(2, scale=r[0])
        total = stats.beta.logpdf(values["tau"], 1, 9) + contacts.logpdf(r[1:]).sum()
        total += stats.gamma.logpdf(values["unseen"], 50).sum()
        if name == "dirichlet":
            total += stats.gamma.logpdf(values["parts"], concentration_of(groups.weights)).sum()
            weights = (values["parts"] / np.arange(1, 6))[::-1].cumsum()[::-1] / values["parts"].sum()
        seen = renewal.infectiousness(np.hstack([values["unseen"], counts]), weights)[:, 5:]
        after = -0.5 * (anscombe(counts) - anscombe(values.get("R_daily", r[:, None]) * seen)) ** 2 * groups.counted
        before = -0.5 * (anscombe(counts) - 2) ** 2
        if name == "full":
            after += stats.gamma.logpdf(values["R_daily"], 10 * r[:, None], scale=0.1)
            before += stats.lognorm.logpdf(values["R_daily"], data["stand_in_sigma"], scale=np.exp(data["stand_in_mu"]))
        by_onset = [before[:, :day].sum(axis=1) + after[:, day:].sum(axis=1) for day in range(12)]
        return total + special.logsumexp(by_onset, axis=0).sum()

    check(regional.MODELS[name](data), centre, by_scipy, rng)


def test_the_poisson_hierarchy_matches_its_prior_weighted_by_the_likelihood(rng):
    """So few cases that the shared prior matters."""
    groups = Groups(np.array([[1.0, 1, 0, 2], [2, 3, 5, 4], [1, 0, 0, 0]]), np.array([0.5, 0.5]), 3)
    prior = 2 * rng.beta(1, 3, (400_000, 1)) * np.column_stack([np.ones(400_000), rng.gamma(2, size=(400_000, 2))])
    mean = prior[..., None] * renewal.infectiousness(groups.counts, groups.weights)
    weight = stats.poisson.pmf(groups.counts, mean)[..., 1:].prod(axis=(1, 2))
    draws = conjugate.sample(groups, (100_000,), rng)
    for power in (1, 2):
        assert (draws**power).mean(axis=0) == pytest.approx(np.average(prior**power, 0, weight), rel=0.03)


def test_the_state_space_model(config, rng):
    priors, policy = config["perriens"]["priors"], np.linspace(1, 0.4, 6)
    seen = rng.uniform(0.002, 0.004, (6, 2))

    def by_scipy(values):
        theta = np.insert(values["odds"], 0, 1, axis=1) / (1 + values["odds"].sum(axis=1, keepdims=True))
        total = 3 * np.log(theta[:, 0]).sum()  # The Jacobian of the odds.
        for name in ("R0", "gamma"):
            total += stats.lognorm.logpdf(values[name], priors[name][1] ** 0.5, scale=np.exp(priors[name][0]))
        for name in ("kappa", "lambda_I", "lambda_R"):
            total += stats.gamma.logpdf(values[name], priors[name][0], scale=1 / priors[name][1])
        total += stats.dirichlet.logpdf(theta[0], priors["first_state"] * np.append(1 - seen[0].sum(), seen[0]))
        means = process.expected(theta[:-1], {"beta": values["R0"] * values["gamma"], **values}, policy)
        total += sum(map(stats.dirichlet.logpdf, theta[1:], values["kappa"] * means))
        precision = np.array([values["lambda_I"], values["lambda_R"]])
        return total + stats.beta.logpdf(seen, precision * theta[1:, 1:], precision * (1 - theta[1:, 1:])).sum()

    data = state_space.data_of(*seen.T, policy, priors)
    check(state_space.build(data, priors), state_space.starts_of(data, priors), by_scipy, rng)


@pytest.mark.slow
def test_swapped_data_give_their_own_posterior_without_compiling_again(rng):
    built = []

    def build(data):
        built.append(data)
        with nuts.pm.Model() as model:
            nuts.pm.Poisson("cases", nuts.pm.Gamma("rate", 2, 1), observed=nuts.data_variables(data)["seen"])
        return model

    for seen in ([1, 2, 3], [40, 50, 60]):
        fit = nuts.sampler_for(build, {"seen": seen}, {"rate": np.mean(seen)}).sample(rng)
        assert fit.draws["rate"].mean() == pytest.approx((2 + sum(seen)) / 4, rel=0.05)
    assert len(built) == 1


def test_a_failed_fit_is_tried_once_more_longer_and_with_smaller_steps(rng):
    tries = []

    def sample(draws, target_accept):
        tries.append((draws, target_accept))
        return nuts.Fit({"x": rng.normal(size=(4, draws))}, divergences=1)

    assert nuts.extended(sample, {"draws": 20, "target_accept": 0.8}).convergence.flag == "unconverged"
    assert tries == [(20, 0.8), (60, nuts.CAUTIOUS_ACCEPT)]
