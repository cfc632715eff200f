"""Many regions and models, on several cores. One failure never stops the rest."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rtflow.analysis import columns, together
from rtflow.analysis import region as one
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions
from rtflow.core import parallel
from rtflow.core.errors import RtflowError
from rtflow.core.growing import Growing
from rtflow.core.scores import FORECAST_COLUMNS
from rtflow.core.summary import RT_COLUMNS
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.core.units import COUNT, unit_of
from rtflow.forecast import stage
from rtflow.forecast.outlook import LastWeek, Outlook
from rtflow.models.estimators import registry
from rtflow.pooling.course import Course, Courses

Progress = Callable[[int, int], None]  # Told the fits done, and the fits in all.
Tables = dict[str, pd.DataFrame]
EMPTY = {
    "rt": [
        *RT_COLUMNS,
        "sd",
        "growth_rate",
        "growth_q025",
        "growth_q975",
        "doubling_time",
        "trend",
        "trend_category",
        "fitted",
        *columns.OWN,
    ],
    "forecast": FORECAST_COLUMNS,
    "outliers": ["model", "region", "date", "count", "expected"],
    "skipped": ["model", "region", "reason"],
}
EMPTY["together"] = [name for name in EMPTY["rt"] if name not in ("fitted", *columns.OWN)]


def empty(table: str) -> pd.DataFrame:
    return pd.DataFrame(columns=EMPTY[table])


@dataclass(frozen=True)
class Job:
    """One model on one region's rows. `reference` is a backtest's origin."""

    name: str
    counts: pd.DataFrame
    model: str
    options: ModelOptions
    reference: pd.Timestamp | None = None
    shared: tuple[pd.Timestamp, Any] | None = None  # what was pooled, by day from this date

    def prepared(self) -> tuple[one.Region, Any]:
        """The region, and what was pooled from its first day on."""
        region = one.Region.of(self.name, _as_taken(self.counts, self.model), self.options, self.reference)
        return region, self.shared[1][(region.start - self.shared[0]).days :] if self.shared else None


def _as_taken(counts: pd.DataFrame, model: str) -> pd.DataFrame:
    """A rate in whole numbers, known by its heading alone, may be counts. A model that needs those takes it so."""
    if registry.ESTIMATORS[model].counts_only and "not_counts" in counts["flag"].iloc[0]:
        return counts.drop(columns="unit", errors="ignore")
    return counts


def jobs(counts: pd.DataFrame, options: ModelOptions, reference: pd.Timestamp | None = None) -> list[Job]:
    regions = [(str(name), _rows(counts, at)) for name, at in counts.groupby("region", sort=False).indices.items()]
    shared = {model: _pooled(regions, model, options) for model in options.models if registry.ESTIMATORS[model].pooled}
    return [
        Job(name, rows, model, options, reference, shared.get(model))
        for model in options.models
        for name, rows in regions
    ]


def _rows(counts: pd.DataFrame, at: Array) -> pd.DataFrame:
    """Without a copy, where the rows stand together."""
    return counts.iloc[at[0] : at[-1] + 1] if at[-1] - at[0] < len(at) else counts.iloc[at]


def _pooled(
    named: list[tuple[str, pd.DataFrame]], model: str, options: ModelOptions
) -> tuple[pd.Timestamp, Any] | None:
    tasks = []
    for name, rows in named:
        try:
            region = one.Region.of(name, _as_taken(rows, model), options)
            tasks.append((region.start, region.task(model, options)))
        except RtflowError:  # Its own job will say why.
            continue
    if not tasks:
        return None
    start = min(first for first, _ in tasks)
    placed = [((first - start).days, task) for first, task in tasks]
    return start, registry.load(model).pool(placed, max(offset + task.days for offset, task in placed))


def _work(job: Job) -> dict[str, Any]:
    try:
        region, shared = job.prepared()
        with np.errstate(all="ignore"):
            if job.reference is None:
                return one.fit(region, job.model, job.options, shared)
            return one.forecast_alone(region, job.model, job.options, shared)
    except Exception as error:
        reason = str(error) if isinstance(error, RtflowError) else f"the fit failed ({type(error).__name__}: {error})."
    origin = {} if job.reference is None else {"reference_date": job.reference}
    return {
        "skipped": pd.DataFrame(
            [{"model": job.model, "region": job.name, "reason": reason[0].upper() + reason[1:], **origin}]
        )
    }


class Fitted(NamedTuple):
    """What the default model's fits of one origin leave to the pooled stages."""

    outlooks: list[Outlook]
    courses: list[Course]
    options: ModelOptions


def fit_all(
    todo: list[Job], cores: int = 1, progress: Progress | None = None
) -> tuple[Tables, dict[pd.Timestamp | None, Fitted]]:
    """The fits' own tables, and what is to be pooled, by a backtest's origin."""
    for model in {job.model for job in todo}:
        registry.load(model)
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in EMPTY if name != "together"}
    left = defaultdict[pd.Timestamp | None, Fitted](lambda: Fitted([], [], todo[0].options))
    rt = Growing()
    with threadpool_limits(1):  # The matrices are small, and a result must not depend on the cores.
        for done, (job, found) in enumerate(zip(todo, parallel.mapped(_work, todo, cores), strict=True), start=1):
            if "outlook" in found:
                left[job.reference].outlooks.append(found.pop("outlook"))
            if "course" in found:
                left[job.reference].courses.append(found.pop("course"))
            if "rt" in found:
                rt.add(found.pop("rt"))
            for name, table in found.items():
                parts[name].append(table)
            if progress:
                progress(done, len(todo))
    tables = {name: stack(each) if each else empty(name) for name, each in parts.items()}
    return tables | ({"rt": rt.table()} if rt else {}), left


def pooled(fitted: Fitted) -> tuple[pd.DataFrame, together.Leanings]:
    """The default model's forecast, and each region's pooled R."""
    outlooks, courses, options = fitted
    with threadpool_limits(1):
        forecast = stage.forecast(registry.DEFAULT, outlooks, options.horizon) if outlooks else empty("forecast")
        return forecast, together.leanings(Courses(courses), options)


def whole(fitted: Fitted, regions: int) -> pd.DataFrame:
    """The `together` table. It has no rows if some of the `regions` that were fitted cannot be added to the rest."""
    if len(fitted.courses) < regions:
        return empty("together")
    with threadpool_limits(1):
        rows = together.whole(Courses(fitted.courses), fitted.options)
    return empty("together") if rows is None else rows[EMPTY["together"]]


def last_weeks(fitted: Fitted) -> dict[tuple[str, str], LastWeek]:
    return {(registry.DEFAULT, each.region): each.last_week for each in fitted.outlooks}


def _joined(*tables: pd.DataFrame) -> pd.DataFrame:
    return stack([table for table in tables if len(table)] or tables[:1])


def run(todo: list[Job], cores: int = 1, progress: Progress | None = None) -> tuple[Tables, together.Leanings]:
    """The tables of `EMPTY` after the pooled stages, with the `summary`, and the pooled R that went into them."""
    tables, left = fit_all(todo, cores, progress)
    leanings: together.Leanings = {}
    tables["together"], starts = empty("together"), {}
    if fitted := left.get(None):
        forecast, leanings = pooled(fitted)
        tables["forecast"] = _joined(forecast, tables["forecast"])
        tables["rt"] = together.pooled(tables["rt"], leanings, fitted.options)
        regions = tables["rt"].loc[tables["rt"]["model"] == registry.DEFAULT, "region"].nunique()
        tables["together"], starts = whole(fitted, regions), last_weeks(fitted)
    unit = unit_of(todo[0].counts) if todo else COUNT
    return tables | {"summary": latest(tables["rt"], tables["forecast"], starts, unit)}, leanings


def from_past(todo: list[Job], cores: int = 1, progress: Progress | None = None) -> Tables:
    """A backtest's `forecast` and `skipped`, and its `rt` on each origin's last day."""
    tables, left = fit_all(todo, cores, progress)
    found, rt = dict(zip(left, parallel.mapped(pooled, list(left.values()), cores), strict=True)), tables["rt"]
    if found:
        by_origin = rt.groupby("reference_date")
        rt = stack(together.pooled(rows, found.get(day, (0, {}))[1], todo[0].options) for day, rows in by_origin)
    return tables | {"rt": rt, "forecast": _joined(*(each[0] for each in found.values()), tables["forecast"])}
