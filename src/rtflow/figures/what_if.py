"""Policies compared: the table that answers, and each outcome's paths."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.units import COUNT, Unit, unit_of
from rtflow.figures import marks, pages, region, wording
from rtflow.figures.answer import totals_among
from rtflow.figures.chart import Chart, middles
from rtflow.figures.counts import REPORTED, Tables, add_nowcast, heights_of, least_of, recent_start

MOST_CHARTED = 60
PAST_DAYS = {1: 42, 7: 56}  # by the period
OUTCOMES = {"admissions": "Admissions", "deaths": "Deaths", "beds": "Beds in use", "icu_beds": "ICU beds in use"}
IN_USE = ("beds", "icu_beds")  # These are levels, whose total is in bed-days.


def by_size(tables: Tables) -> list[str]:
    rows = tables["policies"].drop_duplicates("region")
    return rows.sort_values("total", ascending=False, kind="stable")["region"].tolist()


def label(outcome: str, count_name: str, unit: Unit) -> str:
    name = wording.named(count_name, unit)
    return OUTCOMES.get(outcome, name[0].upper() + name[1:])


def cells(row: Any, unit: Unit) -> dict[str, str]:
    """One row of `policies` in words, each with its 90% interval."""

    def limits(name: str, sign: int = 1) -> list[Any]:
        """The median, and then the lower and the upper limit."""
        return [sign * getattr(row, name + limit) + 0 for limit in ("", *("_q05", "_q95")[::sign])]

    def text(name: str, unit: Unit = unit, sign: int = 1) -> str:
        middle, low, high = (unit.text(each, 3) for each in limits(name, sign))
        return f"{middle}{' more' * (sign < 0)} ({low} to {high})"

    sign = -1 if row.averted < 0 else 1
    middle, low, high = (f"{each:,.0%}" for each in limits("share_averted", sign))
    has_effect, days = any(limits("averted")), (row.peak_date, row.peak_date_q05, row.peak_date_q95)
    found = {
        "policy": row.scenario,
        "total": text("total"),
        "peak": text("peak"),
        "date": "{} ({} to {})".format(*(f"{each.day} {each:%b}" for each in days)),
        "averted": text("averted", sign=sign) if has_effect else "–",
        "share": f"{middle} {'less' if sign > 0 else 'more'} ({low} to {high})" if has_effect else "–",
    }
    if row.capacity >= 0:
        found |= {"chance": wording.chance(row.p_over_capacity), "days": text("days_over_capacity", COUNT)}
    return found


def answers(rows: pd.DataFrame, count_name: str) -> Iterator[dict[str, Any]]:
    """A table for each outcome in one region's rows of `policies`. Beds come first, if there are any."""
    unit = unit_of(rows)
    for outcome, own in sorted(rows.groupby("outcome", sort=False), key=lambda each: each[0] != "beds"):
        total = "Bed-days" if outcome in IN_USE else "Mean" if unit.is_level else "Total"
        yield {
            "label": label(str(outcome), count_name, unit),
            "total": total,
            "peak": "Peak" if outcome in IN_USE or unit.is_level else "Highest day",
            "capacity": own["capacity"].iloc[0],
            "rows": [cells(row, unit) for row in own.itertuples()],
        }


def charts(own: Tables, count_name: str) -> Iterator[Chart]:
    """One for each outcome. The cases' has the last reports, as a day's values."""
    unit, colours = unit_of(own["counts"]), region.colours_of(own["scenarios"]["scenario"].unique())
    for outcome, rows in own["scenarios"].groupby("outcome", sort=False):
        each_day = "" if outcome in IN_USE or unit.is_level else " a day"
        chart = Chart(f"{label(str(outcome), count_name, unit)}{each_day} (median and 90% band)")
        chart.least = 1.0 if unit.is_count else least_of(rows["q50"].to_numpy())
        chart.make_room(1.25 * rows["q50"])
        if outcome == "cases":
            past = own["counts"][own["counts"]["date"] >= recent_start(own["counts"], PAST_DAYS)]
            heights = heights_of(past, past["count"].to_numpy(), 1)
            if "nowcast" in own:
                add_nowcast(chart, past, own["nowcast"], 1)
            chart.add("bars", middles(past["date"], past["days"]), heights, REPORTED, days=past["days"].to_numpy())
            chart.make_room(np.nan_to_num(heights))
            chart.key["reported"] = REPORTED
        _add_paths(chart, rows, colours, unit)
        if outcome == "beds" and (capacity := own["policies"]["capacity"].max()) >= 0:
            chart.rule, chart.key[f"capacity, {capacity:,.0f} (dotted)"] = capacity, marks.BLACK
            chart.make_room(1.1 * capacity)
        yield chart


def _add_paths(chart: Chart, rows: pd.DataFrame, colours: Mapping[str, str], unit: Unit) -> None:
    for name, own in rows.groupby("scenario", sort=False):
        dates, colour = own["date"].to_numpy(), colours[str(name)]
        chart.add("band", dates, own["q95"], colour, own["q05"])
        chart.add("line", dates, own["q50"], colour)
        chart.read(dates[::-7], map(wording.day, dates[::-7]))
        chart.read(dates[::-7], (f"{name}: {unit.text(value, 3)}" for value in own["q50"].tolist()[::-7]))
        chart.key[str(name)] = colour
    chart.layers.sort(key=lambda layer: layer.kind in ("line", "whiskers"))


def section(own: Tables, count_name: str, with_charts: bool = True) -> dict[str, Any]:
    """What a report shows of one region's policies."""
    rows = own["policies"].drop_duplicates("scenario")
    return {
        "answers": list(answers(own["policies"], count_name)),
        "charts": list(charts(own, count_name)) if with_charts else [],
        "triggered": rows[rows["days_triggered"] >= 0].set_index("scenario")["days_triggered"].to_dict(),
        "cautions": [text for text in rows["note"].iloc[0].split("; ") if text],
    }


def in_order(tables: Tables) -> list[str]:
    """The file's total, and then the other regions by name."""
    whole = totals_among(tables["counts"])
    return sorted(tables["policies"]["region"].unique(), key=lambda name: (name not in whole, name))


def report(tables: Tables, notes: list[str], count_name: str) -> str:
    """`tables` are those of `WhatIf`."""
    charted, dates = set(by_size(tables)[:MOST_CHARTED]), tables["scenarios"]["date"]
    regions = {name: section(own, count_name, name in charted) for name, own in region.split(tables, in_order(tables))}
    return pages.render(
        "what-if.html",
        span=f", {wording.day(dates.min())} to {wording.day(dates.max())}" if len(dates) else "",
        regions=regions,
        skipped=list(tables["skipped"].itertuples()),
        notes=notes,
        simulated=False,
    )
