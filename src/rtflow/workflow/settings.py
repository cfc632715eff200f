"""Checking the config before any job starts. Every fault is named, with a hint."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from snakemake.utils import update_config

from rtflow.core.errors import InputError
from rtflow.core.types import Settings
from rtflow.workflow import consistency, new_data, schema
from rtflow.workflow.paths import locate
from rtflow.workflow.schema import load

Key = tuple[Any, ...]


def resolve(root: Path, given: Settings, changes: Sequence[Settings] | None = None) -> dict[str, Any]:
    """The whole config, from what Snakemake merged. `changes` are the user's parts of it, by default all of it."""
    config = load(root / "config" / "config.yaml")
    users = [pair for each in ([given] if changes is None else changes) for pair in _values(each)]
    first_given = dict(reversed([*_values(config), *users]))
    chosen = {".".join(map(str, key)) for key, _ in users}
    update_config(config, given)  # Snakemake skips `configfile:` in a module, whose config may hold changes alone.
    config = _tidied(config, first_given)
    config = schema.as_json(config)
    faults = schema.faults(config, schema.of_config(root))
    if not faults:
        faults = [*new_data.follow(root, config, chosen), *consistency.faults(config, lambda path: locate(root, path))]
    if faults:
        raise InputError("\n  ".join(["The config is not valid (config/README.md describes it):", *sorted(faults)]))
    return config


def _values(block: Settings, path: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Every value that is not null, at each depth."""
    for key, value in block.items():
        if value is not None:
            yield (*path, key), value
        if isinstance(value, dict):
            yield from _values(value, (*path, key))


def _tidied(block: Settings, first_given: Mapping[Key, Any], path: Key = ()) -> dict[str, Any]:
    """Null removes an entry, and text takes the type of the value that it replaces."""
    tidy = {}
    for key, value in block.items():
        replaced = first_given.get((*path, key))
        is_null = value is None or (value == "null" and not isinstance(replaced, str))  # --config passes it as text.
        if is_null and replaced is not None:
            continue
        if isinstance(value, dict):
            value = _tidied(value, first_given, (*path, key))
        elif isinstance(replaced, bool) and value in ("true", "false"):
            value = value == "true"  # `--config simulated=true` arrives as text.
        elif type(replaced) in (int, float):
            value = _as_number(value)
        elif isinstance(value, list) and isinstance(replaced, list) and {*map(type, replaced)} & {int, float}:
            value = list(map(_as_number, value))
        tidy[key] = value
    return tidy


def _as_number(value: Any) -> Any:
    """Snakemake passes nested --config values as text, and YAML reads 1e6 as text."""
    try:
        number = float(value) if isinstance(value, str | float) else None
    except ValueError:
        return value
    return value if number is None else int(number) if number.is_integer() else number
