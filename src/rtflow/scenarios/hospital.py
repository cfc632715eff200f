"""From cases to admissions, intensive care, deaths and beds in use (Donnat and Holmes, eq. 6).

Everything is drawn as counts, never patient by patient, so the cost does not grow with the epidemic.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array, Settings

OUTCOMES = ("admissions", "beds", "icu_beds", "deaths")
STAYS = ("ward", "icu", "to_death")


def age_weighted(shares: Sequence[float] | Array, settings: Settings) -> Array:
    """The percentages of cases who are admitted, need intensive care and die, in a population with these age shares."""
    rates = np.array([settings[f"{outcome}_pct"] for outcome in ("admission", "icu", "death")])
    return rates @ np.asarray(shares, dtype=float) / np.sum(shares)


def still_in_bed(mean: float, sd: float) -> Array:
    """The chance of being in bed 0, 1, ... days after admission: a normal stay, floored to whole days and at 0."""
    lags = np.arange(1, math.ceil(mean + 4 * sd))
    return np.concatenate([[1.0], special.ndtr((mean - lags) / sd)])


class Cascade:
    """The cascade of one population over (run, day). Its rates are drawn once, so policies compare fairly.

    Each day has rates of its own, unless they are `steady` through a run.
    """

    def __init__(
        self,
        shares: Sequence[float] | Array,
        settings: Settings,
        shape: tuple[int, int],
        rng: np.random.Generator,
        steady: bool = False,
    ) -> None:
        curves = [still_in_bed(settings["mean_stay"][stay], settings["stay_sd"]) for stay in STAYS]
        longest = 8 * math.ceil(max(map(len, curves)) / 8)
        self._staying = np.array([np.pad(curve, (0, longest - len(curve))) for curve in curves])
        concentration = settings["concentration"]
        size = shape[0], 1 if steady else shape[1], 3
        rates = rng.standard_gamma(concentration * age_weighted(shares, settings), size) / concentration / 100
        rates[..., 1:] /= rates[..., :-1].clip(1e-300)  # Each stage is a share of the one before.
        self._chances = np.broadcast_to(rates, (*shape, 3)).copy()

    def run(self, cases: Array, rng: np.random.Generator) -> dict[str, Array]:
        """Each of `OUTCOMES`, from cases. `beds` includes intensive care."""
        cases = np.broadcast_to(np.rint(cases), self._chances.shape[:2])
        return dict(zip(OUTCOMES, _cascade(cases, self._chances, self._staying, rng), strict=True))


@helper
def _binomial(trials: float, chance: float, rng: np.random.Generator) -> float:
    """Exact at small counts, and normal where the two cannot be told apart."""
    if trials == 0.0 or not chance > 0.0:
        return 0.0
    if chance >= 1.0:
        return trials
    variance = trials * chance * (1.0 - chance)
    if variance > 10.0:
        return min(max(np.rint(trials * chance + math.sqrt(variance) * rng.standard_normal()), 0.0), trials)
    rare = min(chance, 1.0 - chance)
    mass, left, count = math.exp(trials * math.log1p(-rare)), rng.random(), 0.0
    while left > mass > 0.0 and count < trials:
        left -= mass
        mass *= (trials - count) / (count + 1.0) * rare / (1.0 - rare)
        count += 1.0
    return count if chance <= 0.5 else trials - count


@kernel
def _cascade(cases: Array, chances: Array, staying: Array, rng: np.random.Generator) -> Array:
    """Patients leave at the rate that their admission days imply, which keeps the mean of beds in use exact."""
    runs, days = cases.shape
    out = np.zeros((len(OUTCOMES), runs, days))
    for run in range(runs):
        expected, in_bed, arrivals = np.zeros((3, days + staying.shape[1])), np.zeros(3), np.zeros(3)
        for day in range(days):
            admitted = _binomial(cases[run, day], chances[run, day, 0], rng)
            critical = _binomial(admitted, chances[run, day, 1], rng)
            dying = _binomial(critical, chances[run, day, 2], rng)
            arrivals[0], arrivals[1], arrivals[2] = admitted - critical, critical - dying, dying
            for stay in range(3):
                left = 0.0
                if in_bed[stay] > 0.0:
                    left = _binomial(in_bed[stay], 1.0 - expected[stay, day] / expected[stay, day - 1], rng)
                in_bed[stay] += arrivals[stay] - left
                if arrivals[stay] > 0.0:
                    ahead, arrived = expected[stay, day:], arrivals[stay]
                    for lag in range(staying.shape[1]):
                        ahead[lag] += arrived * staying[stay, lag]
            out[0, run, day], out[1, run, day] = admitted, in_bed[0] + in_bed[1] + in_bed[2]
            out[2, run, day], out[3, run, day] = in_bed[1] + in_bed[2], left  # The last to leave are the dead.
    return out
