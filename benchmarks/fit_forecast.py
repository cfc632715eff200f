"""Fit the forecast's shipped values, and score each data set with values fitted without it.

    python benchmarks/fit_forecast.py CACHE_FILE

It needs hub/, us/ and outbreaks/ in ../shared, and JHU's file. The fits of R take about twelve minutes, and are kept in
CACHE_FILE. It writes src/rtflow/forecast/shipped.json, and then prints the held-out scores.
"""

import json
import multiprocessing
import pickle
import runpy
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import SHARED
from forecast_cases import HUBS, JHU, SIMULATED, Case, data_sets
from scipy import optimize, special
from threadpoolctl import threadpool_limits

from rtflow.core.scores import HUB_LEVELS
from rtflow.core.tables import stack, write_table
from rtflow.core.types import Array
from rtflow.forecast import pool, shipped, stage
from rtflow.forecast.evidence import Evidence, evidence
from rtflow.forecast.features import features
from rtflow.forecast.members import regression, trend
from rtflow.forecast.panel import LEARNT_WEEKS, Panel

Values = dict[str, dict[str, float]]
ERRORS = special.stdtrit(stage.TAILS, HUB_LEVELS)
AHEAD = np.arange(1, LEARNT_WEEKS + 1)
# Against a hub's weight of 1. An outbreak has few forecasts, and a simulation is not real.
WEIGHTS = dict.fromkeys([*HUBS, *JHU], 1.0) | dict.fromkeys(SIMULATED, 0.3)
WEIGHTS["simulated young outbreak"] = 1.0  # No real set has a slow disease in sure growth.
OUTBREAK_WEIGHT = 0.4
MOST_REGIONS = 12  # of each origin go into the pool's fit. More would add time, and little else.
RIDGE = {"regression": 0.003, "pool": 5e-5}  # pulls toward no effect, against a loss of about 1


class DataSet:
    """Its panels, what came, and each target's weight: sets weigh by kind, and horizons about alike."""

    def __init__(self, name: str, cases: list[Case]) -> None:
        self.name, self.panels = name, [Panel(case.outlooks) for case in cases]
        self.weight = WEIGHTS.get(name, OUTBREAK_WEIGHT)
        came = np.vstack([case.came for case in cases])
        self.base = self.gathered(lambda panel: panel.of("cleaned")[:, -1:])
        busy = self.gathered(lambda panel: np.expm1(panel.of("cleaned")[:, -4:]).sum(axis=1, keepdims=True) >= 10)
        unreported = (came == 0) & (self.base > 4) & (name in JHU)  # It marks no anomalies, as the hub does.
        usable = np.isfinite(came) & busy & ~unreported
        self.came = np.log1p(np.nan_to_num(came))
        weights = usable / AHEAD**0.7
        if name in SIMULATED[:2]:  # The calmest of these series must be forecast well too, though they miss by little.
            weights = weights / (0.02 + self.gathered(lambda panel: panel.at_origins(panel.roughness)[:, :1]))
        self.weights = self.weight * weights / (weights * np.abs(self.came - self.base)).sum()

        self.centre = _joined(trend.centre_features(trend.signs(panel), LEARNT_WEEKS) for panel in self.panels)
        self.scale = _joined(trend.scale_features(panel, trend.signs(panel), LEARNT_WEEKS) for panel in self.panels)
        self.least = self.gathered(lambda panel: trend.least_scale(trend.signs(panel)))
        shared = [features(panel) for panel in self.panels]
        self.examples = [self._examples(shared, ahead) for ahead in AHEAD]

    def gathered(self, of: Callable[[Panel], Array]) -> Array:
        return np.concatenate([of(panel) for panel in self.panels])

    def _examples(self, shared: list[dict[str, Array]], ahead: int) -> tuple[list[str], Array, Array]:
        """The regression's features at each origin, and the change that followed."""
        inputs = []
        for panel, own in zip(self.panels, shared, strict=True):
            names, values, _, _ = regression.examples(panel, own, ahead)
            inputs.append(values[panel.last, np.arange(len(panel.last))])
        last = self.gathered(lambda panel: panel.at_origins(panel.logs)[:, 0])
        return names, np.vstack(inputs), self.came[:, ahead - 1] - last


def _joined(parts: Iterable[dict[str, Array]]) -> dict[str, Array]:
    parts = list(parts)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _score(came: Array, centre: Array, below: Array, above: Array, weights: Array) -> tuple[float, list[Array]]:
    """The weighted interval score in logs, and its slope in the centre and in each scale."""
    low = ERRORS < 0
    forecast = centre[..., None] + ERRORS * np.where(low, below[..., None], above[..., None])
    errors = came[..., None] - forecast.clip(min=0)
    slope = (HUB_LEVELS - (errors < 0)) * weights[..., None] * 2 / len(HUB_LEVELS)
    pulls = -slope * (forecast > 0)
    return float((slope * errors).sum()), [pulls.sum(axis=-1), pulls @ (ERRORS * low), pulls @ (ERRORS * ~low)]


def fit_trend(sets: list[DataSet]) -> Values:
    came, base, least, weights = (
        np.concatenate([getattr(each, name) for each in sets]) for name in ("came", "base", "least", "weights")
    )
    named = _joined(each.centre for each in sets), _joined(each.scale for each in sets)
    centre, scale = (np.stack(list(features.values()), axis=-1) for features in named)
    split = centre.shape[-1]

    def loss(values: Array) -> tuple[float, Array]:
        own = np.exp(scale @ values[split:])
        spread = np.hypot(own, least)
        score, (middle, below, above) = _score(came, base + centre @ values[:split], spread, spread, weights)
        slopes = np.tensordot(middle, centre, 2), np.tensordot((below + above) * own**2 / spread, scale, 2)
        return score, np.concatenate(slopes)

    best = optimize.minimize(loss, np.zeros(split + scale.shape[-1]), jac=True, options={"gtol": 1e-3}).x
    return {"trend_centre": _named(named[0], best[:split]), "trend_scale": _named(named[1], best[split:])}


def fit_regression(sets: list[DataSet]) -> Values:
    """By the median miss, which is what the score asks of a centre."""
    values = {}
    for ahead in AHEAD:
        names = sets[0].examples[0][0]
        inputs, change = (np.concatenate([each.examples[ahead - 1][part] for each in sets]) for part in (1, 2))
        base = np.concatenate([each.weights[:, ahead - 1] for each in sets])
        base = base / base.sum()
        size, best = np.sqrt(base @ inputs**2).clip(min=0.05), np.zeros(len(names))
        for _ in range(15):
            weights = base / np.hypot(change - inputs @ best, 0.05)
            stiffness = np.diag(RIDGE["regression"] * weights.sum() * size**2)
            best = np.linalg.solve(inputs.T * weights @ inputs + stiffness, inputs.T * weights @ change)
        values[f"regression, week {ahead}"] = _named(names, best)
    return values | {"regression, size of each feature": _named(names, size)}


def fit_pool(sets: list[DataSet], members: Values) -> Values:
    found, came, weights = _evidence(sets, members)
    start = {"weights": dict.fromkeys(found.merits, 0.0), "variance": dict.fromkeys(found.variances, -2.5)}
    start["variance, further ahead"] = dict.fromkeys(found.variances, 0.0)
    start |= {"width": dict.fromkeys(found.widths, 0.0), "lean": dict.fromkeys(found.leans, 0.0)}
    start["sides"] = {"revision": 0.0, "weekly nowcast": -1.0, "members below": -2.0, "members above": -2.0}
    start["weights"]["trend, daily"] = 2.0  # It was made for daily counts.
    start["variance"]["misses, if calm"] = 0.0
    first = np.array([value for group in start.values() for value in group.values()])
    ends = np.cumsum([len(group) for group in start.values()])

    def named(flat: Array, digits: int = 12) -> Values:
        return {
            group: _named(start[group], part, digits) for group, part in zip(start, np.split(flat, ends), strict=False)
        }

    merits, split = np.array([np.broadcast_to(each, found.centres.shape) for each in found.merits.values()]), ends[0]

    def loss(flat: Array) -> tuple[float, Array]:
        """Slopes are by small steps: in each value of the variance, and in each member's merit on all targets."""
        values, step = named(flat), 1e-6
        merit = np.tensordot(flat[:split], merits, 1)

        def pooled(merit: Array) -> Array:
            return np.array(pool.about(found, pool.weighed(found, merit), values)[:3])

        here, members = pooled(merit), pool.weighed(found, merit)
        score, slopes = _score(came, *here, weights)
        in_merits = [
            ((pooled(merit + each[:, None, None]) - here) * slopes).sum(axis=0) for each in step * np.eye(len(merit))
        ]
        averaged = found._replace(variances=pool.mean_variances(found, members))
        moved = (pool.about(averaged, members, named(flat + each))[:3] for each in step * np.eye(len(flat))[split:])
        in_rest = [np.vdot(each - here, slopes) for each in moved]
        gradient = np.append(np.tensordot(merits, in_merits, 3), in_rest) / step
        away = flat - first
        return score + RIDGE["pool"] * away @ away, gradient + 2 * RIDGE["pool"] * away

    return named(optimize.minimize(loss, first, jac=True, method="L-BFGS-B", options={"maxiter": 50}).x, 4)


def _evidence(sets: list[DataSet], members: Values) -> tuple[Evidence, Array, Array]:
    """That of some regions of every panel, joined, with what came and its weights."""
    parts, came, weights, rng = [], [], [], np.random.default_rng(1)
    for each in sets:
        kept, first = [], 0
        for panel in each.panels:
            regions = len(panel.outlooks)
            chosen = rng.permutation(regions)[:MOST_REGIONS]
            parts.append(_of_regions(evidence(panel, members), regions, chosen))
            kept, first = [*kept, *(first + chosen)], first + regions
        came.append(each.came[kept])
        weights.append(each.weights[kept] * each.weights.sum() / each.weights[kept].sum())
    total = sum(each.weight for each in sets)
    return Evidence(*map(_concatenated, zip(*parts, strict=True))), np.vstack(came), np.vstack(weights) / total


def _of_regions(found: Any, regions: int, chosen: Array) -> Any:
    if isinstance(found, tuple):
        return [_of_regions(each, regions, chosen) for each in found]
    if isinstance(found, dict):
        return {name: _of_regions(each, regions, chosen) for name, each in found.items()}
    return np.broadcast_to(found, (*found.shape[:-2], regions, LEARNT_WEEKS))[..., chosen, :]


def _concatenated(parts: Any) -> Any:
    if isinstance(parts[0], dict):
        return {name: _concatenated([part[name] for part in parts]) for name in parts[0]}
    return np.concatenate(parts, axis=-2)


def _named(names: Iterable[str], values: Array, digits: int = 4) -> dict[str, float]:
    return dict(zip(names, values.round(digits).tolist(), strict=True))


def fit(sets: list[DataSet]) -> Values:
    """The members are fitted on real counts, the trend on daily COVID-19. The pool also learns from simulations."""
    real = [each for each in sets if each.name not in SIMULATED]
    members = fit_trend([each for each in real if each.name in ("hub", "jhu cases")]) | fit_regression(real)
    return members | fit_pool(sets, members)


def forecasts(data: DataSet, values: Values) -> pd.DataFrame:
    """The weekly rows that `rtflow backtest` would give with these values."""
    tables = (stage.forecast("combined", panel.outlooks, 7 * LEARNT_WEEKS, values) for panel in data.panels)
    return stack(table[table["target"] == "weekly count"] for table in tables)


def report(tables: dict[str, pd.DataFrame]) -> None:
    """Each benchmark's own scores."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, table in tables.items():
            write_table(table, Path(scratch, name, "forecast.csv"))
        for name in HUBS:
            script = runpy.run_path(str(SHARED / name.split("/")[0] / "score.py"))
            scores = script["summary"](script["load"](Path(scratch, name, "forecast.csv")), SHARED / name)
            print(name, scores.query("model == 'combined'").round(3).to_string(), sep="\n")
        scores = runpy.run_path(str(SHARED / "outbreaks/score.py"))["summary"](Path(scratch), SHARED / "outbreaks")
        print(scores.round(3).to_string(), f"geometric mean {np.exp(np.log(scores['log_ratio']).mean()):.3f}", sep="\n")


SETS: list[DataSet] = []  # The forked workers share it.


def _without(name: str | None) -> Any:
    """The values from every set, or one set's forecasts by the values from the others."""
    values = fit([each for each in SETS if each.name != name])
    return next((forecasts(each, values) for each in SETS if each.name == name), values)


def main(cache: Path) -> None:
    threadpool_limits(1)
    if not cache.exists():
        cache.write_bytes(pickle.dumps(dict(data_sets())))
    SETS.extend(DataSet(name, cases) for name, cases in pickle.loads(cache.read_bytes()).items())
    scored = [each.name for each in SETS if each.name not in (*JHU, *SIMULATED)]
    with multiprocessing.get_context("fork").Pool(2) as workers:
        values, *tables = workers.map(_without, [None, *scored], chunksize=1)
    shipped.PATH.write_text(json.dumps(values, indent=2) + "\n", encoding="utf-8")
    report(dict(zip(scored, tables, strict=True)))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
