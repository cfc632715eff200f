"""The workflow's report: what reproduced, each paper, and the comparison of the models."""

import base64
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from markupsafe import Markup

from rtflow.core.types import Settings
from rtflow.figures import pages

VERDICTS = ("reproduced", "close", "differs", "qualitative")
MARKS = {"close": " ≈", "differs": " ≠"}
CAUSES = {"tested": "Tested", "guess": "A guess", "unknown": "Cause unknown"}


class Run(NamedTuple):
    """What a paper was run on: its `run` table, whether that is the paper's own, and what to say of a change."""

    table: pd.DataFrame
    is_the_papers: bool
    account: list[str]

    def value(self, kind: str) -> Any:
        return self.table.loc[self.table["kind"] == kind, "value"].iloc[0]

    @property
    def place(self) -> str:
        return self.value("place")

    @property
    def first(self) -> pd.Timestamp:
        return pd.Timestamp(self.value("first"))

    @property
    def last(self) -> pd.Timestamp:
        return pd.Timestamp(self.value("last"))

    @property
    def changes(self) -> list[Any]:
        return list(self.table[self.table["kind"].isin(["setting", "source"])].itertuples())


def _beside(rows: pd.DataFrame) -> Callable[..., Markup]:
    """A function that gives a table's cell: our value, over the published one where the two can be compared."""
    known = {row.item: row for row in rows[rows["verdict"] != "not comparable"].itertuples()}

    def cell(item: str, ours: float, digits: int = 3) -> Markup:
        if (row := known.get(item)) is None:
            return Markup('<td class="n">{}</td>').format(pages.number(ours, digits))
        values = (
            row.verdict,
            pages.number(ours, digits),
            MARKS.get(str(row.verdict), ""),
            pages.number(row.published, 5),
        )
        return Markup('<td class="n"><span class="{}">{}{}</span><br><span class="note">{}</span></td>').format(*values)

    return cell


def papers_report(
    tables: Mapping[str, pd.DataFrame],
    figures: list[Path],
    texts: Path,
    sections: list[str],
    sources: Settings,
    simulated: bool,
    runs: Mapping[str, Run],
) -> str:
    """One page with every figure inside it. `texts` holds each section's section.html and its captions.

    A paper whose run is not its own has no headline.
    """
    rows = tables["reproduction"]
    rows = rows.assign(fails=rows["reason"].notna())
    parts = []
    for name in sections:
        own = rows[rows["paper"] == name]
        counted = own[own["counted"]]
        missed = own[own["fails"] & (own["counted"] | own["inferred"])]
        pictures = [
            {
                "data": base64.b64encode(path.read_bytes()).decode(),
                "caption": (texts / name / f"{path.stem}.rst").read_text(encoding="utf-8"),
            }
            for path in figures
            if path.parents[1].name == name
        ]
        run = runs.get(name)
        compared = not simulated and (run is None or run.is_the_papers)
        skipped = () if compared else ("finding",)
        text = pages.blocks(
            texts / name / "section.html", skipped, tables=tables, beside=_beside(own), run=run, rows=own
        )
        parts.append(
            {
                "name": name,
                "text": text,
                "compared": compared,
                "run": run,
                "figures": pictures,
                "rows": list(own.itertuples()),
                "misses": [
                    (CAUSES[str(cause)], reason, list(group.itertuples()))
                    for (cause, reason), group in missed.groupby(["cause", "reason"], sort=False)
                ],
                "tally": counted["verdict"].value_counts().reindex(VERDICTS, fill_value=0).to_dict(),
                "inferred": int(own["inferred"].sum()),
                "held": int(counted["note"].str.startswith("Holds").sum()),
                "diagnostics": tables.get(f"{name}_diagnostics"),
                "validation": tables.get(f"{name}_validation"),
            }
        )
    credits = list(dict.fromkeys(each.get("credit", f"A local file: {name}") for name, each in sources.items()))
    return pages.render("papers.html", parts=parts, credits=credits, simulated=simulated)
