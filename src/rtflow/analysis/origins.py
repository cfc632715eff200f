"""The past dates from which a backtest forecasts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.reader.options import iso_date
from rtflow.data.reader.reading import Reading
from rtflow.reporting.totals import with_totals

USUAL_ORIGINS = 12  # weeks, where the file has no versions to forecast from


def _weekly_origins(counts: pd.DataFrame) -> pd.DatetimeIndex:
    """Whole weeks back from the last count, while two weeks of data lie before."""
    dates = counts.loc[counts["count"].notna(), "date"]
    return pd.date_range(end=dates.max(), periods=max((dates.max() - dates.min()).days // 7 - 1, 1), freq="7D")[:-1]


class Past(NamedTuple):
    """The counts as they stood on `known_on`, and the date from which they are forecast."""

    origin: pd.Timestamp
    known_on: pd.Timestamp
    counts: pd.DataFrame


def known_on(past: list[Past]) -> pd.DataFrame:
    """The `origins` table: the day on which the data behind each forecast were published."""
    return pd.DataFrame([each[:2] for each in past], columns=["reference_date", "known_on"], dtype="datetime64[us]")


def _by_origin(vintages: Iterable[tuple[pd.Timestamp, pd.DataFrame]]) -> Iterator[Past]:
    """Date weekly totals by their last week, so that forecast weeks are reported ones. Its first vintage is kept."""
    seen = set()
    for date, counts in vintages:
        origin = counts["date"].max() if counts["days"].min() >= 7 else date
        if origin not in seen:
            seen.add(origin)
            yield Past(origin, date, with_totals(counts, []))


def chosen(dates: pd.DatetimeIndex, first_origin: str | None, origins: int | None) -> pd.DatetimeIndex:
    if origins is not None and origins < 1:
        raise InputError("--origins must be at least 1.")
    return dates[dates >= iso_date(first_origin, "--first-origin")] if first_origin else dates


def _is_published(reading: Reading) -> bool:
    return reading.has_vintages and not reading.lists_additions


def asked_for(reading: Reading, counts: pd.DataFrame, origins: int | None, first_origin: str | None) -> list[Past]:
    """The latest `origins` versions or week-ends, from `first_origin` on."""
    published = _is_published(reading)
    dates = chosen(reading.origins() if published else _weekly_origins(counts), first_origin, origins)
    wanted = origins or (len(dates) if published or first_origin else USUAL_ORIGINS)
    past = _known(reading, dates if published else dates[-wanted:])[-wanted:]
    if not past:
        raise InputError(
            f"{reading.name}: there is no origin. A backtest needs 3 weeks of counts, and one after --first-origin."
        )
    return past


def recent(reading: Reading, counts: pd.DataFrame, weeks: int) -> list[Past]:
    """One origin for each of the last weeks, however often the file has a version."""
    if not _is_published(reading):
        return _known(reading, _weekly_origins(counts)[-weeks:])
    versions = reading.origins()
    today = min(versions[-1], counts["date"].max() + pd.Timedelta(days=6))
    at = versions.searchsorted(pd.date_range(end=today, periods=weeks + 1, freq="7D")[:-1], "right") - 1
    return _known(reading, versions[at[at >= 0]].unique())


def _known(reading: Reading, dates: pd.DatetimeIndex) -> list[Past]:
    return [each for each in _by_origin(reading.as_known(dates)) if each.origin <= reading.end]
