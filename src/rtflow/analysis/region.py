"""One model on one region, as tables."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from rtflow.analysis import columns, evidence
from rtflow.analysis.fits import DRAWS, Fits, fits
from rtflow.analysis.options import ModelOptions
from rtflow.core import generation, renewal
from rtflow.core.errors import FitError, InputError
from rtflow.core.scores import HUB_LEVELS
from rtflow.core.series import Series
from rtflow.core.summary import as_columns, quantiles, rt_columns, summarise_r
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.forecast.outlook import outlook
from rtflow.forecast.panel import LEARNT_WEEKS
from rtflow.forecast.rows import forecast_rows
from rtflow.models.cori import window_sums
from rtflow.models.estimators import registry
from rtflow.models.estimators.interface import Result, Signal, Task
from rtflow.models.recent import Recent
from rtflow.pooling.course import Course
from rtflow.reporting import doubts, signals
from rtflow.reporting.calendar import Calendar
from rtflow.reporting.reports import Reports, interpret

DISTORTED_DAYS = 7  # An incomplete tail bends R down for about so long before the last report.
OTHER_WEEKS, MOST_OF_A_WEEK = 60, 4  # The forecast takes so many weeks of a further signal, each with so many days.


@dataclass(frozen=True)
class Region:
    """A region's reports. `days` run from their day 0 to the forecast's reference date."""

    name: str
    reports: Reports
    days: int
    left: float = np.inf  # the population less the cases so far
    others: dict[str, tuple[Reports, int]] = field(default_factory=dict)  # further signals, each with its lag

    @classmethod
    def of(
        cls, name: str, counts: pd.DataFrame, calendar: Calendar | None = None, reference: pd.Timestamp | None = None
    ) -> "Region":
        """From its rows of a `counts` table, with those of any further signals."""
        counts, further = signals.apart(counts)
        others = {}
        for signal, rows in further.items():
            with suppress(InputError):  # It has nothing usable for this region.
                others[signal] = interpret(rows, calendar or Calendar()), int(rows["lag"].iloc[0])
        reports = interpret(counts, calendar or Calendar())
        days = reports.days if reference is None else (reference - pd.Timestamp(reports.start)).days + 1
        people = float(counts["population"].iloc[-1]) if "population" in counts else np.nan
        cases = float(reports.series.count.sum())
        if cases > people:
            raise InputError(
                f"its {cases:,.0f} cases exceed its --population. Use --start to keep the last wave alone."
            )
        return cls(name, reports, days, np.inf if np.isnan(people) else people - cases, others)

    @property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.reports.start)

    @property
    def reference(self) -> np.datetime64:
        return self.reports.start + (self.days - 1)

    @property
    def series(self) -> Series:
        return self.reports.series

    def dates(self, days: Array) -> Array:
        return (self.reports.start + days).astype("datetime64[us]")

    def task(self, model: str, options: ModelOptions, shared: Any = None) -> Task:
        given = {
            "window": options.window,
            "dispersion": options.dispersion,
            "delay": options.delay_weights,
            "learn_lambda": options.learn_lambda,
        }
        taken: dict[str, Any] = {name: given[name] for name in registry.ESTIMATORS[model].options}
        unit, as_reported = self.reports.unit, self.reports.as_reported
        if not registry.ESTIMATORS[model].counts_only:
            taken |= {"is_sampled": unit.is_sample, "others": tuple(starmap(self._signal, self.others.values()))}
        elif not unit.is_count:
            raise InputError(f"this model takes only counts, and not a {unit.name}. Use --model {registry.DEFAULT}.")
        return Task(
            self.series, self.days, options.weights, options.horizon, DRAWS, as_reported, shared=shared, **taken
        )

    def _signal(self, reports: Reports, lag: int) -> Signal:
        """The error of its nowcast becomes a doubt of each report."""
        series = reports.series
        doubt = np.hypot(series.doubt, series.totals(reports.shift) / (series.count + 1))
        start = int((reports.start - self.reports.start).astype(int)) - lag
        return Signal(replace(series, doubt=doubt), start, reports.unit.is_sample)

    @property
    def guides(self) -> dict[str, tuple[Reports, int]]:
        """The further signals that may move the forecast. Samples are too noisy to have helped one."""
        return {name: each for name, each in self.others.items() if not each[0].unit.is_sample}

    def aligned(self, other: Reports, days: int) -> Array:
        """A further signal on so many days up to the reference date, without its weekday pattern. NaN if unknown."""
        own = np.arange(self.days - days, self.days) + int((self.reports.start - other.start).astype(int))
        daily = other.series.spread() / other.series.pattern_by_day()
        return np.where((own >= 0) & (own < len(daily)), daily[own.clip(0, len(daily) - 1)], np.nan)

    def weeks_of_others(self) -> dict[str, Array]:
        """Each guide's totals over the last weeks up to the reference date, with NaN where it has none."""
        found = {}
        for name, (reports, _) in self.guides.items():
            weeks = self.aligned(reports, 7 * OTHER_WEEKS).reshape(-1, 7)
            seen = np.isfinite(weeks).sum(axis=1)
            found[name] = 7 * np.nansum(weeks, axis=1) / np.where(seen >= MOST_OF_A_WEEK, seen, np.nan)
        return found


def fit(region: Region, model: str, options: ModelOptions, shared: Any = None) -> dict[str, Any]:
    """The `rt` columns, and any `outliers`, `course` and `forecast` or `outlook`. A failed fit gets no forecast."""
    task = region.task(model, options, shared)
    found = fits(region.name, model, task, region.reports.shift, options)
    tables: dict[str, Any] = {"rt": _rt(region, model, task, found, options), **_course(region, task, found)}
    if options.horizon and not found.failed:
        tables |= _forecast(region, model, found, options)
    if typical := found.typical.outliers:
        days, expected = np.array(list(typical), dtype=int), np.array(list(typical.values()), dtype=float)
        at = np.searchsorted(region.series.last, days)
        reported, expected = (
            region.reports.in_units(each, region.series.length[at]) for each in (region.series.count[at], expected)
        )
        reported = region.reports.unit.rounded(reported)
        tables["outliers"] = pd.DataFrame(
            {"model": model, "region": region.name, "date": region.dates(days), "count": reported, "expected": expected}
        )
    return tables


def forecast_alone(region: Region, model: str, options: ModelOptions, shared: Any = None) -> dict[str, Any]:
    """The same for a backtest, with `rt` for the last day alone, fitting only as much of the past as that needs."""
    whole = region.task(model, options, shared)
    start, task = whole.recent_part()
    found = fits(region.name, model, task, region.reports.shift[start:], options)
    if found.failed:
        raise FitError("the fit did not converge.")
    tables = _forecast(region, model, found, options) | _course(region, task, found)
    rt = _rt(region, model, whole, found._replace(results=[each.later(start) for each in found.results]), options)
    last = {name: values if isinstance(values, str) else values[-1:] for name, values in rt.items()}
    return tables | {"rt": last | {"reference_date": region.dates(np.array([region.days - 1]))}}


def _course(region: Region, task: Task, found: Fits) -> dict[str, Course]:
    """For the pooling of R. Samples have no noise of chance to weigh, and further signals tell more than it knows."""
    state: Recent | None = found.typical.state
    if state is None or found.failed or task.is_sampled or task.others:
        return {}
    days, shift = len(state.level), region.reports.shift
    is_reported = np.isfinite(found.typical.fitted[-days:])  # type: ignore[index]
    course = Course(
        region.name,
        str(region.reference),
        state.daily,
        state.shared,
        np.where(is_reported, state.level * state.weekday, np.nan),
        state.weekday,
        np.pad(shift, (0, max(region.days - len(shift), 0)))[-days:],
        _imported_share(region, task.weights)[-days:],
        state.noise,
    )
    return {"course": course}


def _rt(region: Region, model: str, task: Task, found: Fits, options: ModelOptions) -> dict[str, Any]:
    summary, growth = _summary(found, _imported_share(region, task.weights)[found.first :])
    days = found.first + np.arange(len(summary["mean"]))
    marks = _marks(region, task, found.results, days, options)
    unknown = marks["too_little_information"] | marks["sudden_drop"] | found.failed | marks.get("ended", False)
    summary |= columns.of_growth(growth, summary["p_above_1"], unknown)
    summary["flag"] = cleaning.flags(len(days), **marks)
    summary["fitted"] = region.reports.in_units(_fitted(task, found.typical, summary["mean"], days), 1)
    summary |= {own: summary[name] for own, name in columns.OWN.items()}
    return rt_columns(summary, model, region.name, region.dates(days))


def _marks(region: Region, task: Task, results: list[Result], days: Array, options: ModelOptions) -> dict[str, Array]:
    """Every flag, as a mask over the estimates for `days`."""
    reports, series, latest = region.reports, region.series, days == days[-1]
    # A backtest's reference date may lie after a region's last report.
    by_day = {name: np.pad(mask, (0, max(region.days - len(mask), 0)), "edge") for name, mask in reports.marks.items()}
    marks = evidence.flags(task, results[0], days, by_day["silent"], reports.unit.is_count)
    marks |= {name: mask[days] for name, mask in by_day.items()}
    for name in reports.marks.keys() & {"silent", *doubts.ACCIDENTS}:  # R may end before the last day that has these.
        marks[name] |= latest & reports.marks[name][-1]
    outliers = results[len(results) // 2].outliers
    marks["last_set_aside"] = latest & (series.last[-1] in outliers)
    ends_low = not (options.counts_are_complete or task.is_sampled) and doubts.ends_low(_as_judged(series, outliers))
    marks["despite_nowcast"] = latest & ends_low & reports.is_nowcast
    marks["sudden_drop"] = (days > series.first[-1] - DISTORTED_DAYS) & ends_low
    year_end = doubts.spans_year_end(reports.start, reports.start + days[-1], generation.mean_lag(task.weights))
    marks["year_end"] = latest & year_end & (not options.is_given)
    marks["out_of_date"] = latest & (days[-1] < reports.days - 7) & ~marks["silent"]
    marks["signals_disagree"] = latest & any(doubts.have_parted(series, *each[:2]) for each in task.others)
    for result in results:
        for name, mask in result.flags.items():
            marks[name] = marks.get(name, False) | mask[days - result.first]
    return marks


def _as_judged(series: Series, outliers: dict[int, float]) -> Series:
    """With what the fit expected in place of the earlier counts that it set aside as too high."""
    expected = np.array([outliers.get(day, np.inf) for day in series.last[:-1].tolist()] + [np.inf])
    return replace(series, count=np.minimum(series.count, expected))


def _fitted(task: Task, result: Result, r: Array, days: Array) -> Array:
    """The count that the fit expects on each of `days`: the model's own, or else by the renewal equation."""
    if result.fitted is not None:
        return result.fitted[days - result.first]
    series = task.series
    exposure = renewal.infectiousness(series.filled() + series.arrivals(), task.weights) * series.by_day(series.effort)
    return r * np.append(exposure, np.nan)[np.minimum(days, series.days)]


def _imported_share(region: Region, weights: Array) -> Array:
    """Of each day's infectiousness, over the week up to it."""
    series = region.series
    if not series.imported.any():
        return np.zeros(region.days)
    parts = window_sums(renewal.infectiousness(np.array([series.filled(), series.arrivals()]), weights), 7) / 7
    return np.pad(renewal.imported_share(*parts), (0, region.days - series.days), "edge")


def _summary(found: Fits, imported: Array) -> tuple[dict[str, Array], Array]:
    """R's columns, and the limits of the growth that the same draws imply."""
    results, intervals = found.results, found.intervals
    if len(results) == 1:
        r = results[0].r
        summary = as_columns(summarise_r(r)) if isinstance(r, np.ndarray) else r.columns()
        return summary, columns.growth_limits(summary, imported[: len(summary["mean"])], intervals[0])
    parts = found.r_draws()
    local = [part / (1 - imported[: part.shape[1]]) for part in parts]
    rates = np.vstack(list(map(generation.growth_from_r, local, intervals)))
    return as_columns(summarise_r(np.vstack(parts))), quantiles(rates, [0.025, 0.5, 0.975])


def _forecast(region: Region, model: str, found: Fits, options: ModelOptions) -> dict[str, Any]:
    """The model's own `forecast` rows, or its `outlook` for the pooled stage."""
    origin, results = region.reference, found.results
    if state := found.typical.state:
        earlier = region.series.spread()[: region.days - len(state.cleaned)]
        weeks = max(-(-options.horizon // 7), LEARNT_WEEKS)
        ahead = outlook(region.name, str(origin), state, earlier, region.left, weeks, found.rng)
        about: dict[str, Any] = {"unit": region.reports.unit.name, "scale": region.reports.scale}
        about |= {"others": region.weeks_of_others(), "lags": {name: lag for name, (_, lag) in region.guides.items()}}
        return {"outlook": replace(ahead, nowcast_error=found.nowcast_error, **about)}
    tables = []
    for target, part, step in (("weekly count", "weekly", 7), ("daily count", "daily", 1)):
        values = quantiles(np.vstack([getattr(result, part) for result in results]), HUB_LEVELS).T
        tables.append(forecast_rows(model, np.array([region.name]), np.array([origin]), target, step, values[None]))
    return {"forecast": stack(tables)}
