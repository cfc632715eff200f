"""Synthetic validation: the moments of Appendices A and B, and the ranks of many known truths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rtflow.core.diagnostics import FEWEST_TRUTHS, Check, rank_checks, rank_of
from rtflow.core.seeds import generator
from rtflow.core.types import Array, Settings
from rtflow.models.state_space import model, process

WEEKS = 24
DIED_OUT = 1e-4  # of the population, in a week
FIRST_STATE = np.array([[0.98, 0.015, 0.005]])
# The thesis's prior puts κ near 200,000, where the data put it near 7,000. So truths are drawn, and fitted, with
# priors around what the data give.
NEAR_THE_FIT = {"kappa": [6, 6 / 7000], "lambda_I": [4, 4 / 17_000], "lambda_R": [4, 4 / 17_000]}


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


def recovery(priors: Settings, truths: int, seed: int) -> Iterator[Check]:
    """Simulation-based calibration of every parameter, and of the last week's infected share."""
    priors, policy = {**priors, **NEAR_THE_FIT}, np.linspace(1, 0.7, WEEKS)
    ranks: dict[str, list[float]] = defaultdict(list)
    for repeat in range(max(truths, FEWEST_TRUTHS)):
        rng = generator(seed, "perriens", "recovery", repeat)
        truth, path = _epidemic(priors, policy, rng)
        draws = model.fit(path["Y_I"][0], path["Y_R"][0], policy, priors, rng, chains=1, draws=400, warmup=300).draws
        for name, value in truth.items():
            ranks[name].append(float(rank_of(value, draws[name][0])))
        ranks["the last state"].append(float(rank_of(path["theta"][0, -1, 1], draws["theta"][0, :, -1, 1])))
    for name, each in ranks.items():
        yield from rank_checks(name, np.array(each))


def _epidemic(priors: Settings, policy: Array, rng: np.random.Generator) -> tuple[dict[str, float], dict[str, Array]]:
    """Parameters from the priors, and their weeks. One that dies out is drawn again, since no model takes zeros."""
    while True:
        truth = {name: rng.lognormal(priors[name][0], priors[name][1] ** 0.5) for name in ("R0", "gamma")}
        truth |= {name: rng.gamma(priors[name][0], 1 / priors[name][1]) for name in NEAR_THE_FIT}
        values = {name: np.array([value]) for name, value in (truth | {"beta": truth["R0"] * truth["gamma"]}).items()}
        path = process.simulate(FIRST_STATE, values, policy, rng)
        if min(path["Y_I"].min(), path["Y_R"].min()) > DIED_OUT:
            return truth, path
