"""Where a fit leaves the epidemic: the raw material of the pooled forecast, the pooled R and what-if."""

from dataclasses import dataclass

from rtflow.core import generation
from rtflow.core.types import Array


@dataclass(frozen=True)
class Recent:
    """The first five arrays are daily, from day 0 to the reference date. The rest is as on that date."""

    reported: Array  # as given, shared evenly over each report's days, with the fit on missing days
    shared: Array  # the same with backlogs shared out, and the fit in place of outliers: for weekly counts, far ones
    cleaned: Array  # the same, with the fit in place of every outlier
    level: Array  # the fit's, without the weekday effects
    weekday: Array  # those effects
    daily: bool
    growth: float  # of local infections, a day
    growth_sd: float
    log_r: float
    log_r_sd: float
    infections: Array  # on the last days, as far back as the delay reaches
    momentum: Array  # of local and imported cases, as far back as the generation interval reaches
    imports: float  # a day
    imported_share: float  # of the infectiousness
    weights: Array
    delay: Array
    bend: float  # the fit's scales
    dispersion: float
    noise: float
    persistence: float  # of the daily change in ln R

    @property
    def generation_time(self) -> float:
        return generation.mean_lag(self.weights)
