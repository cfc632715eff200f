"""What a value is: a count, or a measure of it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.types import Array

DIGITS = 5  # significant, of a value that is no count


class Unit(NamedTuple):
    """A level is a mean over its days. Any other value is a total, so that two weeks add up to a fortnight."""

    name: str
    is_level: bool
    noun: str  # where the heading names nothing
    ceiling: float = np.inf
    sign: str = ""

    @property
    def is_count(self) -> bool:
        return self.name == "count"

    @property
    def is_share(self) -> bool:
        return self.ceiling < np.inf

    @property
    def is_sample(self) -> bool:
        """Whether a value is of one day, however long it is since the last."""
        return self.name == "concentration"

    def worth(self, scale: Any, days: Any) -> Any:
        """The cases behind a value of 1 that covers so many days. A level's `scale` is a day's."""
        return scale * (days if self.is_level else 1)

    def rounded(self, values: Array) -> Array:
        """As tables hold them."""
        if self.is_count:
            return values.round(2)
        with np.errstate(all="ignore"):
            shift = np.where(values > 0, 10 ** (DIGITS - 1 - np.floor(np.log10(values))), 1)
        return np.minimum(np.rint(values * shift) / shift, self.ceiling)

    def text(self, value: float, digits: int | None = None) -> str:
        """For a sentence. A count is whole, and anything else has three digits."""
        value = float(f"{value:.{digits or 3}g}") if digits or not self.is_count else value
        is_whole = self.is_count or abs(value) >= 1000
        return f"{value:,.0f}{self.sign}" if is_whole else np.format_float_positional(value, trim="-") + self.sign


COUNT = Unit("count", False, "counts")
UNITS = {
    unit.name: unit
    for unit in (
        COUNT,
        Unit("percent", True, "percentage", 100.0, "%"),
        Unit("proportion", True, "proportion", 1.0),
        Unit("rate", False, "rate"),
        Unit("concentration", True, "concentration"),
    )
}


def unit_of(table: pd.DataFrame) -> Unit:
    """A table without the column `unit` has counts."""
    return UNITS[table["unit"].iloc[0]] if "unit" in table and len(table) else COUNT
