"""The past forecasts from which the shipped values are fitted: each data set's outlooks, and what then came."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import CONFIG, SHARED, source

from rtflow.analysis import run
from rtflow.analysis.backtest import completed
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.origins import asked_for
from rtflow.core import generation, renewal
from rtflow.core.types import Array
from rtflow.data.reader.jhu import read_jhu
from rtflow.data.reader.open import Source
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.reading import Reading
from rtflow.forecast.outlook import Outlook
from rtflow.forecast.scores import totals
from rtflow.reporting.totals import understood
from rtflow.studies import outbreaks

COVID = (4.7, 2.9)
HUBS = {"hub": COVID, "us/flu-2023": (3.2, 2.1), "us/flu-2024": (3.2, 2.1), "us/covid-2025": (3.5, 2.4)}
JHU_ORIGINS = pd.date_range("2020-03-21", "2021-01-30", freq="7D").append(
    pd.date_range("2022-01-08", "2023-02-04", freq="7D")
)
NEIGHBOURS = 25
JHU = {"jhu cases": ("confirmed", 1, 100), "jhu deaths": ("deaths", 7, 10)}  # the arguments of `_jhu`
SIMULATED = ("simulated scatter", "simulated steady R", "simulated young outbreak", "simulated fall of R")


class Case(NamedTuple):
    """All regions at one origin. `came` holds their next four weekly totals, with NaN where there is none."""

    outlooks: list[Outlook]
    came: Array


def data_sets() -> Iterator[tuple[str, list[Case]]]:
    for name, interval in HUBS.items():
        observed = pd.read_csv(SHARED / name / "observed.csv", dtype={"region": str})
        if name == "hub":
            observed = observed.query("not anomaly").rename(columns={"week_ending": "date", "cases": "count"})
        final = observed.assign(date=pd.to_datetime(observed["date"]), days=7).sort_values("date")
        yield name, _cases(_backtest(SHARED / name / "vintages.csv.gz", interval)[0], final)
    for folder in (SHARED / "outbreaks", SHARED / "waves"):
        for name, interval, origins in pd.read_csv(folder / "index.csv").itertuples(index=False):
            yield name, _cases(*_backtest(folder / f"{name}.csv", interval, origins))
    for name, (kind, step, busy) in JHU.items():
        yield name, list(_jhu(kind, step, busy))
    simulated = list(_simulated())
    for kind, name in enumerate(SIMULATED):
        yield name, [case for case in simulated if int(case.outlooks[0].region) % len(SIMULATED) == kind]


def _backtest(
    file: Source, interval: str | tuple[float, float], origins: int | None = None
) -> tuple[list[run.Job], pd.DataFrame]:
    reading = Reading(file, ReadOptions(cumulative=False))
    counts, options = understood(reading), ModelOptions(interval)
    past = asked_for(reading, counts, origins, None)
    return [job for each in past for job in run.jobs(completed(reading, each, options), options, each.origin)], counts


def _cases(jobs: list[run.Job], final: pd.DataFrame) -> list[Case]:
    regions, cases = dict(iter(final.groupby("region"))), []
    for outlooks, _, _ in run.fit_all(jobs, cores=2)[1].values():
        ends = np.datetime64(outlooks[0].reference) + 7 * np.arange(1, 5)
        came = [
            totals(regions[each.region], ends, 7) if each.region in regions else np.full(4, np.nan) for each in outlooks
        ]
        cases.append(Case(outlooks, np.array(came)))
    return cases


def _jhu(kind: str, step: int, busy: int) -> Iterator[Case]:
    """COVID-19 with every fault of reporting, outside the hub's weeks, as totals over `step` days.

    Each origin has neighbouring countries, as a user's file has neighbouring regions. Each had `busy` in four weeks.
    """
    file, rng = source(CONFIG["perriens"]["sources"][kind]), np.random.default_rng(1)
    new = read_jhu(file).groupby("country").sum().diff(axis=1).iloc[:, 1:]
    places = pd.read_csv(file).groupby("Country/Region")[["Lat", "Long"]].median().dropna()
    for origin in JHU_ORIGINS:
        lately = new.loc[places.index, :origin].iloc[:, -28:].sum(axis=1)
        candidates = places[lately >= busy]
        distance = ((candidates - candidates.sample(random_state=rng).iloc[0]) ** 2).sum(axis=1)
        weeks = min(rng.integers(10, 60), (origin - new.columns[0]).days // 7)
        days = pd.date_range(end=origin + pd.Timedelta(weeks=4), periods=7 * (weeks + 4))
        daily = new.loc[distance.nsmallest(NEIGHBOURS).index, days]
        window = daily.T.rolling(step).sum().iloc[step - 1 :: step].T
        counts = window.rename_axis(index="region", columns="date").stack().rename("count").reset_index()
        counts = counts.assign(days=step, flag="")
        yield from _cases(run.jobs(counts[counts["date"] <= origin], ModelOptions(COVID), origin), counts)


def _simulated() -> Iterator[Case]:
    """Single series in which the mechanism decides, with clean reports."""
    rng, jobs, came = np.random.default_rng(1), [], []
    for index in range(600):
        mean, step = rng.choice([2, 3, 5, 12, 15]), rng.choice([1, 7])
        interval = (mean, mean * rng.uniform(0.2, 0.6))
        counts = _outbreak(index % len(SIMULATED), generation.discretised(*interval), rng)
        days = len(counts) - 28
        step = step if days >= 42 else 1
        dates = pd.date_range("2021-03-01", periods=days)[step - 1 :: step]
        table = {
            "region": str(index),
            "date": dates,
            "days": step,
            "count": counts[:days].reshape(-1, step).sum(axis=1),
        }
        jobs += run.jobs(pd.DataFrame(table).assign(flag=""), ModelOptions(interval), dates[-1])
        came.append(counts[days:].reshape(4, 7).sum(axis=1))
    for outlooks, _, _ in run.fit_all(jobs, cores=2)[1].values():
        yield from (Case([each], came[int(each.region)][None]) for each in outlooks)


def _outbreak(kind: int, weights: Array, rng: np.random.Generator) -> Array:
    """Whole weeks of daily counts: about one level, at a steady R, in a young outbreak, or after R has fallen."""
    mean, level = generation.mean_lag(weights), rng.choice([10, 100, 1000])
    days = 7 * rng.choice([15, 30, 60, 120]) if kind < 2 else 7 * max(round(rng.uniform(4, 10) * mean / 7), 2)
    if kind == 0:
        return rng.poisson(level * rng.lognormal(0, rng.choice([0, 0.03, 0.1]), days // 7 + 4).repeat(7))
    r = np.full(days + 28, generation.r_from_growth(np.array(rng.uniform(-3, 3) / days), weights))
    if kind > 1:
        r[:], level = rng.uniform(1.1, 1.2 + mean / 8), level / 3
    if kind == 3:
        r[days - round(rng.uniform(0.3, 0.5) * days) :] = rng.uniform(0.3, 0.8)
    if kind > 1 and rng.random() < 0.5:  # From one day's cases, the first generations come as separate waves.
        first = rng.choice([10, 30, 100], 1)
        return renewal.project(first, weights, len(r), lambda day, phi: renewal.poisson(r[day] * phi, rng))
    return outbreaks.infections(r, level, weights, rng.choice([1, 100]), rng)
