"""Concentrations in wastewater, with their limits of detection and their flows."""

import re

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.choose.plan import Plan
from rtflow.data.reader.describe import numbers

UNDER = re.compile(r"[<≤]=? ?(?=[\d.,])")  # before a limit
UNDETECTED = re.compile(r"(<|b|below )? ?(lod|loq|dl)|n\.?d\.?|(not |non.?|un)detect\w*|negative", re.IGNORECASE)


def of_samples(plan: Plan) -> dict[str, Array]:
    """By (row, column): each `count`, and the `limit` that it is under, or NaN. A zero is under the lowest seen."""
    table, columns, decimal = plan.table, plan.columns("count"), plan.options.decimal
    cells = table.grid.cells[:, [column.at for column in columns]]
    codes, distinct = pd.factorize(cells.ravel())
    plain = np.array(["0" if UNDETECTED.fullmatch(cell) else UNDER.sub("", cell) for cell in distinct], dtype=object)
    place = table.place_in(columns)
    values = numbers.parse_numbers(plain[codes].reshape(cells.shape), place, table.grid.separator, decimal).values
    is_under = np.array([UNDER.match(cell) is not None for cell in distinct])[codes].reshape(cells.shape)

    stated = np.full((len(table), 1), plan.options.limit or np.nan)
    if column := plan.column("limit"):
        stated = table.numbers([column], decimal).values
    regions = plan.regions.codes[None] if plan.layout == "wide" else plan.regions.codes[:, None]
    regions = np.broadcast_to(regions, cells.shape).ravel()
    lowest = pd.Series(np.where(values > 0, values, np.nan).ravel()).groupby(regions).transform("min").to_numpy()
    limits = np.where(values <= stated, stated, np.where(values == 0, lowest.reshape(cells.shape), np.nan))
    found = {"count": values, "limit": np.where(is_under, values, limits)}
    if column := plan.column("flow"):
        flows = table.numbers([column], decimal).values[:, 0]
        if (flows <= 0).any():
            raise InputError(f"{table.place_in([column])(int(np.argmax(flows <= 0)))}: a flow must be above 0.")
        usual = pd.Series(flows).groupby(plan.regions.codes).transform("median").to_numpy()
        found = {name: each * np.nan_to_num(flows / usual, nan=1)[:, None] for name, each in found.items()}
    return found
