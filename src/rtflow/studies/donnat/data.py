"""Each group's daily counts, from JHU's files of March 2020."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings
from rtflow.data import cleaning

US_STATE_ROWS = 52  # The authors took the first 52 US rows as the states.


def counts(
    jhu: Mapping[str, pd.DataFrame], groups: pd.DataFrame, settings: Settings, variant: Settings
) -> pd.DataFrame:
    """A `counts` table of all the groups. `fitted` is false on the held-out days."""
    confirmed = jhu["confirmed"]
    # The three files list their rows in different orders.
    increments = {name: table.reindex(confirmed.index).diff(axis=1) for name, table in jhu.items()}
    tables = []
    for group in groups.fillna("").itertuples():
        dates = pd.date_range(group.start or settings["start"], periods=settings["days"])
        rows = _rows(confirmed.index, group.country, group.province, group.counties, variant["us_counties"])
        if not rows.any() or not dates.isin(confirmed.columns[1:]).all():
            raise InputError(f"donnat.groups: the source has no rows for {group.region!r} on all of its days.")
        new, deaths, recovered = (
            increments[name].loc[rows, dates].fillna(0) for name in ("confirmed", "deaths", "recovered")
        )
        deaths, recovered = deaths.clip(lower=0), recovered.clip(lower=0)
        parts = new + deaths + recovered if variant["add_deaths_and_recoveries"] else new.sum().to_frame().T
        columns = {
            "region": group.region,
            "date": dates,
            "days": 1,
            "count": parts.clip(lower=0).sum().to_numpy(),
            "flag": cleaning.flags(len(dates), negative_set_to_0=(parts < 0).any()),
            "deaths": deaths.sum().to_numpy(),
            "recovered": recovered.sum().to_numpy(),
            "fitted": np.arange(len(dates)) < variant["fitted_days"],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _rows(index: pd.MultiIndex, country: str, province: str, counties: str, with_counties: bool) -> Array:
    """A group's rows. A province of "*" means the whole country."""
    in_country, provinces = index.get_level_values("country") == country, index.get_level_values("province")
    if province == "*":
        return in_country & (with_counties or country != "US" or in_country.cumsum() <= US_STATE_ROWS)
    return in_country & (
        (provinces == province) | (bool(with_counties and counties) & provinces.str.endswith(f", {counties}"))
    )
