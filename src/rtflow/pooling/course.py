"""All that the pooling of R needs from each region's fit, and those side by side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtflow.core.stored import Stored
from rtflow.core.types import Array
from rtflow.forecast.weeks import Weeks

SIZE_DAYS = 140  # A region's size is its mean over so many of its last days.


@dataclass(frozen=True)
class Course(Stored):
    """Arrays are daily, and end on `reference`, a date."""

    region: str
    reference: str
    daily: bool
    cases: Array  # as the fit judged them, and its own value on days without a report
    expected: Array  # by the fit. NaN on days without a report.
    weekday: Array  # the effects in both of those
    shift: Array  # an error of one sd in the nowcast
    imported: Array  # the share of the infectiousness
    noise: float  # the coefficient of variation of a day's report


@dataclass(frozen=True)
class Courses:
    """Arrays are (region, day), on one calendar, with NaN outside a region's own days."""

    each: list[Course]

    @cached_property
    def end(self) -> np.datetime64:
        return np.datetime64(max(course.reference for course in self.each))

    @cached_property
    def spans(self) -> list[slice]:
        behind = [int((self.end - np.datetime64(course.reference)).astype(int)) for course in self.each]
        days = max(len(course.cases) + lag for course, lag in zip(self.each, behind, strict=True))
        return [slice(days - lag - len(each.cases), days - lag) for each, lag in zip(self.each, behind, strict=True)]

    @cached_property
    def days(self) -> int:
        return max(span.stop for span in self.spans)

    @cached_property
    def daily(self) -> bool:
        return bool(np.mean([course.daily for course in self.each]) > 0.5)

    @cached_property
    def sizes(self) -> Array:
        return np.array([course.cases[-SIZE_DAYS:].mean() for course in self.each])

    @cached_property
    def weeks(self) -> Weeks:
        return Weeks(totals(self.of("cases"), 7))

    def of(self, name: str) -> Array:
        values = np.full((len(self.each), self.days), np.nan)
        for row, course, span in zip(values, self.each, self.spans, strict=True):
            row[span] = getattr(course, name)
        return values


def totals(daily: Array, step: int) -> Array:
    """Over whole blocks of `step` days, of which the last ends with the last day."""
    return daily[..., daily.shape[-1] % step :].reshape(*daily.shape[:-1], -1, step).sum(axis=-1)
