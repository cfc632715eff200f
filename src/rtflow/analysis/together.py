"""The regions together: the fit of their total, and each one's R pooled with the others'."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.analysis import columns
from rtflow.analysis import region as one
from rtflow.analysis.fits import fits
from rtflow.analysis.options import ModelOptions
from rtflow.core import generation
from rtflow.core.errors import InputError, RtflowError
from rtflow.core.posteriors import LogNormalPosterior
from rtflow.core.summary import NO_FOOTING, Z_95
from rtflow.core.types import Array
from rtflow.data.cleaning import has, with_flags
from rtflow.models.estimators.registry import DEFAULT
from rtflow.pooling import stage, total
from rtflow.pooling.course import Courses
from rtflow.pooling.stage import Leaning
from rtflow.reporting.reports import Reports

NAME = "the regions together"
WIDEST = 1.2  # times a region's own doubt in ln R. A large one's fit follows it by day, and needs little more.
MOST = 0.7  # of the series must be related, for their sum to mean something
Leanings = Mapping[str, Leaning | None]  # None for a region that is unrelated to the others


def _added(courses: Courses, weights: Array) -> one.Region:
    whole, shift = total.added(courses, weights)
    if not len(whole.count):
        raise InputError("no day has reports from most regions.")
    start, series = whole.since(0)
    days = courses.days - start
    marks = {"silent": np.zeros(days, dtype=bool)}
    daily = np.pad(series.spread(), (0, days - series.days), constant_values=np.nan)
    reports = Reports(courses.end - (days - 1), series, daily, shift[start:], marks, bool(shift.any()))
    return one.Region(NAME, reports, days)


def whole(courses: Courses, options: ModelOptions) -> pd.DataFrame | None:
    """The `rt` rows of all regions added up. None if the file has a total, or many unrelated series."""
    if len(courses.each) < 2 or courses.days < stage.FEWEST_DAYS or not courses.weeks.counted.all():
        return None
    if stage.related(courses).mean() < MOST:
        return None
    with suppress(RtflowError), np.errstate(all="ignore"):
        region = _added(courses, np.ones(len(courses.each)))
        return pd.DataFrame(one.fit(region, DEFAULT, replace(options, horizon=0))["rt"]).drop(columns="fitted")
    return None


def leanings(courses: Courses, options: ModelOptions) -> Leanings:
    """By region. It is empty if there is nothing to pool, or if the common curve cannot be fitted."""
    if not options.pools or len(courses.each) < stage.FEWEST_REGIONS or courses.days < stage.FEWEST_DAYS:
        return {}
    related = stage.related(courses)
    alone = {each.region: None for each, at in zip(courses.each, courses.weeks.counted & ~related, strict=True) if at}
    if related.sum() < stage.FEWEST_REGIONS:
        return alone
    weights, plain = total.trimmed(courses, related), replace(options.certain(), horizon=0)
    try:
        with np.errstate(all="ignore"):
            region = _added(courses, weights)
            (common,) = fits(NAME, DEFAULT, region.task(DEFAULT, plain), region.reports.shift, plain).results
    except RtflowError:  # Too few days have reports from most regions.
        return alone
    if common.state is None or not isinstance(common.r, LogNormalPosterior):
        return alone
    centre, spread, level = (
        np.pad(each, (courses.days - len(each), 0), constant_values=np.nan)
        for each in (common.r.centre, common.r.spread, common.state.level)
    )
    delay = generation.mean_delay(common.state.delay)
    curve = LogNormalPosterior(centre, spread)
    return alone | stage.leaning(courses, weights, curve, level, common.state.generation_time, delay)


def pooled(rt: pd.DataFrame, found: Leanings, options: ModelOptions) -> pd.DataFrame:
    """Rows of an `rt` table, with the pooled R in place of the default model's own."""
    if not found or rt.empty:
        return rt
    at, centre, spread, imported, apart = _by_row(rt, found)
    flags, is_default = rt["flag"], (rt["model"] == DEFAULT).to_numpy()
    r = LogNormalPosterior(centre[at], spread[at])
    sure = r.columns()
    growth = columns.growth_limits(sure, imported[at], options.weights)
    changed = _widened(r, options).columns() | {"p_above_1": sure["p_above_1"]}
    changed |= columns.of_growth(growth, sure["p_above_1"], has(flags, "sudden_drop")[at])

    rt, borrowed = rt.copy(deep=False), at & has(flags, "too_little_information")
    for name, values in changed.items():
        rt.loc[at, name] = values
    rt.loc[borrowed, list(columns.OWN)] = np.nan
    unrelated = is_default & rt["region"].isin([name for name, each in found.items() if each is None]).to_numpy()
    marks = {"borrowed": borrowed, "above_the_rest": at & (apart > 0), "below_the_rest": at & (apart < 0)}
    return rt.assign(flag=with_flags(flags, {"too_little_information": borrowed}, **marks, unrelated=unrelated))


def pooled_draws(
    own: Array, rt: pd.DataFrame, found: Leanings, options: ModelOptions, rng: np.random.Generator
) -> Array:
    """One region's draws of R as (draw, row of `rt`), with the pooled R in place of its own."""
    at, centre, spread, _, _ = _by_row(rt, found)
    draws = own.copy()
    draws[:, at] = _widened(LogNormalPosterior(centre[at], spread[at]), options).draws(len(own), rng)
    return draws


def _widened(r: LogNormalPosterior, options: ModelOptions) -> LogNormalPosterior:
    """By the doubt in the generation time, to which ln R is about proportional."""
    means = [generation.mean_lag(each) for each in options.intervals(12)]
    return r.widened(r.centre * np.std(means) / np.mean(means))


def _by_row(rt: pd.DataFrame, found: Leanings) -> list[Array]:
    """Whether each row is pooled, its ln R's centre and spread, its imported share, and its side if it stands apart."""
    values, dates = np.full((4, len(rt)), np.nan), rt["date"].to_numpy().astype("datetime64[D]")
    for name, rows in rt.groupby("region", sort=False).indices.items():
        if each := found.get(str(name)):
            daily = np.array([each.r.centre, each.r.spread, each.imported, each.apart])
            days = (dates[rows] - each.end).astype(int) + daily.shape[1] - 1
            values[:, rows[days >= 0]] = daily[:, days[days >= 0]]
    own_spread = np.log(rt["own_q975"] / rt["own_q025"]).to_numpy(float) / (2 * Z_95)
    values[1] = np.fmin(values[1], WIDEST * own_spread)
    is_lent_to = ~np.any([has(rt["flag"], name) for name in NO_FOOTING], axis=0)
    return [(rt["model"] == DEFAULT).to_numpy() & np.isfinite(values[0]) & is_lent_to, *values]
