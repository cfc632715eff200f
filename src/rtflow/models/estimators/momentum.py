"""Johnson et al.'s estimator, in sliding windows."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtflow.core import generation
from rtflow.core.diagnostics import convergence
from rtflow.core.types import Array
from rtflow.models.estimators.interface import ENOUGH_CASES, Result, Task, daily_counts, filled_days, forecast_fields
from rtflow.models.momentum import sampler
from rtflow.models.momentum.model import Draws, Model, simulate

WINDOW, DISPERSION, CHAINS, DRAWS = 13, 0.072, 4, 400
THIN, THIN_AGAIN = 2, 12


def _fits(model: Model, counts: Array, local: Array, rng: np.random.Generator) -> Iterator[tuple[Draws, bool]]:
    """Each window's chains, and whether they failed to converge even when run again for longer."""

    def sample(rows: slice, thin: int) -> Draws:
        spans, observed = (each[rows].repeat(CHAINS, axis=0) for each in (counts, local))
        return sampler.sample(model, spans, rng, DRAWS, thin=thin, local=observed)

    at_once = sampler.SIDE_BY_SIDE // CHAINS
    for first in range(0, len(counts), at_once):
        together = sample(slice(first, first + at_once), THIN)
        for index in range(len(together.r) // CHAINS):
            chains = slice(CHAINS * index, CHAINS * (index + 1))
            draws = Draws(together.r[chains], together.momentum[chains])
            if failed := bool(convergence({"R": draws.r}).problem):
                draws = sample(slice(first + index, first + index + 1), THIN_AGAIN)
                failed = bool(convergence({"R": draws.r}).problem)
            yield draws, failed


def estimate(task: Task, rng: np.random.Generator) -> Result:
    model = Model(generation.trimmed(task.weights), task.dispersion or DISPERSION, task.window or WINDOW)
    local, cases = daily_counts(task.series, model.window + 1)

    def spans(values: Array) -> Array:
        return sliding_window_view(np.pad(values, (len(model.weights) - 1, 0)), model.span)

    r, unconverged = [], []
    kept = np.linspace(0, CHAINS * DRAWS - 1, task.draws).astype(int)
    for draws, failed in _fits(model, spans(cases), spans(local), rng):
        r.append(draws.r.ravel()[kept])
        unconverged.append(failed)
    forecast = {}
    if task.horizon:
        momentum = draws.momentum.reshape(-1, model.span)[kept]
        ahead = task.days - len(cases) + task.horizon
        forecast = forecast_fields(task, simulate(momentum, r[-1], model.weights, model.dispersion, ahead, rng)[0])
    flags = filled_days(task.series, model.window, model.window) | {"unconverged": np.array(unconverged)}
    enough = max(ENOUGH_CASES, model.prior_shape / model.dispersion)  # Each case counts as k.
    return Result(model.window, np.column_stack(r), model.window, flags=flags, enough_cases=enough, **forecast)
