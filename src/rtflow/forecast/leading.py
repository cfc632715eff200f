"""What further signals say of the coming weeks. The pool moves toward that, as far as they have been a guide."""

import numpy as np

from rtflow.core import generation
from rtflow.core.types import Array
from rtflow.forecast.panel import Panel
from rtflow.forecast.weeks import earlier

WEIGHT = 0.5  # of a sure guide, against the pool
OWN_GROWTH, COMMON_GROWTH = 0.4, 0.4  # of a signal's last growth in a region, and in all, that goes on for a week
DAMPING = 0.7  # a week
RATIO_MEMORY = 0.7  # the weight of a past week in the ratio of the two signals, against the one after it
FEW = 10.0  # cases. A week with so many says half as much of that ratio as a busy one.
UNSURE = 0.05  # The same for a last week whose nowcast has this error, in logs.
NO_GUIDE, SURE_GUIDE = 0.3, 0.5  # correlations between the two signals' growth over a fortnight
LEADS = 4  # days. A signal that leads by so many is spread over a delay, as cases are before deaths.
FEWEST_WEEKS = 4  # that two signals must share


def shift(panel: Panel, centre: Array) -> tuple[Array, Array]:
    """What to add to the centre, as (region, week ahead), and from 0 to 1 how far each region has a guide."""
    total, guides = np.zeros(centre.shape), np.zeros((len(centre), 1))
    for name, lag in {name: lag for each in panel.outlooks for name, lag in each.lags.items()}.items():
        gap, guide = _gap(panel, centre, name, lag)
        total, guides = total + guide * gap, guides + guide
    return total / guides.clip(min=1), guides.clip(max=1)


def _gap(panel: Panel, centre: Array, name: str, lag: int) -> tuple[Array, Array]:
    weeks = max(len(each.others.get(name, [])) for each in panel.outlooks)
    theirs = np.array([each.others.get(name, np.full(weeks, np.nan)) for each in panel.outlooks])
    ours = np.array(
        [
            np.pad(each.history[-weeks:], (max(weeks - len(each.history), 0), 0), constant_values=np.nan)
            for each in panel.outlooks
        ]
    )
    both = np.isfinite(ours + theirs)
    # In the main signal's cases, so that adding 1 means the same for both.
    theirs = theirs * ((np.where(both, ours, 0).sum(axis=1) + 1) / (np.where(both, theirs, 0).sum(axis=1) + 1))[:, None]
    delayed = np.log1p(_delayed(np.expm1(_carried_on(np.log1p(theirs), panel)), -lag))
    past, logs = delayed[:, :weeks], np.log1p(ours)

    weights = np.where(np.isfinite(past + logs), ours / (ours + FEW) + 0.01, 0) * RATIO_MEMORY ** np.arange(weeks)[::-1]
    weights[:, -1] /= 1 + (panel.of("nowcast_error") / UNSURE) ** 2
    ratio = np.nansum(weights * (logs - past), axis=1) / (weights.sum(axis=1) + 1e-12)
    # Beyond the weeks that it has seen, a signal knows no more than the pool does.
    informed = np.arange(panel.weeks).clip(max=max(round(-lag / 7), 0))
    gap = (delayed[:, weeks:] + ratio[:, None] - centre)[:, informed].clip(-1, 1)

    is_fresh = np.isfinite(theirs[:, -1] + gap[:, 0]) & (lag < LEADS) & (weights.sum(axis=1) > 0)
    guide = np.interp(_agreement(past, logs, ours / (ours + FEW)), [NO_GUIDE, SURE_GUIDE], [0, 1]) * is_fresh
    return WEIGHT * np.where(is_fresh[:, None], gap, 0), guide[:, None]


def _carried_on(logs: Array, panel: Panel) -> Array:
    """Weekly logs, and after them the coming weeks' at their damped growth."""
    growth = np.tanh(logs[:, -1] - logs[:, -2])
    common = np.nansum(growth) / max(np.isfinite(growth).sum(), 1)
    first = OWN_GROWTH * np.nan_to_num(growth, nan=common) + COMMON_GROWTH * common
    return np.hstack([logs, logs[:, -1:] + first[:, None] * (DAMPING ** np.arange(panel.weeks)).cumsum()])


def _delayed(weekly: Array, days: int) -> Array:
    if days < LEADS:
        return weekly
    daily = np.convolve(generation.usual_delay(days), 7 - np.abs(np.arange(-6, 7))) / 7
    return sum(weight * earlier(weekly, back) for back, weight in enumerate(daily[6::7] / daily[6::7].sum()))


def _agreement(first: Array, second: Array, weights: Array) -> float:
    """The weighted correlation of two signals' growth over a fortnight, over all regions and weeks."""
    first, second = (np.tanh(each - earlier(each, 2)) for each in (first, second))
    usable = np.isfinite(first + second) & (weights > 0)
    if usable.any(axis=0).sum() < FEWEST_WEEKS:
        return 0.0
    spread = np.cov(first[usable], second[usable], aweights=weights[usable])
    correlation = spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1] + 1e-12)
    error = usable.any(axis=0).sum() ** -0.5  # A few weeks may agree by chance.
    return float(correlation - error)
