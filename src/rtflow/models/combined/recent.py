"""What a fit says about the reports, day by day, and where it leaves the epidemic: the forecast's raw material."""

import numpy as np

from rtflow.core import generation, renewal
from rtflow.core.series import LONGEST_RHYTHM, SHORTEST_TOTAL
from rtflow.core.types import Array
from rtflow.models.combined.laplace import Fit
from rtflow.models.combined.model import PERSISTENCE, Model
from rtflow.models.recent import Recent

UNSEEN_CHANGE = 5  # The most that the level is taken to move after the last report: a fortnight of very fast growth.
FAR = 2.0  # times the fit, or that share of it
IMPORT_DAYS = 14  # Imports go on at the mean rate of so many days.


def recent(as_reported: Array | None, model: Model, fit: Fit) -> Recent:
    """`as_reported` is each day's count before backlogs were shared out."""
    series, scales, report = model.series, fit.tuning.scales, model.report_of_day()
    held = _held(fit.reported, series.days)
    weekday = np.append(fit.weekday, 1.0)[report]
    for day in 7 + np.flatnonzero(report[7:] < 0):
        weekday[day] = weekday[day - 7]
    # A doubtful report counts as far as its usual noise is part of all its noise.
    usual = 1 / model.signals[0].shapes(scales["noise"]) - series.doubt**2 + 1 / fit.expected
    weight = fit.tuning.trust * usual / (usual + series.doubt**2)
    cleaned = held * weekday * np.append(1 + weight * (series.count / fit.expected - 1), 1.0)[report]
    if model.is_sampled:  # A week is as far from the fit as its samples are on average.
        week = (model.days - 1 - np.arange(model.days)) // 7
        misses = fit.tuning.trust * np.log(series.count / fit.expected)
        total, samples = (np.bincount(week[series.last], each, week[0] + 1) for each in (misses, None))
        cleaned = held * np.exp(total / samples.clip(min=1))[week]
        return _state(model, fit, held, [cleaned] * 3, weekday, daily=False)

    def where_sure(counts: Array) -> Array:
        counts = np.pad(counts[: model.days], (0, max(model.days - len(counts), 0)), constant_values=np.nan)
        return np.where(np.isnan(counts) | np.append(series.doubt > 0, False)[report], cleaned, counts)

    # Among weekly counts, a turn can pass for an outlier. So only those far from the fit give way to it.
    is_far = (fit.tuning.trust < 0.5) & (np.abs(np.log((series.count + 1) / (fit.expected + 1))) > np.log(FAR))
    weekly = np.where(np.append(is_far, False)[report], cleaned, where_sure(series.spread()))
    daily = bool(np.median(series.length[-7:]) < SHORTEST_TOTAL)
    reported = where_sure(series.filled() if as_reported is None else as_reported)
    return _state(model, fit, held, [reported, cleaned if daily else weekly, cleaned], weekday, daily)


def _state(model: Model, fit: Fit, held: Array, counts: list[Array], weekday: Array, daily: bool) -> Recent:
    """`counts` are the first three fields."""
    series, scales = model.series, fit.tuning.scales
    arrivals, lags = series.arrivals(), len(model.weights)
    imports = float(arrivals[-IMPORT_DAYS:].mean())
    arrivals = np.concatenate([np.zeros(lags), arrivals, np.full(model.days - series.days, imports)])[-lags:]
    kept = held[-1] / fit.reported[-1]
    momentum = kept * fit.momentum[-lags:] + arrivals
    share = float(renewal.imported_share(kept * fit.momentum[-lags:][::-1] @ model.weights, imports))
    latest = -1 - model.mean_delay
    r = np.exp(fit.log_r[latest] + fit.log_r_sd[latest] * np.array([-1, 0, 1])) / (1 - share)
    low, growth, high = generation.growth_from_r(r, model.weights).tolist()
    return Recent(
        counts[0],
        counts[1],
        counts[2],
        held,
        weekday,
        daily,
        growth,
        (high - low) / 2,
        float(fit.log_r[-1]),
        float(fit.log_r_sd[-1]),
        kept * fit.infections[-len(model.delay) :],
        momentum,
        imports,
        share,
        model.weights,
        model.delay,
        scales["bend"],
        scales["dispersion"],
        scales["noise"],
        PERSISTENCE,
    )


def _held(level: Array, seen: int) -> Array:
    """The fit's daily level, where no trend outlasts a long silence after the first `seen` days."""
    level = level.copy()
    level[seen + LONGEST_RHYTHM :] = level[: seen + LONGEST_RHYTHM][-1]
    level[seen:] = level[seen:].clip(level[seen - 1] / UNSEEN_CHANGE, level[seen - 1] * UNSEEN_CHANGE)
    return level
