"""The paper's counts: JHU's country totals, cleaned, with their infectiousness."""

import pandas as pd

from rtflow.core import generation, renewal
from rtflow.core.errors import InputError
from rtflow.core.types import Settings
from rtflow.data import cleaning
from rtflow.data.reader.jhu import country_increments


def clean(cumulative: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Each region's whole series as a `counts` table. `in_window` marks the days that are fitted."""
    weights = generation.gamma_density(**settings["generation_time"])
    tables = []
    for window in settings["windows"]:
        reported = country_increments(cumulative, window.get("country", window["region"]))
        floored = reported.clip(lower=0).to_numpy()
        counts = cleaning.replace_spikes(floored, **settings["spike_filter"])
        day = (reported.index - pd.Timestamp(window["start"])).days
        if day[0] > -2 or day[-1] < window["days"] - 1:
            raise InputError(
                f"abry.windows: {window['region']} needs {window['days']} days from {window['start']} and the two "
                f"before, but the data run from {reported.index[0]:%Y-%m-%d} to {reported.index[-1]:%Y-%m-%d}."
            )
        columns = {
            "region": window["region"],
            "date": reported.index,
            "days": 1,
            "count": counts,
            "flag": cleaning.flags(len(counts), negative_set_to_0=reported < 0, spike_set_to_median=counts != floored),
            "reported": reported.to_numpy(),
            "infectiousness": renewal.infectiousness(counts, weights),
            "in_window": (day >= 0) & (day < window["days"]),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
