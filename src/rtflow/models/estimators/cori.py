"""EpiEstim's estimator. Its first window starts on the second day, as EpiEstim's does."""

import numpy as np

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.models import cori
from rtflow.models.estimators.interface import Result, Task, daily_counts, filled_days, poisson_forecast

WINDOW = 7


def window_totals(task: Task) -> tuple[Array, Array, Array]:
    """All cases by day, then each window's local cases and infectiousness. Missing days add to neither."""
    window = task.window or WINDOW
    local, cases = daily_counts(task.series, window + 1)
    infectiousness = renewal.infectiousness(cases, task.weights) * ~np.isnan(local)
    return cases, *(cori.window_sums(values, window)[window:] for values in (np.nan_to_num(local), infectiousness))  # type: ignore[return-value]


def estimate(task: Task, rng: np.random.Generator) -> Result:
    window, (cases, local, infectiousness) = task.window or WINDOW, window_totals(task)
    posterior = cori.posterior(local, infectiousness, window=1)
    latest = rng.standard_gamma(posterior.shape[-1], task.draws) / posterior.rate[-1]
    return Result(
        window,
        posterior,
        window,
        flags=filled_days(task.series, window, window),
        **poisson_forecast(task, cases, latest, rng),
    )
