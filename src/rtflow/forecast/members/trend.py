"""The fit's trend, damped and mixed with simpler ones. Its centre and the log of its scale are linear in features."""

from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.forecast.outlook import MEMORY
from rtflow.forecast.panel import LEARNT_WEEKS, Member, Panel
from rtflow.forecast.shipped import Shipped, linear
from rtflow.forecast.weeks import STEADY, earlier, fading_mean

DAMPING = 0.7  # a week
USUAL_GROWTH = 0.8  # a week. Faster growth is mostly noise, and counts only as far as last week's total bears it out.
SURGE_ERROR = 0.55  # Real surges mostly slowed, but the 90% interval must allow that one goes on.


class Signs(NamedTuple):
    """What a trend is judged by. Growth is a week's, in logs."""

    growth: Array
    last_week: Array
    week_before: Array
    same_weekday: Array
    steadiness: Array
    height: Array  # last week over the mean of the last ten
    left_out: Array  # what cleaning took from last week
    turn: Array  # the growth of the last two days over the week's


def forecast(panel: Panel, shipped: Shipped) -> Member:
    now, past, weeks = signs(panel), _past_signs(panel), panel.weeks
    centre = panel.of("cleaned")[:, -1:] + linear(centre_features(now, weeks), shipped["trend_centre"])
    scale = np.hypot(np.exp(linear(scale_features(panel, now, weeks), shipped["trend_scale"])), least_scale(now))
    changes = linear(centre_features(past, LEARNT_WEEKS), shipped["trend_centre"])
    return Member(centre, scale, panel.at_origins(panel.logs)[..., None] + changes)


def signs(panel: Panel) -> Signs:
    cleaned, reported = panel.of("cleaned"), panel.of("reported")
    errors = np.minimum(np.abs(np.diff(reported, n=2)), 1.5)
    roughness = 0.03 + np.average(errors, axis=1, weights=MEMORY ** np.arange(errors.shape[1])[::-1])
    week_before, last_week = np.diff(cleaned[:, -3:]).T
    return Signs(
        panel.of("growth"),
        last_week,
        week_before,
        panel.of("same_weekday"),
        1 / (1 + (roughness / STEADY) ** 2),
        cleaned[:, -1] - np.log1p(np.expm1(cleaned[:, -10:]).mean(axis=1)),
        reported[:, -1] - cleaned[:, -1],
        panel.of("last_days") - last_week,
    )


def _past_signs(panel: Panel) -> Signs:
    """The same at each past origin, as far as weekly totals show them."""
    growth, height = np.nan_to_num(panel.growth), panel.logs - np.log1p(fading_mean(panel.counts, 0.8, panel.counts))
    over_time = (panel.recent_growth, growth, np.nan_to_num(earlier(growth, 1)), growth, panel.steadiness, height)
    none = np.zeros(panel.origins.shape)
    return Signs._make([*map(panel.at_origins, over_time), none, none])


def _capped(growth: Array) -> Array:
    return USUAL_GROWTH * np.tanh(growth / USUAL_GROWTH)


def _surge(found: Signs) -> Array:
    """Growth beyond the cap, as far as last week's total bears it out."""
    most = 1.3 * found.last_week
    borne_out = np.clip(found.growth, np.minimum(most, 0), np.maximum(most, 0))
    return borne_out - _capped(borne_out)


def centre_features(found: Signs, weeks: int) -> dict[str, Array]:
    """By name, each with the week ahead as a last axis."""
    trend, surge = _capped(found.growth), _surge(found)
    at_once = {
        "growth": trend,
        "steady growth": found.steadiness * trend,
        "surge": surge,
        "left out by cleaning": found.left_out.clip(-0.5, 0.5),
        "turn in the last days": np.tanh(2 * found.turn) / 2,
    }
    later = {
        "growth, later": trend,
        "surge, later": surge,
        "steady growth by weekday, later": found.steadiness * np.tanh(found.same_weekday),
        "growth the week before, later": np.tanh(found.week_before),
        "height, later": np.tanh(found.height),
    }
    damped = (1 - DAMPING ** np.arange(weeks)) / (1 - DAMPING)
    features = {name: value[..., None] * np.ones(weeks) for name, value in at_once.items()}
    return features | {name: value[..., None] * damped for name, value in later.items()}


def scale_features(panel: Panel, found: Signs, weeks: int) -> dict[str, Array]:
    doubt = np.minimum(np.log(0.01 + panel.of("growth_sd")), 0)
    at_once = {
        "constant": np.ones(len(doubt)),
        "silent days": panel.of("silent_days"),
        "few cases": np.log(0.01 + np.exp(-panel.of("cleaned")[:, -1] / 2)),
        "doubt in growth": doubt,
        "fit against last week": np.log(0.05 + np.abs(found.growth - found.last_week)),
        "left out by cleaning": np.log(0.03 + np.abs(found.left_out)),
    }
    horizon = np.log1p(np.arange(weeks))
    features = {name: value[:, None] * np.ones(weeks) for name, value in at_once.items()}
    return features | {"horizon": features["constant"] * horizon, "doubt in growth, later": doubt[:, None] * horizon}


def least_scale(found: Signs) -> Array:
    return SURGE_ERROR * np.abs(_surge(found))[:, None]
