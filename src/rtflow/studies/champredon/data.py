"""One province's counts, from Michael Li's COVID19-Canada files."""

from pathlib import Path

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Settings
from rtflow.data import cleaning
from rtflow.data.reader.describe.dates import parse_dates
from rtflow.data.reader.reading import about, read_table

COLUMNS = ["confirmed_positive", "deceased", "resolved", "Hospitalization", "ICU"]  # The last three are optional.


def read_province(path: str | Path, province: str) -> pd.DataFrame:
    """The province's running totals and beds in use, by date."""
    with about(path):
        table = read_table(path)
        provinces = table[table.find("Province", "its layout")]
        if province not in provinces:
            raise InputError(f"it has no province {province!r}, only {', '.join(sorted(set(provinces)))}.")
        table = table.select(provinces == province)
        names = [name for name in COLUMNS if name in table.header or name in COLUMNS[:2]]
        values = table.numbers([table.find(name, "its layout") for name in names]).values
        dates = pd.DatetimeIndex(parse_dates(table[table.find("Date", "its layout")]).days, name="date")
    totals = pd.DataFrame(values, dates, names).reindex(columns=COLUMNS)
    return totals.groupby("date").last().dropna(subset="confirmed_positive")


def daily(totals: pd.DataFrame, province: str, start: str, end: str, absent_days: str) -> pd.DataFrame:
    """A `counts` table with deaths. An absent day is skipped, as the author did, or shares the next day's count."""
    if totals.empty or not totals.index[0] <= pd.Timestamp(start) <= pd.Timestamp(end) <= totals.index[-1]:
        span = "no counts" if totals.empty else f"counts from {totals.index[0]:%Y-%m-%d} to {totals.index[-1]:%Y-%m-%d}"
        raise InputError(
            f"champredon: start and cutoff ask for {start} to {end}, but the source has {span} for {province}. "
            "Change them, or champredon.sources."
        )
    running = totals[["confirmed_positive", "deceased"]].ffill().fillna(0)
    if absent_days == "fill":
        running = running.resample("D").interpolate()
    new = running.diff().fillna(running).assign(days=running.index.diff().days.fillna(1).astype(int)).loc[start:end]
    if new.empty:
        raise InputError(f"champredon: the source has no rows for {province} from {start} to {end}.")
    negative = (new[["confirmed_positive", "deceased"]] < 0).any(axis=1)
    flags = cleaning.flags(
        len(new), negative_set_to_0=negative, follows_absent_day=new["days"] > 1, filled=~new.index.isin(totals.index)
    )
    columns = {
        "days": new["days"],
        "count": new["confirmed_positive"].clip(lower=0),
        "flag": flags,
        "deaths": new["deceased"].clip(lower=0),
    }
    return pd.DataFrame({"region": province, "date": new.index, **columns}).reset_index(drop=True)


def ratios(totals: pd.DataFrame, cascade: Settings) -> pd.DataFrame:
    """h and k as the config gives them and as the beds in use suggest, and which of the two is used."""
    days = totals.dropna(subset=["Hospitalization", "ICU", "resolved"]).fillna(0).sum()
    active = days["confirmed_positive"] - days["resolved"] - days["deceased"]
    known = active > 0 and days["Hospitalization"] > 0
    if cascade["estimate"] and not known:
        raise InputError("champredon.cascade.estimate: the source has no hospital counts for this province.")
    estimated = [days["Hospitalization"] / active, days["ICU"] / days["Hospitalization"]] if known else np.nan
    table = pd.DataFrame({"ratio": ["h", "k"], "configured": [cascade["h"], cascade["k"]], "estimated": estimated})
    return table.assign(used=table["estimated" if cascade["estimate"] else "configured"])
