"""The renewal equation, run on from a fit under several policies at once, with the same random draws for each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.scenarios import chance
from rtflow.scenarios.care import Care, Ledger
from rtflow.scenarios.policy import Trigger

DRIFT_DAYS = 21  # R's drift keeps 1/e of itself after so long. As a random walk, a few runs would decide every mean.
STEERED_DAYS = 28


@dataclass(frozen=True)
class Start:
    """Where the fit leaves the epidemic. `doubt`, `drift` and `level_doubt` are sds of logs: of R, and of the level.

    Over `STEERED_DAYS`, ln R moves by `turn` in a straight line. It then stays.
    """

    past: Array  # the daily counts as the fit judged them
    momentum: Array  # of the last days' local and imported cases
    infections: Array  # on the last days, as far back as the delay reaches
    weights: Array
    delay: Array
    imports: float  # a day
    dispersion: float
    left: float  # the people who can still be counted, or infinity
    log_r: float
    doubt: float
    drift: float
    level_doubt: float
    log_level: float = 0.0
    turn: float = 0.0


class Plan(NamedTuple):
    """A policy's factor on each day, and the triggers that replace it while they are on."""

    factor: Array
    triggers: Sequence[Trigger] = ()


@dataclass(frozen=True)
class Draws:
    """Standard normals: two for each run, and three for each day of each. Runs come in mirrored pairs."""

    once: Array
    daily: Array = field(repr=False)

    @classmethod
    def of(cls, runs: int, days: int, rng: np.random.Generator) -> "Draws":
        half = -(-runs // 2)
        # What decides a whole run is spread evenly over its distribution, which steadies the limits.
        once = special.ndtri((rng.permuted(np.tile(np.arange(runs), (2, 1)), axis=1) + 0.5) / runs)
        daily = rng.standard_normal((days, 3, half))
        return cls(once, np.concatenate([daily, -daily], axis=-1)[..., :runs])


def simulate(
    start: Start, plans: Sequence[Plan], care: Care, draws: Draws | None, rng: np.random.Generator, counted: bool = True
) -> dict[str, Array]:
    """Each outcome as (policy, run, day), and `active`, whether a trigger was on.

    Without draws there is one run, of expected values. Unless they are `counted`, the cases shown are expected ones.
    """
    days, z = len(plans[0].factor), draws or Draws(np.zeros((2, 1)), np.zeros((len(plans[0].factor), 3, 1)))
    shape, kept = (len(plans), z.once.shape[1], days), np.exp(-1 / DRIFT_DAYS)
    level = np.exp(start.log_level + start.level_doubt * z.once[1])[:, None]
    ledger, switches = Ledger(care, start.past, shape, rng), _Switches(plans, shape)
    lags = len(start.delay)
    infections = np.zeros((*shape[:2], lags + days))
    infections[..., :lags] = level * start.infections
    remaining, drift = np.full(shape[:2], max(start.left, 0), dtype=float), np.zeros(shape[1])

    def advance(day: int, infectiousness: Array) -> Array:
        drift[:] = kept * drift + np.sqrt(1 - kept**2) * start.drift * z.daily[day, 0]
        log_r = start.log_r + start.turn * min((day + 1) / STEERED_DAYS, 1) + start.doubt * z.once[0] + drift
        susceptible = remaining / max(start.left, 1) if np.isfinite(start.left) else 1.0
        mean = np.exp(log_r) * switches.factors(day, ledger) * susceptible * infectiousness
        mean = np.minimum(mean, np.minimum(remaining, renewal.MAX_CASES))
        new = np.minimum(chance.poisson(mean, z.daily[day, 1]), remaining) if draws else mean
        remaining[:] -= new
        infections[..., lags + day] = new if counted else mean
        ledger.add(day, infections[..., day + 1 : lags + day + 1] @ start.delay[::-1])
        return chance.momentum(new + start.imports, start.dispersion, z.daily[day, 2]) if draws else new + start.imports

    renewal.project(
        np.broadcast_to(level * start.momentum, (*shape[:2], len(start.momentum))), start.weights, days, advance
    )
    return ledger.ahead() | {"active": switches.active}


class _Switches:
    """The state of every trigger in every run."""

    def __init__(self, plans: Sequence[Plan], shape: tuple[int, int, int]) -> None:
        self._plans, self.active = plans, np.zeros(shape, dtype=bool)
        self._on = [np.zeros((len(plan.triggers), shape[1]), dtype=bool) for plan in plans]

    def factors(self, day: int, ledger: Ledger) -> Array:
        """As (policy, run)."""
        found = np.empty(self.active.shape[:2])
        for at, plan in enumerate(self._plans):
            found[at] = plan.factor[day]
            for trigger, on in zip(plan.triggers, self._on[at], strict=True):
                seen = ledger.before(day, trigger.outcome)[at]
                on[:] = trigger.allowed[day] & np.where(on, seen >= trigger.below, seen >= trigger.above)
                found[at, on] = trigger.value[day]
                self.active[at, :, day] |= on
        return found
