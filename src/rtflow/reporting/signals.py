"""Further signals of the same epidemic: each nowcast alone, with the days by which it trails the main one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import ndimage

from rtflow.core.tables import stack
from rtflow.core.types import Array
from rtflow.core.units import unit_of
from rtflow.data.reader.reading import Reading
from rtflow.reporting.nowcast.counts import NowcastOptions, nowcast_of, with_nowcast
from rtflow.reporting.totals import with_totals

COLUMNS = ["region", "signal", "date", "days", "value", "unit", "lag", "ratio"]
LONGEST_LAG = 28  # days, either way
LEARNT_FROM = 730, 60  # the last days, and the largest regions
CLEAR = 0.3  # With a lower correlation of growth, no lag can be told, and it is taken as 0.
SURE = 3.0  # So it is, unless another gains this much log likelihood. A wrong lag of two days would blur R.
STALE = 14  # days behind the main signal, beyond which a note says so
FLOOR = 0.02  # of a series' mean, added before its log is taken


def with_signals(
    main: pd.DataFrame, reading: Reading, options: NowcastOptions, known_on: pd.Timestamp | None = None
) -> pd.DataFrame:
    """The main rows, and under them those of each further signal as known on that day, with its `signal` and `lag`."""
    parts = []
    for name, other in reading.others.items():
        if known_on is None:
            counts = other.counts()
        else:
            counts = next((each for _, each in other.as_known(pd.DatetimeIndex([known_on]))), main.iloc[:0])
        if len(counts):
            counts = with_totals(counts, [])
            found = nowcast_of(other, counts, NowcastOptions(nowcast=not options.counts_are_complete), known_on)
            rows = with_nowcast(counts, found).assign(unit=unit_of(counts).name)
            if (
                main["region"].nunique() == rows["region"].nunique() == 1
                and not reading.has_regions & other.has_regions
            ):
                rows = rows.assign(region=main["region"].iloc[0])
            rows = rows[rows["region"].isin(main["region"].unique())]
            parts += [rows.assign(signal=name, lag=_lag(main, rows))] if _adds_to(main, rows) else []
    return together(main, parts) if reading.others else main


def together(main: pd.DataFrame, others: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, which `apart` splits again."""
    return stack([main.assign(signal="", unit=unit_of(main).name), *others])


def _adds_to(main: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether a signal has values within the main one's dates, and is no copy of that."""
    has_values = ((other["count"] > 0) & other["date"].between(main["date"].min(), main["date"].max())).any()
    return bool(has_values) and not np.array_equal(main["count"], other["count"], equal_nan=True)


def apart(rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The main rows, and each further signal's, without the columns that only others have."""
    if "signal" not in rows:
        return rows, {}
    kinds = {
        str(name): own.drop(columns=[each for each in own if each != "count" and own[each].isna().all()])
        for name, own in rows.groupby("signal", sort=False)
    }
    return kinds.pop(""), kinds


def _by_day(rows: pd.DataFrame, regions: pd.Index, days: pd.DatetimeIndex) -> Array:
    """Each region's value on each day as (region, day), with a straight line across gaps. NaN beyond its ends."""
    grid, unit = np.full((len(regions), len(days)), np.nan), unit_of(rows)
    rows = rows[rows["count"] >= 0]
    values = (rows["count"] + rows.get("added", 0.0)).to_numpy() / (1 if unit.is_level else rows["days"].to_numpy())
    ends, lengths, positions = (
        (rows["date"] - days[0]).dt.days.to_numpy(),
        rows["days"].to_numpy(),
        rows.groupby("region").indices,
    )
    for row, name in zip(grid, regions, strict=True):
        if len(at := positions.get(name, [])):
            day = np.arange(len(days))
            inside = (day > ends[at[0]] - lengths[at[0]]) & (day <= ends[at[-1]])
            row[inside] = np.interp(day[inside], ends[at] - (lengths[at] - 1) / 2, values[at])
    return grid


def _weekly_mean(grid: Array) -> Array:
    return ndimage.convolve1d(grid, np.ones(7) / 7, mode="constant", cval=np.nan)


def _lag(main: pd.DataFrame, other: pd.DataFrame) -> int:
    """The shift at which the two signals' growth over a fortnight agrees best, over all regions."""
    regions = main.groupby("region")["count"].sum().nlargest(LEARNT_FROM[1]).index
    days = pd.date_range(end=max(main["date"].max(), other["date"].max()), periods=LEARNT_FROM[0])
    growth = []
    for rows in (main, other):
        level = _weekly_mean(_by_day(rows, regions, days))
        mean = np.nansum(level, axis=1, keepdims=True) / np.isfinite(level).sum(axis=1, keepdims=True).clip(min=1)
        logs = np.log(level.clip(min=0) + FLOOR * mean + 1e-300)
        growth.append(np.tanh(logs[:, 14:] - logs[:, :-14]))
    lags = np.arange(-LONGEST_LAG, LONGEST_LAG + 1)
    padded = np.pad(growth[1], ((0, 0), (LONGEST_LAG, LONGEST_LAG)), constant_values=np.nan)
    agreement = np.array([_correlation(growth[0], padded[:, at : at + growth[0].shape[1]]) for at in range(len(lags))])
    best, shared = agreement.argmax(), np.isfinite(growth[0] + growth[1])
    fortnights = np.sqrt(shared.sum(axis=0)).sum() / 14  # Regions move together, so many say less than as many weeks.
    unexplained = np.log(1 - agreement.clip(0, 0.9999) ** 2)
    gain = fortnights / 2 * (unexplained[LONGEST_LAG] - unexplained[best])
    return int(lags[best]) if agreement[best] >= CLEAR and gain >= SURE else 0


def _correlation(first: Array, second: Array) -> float:
    """0 if they share under four weeks."""
    both = np.isfinite(first + second)
    if both.any(axis=0).sum() < LONGEST_LAG or not (first[both].std() and second[both].std()):
        return 0.0
    return float(np.corrcoef(first[both], second[both])[0, 1])


def table(rows: pd.DataFrame) -> pd.DataFrame:
    """The `signals` table. `ratio` is the main signal over the further one, over three weeks and at its lag."""
    (main, others), parts = apart(rows), []
    for name, own in others.items():
        regions, lag = pd.Index(own["region"].unique()), int(own["lag"].iloc[0])
        days = pd.date_range(own["date"].min() - pd.Timedelta(days=7), own["date"].max())
        ours, theirs = _by_day(main, regions, days - pd.Timedelta(days=lag)), _by_day(own, regions, days)
        both = np.isfinite(ours + theirs)
        top, bottom = (
            ndimage.uniform_filter1d(np.where(both, each, 0), 21, mode="constant") for each in (ours, theirs)
        )
        # A count for each week stands against a level, and counts or levels against each other.
        week = 7.0 ** (unit_of(own).is_level - unit_of(main).is_level)
        ratio = week * top / np.where(both & (bottom > 1e-9 * bottom.max()), bottom, np.nan)
        at = regions.get_indexer(own["region"]), (own["date"] - days[0]).dt.days - (own["days"] - 1) // 2
        parts.append(
            own.assign(signal=name, value=own["count"], lag=lag, ratio=ratio[at[0], at[1].clip(lower=0)])[COLUMNS]
        )
    return stack(parts) if parts else pd.DataFrame(columns=COLUMNS)


def described(rows: pd.DataFrame, reading: Reading) -> Iterator[str]:
    main, others = apart(rows)
    for name in reading.others:
        if name not in others:
            yield f"The signal {name!r} is not used: it has no values for these regions and dates, or is the main one."
            continue
        own, lag = others[name], int(others[name]["lag"].iloc[0])
        days = f"{abs(lag)} day{'s' * (abs(lag) > 1)}"
        timing = f"{'trails' if lag > 0 else 'leads'} by {days}" if lag else "shows no clear lead or lag"
        places = f", in {own['region'].nunique()} of {main['region'].nunique()} regions" * (
            main["region"].nunique() > 1
        )
        yield f"R also rests on {name!r} ({unit_of(own).name}{places}), which {timing}."
        if (main["date"].max() - own["date"].max()).days > STALE:
            yield f"The signal {name!r} ends on {own['date'].max():%Y-%m-%d}, so it says little about today's R."
