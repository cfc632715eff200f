"""From pairs of windows to the tables of `rtflow delay`, with an account of what was left out and what may mislead."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.pairs import Windows
from rtflow.models import delays
from rtflow.models.delays import Distribution, Fit, Pairs
from rtflow.models.growth import poisson_rate

FEWEST_PAIRS = 5
SLIPS = 0.01  # Up to this share of negative intervals are taken for typing errors.
CLEARLY_BETTER = 2.0  # in log likelihood
FASTEST = 1.0  # growth a day
NOTABLE_BIAS = 0.03  # of the mean
LAST_DELAYS = 4  # mean delays before the last event, over which growth is judged
TAIL = 1e-4  # of the weights, which is cut off
STRAY = 1e-6  # A pair that is less likely than this may be a typing error.
VAGUE = 2.0  # An upper limit of the mean that is so many times its lower one gets a caution.


@dataclass(frozen=True)
class DelayOptions:
    """docs/delays-and-variants.md explains each."""

    family: str | None = None
    observed_to: object = None
    growth_rate: float | None = None
    start: object = None
    end: object = None

    def __post_init__(self) -> None:
        if self.family not in (None, *delays.FAMILIES):
            raise InputError(f"--family must be one of {', '.join(delays.FAMILIES)}.")
        if self.observed_to is not None and self.growth_rate is not None:
            raise InputError(
                "--observed-to and --growth-rate correct the same bias, so both would correct it twice. "
                "Keep --observed-to, which rests on less."
            )
        if self.growth_rate is not None and not abs(self.growth_rate) <= FASTEST:
            raise InputError("--growth-rate is a day's, from -1 to 1. 0.1 doubles the cases in a week.")


def estimated(windows: Windows, options: DelayOptions, notes: list[str]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables, with the chosen family first, and the cautions."""
    pairs, cautions = _seen(windows, options, notes), list[str]()
    pairs, families = _with_negatives_settled(pairs, options.family, cautions)
    if len(pairs.windows) < FEWEST_PAIRS:
        raise InputError(
            f"it has {len(pairs.windows)} usable pairs, and a fit needs {FEWEST_PAIRS}. {' '.join(cautions)}"
        )
    with np.errstate(all="ignore"):
        fits = _ranked({family: delays.fit(pairs, family) for family in families}, cautions)
    chosen = next(iter(fits.values()))
    notes.append(f"The fit is of {len(pairs.windows):,} pairs, and allows for each event lying anywhere in its window.")
    cautions += _doubts(pairs, chosen)
    rows = [(family, name, *values) for family, fit in fits.items() for name, values in fit.quantities.items()]
    scores = [(family, fit.log_likelihood - chosen.log_likelihood) for family, fit in fits.items()]
    tables = {
        "delay": pd.DataFrame(rows, columns=["family", "quantity", "value", "q025", "q975"]),
        "weights": _weights(chosen.middle),
        "families": pd.DataFrame(scores, columns=["family", "log_likelihood"]),
        "intervals": _intervals(pairs, chosen.middle),
    }
    return tables, cautions


def _seen(windows: Windows, options: DelayOptions, notes: list[str]) -> Pairs:
    """Those that the options keep."""
    if options.start is not None:
        windows = windows.kept(windows.bounds[:, 0] >= windows.day(options.start, "--start"))
    if options.end is not None:
        windows = windows.kept(windows.bounds[:, 0] < windows.day(options.end, "--end") + 1)
    if options.observed_to is None:
        if options.growth_rate is not None:
            notes.append(
                f"Pairs are taken as found through their second event, in growth of {options.growth_rate:g} a day."
            )
        return Pairs(windows.bounds, growth=options.growth_rate)
    end = windows.day(options.observed_to, "--observed-to") + 1
    late = (windows.bounds[:, ::2] >= end).any(axis=1)
    left_out = f" Later ones are left out: {late.sum():,}." * bool(late.any())
    notes.append(f"Only pairs that were complete by the end of the day {options.observed_to} could be seen.{left_out}")
    return Pairs(windows.bounds[~late].clip(max=end), observed_to=end)


def _with_negatives_settled(pairs: Pairs, family: str | None, cautions: list[str]) -> tuple[Pairs, tuple[str, ...]]:
    """The pairs to fit, and the families that can take them."""
    negative = pairs.windows[:, 3] <= pairs.windows[:, 0]
    found = f"{negative.sum():,} of the {len(negative):,} intervals are negative."
    if not negative.any():
        return pairs, (family,) if family else delays.POSITIVE
    if family is None and negative.mean() > 0.5:
        raise InputError(f"{found} Swap --first and --second, or pass --family normal.")
    if family == "normal" or (family is None and negative.mean() > SLIPS):
        cautions.append(
            f"{found} They are kept, and only the normal can fit them. weights.csv leaves out the lags under 0, so its "
            "mean is higher. If they are errors, --family gamma leaves them out."
        )
        return pairs, ("normal",)
    before, after = pairs.middles.mean(), pairs.middles[~negative].sum() / max((~negative).sum(), 1)
    cautions.append(
        f"{found} They are left out, which takes the plain mean from {before:.2f} to {after:.2f} days. "
        "--family normal keeps them."
    )
    return replace(pairs, windows=pairs.windows[~negative]), (family,) if family else delays.POSITIVE


def _ranked(fits: dict[str, Fit], cautions: list[str]) -> dict[str, Fit]:
    """The chosen one first: of those that fit about as well as the best, the earliest."""
    best = max(fit.log_likelihood for fit in fits.values())
    close = [family for family, fit in fits.items() if fit.log_likelihood > best - CLEARLY_BETTER]
    if len(close) > 1:
        cautions.append(
            f"The data cannot choose between the {', the '.join(close[:-1])} and the {close[-1]}. "
            f"The {close[0]} is given first. They differ most in the tail, so compare their 95% points."
        )
    return {close[0]: fits[close[0]]} | fits


def _doubts(pairs: Pairs, chosen: Fit) -> Iterator[str]:
    (mean, low, high), sd = chosen.quantities["mean"], chosen.quantities["sd"][0]
    if chosen.middle.family != "normal" and high > VAGUE * low:
        yield "The pairs say little about the mean, so the prior matters. Use the interval, and not the value."
    shortest = pairs.windows[:, 2] - pairs.windows[:, 1]
    if len(strays := shortest[shortest > chosen.middle.quantile(1 - STRAY)]):
        yield f"Pairs far beyond the fit: {len(strays):,}, up to {strays.max() + 1:,.0f} days apart. Check their dates."
    if pairs.observed_to is None and pairs.growth is None:
        rate = _sure_growth(pairs.windows[:, 2:].mean(axis=1), LAST_DELAYS * max(mean, sd))
        if rate * sd**2 > NOTABLE_BIAS * mean > 0:
            yield (
                f"The pairs come from a growing outbreak (about {rate:.2f} a day), in which long delays are not yet "
                "seen, so this mean is too low. Give the last day of observation with --observed-to, or else "
                "--growth-rate."
            )


def _sure_growth(times: Array, reach: float) -> float:
    """The daily growth of these events over their last days, or over all of them, if it is clearly above 0."""
    counts = np.bincount((times - times.min()).astype(int))
    for days in (max(round(reach), 14), len(counts)):
        with np.errstate(all="ignore"):
            rate, error = poisson_rate(counts[-days:])
        if rate > 2 * error:
            return float(rate)
    return 0.0


def _lags(delay: Distribution, first: float, last: float = 0) -> Array:
    return np.arange(int(first), min(max(int(delay.quantile(1 - TAIL)[0]) + 2, int(last) + 1), generation.MAX_LAG + 1))


def _weights(delay: Distribution) -> pd.DataFrame:
    lags = _lags(delay, 0, 1)
    return pd.DataFrame({"lag": lags, "weight": generation.normalised(delay.by_lag(lags) + 1e-300)})


def _intervals(pairs: Pairs, delay: Distribution) -> pd.DataFrame:
    """By lag: the `pairs`, as many as are `fitted`, and as many as there would be if they were `all_seen`.

    A pair with wide windows is shared among the lags that it allows, as the fit would share it.
    """
    (a, b, c, d), counts = (each.T for each in np.unique(pairs.windows, axis=0, return_counts=True))
    least, most = np.floor(c) - (np.ceil(b) - 1), (np.ceil(d) - 1) - np.floor(a)
    lags = _lags(delay, max(min(most.min(), 0), -generation.MAX_LAG), least.max())
    chances = delay.by_lag(lags) + 1e-300

    def shared(allowed: Array) -> Array:
        weights = chances * allowed
        return counts @ (weights / weights.sum(axis=1, keepdims=True).clip(min=1e-300))

    in_time = lags < (np.inf if pairs.observed_to is None else pairs.observed_to) - np.floor(a)[:, None]
    found = {
        "pairs": shared((lags >= least[:, None]) & (lags <= most[:, None])),
        "fitted": shared(in_time * np.exp(-(pairs.growth or 0) * lags)),
        "all_seen": counts.sum() * chances,
    }
    return pd.DataFrame({"lag": lags, **{name: values.round(3) for name, values in found.items()}})
