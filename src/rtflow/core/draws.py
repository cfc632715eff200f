"""Draws on disk, in ArviZ's format."""

import importlib
import io
import warnings
from collections.abc import Mapping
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
        except FileNotFoundError:  # The day's first imports race to rename a stamp file.
            return importlib.import_module("arviz")


def load_draws(path: str | Path) -> dict[str, Array]:
    """The arrays that `save_draws` saved."""
    return {name: values.to_numpy() for name, values in arviz().from_netcdf(path).posterior.items()}


def save_draws(
    path: str | Path,
    draws: Mapping[str, Array],
    dims: Mapping[str, list[str]] | None = None,
    coords: Mapping[str, Any] | None = None,
    attrs: Mapping[str, str] | None = None,
) -> None:
    """Save (chain, draw, ...) arrays as the posterior group of a file that `arviz.from_netcdf` opens."""
    posterior = arviz().dict_to_dataset(dict(draws), dims=dict(dims or {}), coords=dict(coords or {}), attrs=attrs)
    # HDF5 can crash when the disk fills, so the file is built in memory.
    image = io.BytesIO()
    posterior.to_netcdf(image, group="posterior", engine="h5netcdf")
    with replacing(path) as scratch:
        scratch.write_bytes(image.getbuffer())
