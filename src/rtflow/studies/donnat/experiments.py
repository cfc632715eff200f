"""The paper's two opening experiments, all simulated: what a varying R does to an epidemic, and to an estimate."""

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core import generation, renewal
from rtflow.core.seeds import generator
from rtflow.core.summary import Z_95, quantiles, standard_error
from rtflow.core.types import Array, Settings
from rtflow.models import growth
from rtflow.models.regional.groups import daily_r, simulate

ONE_DAY = np.ones(1)


def deaths(settings: Settings, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Figure 2: cumulative deaths by day, and the share of runs that first pass the threshold on each day."""
    runs, days, paths, stops = settings["runs"], settings["days"], [], []
    for mean_r in settings["r"]:
        for kind in ("constant", "varying"):
            rng, r = generator(seed, "donnat", "deaths", mean_r, kind), np.full(runs, float(mean_r))
            by_day = daily_r(r, days, rng) if kind == "varying" else np.repeat(r[:, None], days, axis=1)
            cases = simulate(np.array([settings["initial_cases"]]), ONE_DAY, by_day, rng, cap=np.inf)
            dead = settings["fatality"] * cases.cumsum(axis=1)
            low, high = quantiles(dead, [0.01, 0.99])
            labels = {"r": mean_r, "kind": kind, "day": np.arange(1, days + 1)}
            paths.append(pd.DataFrame({**labels, "mean": dead.mean(axis=0), "q01": low, "q99": high}))
            passed = (dead >= settings["threshold"]).mean(axis=0)
            stops.append(pd.DataFrame({**labels, "share": np.diff(passed, prepend=0), "runs": runs}))
    return pd.concat(paths, ignore_index=True), pd.concat(stops, ignore_index=True)


def taylor_error(cases: float = 100.0, threshold: float = 120.0) -> pd.DataFrame:
    """Eq. 2: the error in the log odds of tomorrow's count staying under a threshold, if R is held at its mean of 1."""

    def log_odds(r: Array) -> Array:
        return special.logit(special.ndtr(2 * np.sqrt(threshold) - 2 * np.sqrt(r * cases)).mean(axis=-1))

    variance, levels = np.geomspace(1e-4, 0.1, 16), (np.arange(4000) + 0.5) / 4000
    varying = special.gammaincinv(1 / variance[:, None], levels) * variance[:, None]
    return pd.DataFrame({"variance": variance, "error": np.abs(log_odds(varying) - log_odds(np.ones(1)))})


def estimation(settings: Settings, serial_interval: Array, seed: int) -> pd.DataFrame:
    """The exponential-growth estimator on one-day generations, told that interval or COVID-19's."""
    runs, days, mean_r, rows = settings["runs"], settings["days"], settings["r"], []
    for kind in ("constant", "varying"):
        rng = generator(seed, "donnat", "estimation", kind)
        r = rng.standard_gamma(mean_r, (runs, days)) if kind == "varying" else np.full((runs, days), mean_r)
        counts = _poisson_runs(settings["initial_cases"], r, rng)
        rate, error = growth.poisson_rate(counts[(counts > 0).sum(axis=1) > 1])  # A slope needs two days.
        for assumed, weights in (("one day", ONE_DAY), ("COVID-19", serial_interval)):
            low, estimate, high = (generation.r_from_growth(rate + side * Z_95 * error, weights) for side in (-1, 0, 1))
            miss, covered = np.abs(estimate - mean_r), 100.0 * ((low <= mean_r) & (mean_r <= high))
            scores = {"error": miss.mean(), "error_mc": standard_error(miss)}
            scores |= {"coverage_pct": covered.mean(), "coverage_pct_mc": standard_error(covered)}
            scores["error_as_in_r0"] = np.abs(growth.r_as_in_r0(rate, weights) - mean_r).mean()
            rows.append({"kind": kind, "interval": assumed, "runs": len(rate), **scores})
    return pd.DataFrame(rows)


def _poisson_runs(initial: float, r: Array, rng: np.random.Generator) -> Array:
    first = np.full((len(r), 1), float(initial))
    later = renewal.project(first, ONE_DAY, r.shape[1] - 1, lambda day, phi: renewal.poisson(r[:, day] * phi, rng))
    return np.hstack([first, later])
