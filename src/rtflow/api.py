"""The public functions. docs/api.md lists what is promised."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import fields
from importlib import resources
from pathlib import Path
from typing import Any

import pandas as pd

from rtflow.analysis import backtest as backtests
from rtflow.analysis import run
from rtflow.analysis.afterwards import Inputs, sample_of
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.origins import Past, asked_for, chosen, known_on
from rtflow.core.errors import InputError
from rtflow.core.tables import stack
from rtflow.data.lags import Delay
from rtflow.data.reader.open import Source
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.reading import Reading
from rtflow.forecast import scores as scoring
from rtflow.models.estimators.registry import DEFAULT
from rtflow.reporting import signals
from rtflow.reporting.nowcast import tables as nowcasts
from rtflow.reporting.nowcast.counts import NowcastOptions, described, nowcast_of, settled, with_nowcast
from rtflow.reporting.totals import understood
from rtflow.results import Backtest, Estimates, Nowcasts


def example() -> Path:
    """The path of the example: a school influenza outbreak in Pennsylvania, 2009 (Cauchemez et al. 2011)."""
    return Path(str(resources.files("rtflow") / "examples" / "flu2009.csv"))


def read(source: Source, **options: Any) -> pd.DataFrame:
    """A file or DataFrame as a `counts` table. Its `attrs["notes"]` says what the reader chose."""
    reading = Reading(source, ReadOptions(**_only(ReadOptions, options, strict=True)))
    counts = understood(reading)
    counts.attrs["notes"] = reading.notes
    return counts


def estimate(
    source: Source,
    generation_time: Delay | None = None,
    *,
    disease: str | None = None,
    model: str | Sequence[str] = DEFAULT,
    horizon: int = 28,
    date: str | None = None,
    count: str | None = None,
    region: str | None = None,
    count_name: str | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    as_of: str | None = None,
    seed: int = 1,
    cores: int = 1,
    progress: run.Progress | None = None,
    **options: Any,
) -> Estimates:
    """R_t and a forecast for each region.

    Args:
        source: A path or a DataFrame of counts.
        generation_time: `(mean, sd)` in days, `{lag: weight}`, or a file with the columns lag,weight.
        disease: In its place, a name that `rtflow diseases` lists. One of the two is needed.
        model: "combined", "cori", "robust", "momentum" or "regional", or a list of them.
        horizon: The days to forecast, or 0 for no forecast.
        date: The column of dates, if the reader cannot tell.
        count: The column of counts, likewise.
        region: The column of regions, likewise.
        count_name: What was counted, such as "admissions", for the report and the plots.
        start: The first date to keep.
        end: The last date to keep.
        as_of: The column that says on which day each count was known. The last counts are then nowcast.
        seed: The random seed.
        cores: The processes to use. Results do not depend on it.
        progress: Called with the fits done, and the fits in all.
        **options: The command's other options, with underscores. docs/reference.md lists them.

    Raises:
        InputError: The file or an option is wrong. A region that cannot be fitted is listed in `skipped` instead.
    """
    options |= {"disease": disease, "model": model, "horizon": horizon, "seed": seed, "start": start, "end": end}
    options |= {"date": date, "count": count, "region": region, "count_name": count_name, "as_of": as_of}
    settings, reading = _prepared(source, generation_time, cores, options)
    counts = understood(reading)
    found = nowcast_of(reading, counts, settings)
    rows = signals.with_signals(with_nowcast(counts, found), reading, settings)
    notes = [
        *reading.notes,
        *described(reading, counts, settings, found),
        *signals.described(rows, reading),
        *settings.described(),
        *settings.unused("population" in counts, bool(reading.others)),
    ]
    inputs = Inputs(
        settings, found, sample_of(reading, counts), cores, rows[rows["signal"] != ""] if reading.others else None
    )
    about: dict[str, Any] = {"notes": notes, "count_name": reading.count_name, "_inputs": inputs}
    if reading.has_vintages:
        about["origins"] = known_on([Past(counts["date"].max(), reading.origins()[-1], counts)])
    del reading  # Its rows take as much memory as the counts.
    tables = run.run(run.jobs(rows, settings), cores, progress)
    return Estimates(counts=counts, nowcast=nowcasts.table(found), signals=signals.table(rows), **about, **tables)


def nowcast(
    source: Source,
    *,
    origins: int | None = None,
    first_origin: str | None = None,
    reporting_delay: Delay | None = None,
    **options: Any,
) -> Nowcasts:
    """What the last counts will be once they have filled in.

    `origins` repeats that for so many of the latest versions, and `first_origin` for those from a date on.
    """
    settings = NowcastOptions(reporting_delay=reporting_delay)
    reading = Reading(source, ReadOptions(**_only(ReadOptions, options, strict=True)))
    counts = understood(reading).drop(columns="tests", errors="ignore")
    if not (today := nowcast_of(reading, counts, settings)):
        raise InputError(
            f"{reading.name}: a nowcast needs two or more versions of daily or weekly counts. Name the column that "
            "dates them with --as-of or --report-date, or state the delay with --reporting-delay."
        )
    summary = nowcasts.summary(today)
    if summary.empty:
        raise InputError(f"{reading.name}: it has no whole week of counts in the four weeks up to its last version.")
    past, notes = [today], [*reading.notes, *described(reading, counts, settings, today)]
    if origins is not None or first_origin:
        dates = chosen(reading.origins()[1:] if reading.versions else pd.DatetimeIndex([]), first_origin, origins)
        if not len(dates):
            raise InputError(f"{reading.name}: there is no past version to nowcast from, after any --first-origin.")
        past = [
            each for date in dates[-(origins or len(dates)) :] if (each := nowcast_of(reading, counts, settings, date))
        ]
        notes.append(f"{len(past)} origins, from {past[0].origin} to {past[-1].origin}.")
    tables = list(map(nowcasts.table, past))
    scores = pd.DataFrame(columns=scoring.SCORE_COLUMNS)
    if len(past) > 1:
        both = stack([*tables, *map(nowcasts.uncorrected, past)])
        scores = scoring.scores(both, settled(counts, today), nowcasts.UNCORRECTED)
    return Nowcasts(counts, stack(tables), summary, scores, notes, reading.count_name)


def backtest(
    source: Source,
    generation_time: Delay | None = None,
    *,
    origins: int | None = None,
    first_origin: str | None = None,
    cores: int = 1,
    progress: run.Progress | None = None,
    **options: Any,
) -> Backtest:
    """Forecasts from past dates, each from the data known then, and their scores beside a naive baseline.

    The dates are the file's vintages, or else the last 12 week-ends before its last date. `origins`
    keeps that many of the latest, and `first_origin` keeps those from a date on.
    """
    settings, reading = _prepared(source, generation_time, cores, options)
    if settings.horizon < 7:
        raise InputError("A backtest needs a --horizon of at least 7 days.")
    counts = understood(reading)
    past, today = asked_for(reading, counts, origins, first_origin), nowcast_of(reading, counts, settings)
    final = settled(counts, today)
    tables = backtests.backtest(reading, past, final, settings, cores, progress)
    notes = [*reading.notes, f"{len(past)} origins, from {past[0].origin:%Y-%m-%d} to {past[-1].origin:%Y-%m-%d}."]
    if today:
        notes.append("Each forecast starts from a nowcast. Counts that are still filling in are not scored against.")
    if not reading.has_vintages:
        notes.append("The file has no versions, so past counts are today's revised ones, which flatters every model.")
    notes += [*settings.described(), *settings.unused("population" in counts, bool(reading.others))]
    known = known_on(past if reading.has_vintages else [])
    return Backtest(notes=notes, count_name=reading.count_name, _final=final, origins=known, **tables)


def _prepared(
    source: Source, generation_time: Delay | None, cores: int, options: dict[str, Any]
) -> tuple[ModelOptions, Reading]:
    if cores < 1:
        raise InputError("--cores must be at least 1.")
    for_models = _only(ModelOptions, options)
    for_reader = _only(
        ReadOptions, {name: value for name, value in options.items() if name not in for_models}, strict=True
    )
    return ModelOptions(generation_time, **for_models), Reading(source, ReadOptions(**for_reader))


def _only(kind: type, options: dict[str, Any], strict: bool = False) -> dict[str, Any]:
    known = {each.name for each in fields(kind)}
    if strict and (unknown := options.keys() - known):
        raise TypeError(f"Unknown option {sorted(unknown)[0]!r}. docs/api.md lists the options.")
    return {name: value for name, value in options.items() if name in known}
