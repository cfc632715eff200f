"""A hub's submission from a folder of results."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.files import replacing_all
from rtflow.core.scores import FORECAST_COLUMNS
from rtflow.core.tables import read_table, stack, write_table
from rtflow.core.units import unit_of
from rtflow.data.reader.build.cautions import CAUTIONS
from rtflow.data.reader.options import listed
from rtflow.forecast.hub.submission import AS_REPORTED, submissions
from rtflow.forecast.hub.tasks import tasks_of
from rtflow.forecast.scores import BASELINE, totals
from rtflow.models.estimators.registry import DEFAULT


def export(
    results: Path, hub: Path, target: str, name: str, out: Path, model: str | None, skip_unknown: bool
) -> tuple[list[Path], list[str]]:
    """The files that were written, and notes. If any cannot be, none is."""
    notes: list[str] = []
    weekly = _shown(_weekly(results / "forecast.csv", model), results / "summary.csv", notes)
    tasks = tasks_of(hub, target, unit_of(weekly))
    populations = _populations(hub) if any(task.change_target for task in tasks) else {}
    rows = _with_past_week(weekly, results)
    files = submissions(rows, _known_on(results, weekly), tasks, populations, name, skip_unknown, notes)
    with replacing_all(out) as scratch:
        for file, table in files.items():
            write_table(table, scratch / file)
    return [out / file for file in files], notes


@contextmanager
def _tables_of(results: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{results} has a table that rtflow did not write ({error}).") from error


def _populations(hub: Path) -> dict[str, float]:
    """By location, from the hub's own table, in the folder above that of its tasks."""
    root = hub.resolve().parent.parent
    for path in filter(Path.is_file, (root / "auxiliary-data/locations.csv", root / "locations.csv")):
        try:
            return read_table(path).set_index("location")["population"].astype(float).dropna().to_dict()
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{path} needs the columns location and population ({error}).") from error
    return {}


def _with_past_week(weekly: pd.DataFrame, results: Path) -> pd.DataFrame:
    """Add the week that each forecast starts from: as nowcast, or else as reported. A backtest has neither."""
    if not (results / "counts.csv").is_file():
        return weekly
    past = weekly[weekly["horizon"] == 1].assign(horizon=0, model_id=AS_REPORTED)
    past = past.assign(target_end_date=past["reference_date"], value=np.nan).reset_index(drop=True)
    with _tables_of(results):
        counts = dict(list(read_table(results / "counts.csv").groupby("region")))
        for name, rows in past.groupby("location"):
            past.loc[rows.index, "value"] = totals(counts[name], rows["target_end_date"].to_numpy(), 7)
        if (results / "nowcast.csv").is_file() and len(nowcast := read_table(results / "nowcast.csv")):
            keys = ["location", "target", "target_end_date", "output_type_id"]
            found = past[keys].merge(nowcast, "left", on=keys)
            past.update(found[["model_id", "value"]])
    return stack([past.dropna(subset="value"), weekly]).sort_values("location", kind="stable")


def _shown(weekly: pd.DataFrame, path: Path, notes: list[str]) -> pd.DataFrame:
    """Without the regions whose forecast the summary withholds. Cautions become notes. A backtest has no summary."""
    if not path.is_file():
        if path.with_name("policies.csv").is_file():
            raise InputError(f"{path.parent} holds a what-if. Name a folder that `rtflow estimate` wrote.")
        return weekly
    try:
        summary = read_table(path)
        summary = summary.loc[summary["model"] == weekly["model_id"].iloc[0], ["region", "next_week", "note"]]
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path} is not a summary that rtflow wrote ({error}).") from error
    withheld = summary[summary["next_week"].isna()]
    kept = weekly[~weekly["location"].isin(withheld["region"])]
    if kept.empty:
        raise InputError(f"{path} withholds every region's forecast. Its notes say why.")
    cautions = summary.assign(note=summary["note"].str.split("; ")).explode("note").query("note != ''")
    if (cautions["note"] == CAUTIONS["not_counts"]).any():
        raise InputError(
            f"{path}: the numbers look like rates or averages, and the target is a count. Estimate from counts."
        )
    if len(withheld):
        notes.append(f"Left out, as the summary withholds their forecast: {', '.join(withheld['region'])}.")
    for text, rows in cautions.groupby("note", sort=False):
        notes.append(f"Caution for {listed(rows['region'].tolist(), len(rows))}: {text}.")
    return kept


def _known_on(results: Path, weekly: pd.DataFrame) -> dict[pd.Timestamp, pd.Timestamp]:
    """When each origin's data were published, if the file had versions. Without `origins.csv`, a nowcast shows that."""
    with _tables_of(results):
        if (results / "origins.csv").is_file():
            known = read_table(results / "origins.csv").set_index("reference_date")["known_on"]
        elif (results / "nowcast.csv").is_file():
            known = read_table(results / "nowcast.csv")["reference_date"].tail(1)
        else:
            return {}
    return dict.fromkeys(weekly["reference_date"].unique(), known.iloc[0]) if len(known) == 1 else known.to_dict()


def _weekly(path: Path, model: str | None) -> pd.DataFrame:
    """One model's weekly rows: those of the default model, or of the only one."""
    try:
        table = read_table(path)
        table = table.assign(unit=unit_of(table).name)
        weekly = table.loc[table["target"] == "weekly count", FORECAST_COLUMNS].astype({"value": float})
    except OSError as error:
        raise InputError(
            f"{path}: cannot open it ({error.strerror}). Name a folder that `rtflow estimate` wrote."
        ) from error
    except (ValueError, KeyError) as error:
        raise InputError(f"{path} is not a forecast that rtflow wrote ({error}).") from error
    if "data" in table and (table["data"] == "simulated").any():
        raise InputError(f"{path} is a forecast of simulated data, which has no place in a hub.")
    models = [each for each in weekly["model_id"].unique() if each != BASELINE or each == model]
    if not models or weekly["value"].hasnans:
        raise InputError(f"{path} has no whole weekly forecast. Estimate again with a --horizon of 28.")
    model = model or (DEFAULT if len(models) > 1 else models[0])
    if model not in models:
        raise InputError(f"{path} has no forecast by {model}. Choose with --model from {', '.join(models)}.")
    return weekly[weekly["model_id"] == model]
