"""Models in PyMC, which check the hand-written ones."""

import gc
from collections.abc import Callable
from typing import Any

import numpy as np

from rtflow.core.nuts import Fit, nutpie, run_chains

# isort: split
import pymc as pm  # It imports ArviZ, which the line above has done with care.
import pytensor

Tensor = Any


def free(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """An unconstrained variable with no prior yet, whose chains start within `scale` of `centre`."""
    return centre + scale * pm.Flat(f"{name}_free", shape=shape)


def positive(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """`free` on the log scale, with the Jacobian. The variable is saved under `name`."""
    log_value = free(name, pm.math.log(centre), scale, shape)
    pm.Potential(f"{name}_jacobian", log_value.sum())
    return pm.Deterministic(name, pm.math.exp(log_value))


def add_density(name: str, distribution: Tensor, value: Tensor) -> None:
    """Say that `value` follows `distribution`."""
    pm.Potential(f"{name}_density", pm.logp(distribution, value).sum())


def sample_model(build: Callable[[], None], names: list[str], rng: np.random.Generator, **settings: Any) -> Fit:
    """The draws of the named variables, in the model that `build` defines."""
    # numba compiles everything, so no C++ compiler is needed or waited for.
    with pytensor.config.change_flags(cxx=""), pm.Model(check_bounds=False) as model:
        build()
        gc.disable()  # Collecting garbage takes a sixth of the compile time.
        try:
            compiled = nutpie.compile_pymc_model(model, var_names=names)
        finally:
            gc.enable()
    fit = run_chains(compiled, rng, **settings)
    return Fit({name: fit.draws[name] for name in names}, fit.divergences)
