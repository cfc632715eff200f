"""JHU's files row by row, for the papers that pick or add up rows in their own ways."""

from pathlib import Path

import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.reader.describe import date_columns
from rtflow.data.reader.describe.dates import parse_dates
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.reading import Reading, about, read_table

INDEX = ["country", "province"]


def read_jhu(path: str | Path) -> pd.DataFrame:
    """A JHU file's cumulative counts: one row for each (country, province), one column for each date.

    A file in another layout is read as daily counts, with each region as a country.
    """
    with about(path):
        table = read_table(path)
        if table.named("Country/Region") and (columns := [table.columns[at] for at in date_columns(table.header)]):
            names = [table[table.find(name, "JHU's layout")] for name in ("Country/Region", "Province/State")]
            dates = pd.DatetimeIndex(parse_dates([column.heading for column in columns]).days)
            return pd.DataFrame(table.numbers(columns).values, pd.MultiIndex.from_arrays(names, names=INDEX), dates)
    counts = Reading(path, ReadOptions()).counts()
    daily = counts.pivot(index="region", columns="date", values="count")
    if daily.isna().any(axis=None) or (counts["days"] > 1).any():
        raise InputError(f"{path}: the papers need a count for every region on every day.")
    return daily.cumsum(axis=1).set_axis(pd.MultiIndex.from_product([daily.index, [""]], names=INDEX))


def country_increments(cumulative: pd.DataFrame, country: str) -> pd.Series:
    """A country's new counts by date: all its rows summed, then differenced. The first value counts as new."""
    if country not in cumulative.index:
        raise InputError(f"The source has no country {country!r}. Use its own spelling, such as JHU's 'Korea, South'.")
    total = cumulative.loc[country].sum()
    return total.diff().fillna(total)
