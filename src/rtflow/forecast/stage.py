"""From every region's outlook to the rows of the `forecast` table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core import renewal
from rtflow.core.scores import HUB_LEVELS
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.core.units import UNITS
from rtflow.forecast import leading, pool, shipped, trees
from rtflow.forecast.evidence import evidence
from rtflow.forecast.outlook import Outlook
from rtflow.forecast.panel import Panel
from rtflow.forecast.rows import forecast_rows

TAILS = 4  # degrees of freedom
REGIONS_AT_ONCE = 200  # are made into rows and sorted, which bounds the memory
GUIDED_WIDTH = 0.9  # of the pool's, where a further signal is a sure guide


def forecast(
    model: str,
    outlooks: list[Outlook],
    horizon: int,
    values: shipped.Shipped | None = None,
    learnt: trees.Trees | None = None,
) -> pd.DataFrame:
    """Whole weeks and single days, up to `horizon` days after each region's reference date."""
    panel, values = Panel.from_outlooks(outlooks), values or shipped.load()
    found = pool.pooled(evidence(panel, values, trees.forecast(panel, learnt or trees.load())), values)
    shift, guided = leading.shift(panel, found.centre)
    narrower = 1 - guided * (1 - GUIDED_WIDTH)
    found = found._replace(centre=found.centre + shift, below=narrower * found.below, above=narrower * found.above)
    names, origins = panel.of("region"), panel.of("reference").astype("datetime64[us]")
    unit, scale, left = UNITS[outlooks[0].unit], panel.of("scale")[:, None, None], panel.of("left")
    targets = [
        (target, step, _within(cases, left) / unit.worth(scale, step))
        for target, step, cases in _targets(panel, found, horizon)
    ]

    def rows(at: Array) -> pd.DataFrame:
        parts = (
            forecast_rows(model, names[at], origins[at], name, step, each[at], unit) for name, step, each in targets
        )
        return stack(parts).sort_values("location", kind="stable")

    return stack(map(rows, np.array_split(names.argsort(), -(-len(names) // REGIONS_AT_ONCE))))


def _within(values: Array, left: Array) -> Array:
    """No week or day has more cases than there are people left, once the middle forecasts before it are taken off."""
    middles = values[..., len(HUB_LEVELS) // 2]
    room = (left[:, None] - (middles.cumsum(axis=1) - middles)).clip(min=0)
    return np.minimum(values, room[..., None])


def _targets(panel: Panel, found: pool.Pooled, horizon: int) -> Iterator[tuple[str, int, Array]]:
    no_report = panel.of("no_report")[:, None, None]
    yield "weekly count", 7, quantiles(found.centre, found.below, found.above, no_report)[:, : horizon // 7]

    # Each week's total is shared among its days by the trend through the weeks and by the weekday effects.
    middles = np.hstack([panel.of("cleaned")[:, -1:], found.centre])
    middles = np.hstack([middles, 2 * middles[:, -1:] - middles[:, -2:-1]])
    place = (np.arange(7 * found.centre.shape[1]) + 4) / 7
    week, part = place.astype(int), place % 1
    path = np.exp(middles[:, week] * (1 - part) + middles[:, week + 1] * part).reshape(len(middles), -1, 7)
    shares = path * panel.of("weekday")[:, None]
    means = np.expm1(found.centre.clip(min=0))[..., None] * shares / shares.sum(axis=2, keepdims=True)
    means = means.reshape(len(middles), -1)[:, :horizon]
    # A day's log moves less than its week's where counts are small, and has its own noise.
    weekly = np.expm1(found.centre.clip(min=0)).repeat(7, axis=1)[:, :horizon]
    moves = (means + 0.1) / (1 + means) * (1 + weekly) / (weekly + 0.7)
    noise = np.sqrt(means + (panel.of("noise")[:, None] * means) ** 2) / (1 + means)
    below, above = (np.hypot(moves * side.repeat(7, axis=1)[:, :horizon], noise) for side in (found.below, found.above))
    yield "daily count", 1, quantiles(np.log1p(means), below, above, no_report)


def quantiles(centre: Array, below: Array, above: Array, no_report: Array) -> Array:
    """Of the count, at the hub's levels. Where reports are rarer than weekly, some weeks get the cases of others."""
    levels = (HUB_LEVELS - no_report) / (1 - no_report)
    errors = special.stdtrit(TAILS, levels.clip(min=1e-9))
    logs = centre[..., None] + errors * np.where(errors < 0, below[..., None], above[..., None])
    return np.expm1(logs.clip(0, np.log(renewal.MAX_CASES))) * (levels > 0) / (1 - no_report)
