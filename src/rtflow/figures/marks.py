"""The colours and tick labels that every plot shares, whether matplotlib or SVG draws it."""

import numpy as np
import pandas as pd

# Okabe and Ito's colour-blind-safe colours.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#8A8A8A", "#1A1A1A"
INDIGO, WINE, OLIVE = "#332288", "#882255", "#999933"  # Paul Tol's, so that ten variants and the rest all differ
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY, BLACK, INDIGO, WINE, OLIVE)
# A heat map's colours, from a low R to a high one, and the values between them.
R_STEPS = (0.8, 0.9, 0.97, 1.03, 1.1, 1.25)
R_COLOURS = ("#0072B2", "#62A8D1", "#BBD9EB", "#E6E6E6", "#F6CFAE", "#EA9A5B", "#C24F00")


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def date_ticks(first: pd.Timestamp, last: pd.Timestamp, most: int) -> dict[pd.Timestamp, str]:
    """At most `most` round dates between two, with labels that give each year once."""
    steps = {
        "1D": 1,
        "2D": 2,
        "3D": 3,
        "7D": 7,
        "14D": 14,
        "21D": 21,
        "MS": 30,
        "2MS": 61,
        "QS": 91,
        "2QS": 182,
        "YS": 365,
        "2YS": 730,
        "5YS": 1826,
    }
    step = next((name for name, days in steps.items() if (last - first).days // days < most), "20YS")
    ticks = pd.date_range(first.ceil("D"), last, freq=step)
    return {
        tick: (f"{tick.day} " if step.endswith("D") else "") + f"{tick:%b}" + (f"\n{tick.year}" if new else "")
        for tick, new in zip(ticks, np.diff(ticks.year.to_numpy(), prepend=0) != 0, strict=True)
    }


def number_ticks(first: pd.Timestamp, last: pd.Timestamp, most: int) -> dict[pd.Timestamp, str]:
    """The same, where dates stand for numbers of days from 1970."""
    low, high = ((each - pd.Timestamp(0)).days for each in (first.ceil("D"), last))
    step = next((each for each in (1, 2, 5, 10, 20, 50, 100) if (high - low) // each < most), 200)
    return {pd.Timestamp(day, unit="D"): str(day) for day in range(low, high + 1) if day % step == 0}


def compact(value: float, _position: object = None) -> str:
    """1200 as 1.2k."""
    if abs(value) >= 1e15:
        return f"{value:.0e}".replace("+", "")
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}"
