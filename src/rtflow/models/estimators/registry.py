"""The estimators by name. Each module has `estimate(task, rng)`, and may have `pool(tasks, days)`."""

import importlib
from types import ModuleType
from typing import NamedTuple


class Entry(NamedTuple):
    """`options` are those that it takes beyond the common ones. `intervals` sample an uncertain generation time."""

    options: tuple[str, ...]
    intervals: int
    pooled: bool = False
    forecasts_from_r: bool = True  # If so, a forecast is as empty as the R behind it. If not, it is the pooled one.
    slow: bool = False  # It runs MCMC, so a report does not wait for its past forecasts.
    counts_only: bool = True  # It takes one signal, of counts.


ESTIMATORS = {
    "combined": Entry(("dispersion", "delay"), 12, forecasts_from_r=False, counts_only=False),
    "cori": Entry(("window",), 100),
    "robust": Entry(("learn_lambda",), 6, slow=True),
    "momentum": Entry(("window", "dispersion"), 6, slow=True),
    "regional": Entry(("window",), 25, pooled=True),
}
DEFAULT = "combined"


def module_name(name: str) -> str:
    return f"rtflow.models.estimators.{name}"


def load(name: str) -> ModuleType:
    """Import an estimator when it is first used, so that none pays for another's libraries."""
    return importlib.import_module(module_name(name))
