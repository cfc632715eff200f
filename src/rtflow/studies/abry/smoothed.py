"""EpiEstim's estimate (eq. 3), whose first two means are the other models' R_-1 and R_0."""

import pandas as pd

from rtflow.core.summary import rt_table
from rtflow.core.tables import stack
from rtflow.core.types import Settings
from rtflow.models import cori
from rtflow.studies.abry.windows import LEAD, arrays, windows


def cori_table(counts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Each region's `rt` rows, from two days before its window."""
    return stack(
        rt_table(cori.posterior(*arrays(window), **settings).summary(), "cori", region, window["date"])
        for region, window in windows(counts, LEAD)
    )
