"""From a `forecast` table to the files that a hub takes."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.tables import stack
from rtflow.forecast.hub import joint, locations
from rtflow.forecast.hub.tasks import Task

NAME = re.compile(r"[A-Za-z0-9_]{1,16}-[A-Za-z0-9_]{1,16}")
AS_REPORTED = "as reported"  # the `model_id` of a past week that had no nowcast, and is not submitted
LATEST_ROUND = 2  # weeks after a forecast's own round. A later one would get little but its last horizon.


def submissions(
    weekly: pd.DataFrame,
    known_on: Mapping[pd.Timestamp, pd.Timestamp],
    tasks: list[Task],
    populations: Mapping[str, float],
    name: str,
    skip_unknown: bool,
    notes: list[str],
) -> dict[str, pd.DataFrame]:
    """Each round's table by its file name. `weekly` holds one model's weekly rows, from one origin or several."""
    if not NAME.fullmatch(name):
        raise InputError(f"--name {name!r} must be TEAM-MODEL: up to 16 letters, digits or _ on each side of a hyphen.")
    files = {}
    for origin, rows in _by_origin(weekly):
        known = known_on.get(origin, origin)
        if not (found := _round_of(origin, known, tasks)):
            notes.append(f"The hub has no round for the forecast from {origin:%Y-%m-%d}.")
            continue
        task, date = found
        rows = _with_levels(_with_codes(rows, task, skip_unknown, notes), task)
        if len(behind := rows.loc[rows["reference_date"] < origin, "location"].unique()):
            notes.append(f"These locations' data stop earlier, so they lack some or all horizons: {', '.join(behind)}.")
        if known > (due := date + pd.Timedelta(days=task.due)):
            notes.append(f"Round {date:%Y-%m-%d} was due on {due:%Y-%m-%d}, but rests on data of {known:%Y-%m-%d}.")
        if (date - origin).days >= 14:
            notes.append(
                f"Data to {origin:%Y-%m-%d} came on {known:%Y-%m-%d}, so they go to the round {date:%Y-%m-%d}."
            )
        files[f"{date:%Y-%m-%d}-{name}.csv"] = _file(
            _at_horizons(rows, task, origin, date), task, date, populations, notes
        )
    if not files:
        dates = [task.columns.get("target_end_date", task.columns[task.round]).values for task in tasks]
        ends = pd.to_datetime([date for each in dates for date in each])
        raise InputError(
            f"The forecast starts from {origin:%A %Y-%m-%d}, and the hub has no round for that. Its weeks end on "
            f"{ends[0]:%A}s, from {ends.min():%Y-%m-%d} to {ends.max():%Y-%m-%d}. Use --end to stop on such a day."
        )
    notes[:] = dict.fromkeys(notes)
    return files


def _with_codes(weekly: pd.DataFrame, task: Task, skip_unknown: bool, notes: list[str]) -> pd.DataFrame:
    allowed = task.columns["location"].values
    known = locations.codes(allowed)
    code = {region: known.get(region.casefold()) for region in weekly["location"].unique()}
    if unknown := [region for region, found in code.items() if found is None]:
        shown = ", ".join(map(repr, unknown[:8])) + (f" and {len(unknown) - 8} more" if len(unknown) > 8 else "")
        if not skip_unknown or len(unknown) == len(code):
            mend = "Rename the regions" + (
                ", or leave them out with --skip-unknown" if len(unknown) < len(code) else ""
            )
            raise InputError(
                f"The hub has no location {shown}. Its codes are such as {', '.join(allowed[:3])}. {mend}."
            )
        notes.append(f"Left out, as the hub has no such location: {shown}.")
    found = pd.Series(code).dropna()
    if found.duplicated().any():
        raise InputError(
            f"The regions {' and '.join(found.index[found.duplicated(keep=False)][:2])} are the same location."
        )
    return weekly.assign(location=weekly["location"].map(code)).dropna(subset="location")


def _with_levels(weekly: pd.DataFrame, task: Task) -> pd.DataFrame:
    levels = weekly["output_type_id"].astype(float).round(4)
    if lacking := sorted(set(np.round(task.levels, 4).tolist()) - set(levels)):
        raise InputError(f"The hub asks for the quantile {lacking[0]}, which the forecast does not have.")
    return weekly.assign(output_type_id=levels)[levels.isin(np.round(task.levels, 4))]


def _by_origin(weekly: pd.DataFrame) -> Iterator[tuple[pd.Timestamp, pd.DataFrame]]:
    """A backtest has each region at many origins. An estimate has one, at which some regions' data may stop earlier."""
    if weekly.groupby("location")["reference_date"].nunique().max() > 1:
        yield from weekly.groupby("reference_date")  # type: ignore[misc]
    else:
        yield weekly["reference_date"].max(), weekly


def _round_of(origin: pd.Timestamp, known: pd.Timestamp, tasks: list[Task]) -> tuple[Task, pd.Timestamp] | None:
    """The first round that had not passed when the data were known, or else the forecast's own.

    Hubs extend a deadline when their data come late, so a round has not passed until its own date has too.
    """
    ends = [origin + pd.Timedelta(weeks=1 + weeks) for weeks in range(LATEST_ROUND + 1)]
    rounds = [(task, date) for end in ends for task in tasks if (date := _round_after(end, task))]
    still_open = [(task, date) for task, date in rounds if known <= date + pd.Timedelta(days=max(task.due, 0))]
    own = [(task, date) for task, date in rounds if date < ends[1]]
    return next(iter(still_open + own if known >= ends[0] else own), None)


def _round_after(first_end: pd.Timestamp, task: Task) -> pd.Timestamp | None:
    """The hub's round that falls on the last day of a week, or within the six days after it."""
    ends = task.columns.get("target_end_date")
    if ends and f"{first_end:%Y-%m-%d}" not in ends.values:
        return None
    days = pd.date_range(first_end, periods=7 if ends else 1)
    return next((day for day in days if f"{day:%Y-%m-%d}" in task.columns[task.round].values), None)


def _at_horizons(rows: pd.DataFrame, task: Task, origin: pd.Timestamp, date: pd.Timestamp) -> pd.DataFrame:
    # Where a round is dated by the end of our first week, as at the CDC, that week is its horizon 0. RespiCast's rounds
    # come three days later, and count their horizons from the last week with data, as we do.
    weeks, days_after = divmod((date - origin).days, 7)
    zero = origin + pd.Timedelta(weeks=weeks - bool(days_after))
    days = (rows["target_end_date"] - zero).dt.days
    rows = rows.assign(horizon=days // 7)
    if (astray := rows.loc[days % 7 != 0, "location"]).size:
        raise InputError(f"The weeks of location {astray.iloc[0]!r} end on another weekday than the others'.")
    rows = rows[rows["horizon"].isin(task.columns["horizon"].values) & (days >= (origin - zero).days)]
    if ends := task.columns.get("target_end_date"):
        rows = rows[rows["target_end_date"].dt.strftime("%Y-%m-%d").isin(ends.values)]
    return rows


def _file(
    rows: pd.DataFrame, task: Task, date: pd.Timestamp, populations: Mapping[str, float], notes: list[str]
) -> pd.DataFrame:
    """The quantiles, then any samples, then any categories of change."""
    forecast = rows[rows["model_id"] != AS_REPORTED]
    drawn = [joint.samples(forecast, task.samples)] if task.samples and len(forecast) else []
    table = _table(stack([forecast.astype({"output_type_id": str}), *drawn]), task, date)
    values = table["value"].round().astype(int) if task.factor is None else table["value"] * task.factor
    table = table.assign(value=values)
    if not task.change_target:
        return table
    chances = joint.categories(rows, populations)
    if chances["location"].nunique() < forecast["location"].nunique():
        notes.append(
            f"{task.change_target!r} is left out where it lacks an estimate's last week, or a population in the "
            "hub's auxiliary-data/locations.csv."
        )
    if chances.empty:
        return table
    changes = _table(chances, task, date).replace({task.target: task.change_target})
    return stack([each.astype({"value": str}) for each in (table, changes)])  # Text, so that counts stay whole.


def _table(rows: pd.DataFrame, task: Task, date: pd.Timestamp) -> pd.DataFrame:
    rows, table = rows.assign(target_end_date=rows["target_end_date"].dt.strftime("%Y-%m-%d")), {}
    for name, allowed in task.columns.items():
        if name == task.round:
            table[name] = f"{date:%Y-%m-%d}"
        elif name in ("location", "horizon", "target_end_date"):
            table[name] = rows[name]
            if lacking := [value for value in allowed.required if value not in set(rows[name])]:
                raise InputError(f"The hub requires the {name} {lacking[0]!r}, which the forecast does not have.")
        elif len(allowed.values) == 1:
            table[name] = allowed.values[0]
        elif allowed.values:
            raise InputError(f"The hub splits {task.target!r} by {name}, which the forecast does not have.")
    return pd.DataFrame(table | {name: rows[name] for name in ("output_type", "output_type_id", "value")})
