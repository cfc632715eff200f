"""What a hub's tasks.json asks of one target."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rtflow.core.errors import InputError
from rtflow.core.units import UNITS, Unit

LARGEST = 20_000_000  # bytes. Real files hold under a hundredth of this.
MOST_SAMPLES = 10_000
CHANGE_TARGETS = {"wk inc flu hosp": "wk flu hosp rate change"}
UNIT_WORDS = {"proportion": "proportion", "percent": "percent", "%": "percent", "rate": "rate", "per ": "rate"}
TEXT_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//[^\n]*')


class Allowed(NamedTuple):
    """The values that a column must have, and all that it may."""

    required: list[Any]
    values: list[Any]

    @classmethod
    def of(cls, entry: dict[str, Any]) -> "Allowed":
        required = entry.get("required") or []
        return cls(required, [*required, *(entry.get("optional") or [])])


@dataclass(frozen=True)
class Task:
    """`columns` are in the hub's order. `round` names the one that dates a submission. It is `due` days later."""

    target: str
    round: str
    columns: dict[str, Allowed]
    levels: list[float]
    due: int
    factor: float | None  # from the forecast's unit to the target's. None for a count, which is whole.
    samples: int  # for each location. 0 if the hub takes none, or wants them joint over locations.
    change_target: str | None  # that of FluSight's categories of change, which follow from a count


def tasks_of(path: Path, target: str, unit: Unit) -> list[Task]:
    """One for each of the hub's kinds of round that has the target. It must be weekly, and given as quantiles."""
    try:
        with path.open("rb") as stream:
            text = stream.read(LARGEST).decode("utf-8-sig")
        rounds = json.loads(TEXT_OR_COMMENT.sub(lambda match: match[1] or "", text))["rounds"]
        tasks = [
            (each, task, about) for each in rounds for task in each["model_tasks"] for about in task["target_metadata"]
        ]
        if target not in (targets := dict.fromkeys(about["target_id"] for _, _, about in tasks)):
            raise InputError(f"{path} has no target {target!r}. It has {', '.join(map(repr, targets))}.")
        found, refusals = [], []
        for each in (each for each in tasks if each[2]["target_id"] == target):
            try:
                found.append(_checked(*each, unit))
            except InputError as refusal:
                refusals.append(refusal)
        if not found:
            raise refusals[-1]
        return found
    except OSError as error:
        raise InputError(f"{path}: cannot open it ({error.strerror}). Check the path.") from error
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not a hub's tasks.json ({type(error).__name__}: {error}).") from error


def _checked(hub_round: dict[str, Any], task: dict[str, Any], about: dict[str, Any], unit: Unit) -> Task:
    target, kinds = about["target_id"], task["output_type"]
    if not about.get("is_step_ahead") or about.get("time_unit") != "week" or "quantile" not in kinds:
        raise InputError(f"The target {target!r} is not a weekly value given as quantiles, which rtflow forecasts.")
    words = about.get("target_units", "").lower()
    wanted = UNITS[next((name for word, name in UNIT_WORDS.items() if word in words), "count")]
    are_shares = wanted.is_share and unit.is_share
    if wanted != unit and not are_shares:
        raise InputError(f"The target {target!r} is a {wanted.name}, but the forecast is of a {unit.name}. See --unit.")
    factor = None if unit.is_count else wanted.ceiling / unit.ceiling if are_shares else 1.0
    drawn = kinds.get("sample", {}).get("output_type_id_params", {})
    samples = drawn.get("min_samples_per_task", 0) if "location" in drawn.get("compound_taskid_set", []) else 0
    if not 0 <= samples <= MOST_SAMPLES:
        raise InputError(f"The hub asks for {samples} samples, and rtflow gives up to {MOST_SAMPLES:,}.")
    given = ["quantile", *["sample"] * bool(samples)]
    if others := [name for name, kind in kinds.items() if kind.get("is_required") and name not in given]:
        raise InputError(f"The hub requires the output type {others[0]!r} for {target!r}, which rtflow cannot give.")
    if not hub_round["round_id_from_variable"]:
        raise InputError("The hub's rounds are not dated by a column, so a forecast cannot be matched to one.")
    columns = {name: Allowed.of(entry) for name, entry in task["task_ids"].items()}
    columns |= {name: Allowed([value], [value]) for name, value in (about.get("target_keys") or {}).items()}
    for name in (hub_round["round_id"], "location", "horizon"):
        if name not in columns:
            raise InputError(f"The hub has no column {name!r} for {target!r}, so a forecast cannot be matched to it.")
    levels = list(map(float, Allowed.of(kinds["quantile"]["output_type_id"]).values))
    due = hub_round.get("submissions_due", {})
    days = int(due["end"]) if "relative_to" in due else 0
    targets = [about["target_id"] for each in hub_round["model_tasks"] for about in each["target_metadata"]]
    change_target = CHANGE_TARGETS.get(target) if CHANGE_TARGETS.get(target) in targets else None
    return Task(target, hub_round["round_id"], columns, levels, days, factor, int(samples), change_target)
