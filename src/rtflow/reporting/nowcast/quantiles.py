"""A nowcast's quantiles."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from rtflow.core.scores import HUB_LEVELS
from rtflow.core.types import Array
from rtflow.reporting.nowcast.stage import Nowcast

SHOWN = {1: 29, 7: 5}  # days or weeks, by the days that a count covers
ERRORS = 0.65 * special.stdtrit(
    3, HUB_LEVELS
)  # Revisions come in lumps, so the tails are heavy. 95% lie within 2.1 sd.


class Target(NamedTuple):
    """`values` are (region, lag, hub level), and NaN where a day has no count."""

    name: str
    known: Array
    values: Array


def targets(nowcast: Nowcast) -> Iterator[Target]:
    shown = SHOWN[nowcast.step]
    for name, days in (("weekly count", 7), ("daily count", 1)):
        if width := days // nowcast.step:
            lag = np.arange(nowcast.covariance.shape[1]) - np.arange(shown)[:, None]
            window = ((lag >= 0) & (lag < width)).astype(float)
            sd = np.sqrt((window @ nowcast.covariance * window).sum(axis=-1).clip(min=0))
            known, expected = (
                sliding_window_view(each, width, axis=1)[:, :shown].sum(axis=-1)
                for each in (nowcast.known, nowcast.expected)
            )
            least = np.where(nowcast.falls[:, None], np.minimum(known, 0), known)
            worth = nowcast.unit.worth(nowcast.worth, width)
            yield Target(name, known / worth, np.maximum(_skewed(expected, sd), least[..., None]) / worth[..., None])


def _skewed(middle: Array, sd: Array) -> Array:
    """Errors act on the square root, as for a count, so a small one has more room above than below."""
    root = np.sqrt(middle.clip(min=0) + 0.5)[..., None]
    return middle[..., None] + (root + sd[..., None] / (2 * root) * ERRORS).clip(min=0) ** 2 - root**2
