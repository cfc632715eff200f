"""Fit the forecast's shipped values, and score each hub, outbreak and set of waves with values fitted without it.

    python benchmarks/fit_forecast.py CACHE_FILE

It needs hub/, us/, outbreaks/ and waves/ in ../shared, and JHU's file. The fits of R take about twenty minutes, and are
kept in CACHE_FILE. It writes shipped.json and trees.json.gz in src/rtflow/forecast, and prints the held-out scores.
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

import fit_trees
import numpy as np
import pandas as pd
from common import SHARED
from forecast_cases import HUBS, JHU, SIMULATED, Case, data_sets
from scipy import optimize, special
from threadpoolctl import threadpool_limits

from rtflow.core.scores import HUB_LEVELS
from rtflow.core.tables import stack, write_table
from rtflow.core.types import Array
from rtflow.forecast import pool, shipped, stage, trees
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
OTHER_WEIGHT = 0.4
SCORED_ONLY = ("flu_europe", "flu_australia")  # Their licence is not commercial.
# Each group is left out of one fit. Its sets are unlike each other, so that the rest still hold every kind.
FOLDS = (
    ("hub", "flu_us", "dengue_fortaleza"),
    ("us/flu-2023", "rsv_canada", "measles_us"),
    ("us/flu-2024", "ili_us", "cholera_yemen"),
    ("us/covid-2025", "flu_canada", "mpox"),
    ("dengue_asia", "influenza_france", "ebola_drc"),
)
ON_COUNTS = 0.5  # the share of the pool's loss that is on counts, and not on logs
LOGS_ONLY = ("hub", *JHU, *SIMULATED)  # On counts, a few runaway waves would narrow every interval of daily data.
MOST_REGIONS = 12  # of each origin go into the pool's fit. More would add time, and little else.
RIDGE = {"regression": 0.003, "pool": 5e-5}  # pulls toward no effect, against a loss of about 1


class DataSet:
    """Its panels, what came, and each target's weight: sets weigh by kind, and horizons about alike.

    `learnt` are trees that were fitted without it.
    """

    def __init__(self, name: str, cases: list[Case], learnt: list[str]) -> None:
        self.name, self.panels = name, [Panel.from_outlooks(case.outlooks) for case in cases]
        self.learnt = trees.from_texts(learnt)
        self.seasonal = [trees.forecast(panel, self.learnt) for panel in self.panels]
        self.weight = WEIGHTS.get(name, OTHER_WEIGHT)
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
        # On counts, each region's misses are set against its own size, so that the largest does not decide.
        counts, regions = np.expm1(self.came), self.gathered(lambda panel: panel.of("region"))
        sizes = pd.Series(counts.mean(axis=1) + np.expm1(self.base[:, 0])).groupby(regions).transform("mean")
        weights = weights / (1 + sizes.to_numpy()[:, None])
        self.count_weights = self.weight * weights / (weights * np.abs(counts - np.expm1(self.base))).sum()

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
    """The weighted interval score, and its slope in the centre and in each scale. `weights` are for logs and counts."""
    low = ERRORS < 0
    logs = (centre[..., None] + ERRORS * np.where(low, below[..., None], above[..., None])).clip(min=0)
    slope = (HUB_LEVELS - (came[..., None] < logs)) * 2 / len(HUB_LEVELS)
    on_logs, on_counts, counts = slope * weights[0, ..., None], slope * weights[1, ..., None], np.exp(logs)
    score = np.vdot(on_logs, came[..., None] - logs) + np.vdot(on_counts, np.exp(came)[..., None] - counts)
    pulls = -(on_logs + on_counts * counts) * (logs > 0)
    return float(score), [pulls.sum(axis=-1), pulls @ (ERRORS * low), pulls @ (ERRORS * ~low)]


def fit_trend(sets: list[DataSet]) -> Values:
    came, base, least, weights = (
        np.concatenate([getattr(each, name) for each in sets]) for name in ("came", "base", "least", "weights")
    )
    named = _joined(each.centre for each in sets), _joined(each.scale for each in sets)
    centre, scale = (np.stack(list(features.values()), axis=-1) for features in named)
    split, weights = centre.shape[-1], np.array([weights, np.zeros(weights.shape)])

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
    start["sides"] |= {"trees below": -0.3, "trees above": -0.3}
    start["shift"] = dict.fromkeys(found.shifts, 0.0)
    start["trust in the trees"] = dict.fromkeys(found.trust, 0.0)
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
            return np.array(pool.about(found, pool.weighed(found, merit), values))

        here, members = pooled(merit), pool.weighed(found, merit)
        score, slopes = _score(came, *here, weights)
        in_merits = [
            ((pooled(merit + each[:, None, None]) - here) * slopes).sum(axis=0) for each in step * np.eye(len(merit))
        ]
        averaged = found._replace(variances=pool.mean_variances(found, members))
        moved = (pool.about(averaged, members, named(flat + each)) for each in step * np.eye(len(flat))[split:])
        in_rest = [np.vdot(each - here, slopes) for each in moved]
        gradient = np.append(np.tensordot(merits, in_merits, 3), in_rest) / step
        away = flat - first
        return score + RIDGE["pool"] * away @ away, gradient + 2 * RIDGE["pool"] * away

    return named(optimize.minimize(loss, first, jac=True, method="L-BFGS-B", options={"maxiter": 60}).x, 4)


def _evidence(sets: list[DataSet], members: Values) -> tuple[Evidence, Array, Array]:
    """That of some regions of every panel, joined, with what came and its weights."""
    parts, came, weights, rng = [], [], [], np.random.default_rng(1)
    for each in sets:
        kept, first = [], 0
        for panel, seasonal in zip(each.panels, each.seasonal, strict=True):
            regions = len(panel.outlooks)
            chosen = rng.permutation(regions)[:MOST_REGIONS]
            parts.append(_of_regions(evidence(panel, members, seasonal), regions, chosen))
            kept, first = [*kept, *(first + chosen)], first + regions
        came.append(each.came[kept])
        both = [scale[kept] * scale.sum() / scale[kept].sum() for scale in (each.weights, each.count_weights)]
        share = 0 if each.name in LOGS_ONLY else ON_COUNTS
        weights.append(np.array(both) * np.array([1 - share, share])[:, None, None])
    total = sum(each.weight for each in sets)
    return Evidence(*map(_concatenated, zip(*parts, strict=True))), np.vstack(came), np.hstack(weights) / total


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
    members = fit_trend([each for each in real if each.name in ("hub", "jhu cases")]) | fit_regression(
        [each for each in real if each.name not in fit_trees.LEARNT_FROM]
    )
    return members | fit_pool(sets, members)


def forecasts(data: DataSet, values: Values) -> pd.DataFrame:
    """The weekly rows that `rtflow backtest` would give with these values."""
    tables = (
        stage.forecast("combined", panel.outlooks, 7 * LEARNT_WEEKS, values, data.learnt) for panel in data.panels
    )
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
        outbreaks, waves = (runpy.run_path(str(SHARED / each / "score.py")) for each in ("outbreaks", "waves"))
        print(outbreaks["summary"](Path(scratch), SHARED / "outbreaks").round(3).to_string())
        print(waves["summary"](Path(scratch), SHARED / "waves").query("phase == 'all'").round(3).to_string())


SETS: list[DataSet] = []  # The forked workers share it.


def _without(fold: tuple[str, ...]) -> tuple[Values, dict[str, pd.DataFrame]]:
    """The values from the other sets, and the forecasts of these by them."""
    values = fit([each for each in SETS if each.name not in (*fold, *SCORED_ONLY)])
    return values, {each.name: forecasts(each, values) for each in SETS if each.name in fold}


def fitted_trees(cases: dict[str, list[Case]]) -> dict[str, list[str]]:
    """By the set that was left out. Those under "" saw every set."""
    left_out = [("", "", "")]
    for name in {*fit_trees.LEARNT_FROM, *fit_trees.SAME_WAVES}:
        left_out.append((name, cases[name][0].outlooks[0].reference, cases[name][-1].outlooks[0].reference))
    with multiprocessing.get_context("fork").Pool(2) as workers:
        return dict(zip((each[0] for each in left_out), workers.starmap(fit_trees.without, left_out), strict=True))


def main(cache: Path) -> None:
    threadpool_limits(1)
    if not cache.exists():
        cache.write_bytes(pickle.dumps(dict(data_sets())))
    cases = pickle.loads(cache.read_bytes())
    learnt = fitted_trees(cases)
    SETS.extend(DataSet(name, each, learnt.get(name, learnt[""])) for name, each in cases.items())
    with multiprocessing.get_context("fork").Pool(2) as workers:
        fits = workers.map(_without, [SCORED_ONLY, *FOLDS], chunksize=1)
    trees.save(learnt[""])
    shipped.PATH.write_text(json.dumps(fits[0][0], indent=2) + "\n", encoding="utf-8")
    report({name: table for _, tables in fits for name, table in tables.items()})


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
