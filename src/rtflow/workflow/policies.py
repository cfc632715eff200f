"""The options of `what_if`, as the `scenarios` block that a config would have. Both are checked by one schema."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from rtflow.core.errors import InputError
from rtflow.data import lags
from rtflow.data.reader.options import iso_date
from rtflow.scenarios import policy
from rtflow.scenarios.effects import NO_CHANGE
from rtflow.workflow import schema
from rtflow.workflow.paths import installed_root, locate

Policies = str | os.PathLike[str] | Mapping[str, Any]
FORM = 'NAME=FACTOR or NAME=FACTOR@DATE, such as "closure=0.7@2025-01-06"'
CONFIG_ONLY = ("age_shares", "hospital")


class _TextKeys(yaml.SafeLoader):
    """Keys stay as they are spelt, even `no` and `2025`, and none may repeat."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = [str(key.value) for key, _ in node.value]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"{repeated[0]!r} is given twice.")
        self.flatten_mapping(node)
        return {str(key.value): self.construct_object(value, deep=True) for key, value in node.value}


_TextKeys.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)  # The schema checks dates.


def block(steps: str | Sequence[str], policies: Policies | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """From `--policy`, `--policies` and the other options. Those that are not None win over the file's."""
    folder, source = Path(), "policies"
    if isinstance(policies, str | os.PathLike):
        if not os.path.isfile(policies):  # noqa: PTH113 (never raises)
            raise InputError(f"--policies: there is no file {str(policies)!r}.")
        folder, source, policies = Path(policies).parent, str(policies), schema.load(Path(policies), _TextKeys)
    found = dict(policies or {})
    if not isinstance(found.get("policies"), Mapping):
        found = {"policies": found}
    named = {str(name): _pieces(value, f"{source}: {name}") for name, value in found["policies"].items()}
    for name, text in named_steps(steps):
        if name in named:
            raise InputError(f"Two policies are called {name!r}. Give each its own name.")
        named[name] = _pieces(text, f"--policy {f'{name}={text}'!r}")
    if not named:
        raise InputError(f"Give a --policy as {FORM}, or a YAML file of --policies.")
    if named.get(NO_CHANGE) or "" in named:
        raise InputError(f"Give each policy a name other than {NO_CHANGE!r}, which is always there.")

    found = schema.as_json(found | _options(given) | {"policies": named})
    shape = schema.of_config(installed_root())["properties"]["own"]["additionalProperties"]["properties"]["scenarios"]
    shape["properties"] = {key: value for key, value in shape["properties"].items() if key not in CONFIG_ONLY}
    if faults := schema.faults(found, shape):
        raise InputError("\n  ".join(["The policies are not valid (docs/what-if.md describes them):", *faults]))
    read = {
        name: policy.with_tables(each, lambda path: locate(folder, path)) for name, each in found["policies"].items()
    }
    for name, pieces in read.items():
        for piece in pieces:
            _check_factor(piece.get("value", 1), f"The policy {name!r}")
    return found | {"policies": read}


def named_steps(steps: str | Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each `--policy`, as its name and the rest."""
    for text in [steps] if isinstance(steps, str) else steps:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"--policy {text!r} must be {FORM}.")
        yield name, value


def _pieces(value: Any, where: str) -> Any:
    """A factor, FACTOR@DATE or the folder of `rtflow variants` is one piece. A list of pieces stays as it is."""
    if not isinstance(value, str | int | float | os.PathLike):
        return [value] if isinstance(value, Mapping) else [] if value is None else value
    if os.path.isdir(str(value)):  # noqa: PTH112 (never raises)
        return [{"kind": "variant", "file": str(value)}]
    text, has_date, date = str(value).partition("@")
    try:
        factor = float(text)
    except ValueError:
        factor = -1
    _check_factor(factor, where)
    if has_date and len(date.strip()) != len("2025-01-06"):
        raise InputError(f"{where}: {date!r} must be one date, such as 2025-01-06.")
    start = {"start": str(iso_date(date.strip(), f"{where}:"))} if has_date else {}
    return [{"kind": "step", "value": factor, **start}]


def _check_factor(factor: float | str, where: str) -> None:
    if isinstance(factor, str) or not 0 <= factor <= policy.STRONGEST:
        raise InputError(f"{where}: the factor must be a number from 0 to {policy.STRONGEST}. 0.7 is 30% less spread.")


def _options(given: Mapping[str, Any]) -> dict[str, Any]:
    """With the command line's text as numbers."""
    found = {key: value for key, value in given.items() if value is not None}
    if "stay" in found:
        found["stay"] = lags.numbers(found["stay"], "--stay", "two numbers in days, such as 5,4")
    for key in found.keys() & {"admission_rate", "death_rate"}:
        option = f"--{key.replace('_', '-')}"
        rate = lags.numbers(found[key], option, "a share, or a share and a delay in days, such as 0.05,7", (1, 2))
        found[key] = rate if len(rate) > 1 else rate[0]
    return found
