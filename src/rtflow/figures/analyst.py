"""An analyst's report: the answer, an overview of all regions, past scores, and each region's charts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from rtflow.core import parallel
from rtflow.figures import flags, marks, pages, region, signals, what_if
from rtflow.figures.answer import Answer
from rtflow.figures.counts import Tables, recent_start
from rtflow.figures.overview import Overview

MOST_CHARTED = 300
MOST_WITH_HISTORY = 60  # With more regions, charts of each whole series would make the page slow to open.


def charted(summary: pd.DataFrame) -> list[str]:
    """The regions that get charts: all, or those that expect the highest counts."""
    size = summary.groupby("region", sort=False)["next_week"].max().astype(float).fillna(-1)
    return sorted(size.nlargest(MOST_CHARTED).index)


def analyst_report(
    tables: Tables,
    notes: list[str],
    count_name: str,
    past: Mapping[str, Any] | None = None,
    simulated: bool = False,
    cores: int = 1,
) -> str:
    """`tables` are those of `Estimates`, and optionally `scenarios`, `policies` and `posterior`.

    `past` is a short backtest.
    """
    summary = tables["summary"]
    answer = Answer.of(tables, count_name)
    overview = Overview.of(tables["counts"], summary["date"].max()) if answer.total > 1 and len(summary) else None
    names = charted(summary)
    draw = partial(_region, region.colours_of(summary["model"]), count_name, len(names) <= MOST_WITH_HISTORY)
    regions = list(parallel.mapped(draw, list(region.split(tables, names)), cores))
    return pages.render(
        "analyst.html",
        answer=answer,
        numbered={text: number for number, text in enumerate(answer.shared, start=1)},
        overview=overview,
        strips=overview and overview.strips(tables["rt"]),
        sparklines=overview and overview.sparklines(tables["counts"]),
        marks=marks,
        anchors={each["name"]: f"region-{index}" for index, each in enumerate(regions)},
        regions=regions,
        standings={name: list(own["summary"].itertuples()) for name, own in region.split({"summary": summary}, names)},
        models=summary["model"].unique().tolist(),
        past=past,
        is_pooled=region.is_pooled(tables["rt"]),
        skipped=list(tables["skipped"].itertuples()),
        posterior=list(tables.get("posterior", pd.DataFrame()).itertuples()),
        notes=notes,
        simulated=simulated,
    )


def _region(
    colours: Mapping[str, str], count_name: str, with_history: bool, named: tuple[str, Tables]
) -> dict[str, Any]:
    name, own = named
    first, start = own["counts"]["date"].min(), recent_start(own["counts"])
    return {
        "name": name,
        "recent": region.charts(own, colours, count_name, start),
        "whole": region.charts(own, colours, count_name, first) if with_history and first < start else None,
        "policies": what_if.section(own, count_name) if "policies" in own else None,
        "signals": signals.charts(own, count_name, start) if "signals" in own else [],
        "flags": list(flags.described(own)),
    }
