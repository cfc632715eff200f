"""Setting our numbers beside a paper's. This is the only place that reads published values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

COLUMNS = ["paper", "item", "published", "ours", "mc_error", "tolerance", "verdict", "note", "reason", "counted"]
COLUMNS += ["cause", "allowance", "their_mc_error", "near_boundary", "inferred", "without_cause"]
OPTIONAL = ("error", "draws", "without", "inferred", "incomparable")  # columns of a paper's table
MC_ERRORS = 3  # Chance puts one right number in 370 further out.
NEAR = 2  # Within so many of our own errors of a limit, another seed could give another verdict.
LOOSEST = 0.25  # Where chance alone may move a number by over this share of it, agreeing with it shows little.
ERROR_OF_ERRORS = 0.15  # A Monte Carlo error is itself estimated, to about this share.


@dataclass(frozen=True)
class Finding:
    """Our value for one item. For a claim in words, `holds` says whether that value bears it out.

    `mc_error` is 0 for an exact value, and NaN where it was not estimated. `draws` is the effective number behind it.
    `jump` is the step of a value that moves in whole days or whole counts. `seed_error` is how far another seed moves
    it, where `mc_error` also holds the chance in the data.
    """

    item: str
    ours: float
    mc_error: float = math.nan
    note: str = ""
    holds: bool | None = None
    draws: float = math.nan
    jump: float = 0.0
    seed_error: float | None = None

    @property
    def known_error(self) -> float:
        """An error that was not estimated widens no limit."""
        return self.mc_error if math.isfinite(self.mc_error) else 0.0


class _Verdict(NamedTuple):
    """`misses` is true for a number outside its tolerance, and for a claim that fails."""

    verdict: str
    misses: bool = False
    remark: str = ""
    tolerance: float = math.nan
    allowance: float = math.nan
    their_error: float = math.nan
    near_boundary: bool = False


def read_published(path: str | Path) -> pd.DataFrame:
    """A paper's table of published values, as text. config/README.md describes its columns."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    return table.assign(**{name: "" for name in OPTIONAL if name not in table})


def compare(
    paper: str, findings: Iterable[Finding], published: str | Path, simulated: bool, changed: Sequence[str] = ()
) -> pd.DataFrame:
    """One `reproduction` row for each published value. `changed` is whatever in this run is not the paper's."""
    ours = {finding.item: finding for finding in findings}
    unlike = "Simulated data" if simulated else f"Not the paper's {', '.join(changed)}" if changed else ""
    rows = [_row(row, ours, unlike) for row in read_published(published).itertuples()]
    return pd.DataFrame(rows).assign(paper=paper).reindex(columns=COLUMNS)


def _row(row: Any, ours: Mapping[str, Finding], unlike: str) -> dict[str, Any]:
    finding = ours.get(row.item, Finding(row.item, math.nan))
    value = float(row.published) if row.published not in ("", "NA") else math.nan
    cells = {"item": row.item, "published": value, "ours": finding.ours, "mc_error": finding.mc_error}
    cells |= {"counted": row.counted != "no" and not row.inferred, "inferred": bool(row.inferred)}
    cells |= {"reason": "", "cause": "", "near_boundary": False}

    obstacle = f"{unlike}: no test of the paper." if unlike else row.incomparable
    if obstacle or row.item not in ours:
        return cells | {"verdict": "not comparable", "note": obstacle or "This run did not compute it."}

    found = _judged(row, finding)
    if found.misses:
        cells |= _explained(row, finding, value, ours)
    inferred = row.inferred and f"No independent reproduction: {row.inferred} was inferred from such rows."
    notes = [found.remark, cells["reason"], finding.note, row.note, inferred]
    cells |= {"verdict": found.verdict, "note": " ".join(filter(None, notes)), "near_boundary": found.near_boundary}
    return cells | {"tolerance": found.tolerance, "allowance": found.allowance, "their_mc_error": found.their_error}


def _judged(row: Any, finding: Finding) -> _Verdict:
    if not row.published:
        return _Verdict("qualitative", not finding.holds, "Holds." if finding.holds else "Does not hold.")
    if row.published == "NA":
        return _Verdict("reproduced") if math.isnan(finding.ours) else _Verdict("differs", True)

    value = float(row.published)
    rounding = 0.5 * 10.0 ** int(Decimal(row.published).as_tuple().exponent)
    our_error = finding.known_error
    # The paper's sampler had the same posterior, so its error is ours at its own number of draws.
    their_error = our_error * math.sqrt(finding.draws / float(row.draws)) if row.draws else 0.0
    chance = MC_ERRORS * math.hypot(our_error, their_error) + finding.jump
    tolerance = rounding + _margin(row.error, value) + chance
    allowance = _margin(row.allowance, value)

    gap = abs(finding.ours - value)
    reach = NEAR * (our_error if finding.seed_error is None else finding.seed_error) + finding.jump
    near = any(abs(gap - limit) <= reach for limit in (tolerance, tolerance + allowance))
    near |= gap <= tolerance and math.isclose(chance, LOOSEST * abs(value), rel_tol=ERROR_OF_ERRORS)
    measures = tolerance, allowance, their_error, near
    if not gap <= tolerance:
        return _Verdict("close" if gap <= tolerance + allowance else "differs", True, "", *measures)
    if chance > LOOSEST * abs(value):
        return _Verdict("close", False, f"Too loose a test: chance alone may move it by {chance:.2g}.", *measures)
    return _Verdict("reproduced", False, "", *measures)


def _explained(row: Any, finding: Finding, value: float, findings: Mapping[str, Finding]) -> dict[str, Any]:
    """A cause is `tested` only if a run without it narrows the gap by more than another seed might.

    That run is another finding, or a recorded trial.
    """
    if not row.if_differs:
        return {"reason": "We have not found the cause.", "cause": "unknown"}
    recorded = float(pd.to_numeric(row.without, errors="coerce"))
    without = findings[row.without].ours if row.without in findings else recorded
    gap = math.inf if math.isnan(finding.ours) else abs(finding.ours - value)  # Ours may be a day that never comes.
    noise = NEAR * finding.known_error
    cause = "tested" if abs(without - value) < gap - noise else "guess"
    return {"reason": row.if_differs, "cause": cause, "without_cause": without}


def _margin(text: str, value: float) -> float:
    """A number, or a percentage of the value."""
    return abs(value) * float(text[:-1]) / 100 if text.endswith("%") else float(text or 0)
