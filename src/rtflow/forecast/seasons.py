"""What the trees go by: the shape of the wave so far, and how it compares with past seasons.

Each feature is (region, week), rests on that week and earlier ones alone, and is NaN where it cannot be known.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from rtflow.core.types import Array
from rtflow.forecast.features import YEAR, persistence, seasonal_features
from rtflow.forecast.weeks import FORTNIGHT, HALF_YEAR, MONTH, TWO_YEARS, WAVE, Weeks, earlier, fading_mean, fading_sum

SEASON = 20  # weeks, which hold nearly all of a wave. Anything earlier is a past season.
SEASON_MEMORY = 0.995  # a week, so that a season weighs about three quarters of the next
NEW_YEAR_REACH = 6  # weeks. Further from it, the calendar would only tell the trees which hemisphere they learnt from.
MANY = 5  # regions, beyond which the common features are no surer
Features = Iterator[tuple[str, Array]]


def of_the_wave(weeks: Weeks) -> Features:
    """Those that serve every horizon."""
    growth = np.tanh(weeks.growth)
    common, lately = weeks.common(growth), fading_mean(growth, FORTNIGHT, 0)
    yield "growth", growth
    yield "growth the week before", earlier(growth, 1)
    yield "growth lately", lately
    yield "growth over a month", fading_mean(growth, MONTH, 0)
    yield "common growth", common
    yield "change in common growth", common - earlier(common, 1)
    yield "common growth lately", weeks.common(lately)
    yield "roughness", weeks.roughness
    yield "few cases", weeks.chance
    apart = weeks.logs - np.nancumsum(common, axis=1)
    yield "blip", apart - fading_mean(apart, FORTNIGHT, apart)

    smooth = np.log1p(fading_mean(weeks.counts, FORTNIGHT, weeks.counts))
    yield "below this wave's peak", weeks.logs - _highest(weeks.logs)
    yield "above this wave's trough", weeks.logs + _highest(-smooth)

    for name, value in against_past_seasons(weeks).items():
        yield name, value
        yield f"common {name}", np.where(np.isnan(value), np.nan, weeks.common(value))
    yield "past seasons", past_seasons(weeks)
    yield (
        "regions",
        np.broadcast_to((weeks.counted @ (weeks.kinship * np.isfinite(growth))).clip(1, MANY), growth.shape),
    )
    yield "growth has lasted", persistence(growth)
    yield "size of the waves", fading_mean(np.abs(lately), HALF_YEAR, np.nan_to_num(np.abs(lately)))
    waves = np.tanh(weeks.logs - earlier(weeks.logs, WAVE))
    repeated = fading_mean(waves * earlier(waves, round(YEAR)), TWO_YEARS, 0)
    yield "years have been alike", repeated / fading_mean(waves**2, TWO_YEARS, 1)


def against_past_seasons(weeks: Weeks) -> dict[str, Array]:
    """As logs of ratios."""
    usual, record = np.log1p(_usual_season(weeks)), earlier(np.fmax.accumulate(weeks.logs, axis=1), SEASON)
    return {
        "share of a usual season": weeks.logs - usual,
        "spent of a usual season": np.log1p(_total(weeks.counts, SEASON)) - usual,
        "over the record": weeks.logs - np.where(np.isfinite(usual), record, np.nan),
    }


def of_the_target(weeks: Weeks, ends: Array, ahead: int) -> Features:
    """Those of one horizon. `ends` is the date on which each week ends."""
    yield "weeks ahead", np.full(weeks.counts.shape, ahead)
    yield from seasonal_features(weeks, ahead).items()
    since = (ends - (ends + np.timedelta64(183, "D")).astype("datetime64[Y]")) / np.timedelta64(7, "D")
    near = np.where(np.abs(since) < NEW_YEAR_REACH, since, np.nan)
    yield "weeks since New Year", np.broadcast_to(near, weeks.counts.shape)


def past_seasons(weeks: Weeks) -> Array:
    """The years of counts from before this wave."""
    return (np.isfinite(weeks.counts).cumsum(axis=1) - SEASON).clip(min=0) / YEAR


def _total(counts: Array, span: int) -> Array:
    running = np.nancumsum(counts, axis=1)
    return running - np.nan_to_num(earlier(running, span))


def _highest(values: Array) -> Array:
    """Within the last season."""
    known = np.nan_to_num(values, nan=-np.inf)
    highest = ndimage.maximum_filter1d(known, SEASON, axis=1, mode="nearest", origin=(SEASON - 1) // 2)
    return np.where(np.isinf(highest), np.nan, highest)


def _usual_season(weeks: Weeks) -> Array:
    """A year's total before this wave. Recent years weigh more, and so do large ones, since some years have no wave."""
    is_whole = np.isfinite(weeks.counts).cumsum(axis=1) >= 2 * SEASON
    yearly = np.where(is_whole, _total(weeks.counts, round(YEAR)), np.nan)
    with np.errstate(invalid="ignore"):
        return earlier(fading_sum(yearly**2, SEASON_MEMORY) / fading_sum(yearly, SEASON_MEMORY), SEASON)
