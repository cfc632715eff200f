"""Checking settings against the config's schema. Unlike Snakemake's `validate`, this names every fault."""

import difflib
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from rtflow.core.errors import InputError


def load(path: Path, loader: Any = None) -> dict[str, Any]:
    """A YAML file of keys and values."""
    try:
        content = yaml.load(path.read_bytes(), loader or getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values.")
    return content


def as_json(settings: Any) -> Any:
    """With YAML's dates as text."""
    return json.loads(
        json.dumps(settings, default=lambda each: each.tolist() if hasattr(each, "tolist") else str(each))
    )


def of_config(root: Path) -> dict[str, Any]:
    return load(root / "workflow" / "schemas" / "config.schema.yaml")


def faults(settings: Any, schema: dict[str, Any]) -> list[str]:
    """Every one, each with its key and a hint."""
    validator = jsonschema.Draft202012Validator(schema, format_checker=jsonschema.FormatChecker())
    found = [fault for error in validator.iter_errors(settings) for fault in _explained(error)]
    return found or list(_not_finite(settings))


def _explained(error: jsonschema.ValidationError) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path]
    if (
        error.validator == "additionalProperties"
        and isinstance(error.schema, dict)
        and isinstance(error.instance, dict)
    ):
        known = error.schema["properties"]
        for key in set(error.instance) - set(known):
            close = difflib.get_close_matches(key, known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"The keys here are {', '.join(known)}."
            yield f"{'.'.join([*path, key])}: unknown key. {hint}"
    else:
        yield f"{'.'.join(path) or 'config'}: {error.message}"


def _not_finite(value: Any, path: str = "") -> Iterator[str]:
    if isinstance(value, float) and not math.isfinite(value):
        yield f"{path[1:]}: {value} is not a finite number"
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _not_finite(inner, f"{path}.{key}")
