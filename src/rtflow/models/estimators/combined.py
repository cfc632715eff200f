"""The combined model, with its forecast."""

import numpy as np

from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.models.combined import forecast, laplace, rhythm
from rtflow.models.combined.model import Model
from rtflow.models.combined.recent import recent
from rtflow.models.combined.terms import LOG_R
from rtflow.models.estimators.interface import Result, Task, require_days

LONGEST_DELAY = 90


def model_of(task: Task) -> Model:
    series, weights = rhythm.without_long_reports(task.series), generation.trimmed(task.weights)
    require_days(series, max(8, 3 * int(np.median(series.length))))
    delay = np.ones(1) if task.delay is None else generation.trimmed(task.delay)
    if max(len(weights), len(delay)) > LONGEST_DELAY:
        raise InputError(f"it takes generation times and delays of up to {LONGEST_DELAY} days.")
    return Model(rhythm.with_backlogs(rhythm.over_absent_days(series)), task.days, weights, delay, task.dispersion)


def estimate(task: Task, rng: np.random.Generator) -> Result:
    model = model_of(task)
    fit, series = laplace.fit(model, rng, task.draws), model.series
    r, report = np.exp(fit.states[:, model.lead :, LOG_R]), model.report_of_day()
    odd, given = (
        fit.tuning.trust < 0.5,
        np.append(task.series.length, 0)[np.searchsorted(task.series.last, series.last)],
    )
    # A day's infections are partly known until nine in ten of them would have been reported.
    waited = np.arange(model.days)[::-1] - (model.days - series.days)
    flags = {
        "too_little_information": np.arange(model.days) >= series.days + rhythm.LONGEST_RHYTHM,
        "outlier": np.append(odd, False)[report],
        "backlog": np.append(series.length > given, False)[report],
        "partly_known": (waited < generation.lag_covering(model.delay, 0.9) - 1) & (task.delay is not None),
        "unconverged": np.full(model.days, not fit.converged),
    }
    outliers = dict(zip(series.last[odd].tolist(), fit.expected[odd].tolist(), strict=True))
    ahead = (
        forecast.draws(recent(task.series, model, fit), task.horizon, task.draws, rng) if task.horizon else (None, None)
    )
    return Result(0, r, 7, ahead[0], ahead[1], flags, outliers)
