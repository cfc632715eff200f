"""How far a nowcast may be out, from how far the earlier ones have been so far."""

from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array

USUAL_ERROR = 0.1  # Beyond chance, what is still to come is out by about this share. It only sets the unit of a miss.
WILDEST = 8.0  # units. A miss counts as no larger, so that one clean-up does not widen every later nowcast.
PRIOR_ERROR = 0.35  # the share by which all that is to come may be out, before any miss has been seen
STATED_ERROR = 0.2  # the same, for a delay that the user states
PRIOR_WEEKS, POOL_WEEKS = 0.3, 4.0  # the weeks of a region's own misses that this prior, and the others, are worth
PRIOR_FADES = 5.0  # weeks of misses, at which the prior has half that worth
LEAST_DRIFT = 0.03  # The delay may drift by this share before the rest has come,
DRIFT = 1.5  # and by so many times what it has lately strayed.
TAIL_DAYS = 28  # Delays beyond this are the tail.
TAIL_ERROR = 0.2  # Long delays come and go with clean-ups and backlogs, and the recent misses cannot show that yet.


class Misses(NamedTuple):
    """For each region, the weighted sum of the products of misses at two lags, and the weeks that it rests on."""

    products: Array
    weeks: Array


class Outlook(NamedTuple):
    """What is still expected, as (region, lag)."""

    added: Array  # the net change
    to_come: Array  # the revisions, with falls counted as rises
    tail: Array  # those of them that take over four weeks
    doubt: Array  # an error of one sd from an accident, such as a release off its schedule


def unit(to_come: Array) -> Array:
    """The rough size of a miss, where this many cases are still to be added or taken away."""
    return np.sqrt(to_come + (USUAL_ERROR * to_come) ** 2)


def misses(missed_by: Array, came: Array, to_come: Array, weeks_each: Array) -> Misses:
    """The first three are (region, past origin, lag): the miss so far, and the revisions expected so far and in all."""
    sizes = np.nan_to_num(missed_by / unit(came.clip(min=0.25))).clip(-WILDEST, WILDEST)
    # An origin counts as far as its counts have since filled in.
    weights = weeks_each * np.nansum(came, axis=-1) / (np.nansum(to_come, axis=-1) + 1e-9)
    return Misses((sizes * weights[..., None]).swapaxes(1, 2) @ sizes, weights.sum(axis=1))


def prior(to_come: Array, error: float) -> Array:
    """The errors' covariance before any miss has been seen."""
    return _shared(error * to_come) + np.eye(to_come.shape[1]) * _shared(unit(to_come))


def covariance(past: Misses, outlook: Outlook, drift: Array, youth: float) -> Array:
    """Of the errors of the counts, as (region, lag, lag).

    `drift` is how far each region's delay has lately strayed. `youth` is above 1 where there are too few versions to
    have seen a usual one.
    """
    added, to_come, tail, doubt = outlook
    units = unit(to_come)
    others_weeks = past.weeks.sum() - past.weeks
    borrowed = np.minimum(POOL_WEEKS, others_weeks)
    others = (past.products.sum(axis=0) - past.products) * (borrowed / (others_weeks + 1e-9))[:, None, None]
    learnt = (past.products + others) * _shared(units)
    weeks = (past.weeks + borrowed + PRIOR_WEEKS)[:, None, None]
    unchecked = PRIOR_WEEKS / (1 + (weeks / PRIOR_FADES) ** 2) * prior(to_come, PRIOR_ERROR * (1 + youth**2))
    drifting = np.hypot(LEAST_DRIFT, DRIFT * drift[:, None]) * added
    return (learnt + unchecked) / weeks + _shared(drifting) + _shared(TAIL_ERROR * tail) + _shared(doubt)


def _shared(errors: Array) -> Array:
    """The covariance of errors that move as one."""
    return errors[:, :, None] * errors[:, None]
