"""Gaussians whose precision matrix is banded, built from weighted rows. Cost is linear in their size.

A band is stored by column: `band[j, d]` is the matrix's element (j + d, j).
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from rtflow.core.errors import FitError
from rtflow.core.jit import kernel
from rtflow.core.types import Array


class Rows(NamedTuple):
    """Sparse rows of a matrix J: row i has `value[i, k]` in column `columns[i, k]`."""

    columns: Array
    value: Array

    def times(self, vector: Array) -> Array:
        """J x."""
        return np.vecdot(self.value, vector[self.columns])

    def transposed_times(self, vector: Array, size: int) -> Array:
        """Jᵀ y."""
        return np.bincount(self.columns.ravel(), (self.value * vector[:, None]).ravel(), size)

    def add_to(self, band: Array, weight: Array) -> None:
        """Add Jᵀ diag(weight) J to a band."""
        _accumulate(band, self.columns, self.value, weight)

    def variances(self, covariance: Array) -> Array:
        """The diagonal of J Σ Jᵀ, from the band of Σ."""
        return _variances(covariance, self.columns, self.value)


class Factor:
    """The Cholesky factor of a banded precision matrix."""

    def __init__(self, band: Array) -> None:
        self._lower, failed = lapack.dpbtrf(band.T, lower=1)
        if failed or not np.isfinite(self._lower[0]).all():
            raise FitError("The fit broke down numerically.")

    @property
    def log_determinant(self) -> float:
        return float(2 * np.log(self._lower[0]).sum())

    def solve(self, vector: Array) -> Array:
        return lapack.dpbtrs(self._lower, vector, lower=1)[0]

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Zero-mean draws, as (draw, variable)."""
        return _back_solve(self._lower.T, rng.standard_normal((self._lower.shape[1], count))).T

    def covariance(self) -> Array:
        """The band of the inverse."""
        return _inverse_band(self._lower.T)


@kernel
def _accumulate(band: Array, index: Array, value: Array, weight: Array) -> None:
    for row in range(len(index)):
        for first in range(index.shape[1]):
            column, scaled = index[row, first], weight[row] * value[row, first]
            if scaled != 0.0:
                for second in range(index.shape[1]):
                    if index[row, second] >= column:
                        band[column, index[row, second] - column] += scaled * value[row, second]


@kernel
def _variances(covariance: Array, index: Array, value: Array) -> Array:
    out = np.zeros(len(index))
    for row in range(len(index)):
        for first in range(index.shape[1]):
            for second in range(index.shape[1]):
                offset = index[row, second] - index[row, first]
                if offset >= 0:
                    term = value[row, first] * value[row, second] * covariance[index[row, first], offset]
                    out[row] += 2.0 * term if offset else term
    return out


@kernel
def _back_solve(lower: Array, noise: Array) -> Array:
    """Solve Lᵀ x = noise in place, for all columns at once."""
    size, width = lower.shape
    for row in range(size - 1, -1, -1):
        target = noise[row]
        for offset in range(1, min(width, size - row)):
            source, weight = noise[row + offset], lower[row, offset]
            for draw in range(len(target)):
                target[draw] -= weight * source[draw]
        for draw in range(len(target)):
            target[draw] /= lower[row, 0]
    return noise


@kernel
def _inverse_band(lower: Array) -> Array:
    """Takahashi's recursion, which needs no element of the inverse outside the band."""
    size, width = lower.shape
    both = np.zeros((size, 2 * width - 1))  # Row i, from column i - width + 1 on.
    band = np.zeros((size, width))
    for row in range(size - 1, -1, -1):
        reach = min(width, size - row)
        below, diagonal = lower[row, 1:reach], 1.0 / lower[row, 0]
        for offset in range(1, reach):
            known, total = both[row + offset, width - offset :], 0.0
            for step in range(reach - 1):
                total += below[step] * known[step]
            band[row, offset] = -total / lower[row, 0]
            both[row, width - 1 + offset] = both[row + offset, width - 1 - offset] = band[row, offset]
            diagonal -= below[offset - 1] * band[row, offset]
        both[row, width - 1] = band[row, 0] = diagonal / lower[row, 0]
    return band
