"""What a fit says about the reports, day by day: the forecast's raw material."""

from dataclasses import dataclass

import numpy as np

from rtflow.core import generation
from rtflow.core.series import Series
from rtflow.core.types import Array
from rtflow.models.combined.laplace import Fit
from rtflow.models.combined.model import Model
from rtflow.models.combined.rhythm import LONGEST_RHYTHM, over_absent_days
from rtflow.models.combined.terms import INFECTIONS, LOG_R, WEEKDAY


@dataclass(frozen=True)
class Recent:
    """Daily arrays from day 0, and the trend on the last day."""

    reported: Array  # as given, shared evenly over each report's days, with lines across missing days
    cleaned: Array  # with backlogs shared out, and the fit in place of outliers and missing days
    weekday: Array  # the weekday effects
    growth: float  # a day, from R
    growth_sd: float
    noise: float  # the coefficient of variation of a day's report


def recent(given: Series, model: Model, fit: Fit) -> Recent:
    """`given` is the series before its backlogs were joined."""
    series = model.series
    level = np.convolve(np.exp(fit.mode[:, INFECTIONS]), model.delay)[model.lead : model.size]
    held = series.days + LONGEST_RHYTHM  # No trend outlasts a long silence.
    level[held:] = level[:held][-1]
    weekday = np.exp(fit.mode[model.lead :, WEEKDAY])
    ratio = 1 + fit.tuning.trust * (series.count / fit.expected - 1)
    by_day = model.report_of_day()
    growth = generation.growth_from_r(np.exp(fit.states[:, -1 - model.mean_delay, LOG_R]), model.weights)
    cleaned = level * weekday * np.append(ratio, 1.0)[by_day]
    reported = np.concatenate([over_absent_days(given).filled(), cleaned[given.days :]])
    return Recent(reported, cleaned, weekday, float(np.median(growth)), float(growth.std()), fit.tuning.scales["noise"])
