"""A region's flags and outliers, in words."""

from collections import Counter
from collections.abc import Iterator, Mapping

import pandas as pd

from rtflow.core.units import unit_of
from rtflow.figures import wording

COUNT_FLAGS = {
    "opening_total": "A first running total that holds earlier cases, treated as missing",
    "quiet": "Days after the last case and up to --end, taken as zero",
    "missing": "Missing counts, not taken as zero",
    "suppressed": "Suppressed counts, taken as the middle of their range",
    "below_limit": "Samples under the limit of detection",
    "negative": "Negative corrections, treated as missing",
}
RT_FLAGS = {
    "too_little_information": "Too few cases to estimate R, so it is not drawn",
    "borrowed": "Too few cases for an R of its own, so it is mostly the other regions'",
    "nothing_detected": "Nothing was detected for six weeks, so R is not drawn",
    "signals_disagree": "The ratio of two signals has shifted",
    "unconverged": "The fit did not converge, so R is not drawn",
    "lambda_collapsed": "λ collapsed, so R follows the noise and is not drawn",
    "early": "Before a generation has passed, so R may be too high",
    "recent_only": "The whole series could not be fitted, so only its recent part was",
    "holiday": "Holidays and the weekends that they join, whose reports count for little or nothing",
    "excluded": "Left out by --exclude",
    "sudden_drop": "The last counts look incomplete, so no trend is given",
    "late_release": "The last release brought no news, so the counts are as of the last that did",
    "new_region": "No earlier versions, so the delay is that of the other regions",
    "off_schedule": "The last release came off its usual weekday",
    "ended": "The counts end long before the other regions', so no trend is given",
    "silent": "Zeros straight after a busy week, so reporting may have paused",
    "partly_known": "Infections only partly reported",
    "backlog": "Unreported days, joined to the report that caught up",
    "filled": "Rests on missing days, filled by a straight line",
    "spread": "Rests on totals over several days, shared among those days",
}


def described(own: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    def tally(rows: pd.DataFrame, meanings: Mapping[str, str], suffix: str) -> Iterator[str]:
        flagged = rows[rows["flag"] != ""]
        found = Counter(flag for flags in flagged["flag"].tolist() for flag in flags.split(";"))
        for flag, meaning in meanings.items():
            if found[flag]:
                last = flagged.loc[flagged["flag"].str.contains(flag), "date"].max()
                dates = "date" if found[flag] == 1 else "dates"
                yield f"{meaning}{suffix}: {found[flag]} {dates}, the last {wording.day(last)}."

    yield from tally(own["counts"], COUNT_FLAGS, "")
    text = unit_of(own["counts"]).text
    several = own["rt"]["model"].nunique() > 1
    for model, rows in own["rt"].groupby("model", sort=False):
        yield from tally(rows, RT_FLAGS, f" ({model})" if several else "")
    for model, rows in own["outliers"].groupby("model", sort=False) if "outliers" in own else []:
        latest = "; ".join(
            f"{wording.day(row.date)}, {text(row.count)} against {text(row.expected)} expected"
            for row in rows.tail(3).itertuples()
        )
        yield f"Outliers ({model}): {len(rows)}. The latest: {latest}."
