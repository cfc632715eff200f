"""Small results that pass from one job of the workflow to the next, as lines of JSON."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from rtflow.core.files import write_text


@dataclass(frozen=True)
class Stored:
    """A dataclass of numbers, text, arrays, and dictionaries of those."""

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=lambda value: value.tolist())

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**json.loads(text, object_hook=_with_arrays))

    @classmethod
    def read(cls, paths: Iterable[str]) -> list[Self]:
        return [cls.from_json(line) for path in paths for line in Path(path).read_text(encoding="utf-8").splitlines()]


def write(items: Iterable[Stored], path: str) -> None:
    write_text(path, "".join(each.to_json() + "\n" for each in items))


def _with_arrays(given: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in given.items()}
