"""Answers that owe nothing to the solver or the samplers, for checking them."""

import numpy as np
from scipy import special

from rtflow.core.types import Array
from rtflow.models.robust.problem import Path, Problem


def optimality_gap(problem: Problem, path: Path) -> float:
    """How far a path with R > 0 and p > 0 is from the MAP, by Fermat's rule (behind eq. 9). 0 at the MAP.

    With g = 1 - Z/p, the rule asks that -g/λ_O be a subgradient of ‖O‖₁, and that the s which
    solves λ_R Dᵀs = -Φg be one of ‖DR + δ‖₁. A subgradient s of ‖x‖₁ has |s| ≤ 1 and s·x = ‖x‖₁.
    """
    gradient = 1 - problem.counts / (path.r * problem.infectiousness + path.outliers)
    bend_signs = -4 * (gradient * problem.infectiousness)[::-1].cumsum().cumsum()[::-1] / problem.lambda_r
    pairs = ((-gradient / problem.lambda_o, path.outliers), (bend_signs, problem.bends(path.r)))
    return max(max(np.abs(signs).max() - 1, abs(1 - signs @ values / np.abs(values).sum())) for signs, values in pairs)


def moments(problem: Problem, top: float, points: int = 90) -> tuple[Array, Array]:
    """The posterior mean and sd of R on a three-day series, by quadrature over R in (0, top)³.

    O is integrated out in closed form, and so is λ_R in eq. 12. λ_O is summed over a grid.
    """
    axis = (np.arange(points) + 0.5) * top / points
    r = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)
    bend_size = np.abs(problem.bends(r)).sum(axis=-1)
    if problem.prior_cv is None:
        prior, lambda_o, weights = np.exp(-problem.lambda_r * bend_size), np.array([problem.lambda_o]), np.ones(1)
    else:
        shape_r, shape_o = problem.prior_shapes
        prior = (1 + bend_size * problem.lambda_r / shape_r) ** -(3 + shape_r)
        lambda_o = special.gammaincinv(shape_o, (np.arange(60) + 0.5) / 60) * problem.lambda_o / shape_o
        weights = lambda_o**3
    days = [
        _likelihood(count, phi * axis, lambda_o[:, None])
        for count, phi in zip(problem.counts, problem.infectiousness, strict=True)
    ]
    density = prior * np.einsum("l,li,lj,lk->ijk", weights, *days, optimize=True)
    mean = np.tensordot(density, r, 3) / density.sum()
    return mean, np.sqrt(np.tensordot(density, r**2, 3) / density.sum() - mean**2)


def _likelihood(count: float, expected: Array, rate: Array) -> Array:
    """∫ Poisson(count | p) exp(-rate |p - expected|) dp, for a rate below 1."""
    shape = count + 1
    below = special.gammainc(shape, (1 - rate) * expected) * np.exp(-rate * expected - shape * np.log1p(-rate))
    above = special.gammaincc(shape, (1 + rate) * expected) * np.exp(rate * expected - shape * np.log1p(rate))
    return below + above
