"""Joint paths over the weeks that agree with each week's quantiles, and FluSight's categories of change."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core.seeds import generator
from rtflow.core.tables import stack
from rtflow.core.types import Array

PAST_WEEK = 0.25  # The nowcast's error counts as this much of a week's step in the walk.
CATEGORIES = ["large_decrease", "decrease", "stable", "increase", "large_increase"]
# FluSight's rules since 2024-25. By its horizon: the change per 100,000 that is not stable, and that which is large.
CHANGES = {0: (0.3, 1.7), 1: (0.5, 3.0), 2: (0.7, 4.0), 3: (1.0, 5.0)}
LEAST_CHANGE = 10  # admissions. Less is stable, whatever the rate.
BASE_HORIZON = -1  # the week that a change is measured from
CATEGORY_PATHS = 2000


def paths(levels: Array, values: Array, weeks_ahead: Array, count: int, rng: np.random.Generator) -> Array:
    """From quantiles as (week, level) to paths as (week, path). A path's errors add up as a random walk's do."""
    steps = np.diff(weeks_ahead.clip(min=PAST_WEEK), prepend=0)
    walk = (np.sqrt(steps)[:, None] * rng.standard_normal((len(steps), count))).cumsum(axis=0)
    scores = special.ndtri((walk.argsort().argsort() + 0.5) / count)  # Ranks, so that few paths agree with them too.
    return np.array([np.interp(each, special.ndtri(levels), week) for each, week in zip(scores, values, strict=True)])


def _by_location(rows: pd.DataFrame, count: int) -> Iterator[tuple[str, pd.DataFrame, Array]]:
    """Each location, a row for each of its weeks, and their paths."""
    for location, own in rows.sort_values(["horizon", "output_type_id"]).groupby("location"):
        weeks = own.drop_duplicates("horizon")
        levels, values = own["output_type_id"].unique(), own["value"].to_numpy().reshape(len(weeks), -1)
        ahead = ((weeks["target_end_date"] - weeks["reference_date"]).dt.days / 7).to_numpy()
        yield str(location), weeks, paths(np.array(levels), values, ahead, count, generator(1, str(location)))


def samples(rows: pd.DataFrame, count: int) -> pd.DataFrame:
    """Rows like those of the quantiles. Locations are drawn apart, so no two share a sample's number."""
    parts = []
    for at, (_, weeks, drawn) in enumerate(_by_location(rows, count)):
        numbers = np.tile(at * count + np.arange(1, count + 1), len(weeks)).astype(str)
        repeated = weeks.iloc[np.arange(len(weeks)).repeat(count)]
        parts.append(repeated.assign(output_type="sample", output_type_id=numbers, value=drawn.ravel()))
    return stack(parts)


def categories(rows: pd.DataFrame, populations: Mapping[str, float]) -> pd.DataFrame:
    """The chance of each category at each horizon, for the locations that have a population and the base week."""
    parts = []
    for location, weeks, drawn in _by_location(rows, CATEGORY_PATHS):
        counts = dict(zip(weeks["horizon"], np.rint(drawn), strict=True))
        if location not in populations or BASE_HORIZON not in counts:
            continue
        for horizon in sorted(CHANGES.keys() & counts):
            change = counts[horizon] - counts[BASE_HORIZON]
            bounds = np.maximum(np.array(CHANGES[horizon]) * populations[location] / 1e5, LEAST_CHANGE)
            steps = np.sign(change).astype(int) * np.searchsorted(bounds, np.abs(change), "right")
            chances = np.bincount(steps + 2, minlength=len(CATEGORIES)) / CATEGORY_PATHS
            repeated = weeks[weeks["horizon"] == horizon].iloc[[0] * len(CATEGORIES)]
            parts.append(repeated.assign(output_type="pmf", output_type_id=CATEGORIES, value=chances))
    return stack(parts) if parts else rows.iloc[:0]
