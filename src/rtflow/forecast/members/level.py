"""The mean of the last months, which is the best forecast of a series that only scatters about one level."""

import numpy as np

from rtflow.forecast.panel import LEARNT_WEEKS, Member, Panel
from rtflow.forecast.shipped import Shipped
from rtflow.forecast.weeks import fading_mean

MEMORY = 0.85  # the weight of a past week, against the one after it


def forecast(panel: Panel, _shipped: Shipped) -> Member:
    past = panel.at_origins(fading_mean(panel.logs, MEMORY, panel.logs))[..., None]
    centre = past[:, 0].repeat(panel.weeks, axis=1)
    return Member(centre, np.zeros(centre.shape), past.repeat(LEARNT_WEEKS, axis=2))
