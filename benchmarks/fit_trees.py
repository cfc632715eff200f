"""Fit the forecast's trees on the seasons in ../shared/waves. `fit_forecast.py` calls this, and ships the result."""

from collections.abc import Iterator
from functools import cache

import lightgbm
import numpy as np
import pandas as pd
from common import SHARED

from rtflow.forecast import seasons, trees
from rtflow.forecast.panel import LEARNT_WEEKS
from rtflow.forecast.weeks import Weeks, earlier

# Each set's weight. Europe's and Australia's influenza are left out, since their licence is not commercial.
LEARNT_FROM = {"flu_us": 1.0, "ili_us": 1.0, "flu_canada": 1.0, "rsv_canada": 1.0, "dengue_asia": 0.5}
SAME_WAVES = ("flu_us", "ili_us", "flu_canada", "us/flu-2023", "us/flu-2024")  # North America's influenza
SETTINGS = {"objective": "quantile", "num_leaves": 16, "learning_rate": 0.07, "min_data_in_leaf": 200, "max_bin": 63}
SETTINGS |= {"feature_fraction": 0.6, "seed": 1, "deterministic": True, "num_threads": 1, "verbose": -1}
ROUNDS = 120
BUSIEST = 8  # times a region's mean. Busier weeks weigh more, as they do in a score on counts, up to this.
FEWEST_CASES = 5  # a week, over the last four
SHORT, SHORT_STEP = 130, 43  # weeks of a shortened history, and between the starts of two, which drift round the year
VARIED_SHARE, VARIED_WEIGHT = 0.4, 0.5  # of the weeks of shortened and single histories that are kept, and their weight


def _histories(counts: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Users' files are often younger than these, or have one region."""
    yield from (counts.iloc[start : start + SHORT] for start in range(SHORT_STEP, len(counts) - SHORT // 2, SHORT_STEP))
    yield from (counts[[region]] for region in counts.columns)


def _rows(counts: pd.DataFrame, usual: pd.Series) -> pd.DataFrame:
    """The features at each region, week and horizon, with the `change` that followed, its `weight` and its `date`."""
    weeks, ends = Weeks(counts.to_numpy(float).T), counts.index.to_numpy().astype("datetime64[D]")
    wave, tables = dict(seasons.of_the_wave(weeks)), []
    busy = (counts / usual[counts.columns]).clip(upper=BUSIEST).to_numpy().T
    has_cases = counts.rolling(4, min_periods=1).mean().to_numpy().T >= FEWEST_CASES
    for ahead in range(1, LEARNT_WEEKS + 1):
        change = (earlier(weeks.logs, -ahead) - weeks.logs) / ahead**trees.SPREADING
        columns = wave | dict(seasons.of_the_target(weeks, ends, ahead))
        columns |= {"change": change, "weight": (1 + busy) / np.sqrt(ahead), "date": np.broadcast_to(ends, busy.shape)}
        usable = np.isfinite(change + weeks.growth) & has_cases
        tables.append(pd.DataFrame({trees.column_name(name): value[usable] for name, value in columns.items()}))
    return pd.concat(tables)


def examples(counts: pd.DataFrame) -> pd.DataFrame:
    """From weekly counts as (date, region). The weights add up to 1."""
    usual = counts.mean()
    varied = pd.concat(_rows(each, usual) for each in _histories(counts)).sample(frac=VARIED_SHARE, random_state=1)
    rows = pd.concat([_rows(counts, usual), varied.assign(weight=VARIED_WEIGHT * varied["weight"])])
    return rows.assign(weight=rows["weight"] / rows["weight"].sum())


def fit(rows: pd.DataFrame) -> list[str]:
    """A model for each level, as LightGBM's text."""
    features = rows.drop(columns=["change", "weight", "date"])
    data = lightgbm.Dataset(features, rows["change"], weight=rows["weight"] / rows["weight"].mean(), params=SETTINGS)
    return [lightgbm.train(SETTINGS | {"alpha": level}, data, ROUNDS).model_to_string() for level in trees.LEVELS]


@cache
def of_set(name: str) -> pd.DataFrame:
    table = pd.read_csv(SHARED / "waves" / f"{name}.csv", parse_dates=["date"])
    rows = examples(table.pivot(index="date", columns="region", values="count").asfreq("7D"))
    return rows.assign(weight=LEARNT_FROM[name] * rows["weight"])


def without(left_out: str, first: str, last: str) -> list[str]:
    """Fitted without one set, or any other record of its waves between its first and last origins."""
    parts, reach = [], pd.Timedelta(weeks=LEARNT_WEEKS)
    for name in LEARNT_FROM:
        rows = of_set(name)
        if name in SAME_WAVES and left_out in SAME_WAVES:
            rows = rows[~rows["date"].between(pd.Timestamp(first) - reach, pd.Timestamp(last) + reach)]
        parts += [rows] * (name != left_out)
    return fit(pd.concat(parts))
