"""From counts of variants to the tables of `rtflow variants`: advantages, shares, and when each would pass half."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from rtflow.analysis.options import ModelOptions
from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.seeds import generator
from rtflow.core.summary import quantiles
from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.core.whole import ONE_REGION, is_total
from rtflow.data import lags
from rtflow.data.reader.options import listed, meant
from rtflow.data.sequences import OTHER
from rtflow.models import variants as model
from rtflow.models.variants import Fit, Sequences

MOST_VARIANTS, FEWEST_SEQUENCES = 10, 5  # Any further or rarer ones are added up.
FEWEST_DATES, LATELY = 3, 14  # and the last days, on which a new variant may be common
DRAWS = 400
SHOWN_AHEAD, SOUGHT_AHEAD = 4, 52  # weeks of shares after the data, and weeks in which a variant may pass half
LIMITS = (0.5, 0.025, 0.975)
DRIFT_CHANCE, DRIFT_SIZE = 0.01, 0.01  # Thirds whose advantages differ so surely, and by so much a day, have drifted.
STRAYS = 0.005  # of a variant's sequences, at either end, which do not count toward its span
FIRST_SHARE = 0.2  # of the sequences. The variant that leads among these is the one that the others are set against.


class Counts(NamedTuple):
    """`values` are (region, date, variant). Each date ends a period of `step` days."""

    values: Array
    regions: list[str]
    dates: pd.DatetimeIndex
    variants: list[str]
    step: int
    origin: pd.Timestamp  # day 0 of the fit

    def days(self, dates: pd.DatetimeIndex) -> Array:
        return (dates - self.origin).days.to_numpy(float)


def ratio_of_r(generation_time: Any, disease: str | None) -> tuple[Callable[[Array], Array] | None, list[str]]:
    """From a growth advantage to the ratio of R, if there is a generation time, and a note of it."""
    if generation_time is None and disease is None:
        return None, []
    with suppress(InputError):
        mean, *sd = lags.numbers(generation_time, "", "", (1, 2))
        if 0 < mean <= generation.MAX_LAG and not any(sd) and disease is None:
            return lambda growth: np.exp(mean * growth), [f"Generation time: exactly {mean:g} days."]
    options = ModelOptions(generation_time, disease=disease)
    note = f"Generation time: {options.interval_in_words}. The ratio of R is that while the other variant's R is 1."
    return lambda growth: generation.r_from_growth(growth, generation.trimmed(options.weights, 1e-4)), [note]


def estimated(
    rows: pd.DataFrame, against: str | None, ratio_of_r: Callable[[Array], Array] | None, seed: int, notes: list[str]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables `advantage` and `shares`, and the cautions."""
    rows, is_lumped = _lumped(rows[rows["count"] > 0], against, notes)
    counts = _counts(rows, notes)
    early = np.searchsorted(counts.values.sum(axis=(0, 2)).cumsum(), FIRST_SHARE * counts.values.sum())
    may_lead = (np.array(counts.variants) != OTHER) | (not is_lumped)
    base = int(((counts.values[:, : early + 1].sum(axis=(0, 1)) + 1) * may_lead).argmax())
    base = counts.variants.index(meant([against], counts.variants, "--against")[0]) if against else base
    data = Sequences(counts.values, counts.days(counts.dates))
    fit = model.fit(data)
    weekly = (data.blocks.T @ counts.values).sum(axis=2)
    times = 1 + (np.median(weekly[weekly > 0]) - 1) * fit.overdispersion
    notes.append(
        f"A usual week's shares vary {times:.1f} times as much as by chance, and the intervals allow for that."
    )

    shares, halves = _shares(counts, fit, generator(seed, "variants"))
    advantage = _advantage(counts, fit, base)
    if ratio_of_r:
        growth = {"r_ratio": "growth_rate", "r_ratio_q025": "growth_q025", "r_ratio_q975": "growth_q975"}
        advantage = advantage.assign(**{name: ratio_of_r(advantage[of].to_numpy()) for name, of in growth.items()})
    advantage = advantage.merge(halves, how="left")
    advantage.loc[advantage["growth_rate"] <= 0, ["half_date", "half_q025", "half_q975"]] = pd.NaT
    return {"advantage": advantage, "shares": shares}, list(_drifts(counts, data, base))


def _lumped(rows: pd.DataFrame, against: str | None, notes: list[str]) -> tuple[pd.DataFrame, bool]:
    """With the rare variants added up, and whether there were any. One that is common lately is not rare."""
    sizes = rows.groupby("variant")["count"].sum()
    lately = rows[rows["date"] > rows["date"].max() - pd.Timedelta(days=LATELY)].groupby("variant")["count"].sum()
    claims = np.fmax(sizes / sizes.sum(), (lately / lately.sum()).reindex(sizes.index))[sizes >= FEWEST_SEQUENCES]
    kept = [*claims.nlargest(MOST_VARIANTS).index, *meant([against] if against else [], list(sizes.index), "--against")]
    if rare := sizes.index.difference(kept).tolist():
        notes.append(f"The rarest variants are counted as {OTHER!r}: {listed(rare)}.")
    return rows.assign(variant=rows["variant"].mask(rows["variant"].isin(rare), OTHER)), bool(rare)


def _counts(rows: pd.DataFrame, notes: list[str]) -> Counts:
    """A variant without a count on a date has no sequences then."""
    grid = rows.pivot_table("count", ["region", "date"], "variant", "sum", 0)
    if grid.shape[1] < 2 or np.sort(grid.sum())[-2] < FEWEST_SEQUENCES or rows["date"].nunique() < FEWEST_DATES:
        raise InputError(f"it needs two variants with {FEWEST_SEQUENCES} sequences each, and {FEWEST_DATES} dates.")
    regions, dates = grid.index.levels
    values = grid.reindex(pd.MultiIndex.from_product([regions, dates]), fill_value=0).to_numpy(float)
    values = values.reshape(len(regions), len(dates), -1)
    total = is_total(values.reshape(len(regions), -1)) | (regions == ONE_REGION) & (len(regions) > 1)
    notes += [f"{name!r} is taken as the total of the other regions, and left out." for name in regions[total]]
    middle = dates[np.searchsorted(values.sum(axis=(0, 2)).cumsum(), values.sum() / 2)]
    return Counts(values[~total], list(regions[~total]), dates, list(grid.columns), int(rows["days"].median()), middle)


def _names(counts: Counts) -> list[str]:
    """All regions together, and each one if there are several."""
    return [ONE_REGION, *counts.regions] if len(counts.regions) > 1 else counts.regions


def _advantage(counts: Counts, fit: Fit, base: int) -> pd.DataFrame:
    growth, scale = (each[-len(_names(counts)) :] for each in fit.advantages(base))
    reach = special.stdtrit(fit.freedom, 0.975) * scale
    labels = {
        "variant": np.tile(counts.variants, len(growth)),
        "against": counts.variants[base],
        "region": np.repeat(_names(counts), len(counts.variants)),
    }
    values = {"growth_rate": growth, "growth_q025": growth - reach, "growth_q975": growth + reach}
    table = pd.DataFrame(labels | {name: each.ravel() for name, each in values.items()})
    return table[table["variant"] != table["against"]]


def _shares(counts: Counts, fit: Fit, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `shares` table, and each variant's latest share and its date of passing half."""
    known = (counts.dates[-1] - counts.dates[0]).days // 7 + 1
    dates = pd.date_range(counts.dates[-1] - pd.Timedelta(weeks=known - 1), periods=known + SOUGHT_AHEAD, freq="7D")
    week = np.searchsorted(dates, counts.dates)[:, None] == np.arange(known)
    days = counts.days(dates)
    weights = counts.values.sum(axis=(1, 2)) / counts.values.sum()
    together, tables, halves = 0.0, [], []

    def add(region: str, draws: Array, sequences: Array) -> None:
        shown = known + SHOWN_AHEAD
        seen = np.pad(week.T @ sequences, ((0, SHOWN_AHEAD), (0, 0)), constant_values=np.nan)
        limits = quantiles(draws[:, :shown], LIMITS)
        values = dict(zip(("share", "q025", "q975", "sequences"), (*limits, seen), strict=True))
        labels = {
            "region": region,
            "variant": np.repeat(counts.variants, shown),
            "date": np.tile(dates[:shown], len(counts.variants)),
        }
        tables.append(pd.DataFrame(labels | {name: each.T.ravel() for name, each in values.items()}))
        latest = dict(zip(("share", "share_q025", "share_q975"), limits[:, known - 1], strict=True))
        halves.append(pd.DataFrame({"region": region, "variant": counts.variants, **latest, **_half(draws, dates)}))

    for region, parameters, sequences, weight in zip(
        counts.regions, fit.draws(DRAWS, rng), counts.values, weights, strict=True
    ):
        draws = model.shares(parameters, days + (counts.step - 1) / 2)  # A period's sequences are of its middle.
        together = together + weight * draws
        add(region, draws, sequences)
    if len(counts.regions) > 1:
        add(ONE_REGION, np.asarray(together), counts.values.sum(axis=0))
        tables.insert(0, tables.pop())
    return stack(tables), stack(halves)


def _half(draws: Array, dates: pd.DatetimeIndex) -> dict[str, pd.DatetimeIndex]:
    """When each variant first rises through half, from shares as (draw, date, variant). NaT if not within the dates."""
    logits, days = special.logit(draws.clip(1e-12, 1 - 1e-12)), (dates - dates[0]).days.to_numpy()
    rises = (logits[:, :-1] < 0) & (logits[:, 1:] >= 0)
    at = rises.argmax(axis=1)
    before, after = (np.take_along_axis(logits, (at + step)[:, None], axis=1)[:, 0] for step in (0, 1))
    with np.errstate(all="ignore"):
        when = np.where(rises.any(axis=1), days[at] + np.diff(days)[at] * before / (before - after), np.inf)
    when = np.where(logits[:, 0] >= 0, 0, when)
    found = np.quantile(when, LIMITS, axis=0, method="nearest")
    found = np.where(np.isfinite(found) & np.isfinite(found[0]) & (found[0] > 0), found.round(), np.nan)
    names = "half_date", "half_q025", "half_q975"
    return {name: dates[0] + pd.to_timedelta(each, "D") for name, each in zip(names, found, strict=True)}


def _drifts(counts: Counts, data: Sequences, base: int) -> Iterator[str]:
    """Each variant is fitted against the base alone, in each third of the dates on which both were about."""
    for at, name in enumerate(counts.variants):
        pair = counts.values[..., [base, at]]
        rarer = pair.sum(axis=0).min(axis=1).cumsum()
        if at == base or not rarer[-1]:
            continue
        first, last = np.searchsorted(rarer, rarer[-1] * np.array([STRAYS, 1 - STRAYS]))
        thirds = np.array_split(np.arange(first, last + 1), 3)
        if len(thirds[-1]) < FEWEST_DATES:
            continue
        fits = [model.fit(Sequences(pair[:, part], data.days[part] - data.days[part].mean())) for part in thirds]
        growth, scale = np.array([[each[0, 1] for each in fit.advantages(0)] for fit in fits]).T
        scale = scale * [special.stdtrit(fit.freedom, 0.975) / special.ndtri(0.975) for fit in fits]
        apart = (((growth - np.average(growth, weights=scale**-2)) / scale) ** 2).sum()
        if special.chdtrc(2, apart) < DRIFT_CHANCE and np.ptp(growth) > DRIFT_SIZE:
            spans = (
                f"{value:+.3f} to {counts.dates[part[-1]]:%Y-%m-%d}" for value, part in zip(growth, thirds, strict=True)
            )
            yield (
                f"The advantage of {name} drifts. Its growth a day was {', then '.join(spans)}. "
                "The table has the mean, so use --start for the latest."
            )
