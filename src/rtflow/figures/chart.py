"""What a chart of values by date holds. `svg` draws it for a report, and `plots` with matplotlib."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from rtflow.core.types import Array


class Layer(NamedTuple):
    """A NaN leaves a gap. Bars are centred on their dates, and are `days` wide."""

    kind: Literal["line", "band", "bars", "whiskers", "dots"]
    dates: Array
    low: Array
    high: Array
    colour: str
    days: Array


@dataclass
class Chart:
    """A linear axis runs from 0 to `top`, and cuts off the rest. A log axis shows everything."""

    label: str
    top: float = 0.0
    rule: float | None = None
    least: float = 1.0  # A log axis is that of this plus the value, so that it shows zeros.
    is_numbered: bool = False  # Its dates stand for numbers of days, counted from 1970.
    layers: list[Layer] = field(default_factory=list)
    key: dict[str, str] = field(default_factory=dict)  # colours, by what they stand for
    readings: dict[np.datetime64, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, kind: Any, dates: Any, high: Any, colour: str, low: Any = None, days: Any = 1) -> None:
        high = np.asarray(high, dtype=float)
        if np.isfinite(high).any():
            low = high if low is None else np.asarray(low, dtype=float)
            self.layers.append(Layer(kind, _times(dates), low, high, colour, np.broadcast_to(days, high.shape)))

    def make_room(self, values: Any) -> None:
        """Raise the top to hold these."""
        self.top = float(np.nanmax(np.append(np.asarray(values, dtype=float), self.top)))

    def read(self, dates: Any, texts: Iterable[str]) -> None:
        """What to say when the pointer or the focus is on each date."""
        for date, text in zip(_times(dates), texts, strict=True):
            self.readings[date] += [text] if text and text not in self.readings[date] else []

    @property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        half_day = np.timedelta64(12, "h")
        first = min((layer.dates - (layer.days + 1) * half_day).min() for layer in self.layers)
        return first, max((layer.dates + (layer.days + 1) * half_day).max() for layer in self.layers)

    @property
    def extremes(self) -> tuple[float, float]:
        return min(np.nanmin(each.low) for each in self.layers), max(np.nanmax(each.high) for each in self.layers)


def _times(dates: Any) -> Array:
    return np.asarray(dates, dtype="datetime64[h]")


def middles(ends: Any, days: Any) -> Array:
    """The middle of each period, from its last day."""
    return _times(ends) - (np.asarray(days, dtype=int) - 1) * np.timedelta64(12, "h")
