"""Models in PyMC, which check the hand-written ones."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import numpy as np

from rtflow.core.nuts import Fit, nutpie, run_chains

# isort: split
import pymc as pm  # It imports ArviZ, which the line above has done with care.
import pytensor

Tensor = Any


def free(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """An unconstrained variable with no prior yet, whose chains start within `scale` of `centre`.

    nutpie fixes starting points when it compiles. This lets them come with the data instead.
    """
    return centre + scale * pm.Flat(f"{name}_free", shape=shape)


def positive(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """`free` on the log scale, with the Jacobian. The variable is saved under `name`."""
    log_value = free(name, pm.math.log(centre), scale, shape)
    pm.Potential(f"{name}_jacobian", log_value.sum())
    return pm.Deterministic(name, pm.math.exp(log_value))


def add_density(name: str, distribution: Tensor, value: Tensor, weight: Tensor = 1.0) -> None:
    """Say that `value` follows `distribution`."""
    pm.Potential(f"{name}_density", (weight * pm.logp(distribution, value)).sum())


@contextmanager
def new_model() -> Iterator[Any]:
    """numba compiles everything, so no C++ compiler is needed or waited for."""
    with pytensor.config.change_flags(cxx=""), pm.Model(check_bounds=False) as model:
        yield model


def compiled(model: Any, names: list[str]) -> Any:
    """For `run_chains`, with the draws of these variables. Call it inside `new_model`."""
    gc.disable()  # Collecting garbage takes a sixth of the compile time.
    try:
        return nutpie.compile_pymc_model(model, var_names=names)
    finally:
        gc.enable()


class Sampler:
    """A compiled model. `build` defines it from named data, which must keep the shapes of `example`."""

    def __init__(self, build: Callable[[SimpleNamespace], None], example: Mapping[str, Any]) -> None:
        with new_model() as model:
            inputs = {
                name: pm.Data(name, np.asarray(value, float), shape=np.shape(value)) for name, value in example.items()
            }
            build(SimpleNamespace(**inputs))
            self._names = [variable.name for variable in model.deterministics]
            self._compiled = compiled(model, self._names)

    def sample(self, data: Mapping[str, Any], rng: np.random.Generator, **settings: Any) -> Fit:
        fit = run_chains(self._compiled.with_data(**data), rng, **settings)
        return Fit({name: fit.draws[name] for name in self._names}, fit.divergences)
