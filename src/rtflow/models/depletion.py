"""Champredon (2020): a stochastic renewal equation that runs out of susceptibles, with a severity cascade.

λ, here `reduction`, is the share of transmission that an intervention removes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array

PARAMETERS = ("R0", "alpha", "reduction", "rho", "d", "epsilon")
OUTCOMES = ("infections", "cases", "admissions", "critical", "deaths")
INFECTIONS, CASES, ADMISSIONS, CRITICAL, DEATHS = range(5)
FLOOR = 0.1  # No mean of the cascade is below this.


@dataclass(frozen=True)
class Model:
    """Everything that is not fitted."""

    weights: Array
    susceptible: float  # before any reported case
    reported: float  # all cases reported so far, whose infections are taken off N
    seed_cases: Array  # the first days, whose infections are Poisson(cases / ρ)
    behaviour: Callable[[float], Array]  # B_t on each day, given the transmission that remains, 1 - λ
    dispersion: float  # φ: infections have variance (1 + φ) times their mean
    report_cv: float
    admitted: float  # h
    critical: float  # k

    def simulate(self, parameters: Array, days: int, rng: np.random.Generator, earlier: Array | None = None) -> Array:
        """Paths as (run, outcome, day), for parameters as (run, parameter). They continue `earlier` paths."""
        paths, first = np.empty((len(parameters), len(OUTCOMES), days)), 0 if earlier is None else earlier.shape[-1]
        if earlier is not None:
            paths[..., :first] = earlier
        # Every policy piece is linear in its value, so two evaluations give B_t for any λ.
        behaviour = np.array([self.behaviour(0.0)[:days], self.behaviour(1.0)[:days]])
        population, noise = (
            (float(self.susceptible), float(self.reported)),
            (float(self.dispersion), float(self.report_cv)),
        )
        ratios, seed_cases = (float(self.admitted), float(self.critical)), np.asarray(self.seed_cases, float)
        _simulate(paths, first, parameters, behaviour, seed_cases, self.weights, *population, *noise, *ratios, rng)
        return paths


def distance(paths: Array, observed: dict[int, Array], first: int, last_case_day: int | None = None) -> Array:
    """For each observed outcome, the Euclidean error from day `first` (counting from 0) over its total; summed."""
    total = np.zeros(len(paths))
    for outcome, counts in observed.items():
        days = slice(first, last_case_day if outcome == CASES else None)
        errors = paths[:, outcome, days] - counts[days]
        total += np.sqrt(np.vecdot(errors, errors)) / max(counts.sum(), 1)
    return total


@helper
def _poisson(mean: float, rng: np.random.Generator) -> float:
    """A Poisson count. Small means, the usual case, need only one uniform."""
    if mean > 20.0:
        return float(rng.poisson(mean))
    mass, left, count = math.exp(-mean), rng.random(), 0.0
    while left > mass > 0.0:
        left -= mass
        count += 1.0
        mass *= mean / count
    return count


@kernel
def _simulate(
    paths: Array,
    first: int,
    parameters: Array,
    behaviour: Array,
    seed_cases: Array,
    weights: Array,
    population: float,
    reported: float,
    dispersion: float,
    report_cv: float,
    admitted: float,
    critical: float,
    rng: np.random.Generator,
) -> None:
    for run in range(len(paths)):
        r0, alpha, reduction = parameters[run, 0], parameters[run, 1], parameters[run, 2]
        rho, fatality, trend = parameters[run, 3], parameters[run, 4], parameters[run, 5]
        path, size = paths[run], max(population - reported / rho, 1.0)
        susceptible, drift = max(size - path[INFECTIONS, :first].sum(), 0.0), math.exp(trend)
        fatality *= drift**first
        for day in range(first, paths.shape[2]):
            if day < len(seed_cases):
                infections = _poisson(seed_cases[day] / rho, rng)
            else:  # Eqs. 5 and 6.
                infectiousness = 0.0
                for lag in range(1, min(len(weights), day) + 1):
                    infectiousness += weights[lag - 1] * path[INFECTIONS, day - lag]
                contact = behaviour[1, day] + reduction * (behaviour[0, day] - behaviour[1, day])
                mean = min((susceptible / size) ** (1.0 + alpha) * r0 * contact * infectiousness, susceptible)
                infections = rng.standard_gamma(mean / (1.0 + dispersion)) * (1.0 + dispersion)
            infections = min(infections, susceptible)
            susceptible -= infections
            fatality *= drift
            path[INFECTIONS, day] = infections  # Then eqs. 1 to 4.
            path[CASES, day] = rho * infections * report_cv**2 * rng.standard_gamma(report_cv**-2)
            path[ADMISSIONS, day] = _poisson(max(admitted * path[CASES, day], FLOOR), rng)
            path[CRITICAL, day] = _poisson(max(critical * path[ADMISSIONS, day], FLOOR), rng)
            path[DEATHS, day] = _poisson(max(fatality * path[CRITICAL, day], FLOOR), rng)
