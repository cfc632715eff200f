"""Sampling a PyMC model by NUTS, with nutpie."""

import gc
import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rtflow.core.diagnostics import Convergence, convergence
from rtflow.core.draws import arviz
from rtflow.core.types import Array

arviz()  # nutpie and PyMC import it too, but fail where the user's cache is read-only.

import nutpie  # noqa: E402
import pymc as pm  # noqa: E402
import pytensor  # noqa: E402

Tensor = Any
CAUTIOUS_ACCEPT = 0.99  # For a second try after a divergence.
JITTER = 0.03  # Of a given start, in logs. PyMC's own, of up to 1, can throw a chain into a minor mode.
# The option for a mass matrix that learns the strongest correlations. nutpie has renamed it since 0.16.8.
_RENAMED = "adaptation" in inspect.signature(nutpie.sample).parameters
LOW_RANK: dict[str, Any] = {"adaptation": "low_rank"} if _RENAMED else {"low_rank_modified_mass_matrix": True}


@dataclass(frozen=True)
class Fit:
    """Draws by name, as (chain, draw, ...). No chain is ever dropped."""

    draws: dict[str, Array]
    divergences: int

    @cached_property
    def convergence(self) -> Convergence:
        return convergence(self.draws, self.divergences)


def data_variables(data: Mapping[str, Any]) -> dict[str, Tensor]:
    """Each array as `pm.Data`, which a `Sampler` can swap. A fixed shape makes a smaller graph to compile."""
    return {name: pm.Data(name, np.asarray(values, float), shape=np.shape(values)) for name, values in data.items()}


class Sampler:
    """A model, compiled once. Compiling takes far longer than most fits, so later ones only swap the data.

    Chains start near `starts`, which holds values of the model's free variables by name.
    """

    def __init__(self, model: Any, starts: Mapping[str, Any] | None = None) -> None:
        self._names = [each.name for each in (*model.free_RVs, *model.deterministics)]
        self._starts = {name: pytensor.shared(np.asarray(values, float)) for name, values in (starts or {}).items()}
        near = {name: each * pm.LogNormal.dist(0, JITTER, shape=each.shape) for name, each in self._starts.items()}
        unstarted = {each for each in model.free_RVs if each.name not in near}
        with _compiling():
            self._compiled = nutpie.compile_pymc_model(model, initial_points=near, jitter_rvs=unstarted)

    def swap(self, data: Mapping[str, Any], starts: Mapping[str, Any]) -> None:
        """Take other data and starts, of the same shapes."""
        self._compiled = self._compiled.with_data(**data)
        for name, values in starts.items():
            self._starts[name].set_value(np.asarray(values, float))

    def sample(
        self, rng: np.random.Generator, chains: int = 4, draws: int = 1000, warmup: int = 500, **options: Any
    ) -> Fit:
        """The draws of every free variable and `Deterministic`. `options` go to `nutpie.sample`."""
        options |= {"chains": chains, "draws": draws, "tune": warmup, "seed": int(rng.integers(2**31))}
        trace = nutpie.sample(self._compiled, cores=1, save_warmup=False, progress_bar=False, **options)
        values = {name: trace.posterior[name].to_numpy() for name in self._names}
        return Fit(values, int(trace.sample_stats["diverging"].sum()))


_SAMPLERS: dict[tuple[Any, ...], Sampler] = {}


def sampler_for(build: Callable[..., Any], data: Mapping[str, Any], starts: Mapping[str, Any], *fixed: Any) -> Sampler:
    """A sampler of `build(data, *fixed)`. It compiles only if no earlier call had these shapes and `fixed` values."""
    key = (build, repr(fixed), *map(np.shape, data.values()))
    if key not in _SAMPLERS:
        _SAMPLERS[key] = Sampler(build(data, *fixed), starts)
    _SAMPLERS[key].swap(data, starts)
    return _SAMPLERS[key]


def extended(sample: Callable[..., Fit], settings: Mapping[str, Any]) -> Fit:
    """A fit at these settings. If it fails, one more: with smaller steps if it diverged, and longer if too short."""
    fit, again = sample(**settings), dict(settings)
    if not fit.convergence.problem:
        return fit
    if fit.divergences:
        again["target_accept"] = max(CAUTIOUS_ACCEPT, settings.get("target_accept", 0))
    if replace(fit.convergence, divergences=0).problem:
        again["draws"] = 3 * settings["draws"]
    print(f"Sampling once more, since {fit.convergence.problem}.")
    return sample(**again)


@contextmanager
def _compiling() -> Iterator[None]:
    """The starting points are not worth compiling. Collecting garbage would add a sixth to the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with pytensor.config.change_flags(mode="FAST_COMPILE"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")  # numba brings its own.
            yield
    finally:
        if collecting:
            gc.enable()
