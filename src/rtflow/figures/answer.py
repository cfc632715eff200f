"""The answer in a few lines, which opens the report and the terminal's output."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from rtflow.core import trend
from rtflow.core.summary import APART, BORROWED, is_shown
from rtflow.core.units import unit_of
from rtflow.core.whole import TOTAL_WEEKS, is_total
from rtflow.figures import wording
from rtflow.figures.counts import Tables, period_of

NO_ESTIMATE = "no estimate"


def totals_among(counts: pd.DataFrame) -> list[str]:
    """The region whose counts are the total of the others', if there is one."""
    if counts.empty or not unit_of(counts).is_count:
        return []
    weeks_ago = (counts["date"].max() - counts["date"]).dt.days // 7
    recent = counts[weeks_ago < TOTAL_WEEKS].assign(week=weeks_ago)
    weekly = recent.groupby(["region", "week"])["count"].sum().unstack()
    return weekly.index[is_total(weekly.to_numpy(float))].tolist()


@dataclass(frozen=True)
class Answer:
    """From the tables of an estimate. Trends are those of each region's first model."""

    summary: pd.DataFrame
    skipped: pd.DataFrame
    counts: pd.DataFrame
    count_name: str
    together: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, tables: Tables, count_name: str) -> "Answer":
        together = tables.get("together", pd.DataFrame())
        return cls(tables["summary"], tables["skipped"], tables["counts"], count_name, together)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The summary, with the surest growth first. Among equals, the larger region leads."""
        order = self.summary["trend_category"].map({name: at for at, name in enumerate(trend.CATEGORIES)})
        return self.summary.assign(order=order).sort_values(
            ["order", "next_week", "region"], ascending=[True, False, True]
        )

    @cached_property
    def leading(self) -> pd.DataFrame:
        """One of those rows for each region."""
        return self.rows[self.rows.index.isin(self.summary.drop_duplicates("region").index)]

    @cached_property
    def unfitted(self) -> list[str]:
        return sorted(set(self.skipped["region"]) - set(self.summary["region"]))

    @property
    def total(self) -> int:
        return len(self.leading) + len(self.unfitted)

    @property
    def subject(self) -> str:
        """Such as "Weekly admissions in 52 regions, to 4 Jan 2025"."""
        if self.counts.empty:
            return "No region could be fitted"
        places = f" in {self.total:,} regions" if self.total > 1 else ""
        last = self.counts.loc[self.counts["count"].notna(), "date"].max()
        what = wording.counted(self.count_name, period_of(self.counts), unit_of(self.counts))
        return f"{what}{places}, to {wording.day(last)}"

    @cached_property
    def whole(self) -> pd.DataFrame:
        """The leading row of the region that is the total of the others. Empty if there is none."""
        return self.leading[self.leading["region"].isin(totals_among(self.counts))]

    @cached_property
    def added_up(self) -> pd.DataFrame:
        """The latest R of the regions together, if it can be shown and the file has no total of its own."""
        last = self.together.tail(1)
        return last[is_shown(last)] if len(last) and self.whole.empty else last.iloc[:0]

    @property
    def apart(self) -> dict[str, list[str]]:
        """The regions whose R stands apart from the others', by the side."""
        sides = {
            side: self.cautions.get(text, []) for side, text in zip(("above", "below"), APART.values(), strict=True)
        }
        return {side: regions for side, regions in sides.items() if regions}

    @property
    def tally(self) -> dict[str, int]:
        found = self.leading["trend_category"].value_counts()
        known = {name: int(found.get(name, 0)) for name in trend.CATEGORIES}
        return known | ({NO_ESTIMATE: left} if (left := self.total - sum(known.values())) else {})

    @property
    def growing(self) -> list[str]:
        return self.leading.loc[self.leading["trend_category"] == "growing", "region"].tolist()

    @cached_property
    def cautions(self) -> dict[str, list[str]]:
        """Each caution, and the regions that have it. The most widely shared come first."""
        found = defaultdict[str, dict[str, None]](dict)
        for region, note in zip(self.rows["region"], self.rows["note"].fillna(""), strict=True):
            for text in filter(None, note.split("; ")):
                found[text][region] = None
        return {text: list(found[text]) for text in sorted(found, key=lambda text: -len(found[text]))}

    @cached_property
    def shared(self) -> dict[str, list[str]]:
        return {text: regions for text, regions in self.cautions.items() if len(regions) > 1}

    @cached_property
    def need_a_look(self) -> list[str]:
        """Regions with no trend, or with a caution that most regions do not share."""
        unknown = self.leading.loc[self.leading["trend_category"] == trend.UNKNOWN, "region"]
        rare = [names for text, names in self.cautions.items() if len(names) <= self.total / 2 and text != BORROWED]
        own = [name for names in rare for name in names]
        return list(dict.fromkeys([*self.unfitted, *unknown, *own]))

    def lines(self) -> list[str]:
        tally = ", ".join(f"{count:,} {name}" for name, count in self.tally.items() if count or name == "growing")
        whole = [f"The total, {row.region}: {wording.trend(row)}." for row in self.whole.itertuples()]
        whole += [f"The regions together: {wording.trend(row)}." for row in self.added_up.itertuples()]
        lines = [f"{self.subject}.", *whole, f"Regions: {tally}."]
        lines += [f"R stands {side} the rest in: {wording.some(names)}." for side, names in self.apart.items()]
        return lines + ([f"Regions that need a look: {wording.some(self.need_a_look)}."] if self.need_a_look else [])
