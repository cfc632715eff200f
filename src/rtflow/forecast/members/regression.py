"""A regression of each coming week's log over the last, learnt from the file's own past over all its regions.

It starts from shipped coefficients, and moves from them as far as the file's weeks outweigh them.
"""

import numpy as np

from rtflow.core.types import Array
from rtflow.forecast.features import features, seasonal_features
from rtflow.forecast.panel import LEARNT_WEEKS, Member, Panel
from rtflow.forecast.shipped import Shipped
from rtflow.forecast.weeks import earlier

PRIOR_WEEKS = 70.0  # The shipped coefficients are worth so many weeks of one steady region.
WILD = 0.35  # A miss of more than this, in logs and for one week ahead, counts for less and less.


def examples(panel: Panel, shared: dict[str, Array], ahead: int) -> tuple[list[str], Array, Array, Array]:
    """The features' names, their values as (week, region, feature), and the change that followed with its weight."""
    named = shared | seasonal_features(panel, ahead)
    columns = [np.broadcast_to(value, panel.logs.shape).T for value in named.values()]
    inputs = np.nan_to_num(np.stack(columns, axis=-1), copy=False)
    change = earlier(panel.logs, -ahead) - panel.logs
    usable = np.isfinite(change + panel.growth) & panel.counted[:, None]
    # Regions rise and fall together, so many of them say less than as many weeks.
    weights = usable * panel.clearness / np.sqrt(usable.sum(axis=0).clip(min=1))
    return list(named), inputs, np.nan_to_num(change).T, weights.T


def robust(misses: Array, ahead: int) -> Array:
    """Student-t weights."""
    return 1 / (1 + misses**2 / (ahead * WILD**2))


def forecast(panel: Panel, shipped: Shipped) -> Member:
    shared, weeks = features(panel), panel.weeks
    changes = [_changes(panel, shared, ahead, shipped) for ahead in range(1, LEARNT_WEEKS + 1)]
    past = panel.at_origins(panel.logs)[..., None] + np.stack(changes, axis=-1)
    centre = past[:, 0, np.arange(weeks).clip(max=LEARNT_WEEKS - 1)]
    return Member(centre, np.zeros(centre.shape), past)


def _changes(panel: Panel, shared: dict[str, Array], ahead: int, shipped: Shipped) -> Array:
    """The forecast change at each origin, by coefficients learnt from the changes that had been seen by then."""
    names, inputs, change, weights = examples(panel, shared, ahead)
    prior = np.array([shipped[f"regression, week {ahead}"][name] for name in names])
    size = np.array([shipped["regression, size of each feature"][name] for name in names])
    misses = change - inputs @ prior
    weighted = (inputs * (weights * robust(misses, ahead))[..., None]).swapaxes(1, 2)
    products, pulls = (weighted @ inputs).cumsum(axis=0), (weighted @ misses[..., None]).cumsum(axis=0)

    origins = panel.origins.clip(min=0)
    weeks, which = np.unique(origins, return_inverse=True)
    seen = (weeks >= ahead)[:, None, None]
    stiffness = np.diag(PRIOR_WEEKS * size**2)
    learnt = np.linalg.solve(
        products[weeks.clip(min=ahead) - ahead] * seen + stiffness, pulls[weeks.clip(min=ahead) - ahead] * seen
    )
    coefficients = (prior + learnt[..., 0])[which.reshape(origins.shape)]
    return np.vecdot(inputs[origins, np.arange(len(origins))[:, None]], coefficients)
