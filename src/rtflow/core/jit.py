"""Compiling with numba, with a disk cache that is safe to share.

numba's own cache sits beside the source, misses a change to a function inlined from another
file, and can mix up two signatures compiled at the same moment. So kernels are cached in the
user's cache folder, under a digest of all the compiled source, and compile under a lock.
"""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba
import numpy as np
from filelock import FileLock

P = ParamSpec("P")
T = TypeVar("T")

# Reordering sums is safe here. Assuming that no value is infinite or NaN is not.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}, "nogil": True}


@functools.cache
def cache_folder() -> Path | None:
    """Where kernels are cached: `RTFLOW_CACHE`, or the user's cache folder. None if it is not writable."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"rtflow.core.jit" in source:
            digest.update(source)
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("RTFLOW_CACHE") or home / "rtflow") / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def helper(function: Callable[P, T]) -> Callable[P, T]:
    """Compile a function that only other compiled functions call."""
    return numba.njit(**_OPTIONS, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)(function)


def _kind(argument: object) -> object:
    """What decides an argument's compiled type. For an array, numba's own answer takes longer than many kernels."""
    return (argument.dtype, argument.ndim) if isinstance(argument, np.ndarray) else numba.typeof(argument)


def kernel(function: Callable[P, T]) -> Callable[P, T]:
    """Compile a function that Python calls, with positional arguments."""
    ready: set[tuple[object, ...]] = set()

    @functools.cache
    def dispatcher() -> Any:
        folder = cache_folder()
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(**_OPTIONS, cache=folder is not None)(function)
        finally:
            numba.config.CACHE_DIR = usual

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        # Read-only and strided arrays have types of their own, each of which would compile again.
        plain = [np.require(arg, requirements=["C", "W"]) if isinstance(arg, np.ndarray) else arg for arg in args]
        kinds = tuple(map(_kind, plain))
        if kinds not in ready and (folder := cache_folder()):
            with FileLock(folder / f"{function.__module__}.{function.__name__}.lock"):
                dispatcher().compile(tuple(map(numba.typeof, plain)))
            ready.add(kinds)
        return dispatcher()(*plain, **kwargs)

    return call
