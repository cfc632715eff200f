"""What a paper was run on: the `run` table, with the columns `kind,key,value,published`.

| kind | row |
| --- | --- |
| `place`, `first`, `last` | Where and when the fitted data are from. |
| `data` | The fingerprint of the cleaned data, beside the paper's. |
| `setting`, `source` | A key of the config that is not the paper's. |
| `unused` | Days of a source that are not fitted, and the key that would take them in. |
"""

import hashlib
from collections.abc import Mapping, Sequence

import pandas as pd

COLUMNS = ["kind", "key", "value", "published"]
UNUSED_COLUMNS = ["region", "first", "last", "days", "key"]
DIGITS = "%.9g"  # Enough for any count, and too few for the last bits in which machines differ.


def unused(
    place: str, dates: pd.Index | pd.Series, fitted: pd.Index | pd.Series, earlier_key: str, later_key: str
) -> pd.DataFrame:
    """The source's `dates` before and after the `fitted` ones, each with the key that would take them in."""
    sides = [(dates[dates < fitted.min()], earlier_key), (dates[dates > fitted.max()], later_key)]
    rows = [
        (place, f"{days.min():%Y-%m-%d}", f"{days.max():%Y-%m-%d}", len(days), key) for days, key in sides if len(days)
    ]
    return pd.DataFrame(rows, columns=UNUSED_COLUMNS)


def fingerprint(cleaned: pd.DataFrame) -> str:
    text = cleaned.to_csv(index=False, float_format=DIGITS, lineterminator="\n")
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:16]


def table(
    place: str, dates: pd.Series, data: tuple[str, str], changes: Sequence[Mapping[str, str]], left_out: pd.DataFrame
) -> pd.DataFrame:
    """`data` holds our fingerprint and the paper's. The paper's own run names no unused rows."""
    rows = [("place", "", place, ""), ("first", "", f"{dates.min():%Y-%m-%d}", "")]
    rows += [("last", "", f"{dates.max():%Y-%m-%d}", ""), ("data", "cleaned data", *data)]
    rows += [(each["kind"], each["key"], each["value"], each["published"]) for each in changes]
    for row in left_out.drop_duplicates().itertuples() if changes else ():
        days = f"{row.days:,} days, {row.first} to {row.last}, are" if row.first != row.last else f"{row.first} is"
        rows.append(("unused", row.key, f"{row.region}: {days} in the source and not fitted.", ""))
    return pd.DataFrame(rows, columns=COLUMNS)


def unlike_the_paper(run: pd.DataFrame) -> list[str]:
    """What makes a run no test of the paper: its settings that changed, and its cleaned data if they did."""
    other_data = (run["kind"] == "data") & (run["value"] != run["published"])
    return run.loc[(run["kind"] == "setting") | other_data, "key"].tolist()


def account(run: pd.DataFrame) -> list[str]:
    """Sentences for the person who changed something: what went unused, and whether the verdicts stand."""
    unlike = unlike_the_paper(run)
    if not unlike and not (run["kind"] == "source").any():
        return []
    said = [f"{row.value} To take in more, change {row.key}." for row in run[run["kind"] == "unused"].itertuples()]
    if unlike:
        return [
            *said,
            f"Not the paper's: {', '.join(unlike)}. This is a new fit, and is not comparable with the paper.",
        ]
    return [*said, "The source changed, but not the cleaned data behind the published numbers. So the verdicts stand."]
