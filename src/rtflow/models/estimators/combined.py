"""The combined model. The pooled stage forecasts from its state."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from rtflow.core import generation
from rtflow.core.errors import FitError, InputError
from rtflow.core.posteriors import LogNormalPosterior
from rtflow.core.series import LONGEST_PERIOD
from rtflow.models.combined import laplace
from rtflow.models.combined.model import Model
from rtflow.models.combined.observations import Counts, Samples
from rtflow.models.combined.recent import recent
from rtflow.models.estimators.interface import Result, Signal, Task, require_days, require_rhythm

LONGEST_DELAY = 90
FEWEST_REPORTS = 3
FURTHEST_LEAD = 28  # days past the reference date, up to which a signal that leads is followed


def model_of(task: Task) -> Model:
    require_rhythm(task.series)
    series, weights = task.series.without(task.series.length > LONGEST_PERIOD), generation.trimmed(task.weights)
    require_days(series, max(8, 3 * int(np.median(series.length))))
    delay = np.ones(1) if task.delay is None else generation.trimmed(task.delay)
    if max(len(weights), len(delay)) > LONGEST_DELAY:
        raise InputError(f"it takes generation times and delays of up to {LONGEST_DELAY} days.")
    if task.is_sampled and len(series.count) < FEWEST_REPORTS + 1:
        raise InputError(f"it needs {FEWEST_REPORTS + 1} samples, and has {len(series.count)}.")
    others = tuple(filter(None, (_placed(each, task.days + FURTHEST_LEAD) for each in task.others)))
    days = max([task.days, *(each.series.days for each in others)])
    return Model(series, days, weights, delay, task.dispersion, task.is_sampled, others)


def _placed(signal: Signal, days: int) -> Counts | None:
    """A further signal's reports on the main series' days, if enough fall within the first `days`."""
    series = replace(signal.series, last=signal.series.last + signal.start)
    series = series.without((series.first < 0) | (series.last >= days) | (series.length > LONGEST_PERIOD))
    if len(series.count) < FEWEST_REPORTS or not series.count.any():
        return None
    return Samples(series) if signal.is_sampled else Counts(series)


def estimate(task: Task, _rng: np.random.Generator) -> Result:
    """If the whole of a long series cannot be fitted, its recent part is, and is flagged."""
    start, recent_part = task.recent_part()
    if task.others and task.horizon:  # The forecast starts from the main signal alone, and meets the others later.
        alone = _estimate(replace(recent_part, others=()))
        whole = estimate(replace(task, horizon=0), _rng)
        return replace(
            whole,
            state=alone.state,
            flags=whole.flags | {"unconverged": whole.flags["unconverged"] | (alone.state is None)},
        )
    if not start:
        return _estimate(task)
    with suppress(FitError):
        whole = _estimate(task)
        if not whole.flags["unconverged"].any():
            return whole
    result = _estimate(recent_part)
    return replace(result.later(start), flags=result.flags | {"recent_only": np.ones(recent_part.days, dtype=bool)})


def _estimate(task: Task) -> Result:
    model = model_of(task)
    fit, series = laplace.fit(model), model.series
    odd = fit.tuning.trust < 0.5
    # A day's infections are partly known until nine in ten of them would have been reported.
    waited = np.arange(model.days)[::-1] - (model.days - series.days)
    flags = {
        "outlier": np.append(odd, False)[model.report_of_day()],
        "partly_known": (waited < generation.lag_covering(model.delay, 0.9) - 1) & (task.delay is not None),
        "unconverged": np.full(model.days, not fit.converged),
    }
    outliers = dict(zip(series.last[odd].tolist(), fit.expected[odd].tolist(), strict=True))
    state = recent(task.as_reported, model, fit) if fit.converged else None
    fitted = np.append(fit.expected / series.length, np.nan)[model.report_of_day()]
    shown = slice(task.days)  # A signal that leads takes the fit further.
    r, flags = (
        LogNormalPosterior(fit.log_r[shown], fit.log_r_sd[shown]),
        {name: mask[shown] for name, mask in flags.items()},
    )
    return Result(0, r, 7, flags=flags, outliers=outliers, state=state, fitted=fitted[shown])
