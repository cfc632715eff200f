"""Possible histories of infection, from reports and the delay between the two."""

from collections.abc import Iterator

import numpy as np

from rtflow.core.seeds import generator
from rtflow.core.types import Array


def as_known(reports: Array, delay: Array, histories: int, seed: int, region: str) -> Iterator[Array]:
    """After each day's reports, the infections reported so far, as (history, day of infection).

    Each case moves back by its own delay; `delay[0]` is the chance of none. Each day has its own random
    stream, so later reports cannot change what was known before. The array is reused: copy it to keep it.
    """
    lead = len(delay) - 1
    infections = np.zeros((histories, lead + len(reports)))
    for day, count in enumerate(reports):
        moved = generator(seed, "histories", region, day).multinomial(round(count), delay, histories)
        infections[:, day : day + lead + 1] += moved[:, ::-1]
        yield infections[:, lead : lead + day + 1]


def topped_up(known: Array, delay: Array, rng: np.random.Generator) -> Array:
    """Correct for right truncation: drop days under half reported, and add the others' unreported cases."""
    reported = np.ones(known.shape[1])
    reported[-len(delay) :] = delay.cumsum()[::-1].clip(max=1)[-len(reported) :]
    kept, share = known[:, reported >= 0.5], reported[reported >= 0.5]
    return kept + rng.poisson(rng.standard_gamma(kept) * (1 - share) / share)  # A negative binomial.


def reported_in_last(infections: Array, delay: Array, days: int, rng: np.random.Generator) -> Array:
    """How many of each row's infections are reported in its last `days` days."""
    chance = np.convolve(delay, np.ones(days))[::-1][-infections.shape[-1] :].clip(max=1)
    return rng.binomial(infections[..., -len(chance) :].astype(np.int64), chance).sum(axis=-1)
