"""The posterior of Abry et al.'s eqs. 8 and 12, apart from any way of exploring it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rtflow.core.errors import InputError
from rtflow.core.types import Array


@dataclass(frozen=True)
class Problem:
    """Counts Z_t ~ Poisson(p_t), with intensity p_t = R_t Φ_t + O_t (eq. 4).

    `lambda_r` and `lambda_o` are the penalties on the bends of R and on the outliers. With
    `prior_cv`, they are the means of gamma priors with those coefficients of variation (eq. 12).
    """

    counts: Array
    infectiousness: Array
    earlier_r: tuple[float, float]  # R_-1 and R_0
    lambda_r: float
    lambda_o: float
    prior_cv: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if not (self.lambda_r > 0 and self.lambda_o > 0):
            raise InputError("The counts never vary, so the penalty on R, a multiple of their sd, is zero.")

    @property
    def penalties(self) -> Array:
        return np.array([self.lambda_r, self.lambda_o], dtype=float)

    @property
    def prior_shapes(self) -> Array:
        """α_R and α_O, or zeros where λ is fixed."""
        return np.zeros(2) if self.prior_cv is None else np.array(self.prior_cv) ** -2.0

    def with_earlier(self, r: Array) -> Array:
        """R with R_-1 and R_0 in front."""
        return np.concatenate([np.broadcast_to(self.earlier_r, (*r.shape[:-1], 2)), r], axis=-1)

    def bends(self, r: Array) -> Array:
        """DR + δ (eq. 7)."""
        return np.diff(self.with_earlier(r), n=2) / 4

    def objective(self, r: Array, outliers: Array, penalties: Array | None = None) -> Array:
        """KL(Z | p) plus both penalties: what the MAP of eq. 8 minimises."""
        penalties = self.penalties if penalties is None else penalties
        misfit = special.kl_div(self.counts, r * self.infectiousness + outliers).sum(axis=-1)
        sizes = np.stack([np.abs(self.bends(r)).sum(axis=-1), np.abs(outliers).sum(axis=-1)], axis=-1)
        return misfit + (penalties * sizes).sum(axis=-1)

    def log_posterior(self, r: Array, outliers: Array, penalties: Array) -> Array:
        """Eq. 12, up to a constant."""
        shapes = self.prior_shapes
        prior = (len(self.counts) + shapes - 1) * np.log(penalties) - shapes * penalties / self.penalties
        return prior.sum(axis=-1) - self.objective(r, outliers, penalties)


@dataclass(frozen=True)
class Path:
    """R_t and O_t at one point of the posterior."""

    r: Array
    outliers: Array


@dataclass(frozen=True)
class Draws:
    """Draws of R_t and O_t, as (chain, draw, day), and of (λ_R, λ_O), as (chain, draw, 2)."""

    r: Array
    outliers: Array
    penalties: Array

    @classmethod
    def of_chains(cls, chains: list[tuple[Array, Array, Array]]) -> "Draws":
        return cls(*(np.stack(parts) for parts in zip(*chains, strict=True)))

    def named(self, problem: Problem) -> dict[str, Array]:
        """The sampled quantities, by the names under which they are saved."""
        learnt = {"lambda_R": self.penalties[..., 0], "lambda_O": self.penalties[..., 1]} if problem.prior_cv else {}
        return {"R": self.r, "O": self.outliers, **learnt}

    def collapsed(self, problem: Problem) -> bool:
        """Whether any chain reached eq. 12's other mode, where λ_R is near 0 and R copies the noise."""
        return bool((self.penalties[..., 0].mean(axis=1) < 0.25 * problem.lambda_r).any())
