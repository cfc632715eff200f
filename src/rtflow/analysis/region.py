"""One model on one region, as tables."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rtflow.analysis import doubts
from rtflow.analysis.options import ModelOptions
from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.scores import HUB_LEVELS
from rtflow.core.seeds import generator
from rtflow.core.series import Series
from rtflow.core.summary import as_columns, quantiles, rt_table, summarise_r
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.models.cori import GammaPosterior
from rtflow.models.estimators import registry
from rtflow.models.estimators.interface import Result, Task

DRAWS = 2000
TRENDS = np.array(["no clear trend", "growing", "shrinking"], dtype=object)
FORECAST_COLUMNS = [
    "model_id",
    "reference_date",
    "location",
    "target",
    "horizon",
    "target_end_date",
    "output_type",
    "output_type_id",
    "value",
]


@dataclass(frozen=True)
class Region:
    """A region's reports. `start` is the date of day 0, and `days` reach the forecast's reference date."""

    name: str
    start: pd.Timestamp
    series: Series
    days: int

    @classmethod
    def of(cls, name: str, counts: pd.DataFrame, reference: pd.Timestamp | None = None) -> "Region":
        """From its rows of a `counts` table.

        A negative correction hides that day's real count, so it counts as missing.
        """
        values, flags = counts["count"].to_numpy(float), counts["flag"].to_numpy()
        if "looks_cumulative" in flags:
            raise InputError("its counts look cumulative. Pass --no-cumulative if they are new cases.")
        known = (values >= 0) & ~doubts.cancelled(values) & (flags != "opening_total")
        if not known.any():
            raise InputError("it has no counts.")
        ends, lengths = counts["date"].to_numpy().astype("datetime64[D]"), counts["days"].to_numpy(int)[known]
        start = ends[known][0] - (lengths[0] - 1)
        imported = counts["imported"].to_numpy(float).clip(min=0) if "imported" in counts else np.zeros(len(known))
        series = Series((ends[known] - start).astype(int), lengths, values[known], imported[known])
        last = pd.Timestamp(ends[~np.isnan(values)][-1] if reference is None else reference)
        return cls(name, pd.Timestamp(start), series, (last - pd.Timestamp(start)).days + 1)

    def dates(self, days: Array) -> Array:
        return (np.datetime64(self.start, "D") + days).astype("datetime64[us]")

    def task(self, model: str, options: ModelOptions, shared: Any = None) -> Task:
        given = {
            "window": options.window,
            "dispersion": options.dispersion,
            "delay": options.delay_weights,
            "learn_lambda": options.learn_lambda,
        }
        taken: dict[str, Any] = {name: given[name] for name in registry.ESTIMATORS[model].options}
        return Task(self.series, self.days, options.weights, options.horizon, DRAWS, shared=shared, **taken)


def fit(region: Region, model: str, options: ModelOptions, shared: Any = None) -> dict[str, pd.DataFrame]:
    """The `rt` rows, and any `forecast` and `outliers`. An uncertain generation time pools a fit for each interval."""
    intervals, task = options.intervals(registry.ESTIMATORS[model].intervals), region.task(model, options, shared)
    rng, each = generator(options.seed, model, region.name), max(DRAWS // len(intervals), 200)
    results = [registry.load(model).estimate(replace(task, weights=weights, draws=each), rng) for weights in intervals]
    first = max(result.first for result in results)
    summary = _summary(results, intervals, first, each, rng)
    marks = {
        name: np.any([result.flags[name][first - result.first :] for result in results], axis=0)
        for name in results[0].flags
    }
    length = len(summary["mean"])
    common = doubts.flags(task, first, length, results[0].window, results[0].enough_cases)
    marks = {name: common.get(name, False) | marks.get(name, False) for name in common | marks}
    summary["flag"] = cleaning.flags(length, **marks)
    summary["trend"][marks["too_little_information"]] = "unknown"
    typical = results[len(results) // 2].outliers
    tables = {"rt": rt_table(summary, model, region.name, region.dates(first + np.arange(length)))}
    if options.horizon:
        tables["forecast"] = _forecast(region, model, results)
    if typical:
        days, expected = np.array(list(typical), dtype=int), np.array(list(typical.values()), dtype=float)
        reported = region.series.count[np.searchsorted(region.series.last, days)]
        tables["outliers"] = pd.DataFrame(
            {"model": model, "region": region.name, "date": region.dates(days), "count": reported, "expected": expected}
        )
    return tables


def _summary(
    results: list[Result], intervals: list[Array], first: int, draws: int, rng: np.random.Generator
) -> dict[str, Array]:
    """R, and the growth rate that the same draws imply."""
    if len(results) == 1:  # Growth rises with R, so its quantiles are those of R.
        r = results[0].r
        summary = r.columns() if isinstance(r, GammaPosterior) else as_columns(summarise_r(r))
        low, middle, high = generation.growth_from_r(
            np.array([summary[name] for name in ("q025", "q50", "q975")]), intervals[0]
        )
    else:
        parts = [
            (each.r.draws(draws, rng) if isinstance(each.r, GammaPosterior) else each.r)[:, first - each.first :]
            for each in results
        ]
        summary = as_columns(summarise_r(np.vstack(parts)))
        low, middle, high = quantiles(
            np.vstack(list(map(generation.growth_from_r, parts, intervals))), [0.025, 0.5, 0.975]
        )
    direction = (low > 0) + 2 * (high < 0)
    growth = {"growth_rate": middle, "growth_q025": low, "growth_q975": high}
    return (
        summary
        | growth
        | {"doubling_time": np.log(2) / np.where(direction, middle, np.nan), "trend": TRENDS[direction]}
    )


def _forecast(region: Region, model: str, results: list[Result]) -> pd.DataFrame:
    tables, origin = [], pd.Timestamp(region.dates(np.array([region.days - 1]))[0])
    for target, part, step in (("weekly count", "weekly", 7), ("daily count", "daily", 1)):
        if getattr(results[0], part) is not None:
            values = quantiles(np.vstack([getattr(result, part) for result in results]), HUB_LEVELS).T
            tables.append(forecast_rows(model, region.name, origin, target, step, values))
    return pd.concat(tables, ignore_index=True)


def forecast_rows(model: str, name: str, origin: pd.Timestamp, target: str, step: int, values: Array) -> pd.DataFrame:
    """Quantiles as (horizon, hub level), in the `forecast` format. Horizons are `step` days apart."""
    horizons = np.repeat(np.arange(1, len(values) + 1), len(HUB_LEVELS))
    ends = origin.to_datetime64() + horizons * np.timedelta64(step, "D")
    levels = np.tile(HUB_LEVELS, len(values))
    columns = [model, origin, name, target, horizons, ends, "quantile", levels, values.ravel().round(2)]
    return pd.DataFrame(dict(zip(FORECAST_COLUMNS, columns, strict=True)))
