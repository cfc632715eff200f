"""Making the runs without a policy agree with the forecast, which knows how waves turn and how far forecasts miss."""

from dataclasses import replace

import numpy as np

from rtflow.core.summary import quantiles
from rtflow.core.types import Array
from rtflow.scenarios.care import Care
from rtflow.scenarios.runs import Draws, Plan, Start, simulate

LEVELS = (0.05, 0.5, 0.95)
MOVED = ("log_level", "log_r", "turn")
# A move of 1 in each costs as much as missing one week's log by so much. The level gives way most easily.
STIFFNESS = np.array([0.1, 0.2, 0.1])
STEPS, NUDGE = 3, 0.01
FEWEST_CASES = 20  # a week. With fewer, many runs die out, and raising their median would make the rest explode.
WIDEST = 3.0  # The doubt in R and its drift are stretched by no more.
NARROWEST = 0.6  # Nor are they cut to less. With few cases, chance alone fills the forecast's interval.


def steered(start: Start, guide: Array, draws: Draws, rng: np.random.Generator) -> Start:
    """`guide` has the forecast's weekly totals at `LEVELS`, as (level, week)."""
    wanted = np.log1p(guide)
    start = _as_wide(_through(start, wanted[1], rng), wanted[2] - wanted[0], draws, rng)
    if guide[1].min() < FEWEST_CASES:
        return start
    # Chance puts the median run under the expected one.
    expected, median = _weeks(start, len(wanted[1]), None, rng)[1], _weeks(start, len(wanted[1]), draws, rng)[1]
    return _through(start, wanted[1] + (expected - median).clip(-0.5, 0.5), rng)


def _weeks(start: Start, weeks: int, draws: Draws | None, rng: np.random.Generator) -> Array:
    """The logs of the weekly totals at `LEVELS`, with no policy."""
    cases = simulate(start, [Plan(np.ones(7 * weeks))], Care(), draws, rng)["cases"][0]
    return quantiles(np.log1p(cases.reshape(len(cases), weeks, 7).sum(axis=2)), LEVELS)


def _through(start: Start, wanted: Array, rng: np.random.Generator) -> Start:
    """With the level, R and its turn moved so that the expected weeks are near those `wanted`, by Gauss-Newton."""

    def moved(by: Array) -> Start:
        return replace(start, **{name: getattr(start, name) + each for name, each in zip(MOVED, by, strict=True)})

    def logs(by: Array) -> Array:
        return _weeks(moved(by), len(wanted), None, rng)[1]

    by = np.zeros(len(MOVED))
    slopes = (np.array([logs(each) for each in NUDGE * np.eye(len(by))]) - logs(by)) / NUDGE
    for _ in range(STEPS):
        pull = slopes @ (wanted - logs(by)) - STIFFNESS**2 * by
        by += np.linalg.solve(slopes @ slopes.T + np.diag(STIFFNESS**2), pull).clip(-1, 1)
    return moved(by)


def _as_wide(start: Start, widths: Array, draws: Draws, rng: np.random.Generator) -> Start:
    """With the doubts in the level and in R set so that the first and last weeks' intervals have these `widths`."""

    def squared(**doubts: float) -> Array:
        sure = replace(start, level_doubt=0.0, doubt=0.0, drift=0.0)
        low, _, high = _weeks(replace(sure, **doubts), len(widths), draws, rng)  # type: ignore[arg-type]
        return (high - low)[[0, -1]] ** 2

    by_chance, width = squared(), np.ptp(quantiles(draws.once[1], LEVELS))
    by_r, wanted = squared(doubt=start.doubt, drift=start.drift) - by_chance, widths[[0, -1]] ** 2 - by_chance
    stretch = np.clip((wanted[1] - wanted[0]) / max(by_r[1] - by_r[0], 1e-9), NARROWEST**2, WIDEST**2)
    if len(widths) == 1:  # One week says nothing of how the doubt grows.
        stretch = 1.0
    level_doubt = np.sqrt(max(wanted[0] - stretch * by_r[0], 0)) / width
    scale = float(np.sqrt(stretch))
    return replace(start, level_doubt=float(level_doubt), doubt=scale * start.doubt, drift=scale * start.drift)
