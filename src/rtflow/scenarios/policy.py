"""A policy is a factor on transmission that changes with the date. config/README.md lists its pieces."""

import csv
import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings

FITTED = "fitted"  # Stands for a value that a fit supplies.


def with_tables(pieces: Sequence[Settings], locate: Callable[[str], Path]) -> list[dict[str, Any]]:
    """The same policy with each `table` piece read from its file, as steps."""
    read = []
    for piece in pieces:
        read += _steps(locate(piece["file"])) if piece["kind"] == "table" else [dict(piece)]
    return read


def _steps(path: Path) -> list[dict[str, Any]]:
    try:
        with path.open(encoding="utf-8-sig") as stream:
            rows = [(dt.date.fromisoformat(row["date"].strip()), float(row["value"])) for row in csv.DictReader(stream)]
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path} must be a CSV table with the columns date (YYYY-MM-DD) and value: {error}") from error
    return [{"kind": "step", "start": str(date), "value": value} for date, value in sorted(rows)]


def factor(pieces: Sequence[Settings], dates: Any, fitted: float | None = None, highest: float = np.inf) -> Array:
    """The factor on each date. It starts at 1, and each piece acts on what the earlier ones left."""
    days = np.asarray(dates, dtype="datetime64[D]")
    level = np.ones(len(days))
    for piece in pieces:
        if piece.get("value") == FITTED and fitted is None:
            raise InputError(f"A piece has the value {FITTED!r}, but nothing is fitted here. Give a number.")
        value = fitted if piece.get("value") == FITTED else piece.get("value")
        start = _day(piece.get("start", 0), days[0])
        end = _day(piece["end"], days[0]) if "end" in piece else None
        if end is not None and end <= start:
            raise InputError(f"A {piece['kind']} ends on {end}, which is not after its start on {start}.")
        length = np.inf if end is None else float((end - start).astype(int))
        level = _apply(piece, level, (days - start).astype(float), length, value)
    outside = ~((level > -1e-12) & (level < highest + 1e-12))
    if outside.any():
        allowed = "at least 0" if np.isinf(highest) else f"between 0 and {highest:g}"
        raise InputError(f"The policy is {level[outside][0]:.4g} on {days[outside][0]}, but must be {allowed}.")
    return level.clip(0, highest)


def _day(when: str | int, first: np.datetime64) -> np.datetime64:
    """A date, or a number of days after the first date."""
    return first + np.timedelta64(when, "D") if isinstance(when, int) else np.datetime64(when, "D")


def _apply(piece: Settings, level: Array, elapsed: Array, length: float, value: Any) -> Array:
    active, progress = (elapsed >= 0) & (elapsed < length), elapsed.clip(0, length)
    match piece["kind"]:
        case "step":
            return np.where(active, value, level)
        case "ramp":
            return level + (value - level) * progress / length
        case "weekly_cycle":  # Each week starts with its open days.
            return np.where(active & (elapsed % 7 >= 7 - piece["days"]), value, level)
        case "growth":
            return level + np.expm1(piece["rate"] * progress / 7)
        case "vaccination":
            return level - piece["amount"] * progress / piece["days"]
    raise InputError(f"{piece['kind']!r} is not a kind of policy piece.")
