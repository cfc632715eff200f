"""The combined model's priors and fixed quantities. docs/combined.md has its equations."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import ndimage

from rtflow.core import generation, renewal
from rtflow.core.series import SHORTEST_TOTAL, Series
from rtflow.core.types import Array
from rtflow.models.combined.observations import Counts, Samples

# The scales that are learnt, each with the median and log-sd of its log-normal prior.
SCALES = {"bend": (0.012, 0.7), "dispersion": (0.2, 1.0), "noise": Counts.noise_prior, "weekday_drift": (0.03, 0.7)}

PERSISTENCE = 0.9  # of the daily change in ln R
BEND_TAILS = 3.0  # degrees of freedom of its innovations
FIRST_R_SD, FIRST_SLOPE_SD = 1.0, 0.05  # ln R on the first day, and its first change
WEEKLY_R_SD = 2.3  # a weak pull on ln R once a week, which keeps it finite where there are no cases
SEED_SLOPE_SD, SEED_BEND_SD, SEED_LEVEL_SD = 0.2, 0.01, 3.0  # ln infections before the renewal equation starts
WEEKDAY_SD, WEEK_MEAN_SD = 0.4, 0.003  # the first week's effects, and the log of each week's mean effect
WEEKDAY_MEMORY = 2  # weeks either side of a short report, so that weekday effects outlast a pause
SAMPLED_BEND = 0.02, 0.5  # Noisy samples hide how rough R is, so the usual prior would make it too sure.
RATIO_DRIFT = 0.02, 1.0  # the prior of the weekly change in the log of a further signal's ratio to the main one
RATIO_TAILS, FIRST_RATIO_SD = 3.0, 3.0  # A change in reporting may come at once.
BACKGROUND = 0.005  # infectiousness from unseen cases, which lets an outbreak restart
LEAST_SHAPE = 0.1  # keeps the log of the momentum finite, and is small enough for an outbreak to die out by chance


@dataclass(frozen=True)
class Model:
    """A series with its delays. The latent days start `lead` days before its day 0, and end on day `days` - 1.

    `delay[0]` is the chance of being reported on the day of infection. `dispersion` fixes k.
    `others` are further signals, whose days have been moved onto this series' own.
    """

    series: Series
    days: int
    weights: Array
    delay: Array = field(default_factory=lambda: np.ones(1))
    dispersion: float | None = None
    is_sampled: bool = False
    others: tuple[Counts, ...] = ()

    @cached_property
    def signals(self) -> list[Counts]:
        """The main one first. Each has the term "reports" and the scale "noise", with its `mark` after them."""
        return [Samples(self.series) if self.is_sampled else Counts(self.series), *self.others]

    @property
    def marks(self) -> list[str]:
        return ["", *(f" {at}" for at in range(1, len(self.signals)))]

    @cached_property
    def scales(self) -> dict[str, tuple[float, float]]:
        """The priors of all that are learnt."""
        noises = {f"noise{mark}": signal.noise_prior for mark, signal in zip(self.marks, self.signals, strict=True)}
        bend = {"bend": SAMPLED_BEND} if self.is_sampled else {}
        return SCALES | bend | noises | {f"ratio{mark}": RATIO_DRIFT for mark in self.marks[1:]}

    @property
    def seeded(self) -> int:
        """The latent days before the renewal equation starts. A week of them makes day 0's week whole."""
        return max(len(self.weights), 7)

    @property
    def lead(self) -> int:
        return self.seeded + len(self.delay) - 1

    @property
    def size(self) -> int:
        return self.lead + self.days

    @property
    def mean_delay(self) -> int:
        return generation.mean_delay(self.delay)

    def report_of_day(self) -> Array:
        """For each day from day 0, the report that covers it, or -1."""
        return np.pad(self.series.report_of_day, (0, self.days - self.series.days), constant_values=-1)

    def _by_infection(self, daily: Array, mode: str) -> Array:
        """Daily values moved back by the mean delay, on the latent days."""
        shift = self.mean_delay
        return np.pad(daily, (self.lead - shift, self.days - len(daily) + shift), mode)  # type: ignore[call-overload]

    @cached_property
    def level(self) -> Array:
        """A rough level of infections. It sets the size of their noise, and is the fit's starting point."""
        return self._by_infection(self.signals[0].usual, "edge") + 0.1

    @cached_property
    def outside(self) -> Array:
        """The infectiousness of imported and unseen cases."""
        return BACKGROUND + renewal.infectiousness(self._by_infection(self.series.arrivals(), "constant"), self.weights)

    @cached_property
    def pattern(self) -> Array:
        """The rough weekday pattern on the latent days."""
        return self.series.weekday_pattern[(np.arange(self.size) - self.lead) % 7]

    @cached_property
    def weekday_weeks(self) -> Array:
        """The latent days that have a weekday effect, as (week, day). A total cannot inform one."""
        weeks = np.arange(self.size % 7, self.size).reshape(-1, 7)
        short = np.zeros(self.size, dtype=bool)
        short[self.lead + self.series.last[self.series.length < SHORTEST_TOTAL]] = self.signals[0].has_weekdays
        return weeks[ndimage.maximum_filter1d(short[weeks].any(axis=1), 2 * WEEKDAY_MEMORY + 1)]

    def usual_ratio(self, signal: Counts) -> float:
        """Of a further signal to the main one."""
        ours = self.level[self.lead + signal.series.last] * signal.series.length
        return float((signal.series.adjusted.sum() + 1) / ours.sum())

    @cached_property
    def breadth(self) -> float:
        """The infections behind each main report. With further signals, there are as many as all of them count."""
        return 1 + sum(self.usual_ratio(each) for each in self.others if not isinstance(each, Samples))

    def momentum_shapes(self, dispersion: float) -> Array:
        """The gamma shape of each day's momentum: its variance is Poisson noise plus Johnson's I / k."""
        return self.breadth * self.level / (1 + 1 / dispersion) + LEAST_SHAPE
