"""Regions added up into one series, to be fitted as a region is."""

import numpy as np

from rtflow.core.series import Series
from rtflow.core.types import Array
from rtflow.pooling.course import Courses, totals

HEAVIEST = 0.75  # No region outweighs the one at this quantile of size.
APART = 1.5  # robust sds from the median growth, beyond which a region is left out
MAD_TO_SD = 1.4826
LEAST_PRESENT = 0.5  # of the cases. Days on which the regions that have reports usually hold less are missing.


def trimmed(courses: Courses, related: Array) -> Array:
    """Each region's weight in the common curve, so that neither a large one nor a local outbreak decides it."""
    sizes, weeks = courses.sizes + 1e-9, courses.weeks.counts
    later, before = (np.nansum(part, axis=1) + 1 for part in (weeks[:, -2:], weeks[:, -4:-2]))
    growth, chance = np.log(later / before), np.sqrt(1 / later + 1 / before)
    apart = np.abs(growth - np.median(growth[related]))
    is_usual = apart <= APART * np.hypot(MAD_TO_SD * np.median(apart[related]), chance)
    return related * is_usual * np.minimum(np.quantile(sizes[related], HEAVIEST) / sizes, 1)


def added(courses: Courses, weights: Array) -> tuple[Series, Array]:
    """The weighted total, scaled up for regions that have not begun or have ended, and its nowcast's error by day."""
    cases, shares = courses.of("cases"), weights * (courses.sizes + 1e-9)
    present = shares @ np.isfinite(cases) / shares.sum()
    reported = shares @ np.isfinite(courses.of("expected")) / shares.sum()
    daily = np.where(reported >= LEAST_PRESENT, weights @ np.nan_to_num(cases) / present.clip(min=1e-9), np.nan)
    step = 1 if courses.daily else 7
    counts, last = totals(daily, step), np.arange(courses.days - 1, step - 2, -step)[::-1]
    series = Series(last, np.full(len(last), step), counts, np.zeros(len(last))).without(np.isnan(counts))
    return series, weights @ np.nan_to_num(courses.of("shift"))
