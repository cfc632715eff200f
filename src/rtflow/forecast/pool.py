"""Pooling the members: weights and widths start from shipped values, and follow how each did on this file's past."""

from typing import NamedTuple

import numpy as np
from scipy import special

from rtflow.core.types import Array
from rtflow.forecast.evidence import MEMBERS, Evidence
from rtflow.forecast.record import WILDEST
from rtflow.forecast.shipped import Shipped, linear

WIDEST = 1.6  # A scale levels off here, where the 90% interval is already 25 times the middle either way.
# The widths were fitted to counts. A share of visits has no doubt about how many report, and strays less.
SHARE_WIDTH = 0.7


class Pooled(NamedTuple):
    """ln(1 + weekly total) is Student-t about `centre`, with a scale for each side. Arrays are (region, week ahead)."""

    centre: Array
    below: Array
    above: Array


def pooled(found: Evidence, shipped: Shipped) -> Pooled:
    return about(found, weighed(found, linear(found.merits, shipped["weights"])), shipped)


def weighed(found: Evidence, merit: Array) -> Array:
    weights = special.softmax(merit, axis=0)
    # Only the renewal equation knows of imports and depletion.
    weights = weights * (1 - found.mechanism)
    weights[list(MEMBERS).index("renewal")] += found.mechanism
    return weights


def mean_variances(found: Evidence, weights: Array) -> dict[str, Array]:
    """The parts of the variance, with those that differ by member averaged."""
    return {name: (weights * part).sum(axis=0) if part.ndim == 3 else part for name, part in found.variances.items()}


def about(found: Evidence, weights: Array, shipped: Shipped) -> Pooled:
    """The pool with these weights."""
    centre, sides = (weights * found.centres).sum(axis=0), shipped["sides"]
    variance = np.zeros(centre.shape)
    for name, part in mean_variances(found, weights).items():
        factor = np.exp(shipped["variance"][name] + shipped["variance, further ahead"][name] * found.horizon)
        variance += factor * part
    variance *= np.exp(2 * linear(found.widths, shipped["width"]))
    # The nowcast's variance for weekly counts is mostly from rare lumps, which the tails allow for.
    unsettled = found.nowcast_error**2 * np.where(found.daily, 1, np.exp(sides["weekly nowcast"]))
    variance += unsettled
    lean = np.exp(2 * linear(found.leans, shipped["lean"]))
    # A member that stands apart widens its own side.
    apart = (found.centres - centre).clip(-2 * WILDEST, 2 * WILDEST)
    lower, higher = ((weights * side**2).sum(axis=0) for side in (apart.clip(max=0), apart.clip(min=0)))
    below = variance / lean + np.exp(sides["members below"]) * lower
    above = variance * lean + np.exp(sides["members above"]) * higher
    # Weekly counts are revised in lumps, and mostly upward, so their mean lies above the nowcast's middle.
    revision = sides["revision"] * found.nowcast_error * (1 - found.daily) * ~found.is_share
    width = np.where(found.is_share, SHARE_WIDTH, 1)

    # The quantiles of the logs are averaged with the trees', which know nothing of daily counts, revisions or imports.
    share = (
        special.expit(linear(found.trust, shipped["trust in the trees"])) * (1 - found.mechanism) * (1 - found.daily)
    )
    stretch = np.exp([sides["trees below"], sides["trees above"]])[:, None, None]
    theirs = [found.seasonal[0], *_levelled((stretch * found.seasonal[1:]) ** 2 + unsettled)]
    centre = centre + (1 - found.mechanism) * linear(found.shifts, shipped["shift"])
    ours = [centre, width * _levelled(below), width * _levelled(above)]
    centre, below, above = (1 - share) * np.array(ours) + share * np.array(theirs)
    return Pooled(centre + revision, below, above)


def _levelled(variance: Array) -> Array:
    return np.sqrt(variance / np.hypot(1, variance / WIDEST**2))
