"""Simulated stand-ins for the published sources, in the same formats. They describe no real place."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rtflow.core.seeds import generator
from rtflow.core.types import Array

FINAL_DATES = pd.date_range("2020-01-22", "2023-03-09")
MARCH_DATES = pd.date_range("2020-01-22", "2020-03-23")
WEEKDAY_EFFECTS = np.array([0.85, 1.1, 1.1, 1.05, 1.05, 1.0, 0.85])


def _noisy(mean: Array, cv: float, rng: np.random.Generator) -> Array:
    return rng.poisson(mean * rng.gamma(cv**-2, cv**2, len(mean)))


def _jhu(daily: Mapping[tuple[str, str], Array], dates: pd.DatetimeIndex) -> str:
    """Daily counts by (country, province), as JHU's cumulative table."""
    header = [f"{date.month}/{date.day}/{date:%y}" for date in dates]
    rows = [[province, country, 0, 0, *np.cumsum(counts)] for (country, province), counts in daily.items()]
    return pd.DataFrame(rows, columns=["Province/State", "Country/Region", "Lat", "Long", *header]).to_csv(index=False)


def jhu_final(countries: Sequence[str], series: str, seed: int) -> str:
    """Three years of waves with weekday effects, a few backlogs and one negative correction."""
    share, lag = {"confirmed": (1.0, 0), "deaths": (0.015, 14), "recovered": (0.05, 14)}[series]
    day = np.arange(len(FINAL_DATES)) - lag
    daily = {}
    for country in countries:
        phase = generator(seed, "waves", country).uniform(0, 2 * np.pi)
        level = 700 * np.exp(3 / (1 + np.exp(-(day - 250) / 35)) + 0.6 * np.sin(day / 22 + phase))
        rng = generator(seed, series, country)
        counts = _noisy(share * level * WEEKDAY_EFFECTS[FINAL_DATES.weekday], 0.05, rng)
        for late in rng.choice(len(counts) - 1, 12, replace=False):
            counts[late + 1], counts[late] = counts[late + 1] + counts[late], 0
        counts[-20] = -counts[-20] // 2
        daily[country, ""] = counts
    return _jhu(daily, FINAL_DATES)


def jhu_march_2020(groups: pd.DataFrame, series: str, seed: int) -> str:
    """Two months of exponential growth in each group's row. The first group starts early, and others later."""
    share, lag = {"confirmed": (1.0, 0), "deaths": (0.02, 7), "recovered": (0.1, 10)}[series]
    day = np.arange(len(MARCH_DATES)) - lag
    daily: dict[tuple[str, str], Array] = {}
    for group in groups.fillna("").itertuples():
        row = (group.country, "Elsewhere" if group.province == "*" else group.province)
        shape = generator(seed, "march", *row)
        onset, rate = (shape.integers(22, 30), shape.uniform(0.04, 0.13)) if daily else (0, 0.01)
        level = np.where(day >= onset, shape.uniform(40, 60) * np.exp(rate * (day - onset)), 0.3)
        daily.setdefault(row, _noisy(share * level, 0.03, generator(seed, series, *row)))
    return _jhu(daily, MARCH_DATES)


def canada(province: str, series: str, seed: int) -> str:
    """One wave in running totals, with an absent day and notes whose quote opens after a space."""
    dates, rng = pd.date_range("2020-03-01", "2021-03-10"), generator(seed, "canada")
    level = 8 * np.exp(np.interp(np.arange(len(dates)), [0, 29, 70, 160, len(dates)], [0, 4, 4.6, 2.5, 5]))
    cases, deaths = _noisy(level, 0.15, rng).cumsum(), rng.poisson(0.03 * level).cumsum()
    resolved = np.concatenate([np.zeros(14, int), (cases - deaths)[:-14]])
    beds = (cases - resolved - deaths) // 7
    lines = ["Province,Date,confirmed_positive,resolved,deceased,Hospitalization,ICU,Note"]
    for date, *values in zip(dates, cases, resolved, deaths, beds, beds // 3, strict=True):
        if date != dates[6] and (series == "later" or date <= pd.Timestamp("2020-04-28")):
            lines.append(f'{province},{date:%Y-%m-%d},{",".join(map(str, values))}, "simulated, not real"')
    return "\n".join(lines) + "\n"
