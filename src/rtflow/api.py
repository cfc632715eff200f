"""The public functions. docs/api.md lists what is promised."""

import datetime as dt
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from importlib import resources
from pathlib import Path
from typing import Any

import pandas as pd

from rtflow.analysis import backtest as backtests
from rtflow.analysis import outcomes, run
from rtflow.analysis import variants as advantages
from rtflow.analysis.afterwards import Inputs, sample_of
from rtflow.analysis.options import MAX_SEED, ModelOptions, check_whole
from rtflow.analysis.origins import Past, asked_for, chosen, known_on
from rtflow.core.errors import InputError
from rtflow.core.tables import stack
from rtflow.core.units import unit_of
from rtflow.data import pairs, sequences
from rtflow.data.lags import Delay
from rtflow.data.reader.open import Source
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.reading import Reading, about, name_of
from rtflow.forecast import scores as scoring
from rtflow.models.estimators.registry import DEFAULT
from rtflow.reporting import signals
from rtflow.reporting.nowcast import tables as nowcasts
from rtflow.reporting.nowcast.counts import NowcastOptions, described, nowcast_of, settled, with_nowcast
from rtflow.reporting.totals import understood
from rtflow.results import Backtest, Delays, Estimates, Nowcasts, Variants, WhatIf


def example() -> Path:
    """The path of the example: a school influenza outbreak in Pennsylvania, 2009 (Cauchemez et al. 2011)."""
    return Path(str(resources.files("rtflow") / "examples" / "flu2009.csv"))


def read(source: Source, **options: Any) -> pd.DataFrame:
    """A file or DataFrame as a `counts` table. Its `attrs["notes"]` says what the reader chose."""
    reading = Reading(source, _taken(options))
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
    return _estimated(source, generation_time, cores, progress, options)[0]


def _estimated(
    source: Source,
    generation_time: Delay | None,
    cores: int,
    progress: run.Progress | None,
    options: dict[str, Any],
    check: Callable[[pd.DataFrame], Any] = len,
) -> tuple[Estimates, pd.DataFrame, ModelOptions]:
    """With the rows and the options that the models took. `check` may refuse the counts before they are fitted."""
    settings, reading = _prepared(source, generation_time, cores, options)
    counts = understood(reading)
    check(counts)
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
    rest: dict[str, Any] = {"notes": notes, "count_name": reading.count_name}
    if reading.has_vintages:
        rest["origins"] = known_on([Past(counts["date"].max(), reading.origins()[-1], counts)])
    del reading  # Its rows take as much memory as the counts.
    tables, leanings = run.run(run.jobs(rows, settings), cores, progress)
    rest["_inputs"] = replace(inputs, leanings=leanings)
    return (
        Estimates(counts=counts, nowcast=nowcasts.table(found), signals=signals.table(rows), **rest, **tables),
        rows,
        settings,
    )


def what_if(
    source: Source,
    generation_time: Delay | None = None,
    *,
    policy: str | Sequence[str] = (),
    policies: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    days: int | None = None,
    stay: str | Sequence[float] | None = None,
    capacity: float | str | Mapping[str, float] | None = None,
    admission_rate: str | float | Sequence[float] | None = None,
    death_rate: str | float | Sequence[float] | None = None,
    cores: int = 1,
    progress: run.Progress | None = None,
    **options: Any,
) -> WhatIf:
    """What would follow from each policy, against no change. Each policy's effect on R is your assumption.

    Args:
        source: A path or a DataFrame of counts.
        generation_time: As for `estimate`.
        policy: "NAME=FACTOR" or "NAME=FACTOR@DATE", or a list of those. 0.7 is 30% less spread.
        policies: A YAML file, or each policy's factor or list of pieces by its name. docs/what-if.md lists them.
        days: How far to run. The default is 90.
        stay: The `(mean, sd)` of the days that an admission takes a bed for.
        capacity: The beds there are: a number, a column of the file, or a number for each region.
        admission_rate: The share of the counts who are admitted, or that and the mean days until they are.
        death_rate: The same, for deaths.
        cores: The processes to use. Results do not depend on it.
        progress: Called with the fits done, and the fits in all.
        **options: Those of `estimate`.
    """
    from rtflow.analysis import what_if as what_ifs  # These load numba, YAML and the config's schema.
    from rtflow.workflow.policies import block, named_steps

    if isinstance(capacity, str):
        capacity = _capacity(source, capacity, options)
    given = {
        "days": days,
        "stay": stay,
        "capacity": capacity,
        "admission_rate": admission_rate,
        "death_rate": death_rate,
    }
    settings, notes = block(policy, policies, given), list[str]()

    def check(counts: pd.DataFrame) -> None:
        notes.extend(outcomes.checked(settings, counts, strict=dict(named_steps(policy))))

    found, rows, taken = _estimated(source, generation_time, cores, progress, options, check)
    settings["count_name"] = found.count_name
    tables = what_ifs.compared(rows, vars(found), taken, settings, cores)
    shown, others = tables["policies"]["outcome"].unique(), found.signals["signal"].unique()
    notes += outcomes.described(settings, unit_of(found.counts), others, shown)
    tables["skipped"] = stack([found.skipped, tables["skipped"]])
    return WhatIf(
        found.counts, found.nowcast, found.forecast, **tables, notes=[*found.notes, *notes], count_name=found.count_name
    )


def _capacity(source: Source, text: str, options: dict[str, Any]) -> float | dict[str, float]:
    """A number, or each region's last value in a column, which is read as a population is."""
    with suppress(ValueError):
        return float(text.replace(",", ""))
    try:
        counts = Reading(source, ReadOptions(**_only(ReadOptions, options) | {"population": text})).counts()
    except InputError as error:
        raise InputError(str(error).replace("population", "capacity")) from None
    return counts.groupby("region")["population"].last().dropna().to_dict()


def delay(
    source: Source,
    first: str,
    second: str,
    *,
    family: str | None = None,
    exact: bool = False,
    observed_to: str | dt.date | int | None = None,
    growth_rate: float | None = None,
    start: str | dt.date | int | None = None,
    end: str | dt.date | int | None = None,
    **options: Any,
) -> Delays:
    """A serial interval, incubation period or reporting delay, from pairs of dates or day numbers.

    Args:
        source: A path or a DataFrame with a row for each pair.
        first: The column of the first event, or "FROM,TO" for the two ends of its window.
        second: The same, for the second event.
        family: "gamma", "lognormal", "weibull" or "normal". By default, all that can fit are compared.
        exact: Two columns are a window's exact bounds. Otherwise each value is a whole day, and both ends count.
        observed_to: The last day on which a second event could have been seen.
        growth_rate: In its place, how fast cases grew each day while the pairs were found.
        start: The earliest first event to keep.
        end: The latest.
        **options: `where`, `sheet`, `day_first`, `encoding` and `decimal`, as for `read`.
    """
    from rtflow.analysis import delay as delays  # It loads much of SciPy.

    settings, notes = delays.DelayOptions(family, observed_to, growth_rate, start, end), list[str]()
    reading = _taken(options, pairs.OPTIONS)
    first, second = (each if isinstance(each, str) else ",".join(each) for each in (first, second))
    with about(name_of(source)):
        tables, cautions = delays.estimated(pairs.read(source, first, second, exact, reading, notes), settings, notes)
    return Delays(**tables, cautions=cautions, notes=[*cautions, *notes])


def variants(
    source: Source,
    generation_time: Delay | float | None = None,
    *,
    variant: str | None = None,
    of: str | None = None,
    against: str | None = None,
    disease: str | None = None,
    seed: int = 1,
    **options: Any,
) -> Variants:
    """Each variant's share and growth advantage, in all regions together and in each.

    Args:
        source: A path or a DataFrame of sequences or typed cases.
        generation_time: As for `estimate`, or a mean alone. It gives the ratio of R.
        variant: The column that names the variants, or "A,B" for a column of counts for each.
        of: In its place, the column of all that were tested, of which `count` has one variant's.
        against: The variant that the others are set against. By default, the one that led at first.
        disease: In place of a generation time.
        seed: The random seed.
        **options: `count`, `date`, `region` and the other options of `read` for columns, rows and spelling.
    """
    check_whole(seed, "--seed", 0, MAX_SEED)
    ratio_of_r, notes = advantages.ratio_of_r(generation_time, disease)
    rows = sequences.read(source, variant, of, _taken(options, sequences.OPTIONS), notes)
    with about(name_of(source)):
        tables, cautions = advantages.estimated(rows, against, ratio_of_r, seed, notes)
    return Variants(**tables, cautions=cautions, notes=[*cautions, *notes])


def _taken(options: dict[str, Any], names: Collection[str] = ()) -> ReadOptions:
    """The reader's options, or those of them that are named."""
    if unknown := options.keys() - set(names or _only(ReadOptions, options)):
        raise TypeError(f"Unknown option {sorted(unknown)[0]!r}. docs/api.md lists the options.")
    return ReadOptions(**options)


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
    reading = Reading(source, _taken(options))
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
    for_reader = _taken({name: value for name, value in options.items() if name not in for_models})
    return ModelOptions(generation_time, **for_models), Reading(source, for_reader)


def _only(kind: type, options: dict[str, Any]) -> dict[str, Any]:
    return {each.name: options[each.name] for each in fields(kind) if each.name in options}
