"""The paper's three models on sampled histories, and on raw counts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core import generation, renewal
from rtflow.core.diagnostics import convergence
from rtflow.core.errors import FitError
from rtflow.core.seeds import generator
from rtflow.core.summary import pooled, rt_table, summarise, summarise_r
from rtflow.core.types import Array, Settings
from rtflow.models import cori
from rtflow.models.momentum import sampler
from rtflow.models.momentum.model import Draws, Model, simulate
from rtflow.studies.johnson import histories

WEEK = 7


def models(settings: Settings) -> dict[str, Model]:
    """Each k by its name, and `cori`, whose k is infinite."""
    weights = generation.gamma_density(**settings["generation_time"])
    named = {f"k={k:g}": k for k in settings["dispersions"]} | {"cori": np.inf}
    return {name: Model(weights, k, settings["window"], **settings["prior"]) for name, k in named.items()}


def origins(dates: pd.Series, settings: Settings) -> Array:
    """The position of each origin among the dates."""
    return (pd.Timestamp(settings["first_origin"]) - dates.iloc[0]).days + WEEK * np.arange(settings["origins"])


def _without_superspreading(model: Model, counts: Array) -> cori.GammaPosterior:
    """The prior is the gamma with the inverse gamma's mean and sd."""
    infectiousness = renewal.infectiousness(counts, model.weights)[..., -model.window :]
    cases, shape = counts[..., -model.window :] * (infectiousness > 0), model.prior_shape - 2
    rate = shape * (model.prior_shape - 1) / model.prior_scale
    return cori.GammaPosterior(shape + cases.sum(axis=-1), rate + infectiousness.sum(axis=-1))


def fit(model: Model, infections: Array, settings: Settings, rng: np.random.Generator) -> Draws:
    """A short chain on the last days of each history."""
    counts = infections[:, -model.span :]
    if np.isfinite(model.dispersion):
        return sampler.sample(model, counts, rng, **settings["short_chains"])
    r = _without_superspreading(model, counts).draws(settings["short_chains"]["draws"], rng).T
    return Draws(r, r[..., None] * counts[:, None])


def forecasts(counts: pd.DataFrame, settings: Settings, mode: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One region's R at each origin, and its forecasts of the next week's `sampled` infections and `raw` reports."""
    region, dates, delay = counts["region"].iloc[0], counts["date"], generation.gamma_delay(**settings["delay"])
    rt, weeks = [], []
    for origin, infections in _histories(counts, settings, mode, seed):
        ahead = origin + 1 - infections.shape[1] + WEEK
        if mode == "real_time":  # The reports still to come from past infections are the same under every model.
            past = np.pad(infections[:, -len(delay) :], ((0, 0), (0, ahead)))
            late = histories.reported_in_last(past, delay, WEEK, generator(seed, "late reports", region, origin))
        for name, model in models(settings).items():
            rng = generator(seed, "johnson", mode, region, origin, name)
            draws = fit(model, infections, settings, rng)
            future, _ = simulate(draws.momentum, draws.r, model.weights, model.dispersion, ahead, rng)
            totals = {"sampled": future[..., -WEEK:].sum(axis=-1)}
            totals["raw"] = totals["sampled"]  # In hindsight, the reports are moved back by the mean delay instead.
            if mode == "real_time":
                totals["raw"] = late[:, None] + histories.reported_in_last(future, delay, WEEK, rng)
            labels = {"mode": mode, "origin": dates.iloc[origin]}
            rt.append(
                rt_table(summarise_r(draws.r.ravel()), name, region, [dates.iloc[infections.shape[1] - 1]]).assign(
                    **labels
                )
            )
            weeks += [
                summarise(total.ravel()).assign(**labels, target=target, region=region, model=name)
                for target, total in totals.items()
            ]
    return pd.concat(rt, ignore_index=True), pd.concat(weeks, ignore_index=True)


def _known(counts: pd.DataFrame, settings: Settings, seed: int) -> Iterator[Array]:
    delay = generation.gamma_delay(**settings["delay"])
    return histories.as_known(counts["count"].to_numpy(), delay, settings["histories"], seed, counts["region"].iloc[0])


def hindsight(counts: pd.DataFrame, settings: Settings, seed: int) -> Array:
    """The histories that all the reports give."""
    *_, infections = _known(counts, settings, seed)
    return infections


def _histories(counts: pd.DataFrame, settings: Settings, mode: str, seed: int) -> Iterator[tuple[int, Array]]:
    """Each origin, and the infections that are fitted there."""
    days, delay = origins(counts["date"], settings), generation.gamma_delay(**settings["delay"])
    if mode == "hindsight":
        infections = hindsight(counts, settings, seed)
        yield from ((day, infections[:, : day + 1]) for day in days)
        return
    for day, known in enumerate(_known(counts, settings, seed)):
        if day in days:
            yield day, histories.topped_up(known, delay, generator(seed, "top up", counts["region"].iloc[0], day))


def raw_windows(counts: pd.DataFrame, settings: Settings, seed: int) -> pd.DataFrame:
    """Long chains on the raw counts that end at each origin, and a week after the last.

    Chains of a few draws have no diagnostics of their own, so these also vouch for the short ones.
    """
    region, rows, days = counts["region"].iloc[0], [], origins(counts["date"], settings)
    for end in [*days, days[-1] + WEEK]:
        for name, model in models(settings).items():
            window, rng = (
                counts["count"].to_numpy(float)[end + 1 - model.span : end + 1],
                generator(seed, "raw", region, end, name),
            )
            labels = {"region": region, "end": counts["date"].iloc[end], "model": name}
            if np.isinf(model.dispersion):
                rows.append(_without_superspreading(model, window[None]).summary().assign(**labels))
                continue
            subject = f"The momentum model ({name}) for {region} up to {labels['end']:%Y-%m-%d}"
            long = dict(settings["sampler"])
            r = sampler.sample(model, np.tile(window, (long.pop("chains"), 1)), rng, **long).r
            diagnostics = convergence({"R": r}).require(subject, "Raise johnson.sampler.draws.")
            short = fit(model, np.tile(window, (100, 1)), settings, rng).r
            if abs(gap := (short.mean() - r.mean()) / r.std()) > 0.25:
                raise FitError(f"{subject}: short chains are {gap:.2f} sd off. Raise johnson.short_chains.warmup.")
            rows.append(summarise_r(pooled(r)).assign(**labels, **diagnostics, short_chain_gap=gap))
    return pd.concat(rows, ignore_index=True).set_index(["region", "end", "model"]).reset_index()
