"""The nowcasts that could have been made at each past version, and how far they have missed since."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.reporting.nowcast import level
from rtflow.reporting.nowcast.delay import Ladder, Rungs
from rtflow.reporting.nowcast.releases import Releases, at_lags

UNSURE_DAYS = 42  # Errors are followed so far back.


class Arrivals(NamedTuple):
    """Between two versions: what was added to each count, what was expected, and the same with falls as rises."""

    added: Array
    expected: Array
    moved: Array


@dataclass(frozen=True)
class Past:
    """`net` and `gross` are the completeness by each origin's rungs, as (region, origin, weekday, lag).

    The net one is by what was added, and the gross one counts falls as rises. Other arrays are (region, origin, lag).
    """

    ladder: Ladder
    releases: Releases
    net: Array
    gross: Array

    @classmethod
    def of(cls, ladder: Ladder, releases: Releases, rungs: Rungs) -> "Past":
        return cls(ladder, releases, ladder.completeness(rungs.added), ladder.completeness(rungs.moved))

    @cached_property
    def known(self) -> Array:
        return self.releases.counts[:, self.ladder.origins]

    @cached_property
    def complete(self) -> Array:
        return self._after(self.net, self.ladder.origins)

    @cached_property
    def settled(self) -> Array:
        """The share of each count's revisions, up or down, that had come."""
        return self._after(self.gross, self.ladder.origins)

    @cached_property
    def levels(self) -> Array:
        return level.levels(self.known, self.complete, self.ladder.triangle.step).clip(min=0)

    @property
    def unsure(self) -> Array:
        """The lags whose errors are followed."""
        return np.arange(UNSURE_DAYS // self.ladder.triangle.step)

    def until(self, versions: Array) -> Arrivals:
        """From each origin to later versions, which broadcast to (region, origin). NaN unless both were current."""
        triangle, origins, unsure = self.ladder.triangle, self.ladder.origins, self.unsure
        versions = np.broadcast_to(versions, self.known.shape[:2])
        region = np.arange(len(versions))[:, None]
        aged = unsure + (triangle.clock[versions] - triangle.clock[origins])[..., None]
        counts = self.releases.counts[region[..., None], versions[..., None], aged.clip(0, triangle.lags[-1])]
        usable = self.releases.current[:, origins] & self.releases.current[region, versions] & (versions > origins)
        added = np.where(usable[..., None] & (aged <= triangle.lags[-1]), counts - self.known[..., unsure], np.nan)
        levels = np.where(np.isnan(added), np.nan, self.levels[..., unsure])
        net = at_lags(self._after(self.net, versions), aged) - self.complete[..., unsure]
        gross = at_lags(self._after(self.gross, versions), aged) - self.settled[..., unsure]
        return Arrivals(added, levels * net, levels * gross)

    def _after(self, completeness: Array, versions: Array) -> Array:
        """On the weekday of one version for each origin."""
        region, origin = np.arange(len(completeness))[:, None], np.arange(completeness.shape[1])
        return completeness[region, origin, versions % self.ladder.triangle.weekdays]
