"""NUTS for PyMC models, with nutpie. A model is compiled once and then takes any data."""

import gc
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from rtflow.core.diagnostics import Convergence, convergence
from rtflow.core.draws import arviz
from rtflow.core.types import Array

arviz()  # PyMC imports it too, less carefully.

import nutpie  # noqa: E402
import pymc as pm  # noqa: E402
import pytensor  # noqa: E402

Tensor = Any


@dataclass(frozen=True)
class Fit:
    """Draws by name, as (chain, draw, ...). No chain is ever dropped."""

    draws: dict[str, Array]
    divergences: int

    @cached_property
    def convergence(self) -> Convergence:
        return convergence(self.draws, self.divergences)


def extended(sample: Callable[..., Fit], settings: Mapping[str, Any]) -> Fit:
    """A fit at these settings. If its chains are only too short, one more with three times the draws."""
    fit = sample(**settings)
    if fit.convergence.problem and not fit.divergences:
        return sample(**{**settings, "draws": 3 * settings["draws"]})
    return fit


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


class Sampler:
    """A compiled model. `build` defines it from named data, which must keep the shapes of `example`."""

    def __init__(self, build: Callable[[SimpleNamespace], None], example: Mapping[str, Any]) -> None:
        # numba compiles everything, so no C++ compiler is needed or waited for.
        with pytensor.config.change_flags(cxx=""), pm.Model(check_bounds=False) as model:
            inputs = {
                name: pm.Data(name, np.asarray(value, float), shape=np.shape(value)) for name, value in example.items()
            }
            build(SimpleNamespace(**inputs))
            self._names = [variable.name for variable in model.deterministics]
            gc.disable()  # Collecting garbage takes a sixth of the compile time.
            try:
                self._compiled = nutpie.compile_pymc_model(model, var_names=self._names)
            finally:
                gc.enable()

    def sample(
        self,
        data: Mapping[str, Any],
        rng: np.random.Generator,
        chains: int = 4,
        draws: int = 1000,
        warmup: int = 500,
        cores: int = 1,
        **options: Any,
    ) -> Fit:
        trace = nutpie.sample(
            self._compiled.with_data(
                **{name: value for name, value in data.items() if name in self._compiled.shared_data}
            ),
            chains=chains,
            draws=draws,
            tune=warmup,
            cores=cores,
            seed=int(rng.integers(2**31)),
            save_warmup=False,
            progress_bar=False,
            **options,
        )
        values = {name: trace.posterior[name].to_numpy() for name in self._names}
        return Fit(values, int(trace.sample_stats["diverging"].sum()))
