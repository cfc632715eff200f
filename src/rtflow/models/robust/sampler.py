"""The tuned sampler for eqs. 8 and 12. docs/models.md explains its design."""

import numpy as np

from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array
from rtflow.models.robust.block import SCRATCH_ROWS, recentre, update_block
from rtflow.models.robust.local import slide_hats, update_lone_intensities
from rtflow.models.robust.problem import Draws, Path, Problem
from rtflow.models.robust.state import State, outlier, update_penalties, update_precisions

RELAX = 0.9  # Over-relaxation turns the Gibbs random walk into a steady drift.
FRESH_EVERY = 8  # Sweeps between plain draws, at which λ is updated too.
SWEEPS_A_DRAW = 8
WARMUP_ROUNDS = 8


def sample(
    problem: Problem, start: Path, rng: np.random.Generator, chains: int = 4, draws: int = 2000, warmup: int = 400
) -> Draws:
    """Run independent chains from `start`, which should be the MAP of eq. 8."""
    return Draws.of_chains([_Chain(problem, start, stream).warm(warmup).run(draws) for stream in rng.spawn(chains)])


def trace(problem: Problem, start: Path, rng: np.random.Generator, sweeps: Array) -> tuple[Array, Array, Array]:
    """One chain's states after each of the given numbers of sweeps, tuning as it goes."""
    return _Chain(problem, start, rng).advance(sweeps, tune=True)[:3]


class _Chain:
    def __init__(self, problem: Problem, start: Path, rng: np.random.Generator) -> None:
        days = len(problem.counts)
        self.problem, self.rng, self.local = problem, rng, False
        self.state = State(
            np.array(problem.counts, dtype=float),
            np.array(problem.infectiousness, dtype=float),
            problem.with_earlier(start.r),
            np.maximum(start.r * problem.infectiousness + start.outliers, 1e-6),
            problem.penalties,
            np.concatenate([np.ones(days), np.zeros(2)]),
            np.ones(days),
            np.zeros(days),
        )

    def advance(self, stops: Array, tune: bool) -> tuple[Array, Array, Array, float]:
        shapes, means = self.problem.prior_shapes, self.problem.penalties
        return _run(self.state, shapes, means, stops.astype(np.int64), tune, self.local, self.rng)

    def warm(self, draws: int) -> "_Chain":
        """Tune the centres, and switch to local moves if the whole series is too often refused."""
        stops = SWEEPS_A_DRAW * np.arange(1, max(draws // WARMUP_ROUNDS, 1) + 1)
        for round_ in range(WARMUP_ROUNDS):
            r, outliers, _, accepted = self.advance(stops, tune=round_ < WARMUP_ROUNDS // 2)
            centre = self.state.centre
            centre[centre > 0] = (r * self.problem.infectiousness + outliers).mean(axis=0)[centre > 0]
            self.local |= accepted < 0.6
        return self

    def run(self, draws: int) -> tuple[Array, Array, Array]:
        return self.advance(SWEEPS_A_DRAW * np.arange(1, draws + 1), tune=False)[:3]


@helper
def _update_blocks(state: State, length: int, relax: float, scratch: Array, rng: np.random.Generator) -> bool:
    """Update the series in blocks of `length` days, at a random offset. True if all were accepted."""
    days, accepted = len(state.counts), True
    for first in range(-int(rng.random() * length) if length < days else 0, days, length):
        accepted &= update_block(state, max(first, 0), min(first + length, days), relax, scratch, rng)
    return accepted


@kernel
def _run(
    state: State,
    prior_shapes: Array,
    prior_means: Array,
    stops: Array,
    tune: bool,
    local: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array, Array, float]:
    """R, O and λ after each number of sweeps in `stops`, and the share of whole-series moves accepted."""
    days = len(state.counts)
    r, outliers, penalties = np.empty((len(stops), days)), np.empty((len(stops), days)), np.empty((len(stops), 2))
    scratch = np.zeros((SCRATCH_ROWS, days + 4))
    accepted = kept = 0
    for sweep in range(stops[-1]):
        fresh = sweep % (4 if local else FRESH_EVERY) == 0 or (tune and sweep < FRESH_EVERY)
        if fresh and local:
            slide_hats(state, rng)
        if fresh and prior_shapes[0] > 0.0:
            update_penalties(state, prior_shapes, prior_means, rng)
        relax = 0.0 if fresh else RELAX
        update_precisions(state, relax, rng)
        if tune and fresh:
            recentre(state)
        update_lone_intensities(state, rng)
        length = 8 if local else days
        while True:
            accepted += _update_blocks(state, length, relax, scratch, rng)
            if length >= days:
                break
            length *= 4
        if sweep + 1 == stops[kept]:
            for day in range(days):
                r[kept, day], outliers[kept, day] = state.r[day + 2], outlier(state, day)
            penalties[kept, 0], penalties[kept, 1] = state.penalties[0], state.penalties[1]
            kept += 1
    return r, outliers, penalties, accepted / stops[-1]
