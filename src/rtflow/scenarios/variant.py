"""A variant's rise as a factor on transmission, from the folder that `rtflow variants` wrote."""

from pathlib import Path
from typing import Any

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings
from rtflow.core.whole import ONE_REGION


def read(folder: Path) -> dict[str, Any]:
    """A piece with the last `date`, and for each region each variant's share on it and its growth advantage."""
    from rtflow.core.tables import read_table  # Snakemake loads this module, and need not wait for pandas.

    try:
        shares, advantage = (read_table(folder / f"{name}.csv") for name in ("shares", "advantage"))
        last = shares[shares["date"] == shares.loc[shares["sequences"].notna(), "date"].max()]
        rows = last.merge(advantage[["region", "variant", "growth_rate"]], how="left").fillna({"growth_rate": 0})
        regions = {name: own[["share", "growth_rate"]].to_numpy().tolist() for name, own in rows.groupby("region")}
        date, whole = f"{last['date'].iloc[0]:%Y-%m-%d}", advantage[advantage["region"] == advantage["region"].iloc[0]]
        said = (f"{row.variant} is at {row.share:.0%}, {row.growth_rate:+.3f} a day" for row in whole.itertuples())
        notes = [line for file in folder.glob("*notes.txt") for line in file.read_text(encoding="utf-8").splitlines()]
        drifts = [line for line in notes if " drifts. " in line]
        about = " ".join([f"on {date}, {'; '.join(said)} against {whole['against'].iloc[0]}.", *drifts])
        return {"kind": "variant", "date": date, "regions": regions, "about": about}
    except (OSError, AttributeError, KeyError, IndexError, ValueError) as error:
        raise InputError(f"{folder} must be a folder that `rtflow variants` wrote, with its shares.csv.") from error


def factor(piece: Settings, days: Array, region: str, weights: Array) -> Array:
    """The mean R of the variants on each day, over that on the day before the first, which today's R already has."""
    from scipy import special

    from rtflow.core import generation

    regions = piece["regions"]
    shares, growth = np.array(regions.get(region) or regions.get(ONE_REGION) or next(iter(regions.values()))).T
    elapsed = (np.append(days[0] - 1, days) - np.datetime64(piece["date"])).astype(float)
    later = special.softmax(np.log(shares.clip(min=1e-12)) + np.outer(elapsed, growth), axis=1)
    mean = later @ generation.r_from_growth(growth, weights)
    return mean[1:] / mean[0]
