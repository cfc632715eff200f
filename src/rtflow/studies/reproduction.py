"""Setting our numbers beside a paper's. This is the only place that reads published values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd

COLUMNS = ["paper", "item", "published", "ours", "mc_error", "tolerance", "verdict", "note", "reason", "counted"]
MC_ERRORS = 3


@dataclass(frozen=True)
class Finding:
    """Our value for one item. For a claim in words, `holds` says whether that value bears it out.

    `mc_error` is 0 for an exact value, and NaN where it was not estimated.
    """

    item: str
    ours: float
    mc_error: float = math.nan
    note: str = ""
    holds: bool | None = None


def read_published(path: str | Path) -> pd.DataFrame:
    """A paper's table of published values, as text."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def compare(paper: str, findings: Iterable[Finding], published: str | Path, simulated: bool) -> pd.DataFrame:
    """One `reproduction` row for each row of the paper's table of published values.

    `reason` repeats the part of the note that says why a number differs or a claim fails.
    The published table has the columns item, published (as printed; empty for a claim in words, NA for
    "never"), allowance (a margin, as a number or a percentage), note, if_differs, and counted ("no" for a
    row that repeats another, echoes a setting or is our own check, and so belongs in no tally).
    """
    ours = {finding.item: finding for finding in findings}
    absent = "This run's config does not compute it."
    rows = []
    for row in read_published(published).itertuples():
        finding = ours.get(row.item, Finding(row.item, math.nan))
        value, tolerance = math.nan, math.nan
        if not row.published:
            verdict = "qualitative"
            reason = {True: "Holds.", False: f"Does not hold. {row.if_differs}", None: absent}[finding.holds]
        else:
            if row.published == "NA":
                agrees = row.item in ours and math.isnan(finding.ours)
            else:
                value = float(row.published)
                tolerance = _tolerance(row.published, row.allowance, finding.mc_error)
                agrees = abs(finding.ours - value) <= tolerance
            verdict = "reproduced" if agrees else "differs"
            reason = "" if agrees else row.if_differs or "Outside the tolerance, and we have not found the cause."
            reason = reason if row.item in ours else absent
        notes = ["Simulated data: no test of the paper."] if simulated else [reason, finding.note, row.note]
        note = " ".join(text.strip() for text in notes if text)
        rows.append(
            [
                paper,
                row.item,
                value,
                finding.ours,
                finding.mc_error,
                tolerance,
                verdict,
                note,
                "" if simulated or reason == "Holds." else reason.strip(),
                row.counted != "no",
            ]
        )
    return pd.DataFrame(rows, columns=COLUMNS)


def _tolerance(printed: str, allowance: str, mc_error: float) -> float:
    """Half of the last printed digit, plus the allowance, plus three of our Monte Carlo errors."""
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    margin = abs(float(printed)) * float(allowance[:-1]) / 100 if allowance.endswith("%") else float(allowance or 0)
    return rounding + margin + MC_ERRORS * (mc_error if math.isfinite(mc_error) else 0.0)
