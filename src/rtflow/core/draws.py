"""Draws on disk, in ArviZ's format."""

import atexit
import importlib
import io
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from rtflow.core.files import replacing
from rtflow.core.types import Array


def arviz() -> ModuleType:
    """ArviZ, imported on first use because that takes seconds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        try:
            return importlib.import_module("arviz")
        except OSError:  # It writes a stamp file in the user's cache, which may be read-only, or raced for.
            with _scratch_home():
                return importlib.import_module("arviz")


@contextmanager
def _scratch_home() -> Iterator[None]:
    folder, usual = tempfile.mkdtemp(), {name: os.environ.get(name) for name in ("XDG_CACHE_HOME", "HOME")}
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.update(dict.fromkeys(usual, folder))
    try:
        yield
    finally:
        for name, value in usual.items():
            os.environ.pop(name)
            os.environ.update({} if value is None else {name: value})


def load_draws(path: str | Path) -> dict[str, Array]:
    """The arrays that `save_draws` saved."""
    import xarray

    with xarray.open_dataset(path, group="posterior", engine="h5netcdf") as posterior:
        return {str(name): values.to_numpy() for name, values in posterior.items()}


def posterior_dataset(
    draws: Mapping[str, Array],
    dims: Mapping[str, list[str]] | None = None,
    coords: Mapping[str, Any] | None = None,
    attrs: Mapping[str, str] | None = None,
) -> Any:
    """(chain, draw, ...) arrays as an `xarray.Dataset`. ArviZ would build the same, after seconds of importing."""
    import xarray

    posterior = xarray.Dataset(attrs=attrs)
    for name, values in draws.items():
        further = (dims or {}).get(name, [f"{name}_dim_{axis}" for axis in range(values.ndim - 2)])
        posterior[name] = (["chain", "draw", *further], values)
    return posterior.assign_coords(
        {dim: (coords or {}).get(str(dim), range(size)) for dim, size in posterior.sizes.items()}
    )


def for_arviz(posterior: Any) -> Any:
    """What the installed ArviZ works on: an `InferenceData`, or from version 1 an `xarray.DataTree`."""
    import xarray

    if arviz().__version__.startswith("0."):
        return arviz().InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})


def save_draws(
    path: str | Path,
    draws: Mapping[str, Array],
    dims: Mapping[str, list[str]] | None = None,
    coords: Mapping[str, Any] | None = None,
    attrs: Mapping[str, str] | None = None,
) -> None:
    """Save (chain, draw, ...) arrays as the posterior group of a file that `arviz.from_netcdf` opens."""
    posterior = posterior_dataset(draws, dims, coords, attrs)
    # HDF5 can crash when the disk fills, so the file is built in memory.
    image = io.BytesIO()
    posterior.to_netcdf(image, group="posterior", engine="h5netcdf")
    with replacing(path) as scratch:
        scratch.write_bytes(image.getbuffer())
