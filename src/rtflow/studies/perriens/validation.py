"""Synthetic validation: the moments of Appendices A and B, and recovery of a known epidemic."""

from collections.abc import Iterator

import numpy as np

from rtflow.core.diagnostics import Check
from rtflow.core.seeds import generator
from rtflow.core.summary import pooled, quantiles
from rtflow.core.types import Settings
from rtflow.models.state_space import process
from rtflow.models.state_space.nuts import StateSpaceSampler

# R0 and γ lie well away from their priors' medians, 1.23 and 0.14.
TRUTH = {"R0": 1.6, "gamma": 0.07, "beta": 0.112, "kappa": 150_000.0, "lambda_I": 25_000.0, "lambda_R": 25_000.0}
FIRST_STATE = np.array([[0.975, 0.02, 0.005]])


def moments(seed: int, runs: int = 200_000) -> Iterator[Check]:
    rng, mean, precision = generator(seed, "perriens", "moments"), np.array([0.7, 0.2, 0.1]), np.full(runs, 30.0)
    seen = process.observe(np.full(runs, 0.2), precision, rng)
    yield Check("Appendix A: relative error of the mean", abs(seen.mean() / 0.2 - 1), high=0.01)
    yield Check("Appendix A: relative error of the variance", abs(seen.var() / (0.2 * 0.8 / 31) - 1), high=0.02)
    states, covariance = (
        process.advance(np.tile(mean, (runs, 1)), precision, rng),
        (np.diag(mean) - np.outer(mean, mean)) / 31,
    )
    yield Check("Appendix B: relative error of the mean", np.abs(states.mean(axis=0) / mean - 1).max(), high=0.01)
    yield Check(
        "Appendix B: relative error of the covariance", np.abs(np.cov(states.T) / covariance - 1).max(), high=0.06
    )


def recovery(weeks: int, priors: Settings, repeats: int, seed: int) -> Iterator[Check]:
    sampler, policy = StateSpaceSampler(weeks, priors), np.interp(np.arange(weeks), [0, weeks], [1.0, 0.5])
    distances: dict[str, list[float]] = {"R0": [], "gamma": []}
    narrowing, inside = [], []
    for repeat in range(repeats):
        rng = generator(seed, "perriens", "recovery", repeat)
        true = process.simulate(FIRST_STATE, {name: np.array([value]) for name, value in TRUTH.items()}, policy, rng)
        draws = sampler.fit(true["Y_I"][0], true["Y_R"][0], policy, rng, chains=2, draws=500, warmup=400).draws
        for name, found in distances.items():
            found.append(abs(draws[name].mean() - TRUTH[name]) / draws[name].std())
        narrowing.append(np.log(draws["gamma"]).std() / np.sqrt(priors["gamma"][1]))
        low, high = quantiles(pooled(draws["theta"])[:, 1:, 1:], [0.025, 0.975])
        inside.append(((low <= true["theta"][0, :, 1:]) & (true["theta"][0, :, 1:] <= high)).mean())
    for name, found in distances.items():
        yield Check(f"{name}: largest distance from the truth, in sd", max(found), high=4)
    yield Check("gamma: posterior sd over the prior's, in logs", max(narrowing), high=0.2)
    yield Check("share of the latent path inside its 95% band", float(np.mean(inside)), low=0.8)
