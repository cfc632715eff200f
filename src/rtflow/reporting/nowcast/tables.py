"""A nowcast as tables."""

import numpy as np
import pandas as pd

from rtflow.core.scores import FORECAST_COLUMNS, HUB_LEVELS, quantile_table
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.reporting.nowcast.quantiles import targets
from rtflow.reporting.nowcast.stage import Nowcast

MODEL = "nowcast"
UNCORRECTED = "as reported"  # The baseline: what was known at the origin, taken as final.


def table(nowcast: Nowcast | None) -> pd.DataFrame:
    """In the `forecast` format. Horizons are days before the origin, or weeks before the last for weekly counts."""
    if nowcast is None:
        return pd.DataFrame(columns=FORECAST_COLUMNS)
    return stack(_rows(nowcast, MODEL, target.name, target.values) for target in targets(nowcast))


def uncorrected(nowcast: Nowcast) -> pd.DataFrame:
    weekly = next(targets(nowcast))
    return _rows(nowcast, UNCORRECTED, weekly.name, np.repeat(weekly.known[..., None], len(HUB_LEVELS), axis=-1))


def _rows(nowcast: Nowcast, model: str, target: str, values: Array) -> pd.DataFrame:
    region, lag = np.nonzero(np.isfinite(values[:, ::-1].sum(axis=-1)))
    lag = values.shape[1] - 1 - lag
    ends = nowcast.dates[region, lag]
    horizons = (ends - nowcast.origin).astype(int) if nowcast.step == 1 else -((nowcast.newest - ends).astype(int) // 7)
    origins, names = np.full(len(lag), nowcast.origin), np.array(nowcast.regions)[region]
    return quantile_table(model, target, origins, names, horizons, ends, values[region, lag], nowcast.unit)


def summary(nowcast: Nowcast) -> pd.DataFrame:
    """Each region's last week that has a count on every day: as reported, and as expected."""
    weekly = next(targets(nowcast))
    whole = np.isfinite(weekly.known)
    regions = np.flatnonzero(whole.any(axis=1))
    lag = whole[regions].argmax(axis=1)
    low, middle, high = nowcast.unit.rounded(weekly.values[regions, lag][:, np.isin(HUB_LEVELS, [0.05, 0.5, 0.95])].T)
    names, dates = np.array(nowcast.regions)[regions], nowcast.dates[regions, lag].astype("datetime64[us]")
    reported = weekly.known[regions, lag]
    return pd.DataFrame(
        {
            "region": names,
            "date": dates,
            "reported": reported,
            "expected": middle,
            "q05": low,
            "q95": high,
            "unit": nowcast.unit.name,
        }
    )
