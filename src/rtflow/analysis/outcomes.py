"""What a what-if's settings come to for a file: the hospital outcomes and their rates, and the policies' dates."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings
from rtflow.core.units import Unit
from rtflow.data.reader.describe import headings
from rtflow.scenarios.care import Care, Link
from rtflow.scenarios.effects import NO_CHANGE

if TYPE_CHECKING:
    from rtflow.analysis.region import Region

USUAL = {"days": 90, "runs": 500}
KINDS = {
    "deaths": re.compile(r"death|dead|deceas|fatal|tode|verstorb|deces|muert|obito|decedut"),
    "admissions": re.compile(r"admi[st]|hosp|aufnahm|ingres|ricover"),
}
OCCUPANCY = re.compile(r"\bbeds?\b|occup|current|census|in hospital|\bicu\b|intensi")  # These are no admissions.
RATES = {"admissions": "admission_rate", "deaths": "death_rate"}
LEARNT_DAYS = 28  # A ratio is that of the signal's last ones.
RATIO_DRIFT = 0.1  # The sd of its log, beyond chance: over months, testing and severity change.
OLD_RATES = (
    "Hospital outcomes take every count for a case, at the rates in the config's `hospital`. Its defaults are those of "
    "Donnat and Holmes, for COVID-19 in March 2020. For your own, set `stay` under `scenarios`, or `hospital: false`."
)


def kind_of(name: str) -> str:
    """What a heading says is counted: admissions, deaths, cases, "other" for beds in use, or "" if it does not say."""
    words = headings.words(name)
    if OCCUPANCY.search(words):
        return "other"
    return next((kind for kind, pattern in KINDS.items() if pattern.search(words)), "cases" * ("case" in words))


def takes_old_rates(settings: Settings) -> bool:
    """Only a config has `rates`. It keeps them until it says something else about hospitals."""
    return "rates" in settings and settings.get("hospital", True) and not {"stay", *RATES.values()} & settings.keys()


def _signals(names: Iterable[str], settings: Settings) -> dict[str, str]:
    """The further signal that gives each outcome, unless the user gives its rate or the file itself counts it."""
    wanted = [kind for kind, key in RATES.items() if key not in settings and kind != kind_of(settings["count_name"])]
    return {kind_of(name): name for name in reversed(list(names)) if kind_of(name) in wanted}


def _has_beds(settings: Settings, linked: Iterable[str]) -> bool:
    return "stay" in settings and ("admissions" in linked or kind_of(settings["count_name"]) in ("admissions", ""))


def care(region: "Region", past: Array, imports: float, settings: Settings) -> Care:
    """`past` are the region's last daily cases, and `imports` those that go on arriving each day."""
    if not region.reports.unit.is_count or takes_old_rates(settings) or not settings.get("hospital", True):
        return Care()
    arrivals = np.pad(region.series.arrivals(), (0, region.days - region.series.days), constant_values=imports)
    arrivals = arrivals[-len(past) :]
    counts = [name for name, (reports, _) in region.others.items() if reports.unit.is_count]
    links = {kind: _learnt(region, name, past + arrivals) for kind, name in _signals(counts, settings).items()}
    links |= {kind: Link.after(*_with_delay(settings[key])) for kind, key in RATES.items() if key in settings}
    found = {kind: link for kind in RATES if (link := links.get(kind))}
    return Care(found, tuple(settings["stay"]) if _has_beds(settings, found) else None, arrivals, imports)


def _with_delay(rate: float | list[float]) -> tuple[float, float]:
    return (rate[0], rate[1]) if isinstance(rate, list) else (rate, 0)


def _learnt(region: "Region", signal: str, past: Array) -> Link | None:
    """None if the signal has no counts among the days of `past`."""
    reports, lag = region.others[signal]
    link, theirs = Link.after(1, lag), region.aligned(reports, len(past))
    days = np.flatnonzero(np.isfinite(theirs))[-LEARNT_DAYS:]
    if not len(days):
        return None
    seen = theirs[days].sum() + 0.5
    ratio = seen / (link.expected(past)[days].sum() + 0.5)
    return replace(link, ratio=ratio, doubt=float(np.sqrt(1 / (seen + 1) + RATIO_DRIFT**2)), past=theirs)


def cautions(found: Care, settings: Settings) -> Iterator[str]:
    if found.imports:
        yield "imported cases go on under every policy: they are not in the counts shown, but do need care"
    for kind, link in found.links.items():
        if len(link.delay) == 1 and RATES[kind] not in settings:
            option = f"--{RATES[kind].replace('_', '-')}"
            yield f"no lag could be learnt, so {kind} answer to a policy at once, and too soon: see {option} SHARE,DAYS"


def described(settings: Settings, unit: Unit, signals: Iterable[str], shown: Iterable[str]) -> Iterator[str]:
    """What the outcomes that are `shown` rest on, and why there are no beds if any were asked for."""
    shown, learnt = set(shown), _signals(signals, settings)
    for name, pieces in settings["policies"].items():
        yield from (f"The policy {name!r} takes as known: {each['about']}" for each in pieces if "about" in each)
    if settings["policies"].get(NO_CHANGE):
        yield f"The policy {NO_CHANGE!r} has pieces of its own here, and the others are set against those."
    if not shown:
        return
    if takes_old_rates(settings) and unit.is_count:
        yield OLD_RATES
        return
    for kind, key in RATES.items():
        if kind in shown and key in settings:
            share, days = _with_delay(settings[key])
            yield f"{kind.capitalize()} are {100 * share:.3g}% of the counts, {days:g} days later, as you assume."
        elif kind in shown:
            yield f"{kind.capitalize()} follow the counts by the lag and the recent ratio of {learnt[kind]!r}."
    if "beds" in shown:
        taken = "Each count is taken as an admission. " * ("admissions" not in shown)
        mean, sd = settings["stay"]
        yield f"{taken}A stay lasts {mean:g} days, sd {sd:g}. Beds start with the patients who were admitted before."
    elif not unit.is_count and {"stay", "capacity", *RATES.values()} & settings.keys():
        yield f"There are no hospital outcomes, since a {unit.name} does not say how many people there are."
    elif not settings.get("hospital", True):
        yield "There are no hospital outcomes, since `hospital` is false."
    elif "stay" in settings:
        yield (
            f"There are no beds, since the file counts {settings['count_name']}. Give admissions with --also or "
            "--admission-rate. If it does count admissions, say so with --count-name admissions."
        )
    elif "capacity" in settings:
        yield "There are no beds to set against the capacity. Give the length of a stay with --stay MEAN,SD."


def checked(settings: Settings, counts: pd.DataFrame, strict: Collection[str] = ()) -> Iterator[str]:
    """A note for each policy that starts outside the days that are run. For those named in `strict`, it is an error."""
    if isinstance(capacity := settings.get("capacity"), dict) and not capacity.keys() & set(counts["region"].unique()):
        yield "The capacity is given for none of the file's regions."
    first = counts.loc[counts["count"].notna(), "date"].max() + pd.Timedelta(days=1)
    last = first + pd.Timedelta(days=settings.get("days", USUAL["days"]) - 1)
    for name, pieces in settings["policies"].items():
        start = min((_date(each.get("start", 0), first) for each in pieces), default=first)
        if not first <= start <= last:
            span = f"the runs are from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
            effect = "What it has done so far is already in R" if start < first else "So it has no effect"
            text = f"The policy {name!r} starts on {start:%Y-%m-%d}, but {span}. {effect}."
            if name in strict:
                raise InputError(f"{text} Change its date{', or --days' * (start > last)}.")
            yield text


def _date(start: str | int, first: pd.Timestamp) -> pd.Timestamp:
    return pd.Timestamp(start) if isinstance(start, str) else first + pd.Timedelta(days=start)
