"""Estimate how fast an epidemic spreads, forecast it and compare policies.

`read`, `nowcast`, `estimate`, `backtest`, `what_if`, `delay` and `variants` take a path or a DataFrame.
They return tables.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rtflow.core.errors import InputError, RtflowError

if TYPE_CHECKING:
    from rtflow.api import backtest, delay, estimate, example, nowcast, read, variants, what_if
    from rtflow.results import Backtest, Delays, Estimates, Nowcasts, Variants, WhatIf

__version__ = "0.3.0"
__all__ = [
    "Backtest",
    "Delays",
    "Estimates",
    "InputError",
    "Nowcasts",
    "RtflowError",
    "Variants",
    "WhatIf",
    "backtest",
    "delay",
    "estimate",
    "example",
    "nowcast",
    "read",
    "variants",
    "what_if",
]


def __getattr__(name: str) -> Any:
    """Load pandas only when it is needed, so that `rtflow --help` is instant."""
    if name in __all__:
        return getattr(importlib.import_module("rtflow.api"), name)
    raise AttributeError(f"module 'rtflow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
