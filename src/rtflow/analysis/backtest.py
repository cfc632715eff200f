"""Forecasts from past dates, each from the data known then, and their scores."""

import pandas as pd

from rtflow.analysis import run
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.origins import Past
from rtflow.core.tables import stack
from rtflow.data.reader.reading import Reading
from rtflow.forecast import scores as scoring
from rtflow.forecast import trends
from rtflow.reporting.nowcast.counts import nowcast_of, with_nowcast
from rtflow.reporting.signals import with_signals


def completed(reading: Reading, past: Past, options: ModelOptions) -> pd.DataFrame:
    """The counts of a past date, with the nowcast that could be made then."""
    return with_nowcast(past.counts, nowcast_of(reading, past.counts, options, past.known_on))


def backtest(
    reading: Reading,
    past: list[Past],
    final: pd.DataFrame,
    options: ModelOptions,
    cores: int = 1,
    progress: run.Progress | None = None,
) -> run.Tables:
    """The tables `forecast`, `scores`, `trend` and `skipped`. `final` are the counts to score against."""
    jobs, naive = [], []
    for each in past:
        origin, counts = each.origin, completed(reading, each, options)
        jobs += run.jobs(with_signals(counts, reading, options, each.known_on), options, origin)
        naive += [scoring.baseline(str(name), rows, origin, options.horizon) for name, rows in counts.groupby("region")]
    tables = run.from_past(jobs, cores, progress)
    forecast = stack([table for table in (tables["forecast"], *naive) if len(table)] or [tables["forecast"]])
    return {
        "forecast": forecast,
        "scores": scoring.scores(forecast, final),
        "trend": trends.table(tables["rt"]),
        "skipped": tables["skipped"],
    }
