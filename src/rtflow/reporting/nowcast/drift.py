"""Following a change in delay. The ladder looks back, so it trails one, and its own misses show by how much."""

from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.reporting.nowcast import errors
from rtflow.reporting.nowcast.past import Arrivals, Past

LATELY = {1: 7, 7: 10}  # days, by the versions' spacing: the half-life of the misses that show a drift
GAIN_HALF_LIFE = 42  # that of the misses that show how far to follow
GAIN_DAYS = 14  # The gain is judged on counts this young, which have most to come.
CLEAR_MISS = 100  # expected cases. The misses of fewer say more about chance than about drift.
LATEST = 0.6  # the largest share by which a version is taken to have brought more or less than expected
USUAL_GAIN, HIGHEST_GAIN = 0.5, 5.0  # A lasting drift moves a count by several times its miss in one version.
STIFFNESS = {1: 3.0, 7: 0.3}  # the squared units of misses that the usual gain is worth. Daily ones overlap.
LEAST_FACTOR = 0.2


class Drift(NamedTuple):
    """As (region, origin): how much more than expected the last versions brought, and the factor on what is to come."""

    lateness: Array
    factor: Array

    @classmethod
    def of(cls, past: Past, since: Arrivals, age: Array, weights: Array) -> "Drift":
        """`since` is what came after each origin. Origins are `age` days old, and have these `weights` besides."""
        triangle, lateness = past.ladder.triangle, _lateness(past)
        unit, young = errors.unit(since.moved.clip(min=0.25)), slice(GAIN_DAYS // triangle.step)
        hinted = np.nan_to_num(since.expected * lateness[..., None] / unit)[..., young]
        missed = np.nan_to_num((since.added - since.expected) / unit).clip(-errors.WILDEST, errors.WILDEST)[..., young]
        # One gain serves all regions. They drift together, so many say less than as many weeks.
        weights = (weights * 0.5 ** (age / GAIN_HALF_LIFE))[..., None] / np.sqrt(len(lateness))
        stiffness = STIFFNESS[triangle.spacing]
        gain = ((weights * hinted * missed).sum() + stiffness * USUAL_GAIN) / ((weights * hinted**2).sum() + stiffness)
        return cls(lateness, (1 + gain.clip(0, HIGHEST_GAIN) * lateness).clip(min=LEAST_FACTOR))


def _lateness(past: Past) -> Array:
    """At each origin, from the versions up to it. A region with few cases takes that of all."""
    triangle, origins = past.ladder.triangle, past.ladder.origins
    added, expected, moved = (
        each[..., : errors.TAIL_DAYS // triangle.step] for each in past.until(np.minimum(origins + 1, origins[-1]))
    )
    most = errors.WILDEST * errors.unit(moved.clip(min=0.25))
    age = triangle.spacing * (origins[:, None] - origins - 1)
    memory = 0.5 ** (age.clip(min=0) / LATELY[triangle.spacing]) * (age >= 0)
    missed, due = (np.nansum(each, axis=-1) @ memory.T for each in ((added - expected).clip(-most, most), moved))
    common = missed.sum(axis=0) / (due.sum(axis=0) + CLEAR_MISS)
    return ((missed + CLEAR_MISS * common) / (due + CLEAR_MISS)).clip(-LATEST, LATEST)
