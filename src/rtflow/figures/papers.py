"""The workflow's report: what reproduced, each paper, and the comparison of the models."""

import base64
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from rtflow.core.types import Settings
from rtflow.figures import pages

VERDICTS = ("reproduced", "differs", "qualitative")


def papers_report(
    tables: Mapping[str, pd.DataFrame],
    figures: list[Path],
    texts: Path,
    sections: list[str],
    sources: Settings,
    simulated: bool,
) -> str:
    """One page with every figure inside it. `texts` holds each section's section.html and its captions."""
    rows = tables["reproduction"]
    rows = rows.assign(fails=rows["reason"].notna())
    parts = []
    for name in sections:
        own = rows[rows["paper"] == name]
        counted = own[own["counted"]]
        pictures = [
            {
                "data": base64.b64encode(path.read_bytes()).decode(),
                "caption": (texts / name / f"{path.stem}.rst").read_text(encoding="utf-8"),
            }
            for path in figures
            if path.parents[1].name == name
        ]
        parts.append(
            {
                "name": name,
                "text": pages.blocks(texts / name / "section.html", tables=tables),
                "figures": pictures,
                "rows": list(own.itertuples()),
                "misses": [
                    (reason, list(group.itertuples()))
                    for reason, group in own[own["fails"]].groupby("reason", sort=False)
                ],
                "tally": counted["verdict"].value_counts().reindex(VERDICTS, fill_value=0).to_dict(),
                "held": int(counted["note"].str.startswith("Holds").sum()),
                "diagnostics": tables.get(f"{name}_diagnostics"),
                "validation": tables.get(f"{name}_validation"),
            }
        )
    credits = list(dict.fromkeys(source["credit"] for source in sources.values()))
    return pages.render("papers.html", parts=parts, credits=credits, simulated=simulated)
