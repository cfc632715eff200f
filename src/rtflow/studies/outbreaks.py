"""Simulated outbreaks with a known R_t, and the faults of real reports."""

import numpy as np
import pandas as pd

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.models.momentum.model import draw_momentum

BURN_IN = 30
NOISE = 0.1  # of a day's reports, as a share of their mean
START = "2022-02-07"  # of simulated versions, a Monday


def wavy_r(days: int, rng: np.random.Generator) -> Array:
    """Two waves of random length and size around R = 1."""
    day = np.arange(days)[:, None]
    waves = rng.uniform([0.1, 0.0], [0.3, 0.08]) * np.sin(
        2 * np.pi * (day / rng.uniform([55, 25], [100, 45]) + rng.random(2))
    )
    return np.exp(waves.sum(axis=1))


def stepped_r(days: int, rng: np.random.Generator) -> Array:
    """R that jumps every 20 to 50 days, to the side of 1 that keeps the counts in range."""
    logs = rng.choice([-1, 1]) * np.full(min(int(rng.integers(20, 50)), days // 2), rng.uniform(0.1, 0.4))
    while len(logs) < days:
        logs = np.append(logs, np.full(rng.integers(20, 50), -np.sign(logs.sum()) * rng.uniform(0.1, 0.4)))
    return np.exp(logs[:days])


def ending_r(days: int, rng: np.random.Generator) -> Array:
    """R near 1, then a last wave: 1.3 for a month, and a fall to 0.5 that lasts 3 to 6 weeks."""
    before_fall = days - min(rng.uniform(21, 42), 0.6 * days) - np.arange(days)
    return np.interp(before_fall, [-5, 5, 30, 45], [0.5, 1.3, 1.3, 1.0])


def infections(r: Array, level: float, weights: Array, dispersion: float, rng: np.random.Generator) -> Array:
    """Johnson's momentum process, whose expected path has a geometric mean of `level` a day."""
    r = np.concatenate([np.full(BURN_IN, r[0]), r])
    shape = renewal.project(np.ones(len(weights)), weights, len(r), lambda day, phi: r[day] * phi)
    counts = np.zeros(len(r))

    def advance(day: int, momentum: Array) -> Array:
        counts[day] = renewal.poisson(r[day] * momentum, rng)
        return draw_momentum(counts[day], 1.0, dispersion, rng)

    renewal.project(np.full(len(weights), level / np.exp(np.log(shape[BURN_IN:]).mean())), weights, len(r), advance)
    return counts[BURN_IN:]


def reports(infected: Array, rng: np.random.Generator) -> Array:
    """Reports with weekday effects and noise. About monthly, a backlog holds cases back, and a spike adds old ones."""
    days = len(infected)
    effects = np.roll([1.15, 1.2, 1.15, 1.1, 1.05, 0.75, 0.6], rng.integers(7))[np.arange(days) % 7]
    counts = rng.poisson(infected * effects * rng.gamma(NOISE**-2, NOISE**2, days)).astype(float)
    for day in rng.choice(days - 3, days // 30, replace=False):
        length, held = rng.integers(1, 4), rng.choice([1.0, 0.7])
        late = np.rint(held * counts[day : day + length])
        counts[day : day + length] -= late
        counts[day + length] += late.sum()
    spikes = rng.choice(days, days // 45, replace=False)
    counts[spikes] = np.rint(counts[spikes] * rng.uniform(2.5, 6, len(spikes)))
    return counts


def versions(final: Array, delays: Array, rng: np.random.Generator) -> pd.DataFrame:
    """Each day's count as it fills in, up to the last day: a row for its first report, and one for each change.

    `delays` are the weights of each day's delays, as (day, lag). Weekends bring under a third of the usual reports.
    """
    day, lag = np.indices(delays.shape)
    dates = np.array(START, dtype="datetime64[D]") + day
    weights = delays * np.where(np.is_busday(dates + lag), 1, 0.3)
    added = rng.multinomial(final.astype(int), weights / weights.sum(axis=1, keepdims=True))
    listed = ((added > 0) | (lag == 0)) & (day + lag < len(final))
    return pd.DataFrame({"date": dates[listed], "as_of": (dates + lag)[listed], "count": added.cumsum(axis=1)[listed]})
