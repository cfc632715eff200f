"""Whether MCMC converged, and whether a validation passed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core.draws import arviz
from rtflow.core.errors import FitError
from rtflow.core.mixing import rhat_and_ess
from rtflow.core.summary import LEVELS, POSTERIOR_COLUMNS, share_error
from rtflow.core.types import Array

MAX_RHAT = 1.01
MIN_ESS = 400
FEWEST_TRUTHS = 10  # for a check of ranks


@dataclass(frozen=True)
class Convergence:
    """The worst diagnostics over a fit's parameters."""

    rhat: float
    ess_bulk: float
    divergences: int = 0

    @property
    def problem(self) -> str:
        """What is wrong, or an empty string. A diagnostic that is NaN counts as wrong."""
        faults = {
            f"R-hat is {self.rhat:.3f} (limit {MAX_RHAT})": not self.rhat <= MAX_RHAT,
            f"bulk ESS is {self.ess_bulk:.0f} (needs {MIN_ESS})": not self.ess_bulk >= MIN_ESS,
            f"{self.divergences} transitions diverged": self.divergences > 0,
        }
        return ", ".join(text for text, failed in faults.items() if failed)

    @property
    def flag(self) -> str:
        return "unconverged" if self.problem else ""

    def table(self, **labels: str) -> pd.DataFrame:
        """One row of a `diagnostics` table."""
        return pd.DataFrame([{**labels, **asdict(self), "flag": self.flag}])

    def warning(self, fit: str, remedy: str) -> str:
        """What to say of a side fit that failed, since nothing else need stop for it."""
        return f"{fit} did not converge, so it is flagged and left out: {self.problem}. {remedy}"

    def require(self, fit: str, remedy: str) -> dict[str, float]:
        """Stop unless the fit converged. Returns the diagnostics as a table row."""
        if self.problem:
            raise FitError(f"{fit} did not converge: {self.problem}. {remedy}")
        return asdict(self)


def bulk_ess(draws: Array) -> Array:
    """Rank-normalised ESS of each quantity in (chain, draw, ...) draws."""
    return np.array([rhat_and_ess(series)[1] for series in _quantities(draws)])


def mean_error(draws: Array) -> Array:
    """The Monte Carlo error of the mean of each quantity in (chain, draw, ...) draws."""
    return np.array([np.ravel(arviz().mcse(series))[0] for series in _quantities(draws)])


def summary_errors(draws: Array) -> dict[str, float]:
    """The Monte Carlo error of each cell of a `posterior` row, for one quantity's (chain, draw) draws."""
    # ArviZ's own error of an sd fails under NumPy 2.4, so it comes from that of the variance.
    errors = {"mean": mean_error(draws)[0], "sd": mean_error((draws - draws.mean()) ** 2)[0] / (2 * draws.std())}
    levels = {name: LEVELS[name] for name in POSTERIOR_COLUMNS if name in LEVELS}
    return errors | {name: arviz().mcse(draws, method="quantile", prob=level) for name, level in levels.items()}


def convergence(draws: Mapping[str, Array], divergences: int = 0) -> Convergence:
    """The largest R-hat and the smallest bulk ESS over all of `draws`."""
    rhat, ess = np.transpose([rhat_and_ess(series) for values in draws.values() for series in _quantities(values)])
    return Convergence(float(np.max(rhat)), float(np.min(ess)), divergences)


def _quantities(draws: Array) -> Array:
    return np.moveaxis(draws.reshape(*draws.shape[:2], -1), -1, 0)


@dataclass(frozen=True)
class Check:
    """One measured value of a validation, and the range in which it passes."""

    check: str
    value: float
    low: float = -np.inf
    high: float = np.inf


def require_checks(checks: Iterable[Check], subject: str) -> pd.DataFrame:
    """Stop unless every check passes. Returns them as a table, labelled as simulated."""
    table = pd.DataFrame([asdict(check) for check in checks])
    table["passed"] = table["value"].between(table["low"], table["high"])
    failures = [
        f"{row.check} is {row.value:.4g}, outside {row.low:.4g} to {row.high:.4g}"
        for row in table[~table["passed"]].itertuples()
    ]
    if failures:
        raise FitError(f"Validation of {subject} failed, so it is not fitted to real data: {'; '.join(failures)}.")
    return table.replace([-np.inf, np.inf], np.nan).assign(data="simulated")


def coverage_check(subject: str, covered: Array | pd.Series, level: float) -> Check:
    """Passes when the share of independent intervals that cover is within four standard errors of `level`."""
    margin = 4 * share_error(level, len(covered))
    return Check(
        f"coverage of {level:.0%} intervals for {subject}", float(np.mean(covered)), level - margin, level + margin
    )


def rank_of(truth: Array | float, draws: Array) -> Array:
    """The share of the draws, along the first axis, that lie below the truth. It is never quite 0 or 1."""
    return ((draws < truth).sum(axis=0) + 0.5) / (len(draws) + 1)


def rank_checks(subject: str, ranks: Array | pd.Series, may_be_wide: bool = False) -> Iterator[Check]:
    """The ranks of independent truths are uniform under a right posterior, so their normal scores are standard.

    A posterior that is off centre moves their mean, and one that is too narrow raises their sd. Each check allows
    four standard errors.
    """
    scores, margin = special.ndtri(np.asarray(ranks)), 4 / np.sqrt(len(ranks))
    where = f"the normal ranks of {len(ranks)} true values of {subject}"
    yield Check(f"mean of {where}", scores.mean(), -margin, margin)
    yield Check(f"sd of {where}", scores.std(ddof=1), 0 if may_be_wide else 1 - margin / 2**0.5, 1 + margin / 2**0.5)
