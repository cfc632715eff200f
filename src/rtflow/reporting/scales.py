"""How many cases a percentage or a rate is worth, learnt from its own noise.

A share of an unknown number of visits is as noisy as a count of unknown size. Its variance is `value / scale` by
chance, and a fixed share of its square besides. Times that scale, it can go wherever a count goes, whatever its unit.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.series import SHORTEST_TOTAL, Series
from rtflow.core.types import Array
from rtflow.core.units import Unit, unit_of

# The cases that a report of the mean size may be worth, and its noise beyond chance. Each has a log-normal prior.
WORTH, USUAL_WORTH, WORTH_SD = np.geomspace(3, 1e5, 31)[:, None], 300.0, 2.0
NOISE, USUAL_NOISE, NOISE_SD = np.geomspace(0.01, 0.7, 10), 0.07, 1.0
TAILS = 4  # degrees of freedom of a report's miss, so that a turn or a typing error is not taken for noise
MOST_REPORTS = 160  # Three years of weeks.
SAMPLE_WORTH = 1000.0  # A sample's noise is in its log, so any large number of cases will do.


def scale_of(counts: pd.DataFrame) -> float:
    """The cases that 1 unit of one region's value is worth: over its report, or on each day if it is a level."""
    unit = unit_of(counts)
    if unit.is_count:
        return 1.0
    known = counts[counts["count"] >= 0].tail(MOST_REPORTS)
    values = known["count"].to_numpy(float)
    if not (values > 0).any():
        return 1.0
    if unit.is_sample:
        return SAMPLE_WORTH / float(np.exp(np.log(values[values > 0]).mean()))
    mean, days = values[values > 0].mean(), np.median(known["days"])
    step, values = rounding_step(values) / mean, values / mean
    if days < SHORTEST_TOTAL:
        ends = (known["date"] - known["date"].iloc[0]).dt.days.to_numpy()
        series = Series(ends, np.ones_like(ends), USUAL_WORTH * values, np.zeros(len(ends)))
        values = values / series.weekday_pattern[ends % 7]
    return _worth(values, step) / unit.worth(mean, days)


def _worth(values: Array, step: float) -> float:
    """The posterior mean in logs, from how far each value lies from its two neighbours."""
    level = (values[2:] + values[1:-1] + values[:-2]) / 3
    misses, level = (np.diff(values, 2)[level > 0] / np.sqrt(6))[:, None, None], level[level > 0, None, None]
    variance = level / WORTH + (NOISE * level) ** 2 + step**2 / 12
    fit = (-(TAILS + 1) / 2 * np.log1p(misses**2 / variance / (TAILS - 2)) - np.log(variance) / 2).sum(axis=0)
    fit -= (np.log(WORTH / USUAL_WORTH) / WORTH_SD) ** 2 / 2 + (np.log(NOISE / USUAL_NOISE) / NOISE_SD) ** 2 / 2
    return float(np.exp(np.average(np.log(WORTH[:, 0]), weights=np.exp(fit - fit.max()).sum(axis=1))))


def rounding_step(values: Array) -> float:
    """The step to which values were rounded, in any unit, or 0 if they show none."""
    distinct = np.unique(values[values >= 0])
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * distinct.max(initial=0)]
    step = gaps.min(initial=np.inf)
    return float(step) if len(gaps) > 2 and np.allclose(gaps / step, np.rint(gaps / step), atol=1e-3, rtol=0) else 0.0


def with_rounding(series: Series, step_a_day: float, unit: Unit) -> Series:
    """Give each report the noise of its rounding. A zero stands for anything up to half a step."""
    step = unit.worth(step_a_day, series.length)
    count = np.where(step > 1, np.maximum(series.count, step / 4), series.count)
    return replace(series, count=count, rounding=np.where(step > 1, step / np.sqrt(12) / count.clip(min=1e-9), 0))
