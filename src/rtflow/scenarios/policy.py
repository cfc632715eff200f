"""A policy is a factor on transmission that changes with the date. docs/what-if.md lists its pieces."""

import csv
import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings
from rtflow.scenarios import variant

FITTED = "fitted"  # Stands for a value that a fit supplies.
STRONGEST = 10  # A factor above this is taken for a percentage.


class PolicyError(InputError):
    """A policy that cannot be run. Unlike one region's failure, it stops the whole."""


class Trigger(NamedTuple):
    """The factor is `value` from when an outcome reaches `above` until it is under `below`, on the `allowed` days."""

    outcome: str
    above: float
    below: float
    value: Array  # by day
    allowed: Array


class Setting(NamedTuple):
    """What a policy may depend on in one region. A week's value of 1 in the file's unit is `worth` so many cases."""

    region: str
    weights: Array
    outcomes: Sequence[str]
    worth: float


def check(pieces: Sequence[Settings]) -> None:
    """Refuse what is wrong on any dates, which can be told before a fit."""
    for piece in pieces:
        start, end = piece.get("start", 0), piece.get("end")
        if end is not None and type(start) is type(end) and end <= start:
            raise InputError(f"A {piece['kind']} ends at {end}, which is not after its start at {start}.")
        if piece["kind"] == "trigger" and piece.get("below", 0) > piece["above"]:
            raise InputError(f"Its trigger stops below {piece['below']:g}, which is more than it starts above.")


def planned(name: str, pieces: Sequence[Settings], dates: Any, setting: Setting) -> tuple[Array, list[Trigger]]:
    """The factor on each date, and the triggers."""
    days = np.asarray(dates, dtype="datetime64[D]")
    try:
        check(pieces)
        level = factor([piece for piece in pieces if piece["kind"] not in ("trigger", "variant")], days)
        rise = np.ones(len(days))
        for piece in pieces:
            rise *= variant.factor(piece, days, setting.region, setting.weights) if piece["kind"] == "variant" else 1
        return level * rise, [_trigger(piece, days, setting, rise) for piece in pieces if piece["kind"] == "trigger"]
    except InputError as error:
        raise PolicyError(f"The policy {name!r}: {error}") from None


def _trigger(piece: Settings, days: Array, setting: Setting, rise: Array) -> Trigger:
    outcome = piece.get("outcome", "beds")
    if outcome not in setting.outcomes:
        advice = (
            "Beds need --stay, and admissions" if outcome == "beds" else f"Choose from {', '.join(setting.outcomes)}"
        )
        raise InputError(f"Its trigger is on {outcome}, but there are none for {setting.region!r}. {advice}.")
    allowed, worth = (
        factor([{**piece, "kind": "step", "value": 0}], days) == 0,
        setting.worth if outcome == "cases" else 1,
    )
    return Trigger(outcome, worth * piece["above"], worth * piece.get("below", 0), piece["value"] * rise, allowed)


def with_tables(pieces: Sequence[Settings], locate: Callable[[str], Path]) -> list[dict[str, Any]]:
    """The same policy with the files that it names read in. A `table` becomes steps."""
    read = []
    for piece in pieces:
        match piece["kind"]:
            case "table":
                read += _steps(locate(piece["file"]))
            case "variant":
                read.append(variant.read(locate(piece["file"])))
            case _:
                read.append(dict(piece))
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
        raise InputError(
            f"The policy is {level[outside][0]:.4g} on {days[outside][0]}, but must be {allowed}. "
            "Values and amounts are shares, so 5% is 0.05."
        )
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
