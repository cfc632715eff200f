"""What the regression goes by. Each feature is (region, week), and rests on that week and earlier ones alone.

A "common" feature is the weighted mean over the file's related regions, and is the region's own in a file of one.
"""

import numpy as np

from rtflow.core.types import Array
from rtflow.forecast.weeks import FORTNIGHT, HALF_YEAR, MONTH, STEADY, TWO_YEARS, Weeks, earlier, fading_mean

YEAR = 52.18  # weeks
YOUNG, OLD = 10, 50  # weeks of history, at which a series is half young, and its usual level is half known
USUAL_GROWTH = 0.1  # a week, up or down. It stands in until a series has shown its own.


def features(panel: Weeks) -> dict[str, Array]:
    """Those that serve every horizon. Growth and heights level off at 1, so that no one report decides."""
    growth = np.tanh(panel.growth)
    common = panel.common(growth)
    lately, common_lately = fading_mean(growth, FORTNIGHT, 0), fading_mean(common, FORTNIGHT, 0)
    weeks = np.isfinite(panel.logs).cumsum(axis=1)

    smooth = np.log1p(fading_mean(panel.counts, FORTNIGHT, panel.counts))
    height = np.tanh((smooth - fading_mean(panel.logs, TWO_YEARS, panel.logs)) / 2) * weeks / (weeks + YOUNG)
    common_height = panel.common(height)
    room = np.tanh((np.fmax.accumulate(smooth, axis=1) - smooth) / 2)  # below the highest level so far

    apart = panel.logs - np.nancumsum(common, axis=1)  # the region's level, net of the common growth
    blip = (apart - fading_mean(apart, FORTNIGHT, apart)).clip(-2, 2)
    growth_apart = np.tanh(panel.growth - common)
    common_roughness = fading_mean(np.abs(common - earlier(common, 1)), MONTH, STEADY)
    return {
        "growth": growth,
        "growth, if steady": growth * panel.steadiness,
        "growth apart from the others, if it has lasted": growth_apart * persistence(growth_apart),
        "growth lately": lately,
        "growth lately, if young": lately * YOUNG / (weeks + YOUNG),
        "growth lately, if few cases": lately * panel.chance,
        "growth lately, by height": lately * height,
        "rise lately, if there is room": lately.clip(min=0) * room,
        "common growth, if steady": common / (1 + (common_roughness / STEADY) ** 2),
        "common growth, if it has lasted": common * persistence(common),
        "common rise lately": common_lately.clip(min=0),
        "common rise lately, if there is room": common_lately.clip(min=0) * room,
        "height": height,
        "common height, if old": common_height * weeks / (weeks + OLD),
        "few cases": panel.chance,
        "blip, if few cases": blip * panel.chance,
        "size of the waves": fading_mean(np.abs(lately), HALF_YEAR, USUAL_GROWTH),
    }


def persistence(growth: Array) -> Array:
    """How far a week's growth has carried on into the next: near 1 for a trend, and -0.5 for noise about a level."""
    carried = fading_mean(growth * earlier(growth, 1), HALF_YEAR, 0)
    return carried / (fading_mean(growth**2, HALF_YEAR, USUAL_GROWTH) + 1e-3)


def seasonal_features(panel: Weeks, ahead: int) -> dict[str, Array]:
    """What the same weeks did in past years. They are 0 until there is a year, and count for more with each."""
    around = _mean([earlier(panel.logs, weeks) for weeks in (-1, 0, 0, 1)])
    years = [round(YEAR * year) for year in range(1, int(panel.logs.shape[1] / YEAR) + 1)]
    if not years:
        return dict.fromkeys(["common growth in past years", "level against past years"], np.zeros(around.shape))
    then = [earlier(around, weeks) for weeks in years]
    after = [earlier(around, weeks - ahead) for weeks in years]
    seen = np.isfinite(then).sum(axis=0)
    growth = 2 * np.tanh(_mean([later - first for first, later in zip(then, after, strict=True)]) / 2)
    gap = np.tanh((panel.logs - _mean(after)) / 2)
    belief = seen / (seen + 1)
    return {
        "common growth in past years": panel.common(growth * belief),
        "level against past years": gap * belief * seen / (seen + 3),  # Years differ more in size than in timing.
    }


def _mean(parts: list[Array]) -> Array:
    """Of those that are known."""
    with np.errstate(invalid="ignore"):
        return sum(map(np.nan_to_num, parts)) / sum(np.isfinite(part) * 1.0 for part in parts)
