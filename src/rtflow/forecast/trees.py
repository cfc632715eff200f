"""Boosted quantile trees, learnt from past seasons of influenza, RSV and dengue. They know that a wave ends.

`benchmarks/fit_trees.py` fits them. `forecast/seasons.py` has their features.
"""

import gzip
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.forecast import seasons
from rtflow.forecast.panel import LEARNT_WEEKS, Panel

PATH = Path(__file__).with_name("trees.json.gz")
LEVELS = (0.1, 0.5, 0.9)
SPREADING = 0.7  # A change in logs grows about as this power of the weeks ahead. The trees learn it over that.
Trees = list[Any]  # a LightGBM model for each of `LEVELS`


class Seasonal(NamedTuple):
    """The median of ln(1 + weekly total), and how far the outer `LEVELS` lie from it, as (region, week ahead)."""

    centre: Array
    below: Array
    above: Array


def from_texts(texts: list[str]) -> Trees:
    import lightgbm

    return [lightgbm.Booster(model_str=text) for text in texts]


@cache
def load() -> Trees:
    return from_texts(json.loads(gzip.decompress(PATH.read_bytes())))


def save(texts: list[str]) -> None:
    PATH.write_bytes(gzip.compress(json.dumps(texts).encode(), mtime=0))


def column_name(feature: str) -> str:
    """LightGBM takes no spaces."""
    return feature.replace(" ", "_")


def forecast(panel: Panel, trees: Trees) -> Seasonal:
    """Beyond the weeks that they learnt, the centre stays level and the limits go on spreading."""
    regions, newest = np.arange(len(panel.last)), panel.of("reference").astype("datetime64[D]").max()
    ends = newest - 7 * np.arange(panel.counts.shape[1])[::-1]

    def now(features: seasons.Features) -> dict[str, Array]:
        return {column_name(name): value[regions, panel.last] for name, value in features}

    wave, learnt = now(seasons.of_the_wave(panel)), range(1, LEARNT_WEEKS + 1)
    changes = np.stack([_changes(trees, wave | now(seasons.of_the_target(panel, ends, week))) for week in learnt], -1)
    ahead = np.arange(1, panel.weeks + 1)
    nearest = ahead.clip(max=LEARNT_WEEKS)
    low, middle, high = changes[..., nearest - 1]
    centre = panel.logs[regions, panel.last][:, None] + middle * nearest**SPREADING
    return Seasonal(centre, (middle - low) * ahead**SPREADING, (high - middle) * ahead**SPREADING)


def _changes(trees: Trees, features: Mapping[str, Array]) -> Array:
    """As (level, region), in order. One thread is quick enough, and safe in a process that forks."""
    inputs = np.column_stack([features[name] for name in trees[0].feature_name()])
    return np.sort([each.predict(inputs, num_threads=1) for each in trees], axis=0)
