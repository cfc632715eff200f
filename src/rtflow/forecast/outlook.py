"""All that the pooled stage needs from one region's fit. It is small, and can be stored as JSON."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rtflow.core.stored import Stored
from rtflow.core.types import Array
from rtflow.core.units import UNITS
from rtflow.forecast import paths
from rtflow.models.recent import Recent

WEEKS_KEPT = 520  # Seasons of over ten years ago say little about the next.
WEEKS_SEEN = 11  # of the fit's own past
MEMORY = 0.75  # the weight of a past week, against the one after it
BUSY_WEEK = 8  # cases. A week with so many would hardly get no report by chance.
MOST_SILENT = 0.9  # chance of a week without a report


class LastWeek(NamedTuple):
    """The cases that a forecast starts from, and those that a week's value of 1 is worth."""

    cases: float
    worth: float


@dataclass(frozen=True)
class Outlook(Stored):
    """Weeks end on `reference`, a date, or whole weeks before it, and run oldest first. Logs are of 1 + a total."""

    region: str
    reference: str
    daily: bool  # whether the last reports were daily, give or take a backlog
    generation_time: float
    history: Array  # weekly totals with backlogs shared out, and NaN where unknown
    cleaned: Array  # logs of the last weeks, with the fit in place of outliers
    reported: Array  # the same as they were reported
    growth: float  # of the fit's infections, a week
    growth_sd: float
    last_days: float  # the growth of the week's last two days over the same days before
    same_weekday: float  # the median of that over its seven days
    silent_days: float  # the share of the last four weeks' days with a zero
    no_report: float  # the chance that a coming week gets no report
    weekday: Array  # the effects on the next seven days
    noise: float  # the coefficient of variation of a day's report
    renewal: Array  # each coming week's median log, if the renewal equation runs on
    renewal_sd: Array
    mechanism: Array  # how far imports or depletion decide each coming week, from 0 to 1
    left: float  # people who have not been counted, or infinity
    nowcast_error: float = 0.0  # the sd that the nowcast gives next week's log
    unit: str = "count"
    scale: float = 1.0  # the cases that one of that unit is worth: a day's, if it is a level
    others: dict[str, Array] = field(default_factory=dict)  # each further signal's last weekly totals
    lags: dict[str, int] = field(default_factory=dict)  # the days by which each trails this one

    @property
    def last_week(self) -> LastWeek:
        return LastWeek(float(np.expm1(self.cleaned[-1])), UNITS[self.unit].worth(self.scale, 7))


def outlook(
    region: str, reference: str, recent: Recent, earlier: Array, left: float, weeks: int, rng: np.random.Generator
) -> Outlook:
    """`earlier` holds the daily counts from before the fit's first day."""
    cleaned, reported, last_days = (
        _log_weeks(recent.cleaned),
        _log_weeks(recent.reported),
        _log_weeks(recent.cleaned, 2),
    )
    fortnight = np.log1p(_last(recent.cleaned, 14))
    days = np.append(earlier, recent.shared)[-7 * WEEKS_KEPT :]
    return Outlook(
        region,
        reference,
        recent.daily,
        recent.generation_time,
        days[len(days) % 7 :].reshape(-1, 7).sum(axis=1),
        cleaned,
        reported,
        7 * recent.growth,
        7 * recent.growth_sd,
        float(last_days[-1] - last_days[-2]),
        float(np.median(fortnight[7:] - fortnight[:7])),
        float((recent.reported[-28:] == 0).mean()),
        _chance_of_no_report(reported, cleaned, recent.daily),
        recent.weekday[-7:],
        recent.noise,
        *paths.run_on(recent, left, weeks, rng),
        left,
    )


def _last(daily: Array, days: int) -> Array:
    return np.pad(daily[-days:], (max(days - len(daily), 0), 0), "edge")


def _log_weeks(daily: Array, days: int = 7) -> Array:
    """The log of the last `days` days of each week, scaled to seven."""
    return np.log1p(7 * _last(daily, 7 * WEEKS_SEEN).reshape(-1, 7)[:, -days:].mean(axis=1))


def _chance_of_no_report(reported: Array, cleaned: Array, daily: bool) -> float:
    """The share of recent weeks that had cases but no report. One pause is no habit, and gives 0.

    But daily reports that have stopped for a whole week often stay away.
    """
    empty = ((reported == 0) & (np.expm1(cleaned) >= BUSY_WEEK))[::-1]
    pauses = (empty[1:] > empty[:-1]).sum()
    if not (daily and empty[0]) and pauses + empty[0] < 2:
        return 0.0
    return min(float(np.average(empty, weights=MEMORY ** np.arange(WEEKS_SEEN))), MOST_SILENT)
