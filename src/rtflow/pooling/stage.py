"""From the regions' courses and the common curve to each region's R."""

from typing import NamedTuple

import numpy as np

from rtflow.core.posteriors import LogNormalPosterior
from rtflow.core.types import Array
from rtflow.pooling.course import Courses, totals
from rtflow.pooling.departures import Shares, departures

FEWEST_REGIONS = 4  # With fewer, neither a common curve nor a spread about it can be told from the regions' own.
FEWEST_DAYS = 14
OUTBREAK_WEEKS = 6  # A region that has gone its own way for less has an outbreak, and is still one of the others.
DAILY_STEP = 4  # days in a block of daily counts
CLEAR_TOTAL = 30  # cases in a block. A smaller total is mostly chance, so its fit stands in for it.
FAR, SURE = 0.25, 2.0  # A region stands apart if its ln R departs by so much, and by so many of its own sds.
FEWEST_EXPECTED = 0.3


class Leaning(NamedTuple):
    """One region's ln R by day up to `end`. `apart` is 1 where it stands above the others', and -1 below."""

    end: np.datetime64
    r: LogNormalPosterior
    apart: Array
    imported: Array


def related(courses: Courses) -> Array:
    """The regions whose waves are the others'. A total of the rest is not one of them."""
    return (courses.weeks.kinship[:, -OUTBREAK_WEEKS:].max(axis=1) > 0.5) & courses.weeks.counted


def leaning(
    courses: Courses, weights: Array, common: LogNormalPosterior, level: Array, generation_time: float, delay: int
) -> dict[str, Leaning]:
    """`weights` made the total whose fit gave `common` and `level`, by day. R is `delay` days ahead of the reports."""
    chosen, step = np.flatnonzero(related(courses)), DAILY_STEP if courses.daily else 7
    ahead = delay // step + 1  # blocks without reports, which carry the departure on to the last day's infections
    logs, variance, cases = (each[chosen] for each in _shares(courses, weights, level, step))
    pad = ((0, 0), (0, ahead))
    padded = np.pad(logs, pad), np.pad(variance, pad, constant_values=np.inf), np.pad(cases, pad, "edge")
    found = departures(Shares(*padded, step, generation_time))
    middles = courses.days - 1 - (step - 1) / 2 + step * np.arange(1 - logs.shape[1], ahead + 1) - delay

    regions = {}
    for at, means, variances in zip(chosen, *found, strict=True):
        course, days = courses.each[at], np.arange(courses.days)[courses.spans[at]]
        apart = LogNormalPosterior(np.interp(days, middles, means), np.sqrt(np.interp(days, middles, variances)))
        centre = common.centre[days] + apart.centre + np.log1p(-course.imported)
        r = LogNormalPosterior(centre, np.hypot(common.spread[days], apart.spread))
        side = np.sign(apart.centre) * (np.abs(apart.centre) > np.maximum(FAR, SURE * apart.spread))
        regions[course.region] = Leaning(np.datetime64(course.reference), r, side, course.imported)
    return regions


def _shares(courses: Courses, weights: Array, level: Array, step: int) -> tuple[Array, Array, Array]:
    """Each block's log share, its variance, and its expected cases.

    A Poisson likelihood is taken as a normal one about the region's own fit, so that a zero is a report like any other.
    """
    weekday, expected = courses.of("weekday"), courses.of("expected")
    cases, seen = courses.of("cases"), np.isfinite(expected + level)

    def blocks(daily: Array) -> Array:
        return totals(np.where(seen, daily, 0), step)

    # What all regions' reports share, such as a holiday, is no departure of any.
    came, usual = weights @ blocks(cases), weights @ blocks(expected)
    clear = usual / (usual + CLEAR_TOTAL)
    shared = (clear * came + (1 - clear) * usual + 1e-9) / (usual + 1e-9)
    own, exposure = blocks(expected) + FEWEST_EXPECTED, blocks(level * weekday) * shared
    days = blocks(np.ones(1))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = blocks(cases) / own
        logs = np.log(own / exposure) + np.where(ratio > 1, np.log(ratio), ratio - 1)
        noise = np.array([[course.noise] for course in courses.each]) ** 2 / days
        variance = 1 / own + noise + (blocks(courses.of("shift")) / own) ** 2
    return np.where(days > 0, logs, 0), np.where(days > 0, variance, np.inf), own
