"""The accidents of real feeds, each over several seeds, and on the files on which a release went wrong."""

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.core import generation
from rtflow.studies import outbreaks

INTERVAL, SEEDS = (4, 2), range(4)
GROWTH = float(generation.growth_from_r(np.array(1.12), generation.discretised(*INTERVAL)))
WEEKS = pd.date_range("2024-09-28", periods=24, freq="7D")
RELEASES = WEEKS[8:] + pd.Timedelta(days=4)
LAST_WEEK = {"A": 1200, "B": 550, "C": 300}


def feed(seed, late_by=0):
    """Weekly versions at R = 1.12, of which 60% come first. The last is `late_by` days late. Also the final counts."""
    rng, rows, final = np.random.default_rng(seed), [], {}
    days = RELEASES.insert(len(RELEASES), RELEASES[-1] + pd.Timedelta(days=late_by)).delete(-2)
    for region, last in LAST_WEEK.items():
        for at, week in enumerate(WEEKS):
            waits = rng.exponential(5.8, rng.poisson(last * np.exp(7 * GROWTH * (at - 23))))
            rows += [(region, week, day, (waits < (day - week).days + 1.3).sum()) for day in days[days > week]]
            final[region, week] = len(waits)
    return pd.DataFrame(rows, columns=["region", "date", "as_of", "count"]), final


def is_b(rows):
    return rows["region"] == "B"


def in_last(rows):
    return rows["as_of"] == RELEASES[-1]


def with_typo(rows, factor):
    cell = (rows["region"] == "A") & (rows["date"] == WEEKS[-3]) & (rows["as_of"] == RELEASES[-3])
    return rows.assign(count=rows["count"].mask(cell, (rows["count"] * factor).round()))


ACCIDENTS = {  # what happens to the rows, and the words of B's caution
    "none": (lambda rows: rows, None),
    "late": (lambda rows: rows[~(is_b(rows) & in_last(rows))], "no news"),
    "copied": (
        lambda rows: pd.concat([rows, rows[in_last(rows)].assign(as_of=RELEASES[-1] + pd.Timedelta(days=7))]),
        "no news",
    ),
    "new": (lambda rows: rows[~is_b(rows) | in_last(rows)], "borrows"),
    "high typo": (lambda rows: with_typo(rows, 10), None),
    "low typo": (lambda rows: with_typo(rows, 0.1), None),
    "skipped": (lambda rows: rows[~rows["as_of"].isin(RELEASES[-3:-1])], None),
    "other weekday": (lambda rows: rows.assign(date=rows["date"] + pd.to_timedelta(is_b(rows) * 1, "D")), None),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("accident", ACCIDENTS)
def test_no_accident_moves_the_answer(accident, seed):
    (rows, final), (change, words) = feed(seed), ACCIDENTS[accident]
    rows = change(rows).reset_index(drop=True)
    for row in rtflow.nowcast(rows).summary.itertuples():
        assert row.expected == pytest.approx(final[row.region, WEEKS.asof(row.date)], rel=0.12)
    b = rtflow.estimate(rows, INTERVAL).summary.set_index("region").loc["B"]
    assert b["mean"] == pytest.approx(1.12, abs=0.07)
    assert words in b["note"] if words else b["note"] == ""


def test_a_release_off_its_weekday_is_said_to_be_so_and_is_covered():
    held = []
    for seed in range(8):
        rows, final = feed(seed, late_by=2)
        found = rtflow.nowcast(rows)
        held += [row.q05 <= final[row.region, row.date] <= row.q95 for row in found.summary.itertuples()]
    assert np.mean(held) > 0.8 and "off its usual weekday" in " ".join(found.notes)


def daily(seed, level):
    rng = np.random.default_rng(seed)
    final = rng.poisson(level * np.exp(GROWTH * np.arange(-80, 1)))
    return final, outbreaks.versions(final, np.tile(generation.gamma_delay(3, 2, 14), (81, 1)), rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_region_that_sends_nothing_for_days_is_dated_by_its_last_release(seed):
    (_, a), (final, b) = daily(seed, 150), daily(10 + seed, 80)
    last = b["as_of"].max() - pd.Timedelta(days=4)
    zeros = b[(b["date"] == b["as_of"]) & (b["date"] > last)].assign(count=0)
    rows = pd.concat([a.assign(region="A"), pd.concat([b[b["as_of"] <= last], zeros]).assign(region="B")])
    row = rtflow.estimate(rows, INTERVAL).summary.iloc[1]
    assert row["date"] == last and "declining" not in row["trend_category"] and "no news" in row["note"]
    assert rtflow.nowcast(rows).summary["expected"][1] == pytest.approx(final[-7:].sum(), rel=0.35)


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_of_zero_may_be_left_out(seed):
    rows = pd.concat([daily(seed, 8)[1].assign(region="A"), daily(9, 300)[1].assign(region="B")])
    whole, sparse = (rtflow.nowcast(each, missing="zero").summary for each in (rows, rows[rows["count"] > 0]))
    assert sparse["date"].equals(whole["date"])
    assert sparse["expected"].to_numpy() == pytest.approx(whole["expected"].to_numpy(), rel=0.05)


def test_a_case_dated_after_its_report_is_named_and_moves_no_date():
    versions = daily(0, 30)[1]
    added = versions.groupby("date")["count"].diff().fillna(versions["count"]).astype(int)
    cases = versions.loc[versions.index.repeat(added), ["date", "as_of"]].set_axis(["visit", "told"], axis=1)
    cases = cases.reset_index(drop=True)
    cases.loc[700, "visit"] = cases["told"].max() + pd.Timedelta(days=3)
    found = rtflow.nowcast(cases, report_date="told")
    assert found.summary["date"].item() == cases["told"].max() and "own report: row 702." in " ".join(found.notes)


def plain(seed):
    final = feed(seed)[1]
    return pd.Series(final, name="count").rename_axis(["region", "date"]).reset_index()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_last_count_that_was_set_aside_starts_no_forecast(seed):
    rows = plain(seed)
    rows.loc[is_b(rows) & (rows["date"] == WEEKS[-1]), "count"] *= 10
    b = rtflow.estimate(rows, INTERVAL, cumulative=False).summary.iloc[1]
    assert b["next_week"] == pytest.approx(550 * np.exp(7 * GROWTH), rel=0.3) and "last count" in b["note"]


def test_a_spike_a_week_before_does_not_make_the_last_counts_look_incomplete(root):
    found = rtflow.estimate(root / "examples/own-folder/cases.csv", (4.7, 2.9), model=["combined", "cori"], horizon=0)
    assert not found.summary["note"].str.contains("incomplete").any()


def test_a_region_that_ended_long_ago_has_no_trend_and_no_next_week():
    rows = plain(0)
    summary = rtflow.estimate(rows[~is_b(rows) | (rows["date"] < WEEKS[-6])], INTERVAL).summary
    assert summary["trend_category"].tolist() == ["growing", "unknown", "growing"]
    assert np.isnan(summary["next_week"][1]) and "end over three weeks" in summary["note"][1]


@pytest.mark.parametrize(
    ("heading", "whole"), [("pct_hospitals_reporting", 100), ("coverage", 1), ("sites_reporting", 40)]
)
def test_counts_from_fewer_sites_are_scaled_up(heading, whole):
    rows, share = plain(0).query("region == 'B'"), np.append(np.ones(22), [0.85, 0.675])
    thinned = rows.assign(count=np.random.default_rng(1).binomial(rows["count"], share), **{heading: whole * share})
    assert f"--coverage '{heading}'" in " ".join(rtflow.read(thinned, count="count").attrs["notes"])
    assert rtflow.estimate(thinned, INTERVAL, coverage=heading).summary["mean"].item() == pytest.approx(1.12, abs=0.05)
    with pytest.raises(rtflow.InputError, match="must be a share"):
        rtflow.read(thinned.assign(**{heading: -1}), coverage=heading)


FILES = {  # options, and for some regions the limits of the last week's nowcast, of R and of next week
    "weekly_clean": ({}, {"A": [(1010, 1290)], "B": [(485, 615)]}),
    "stale_region": ({}, {"B": [(410, 620), (1, 2)]}),
    "unchanged_version": ({}, {"B": [(485, 615), (1.05, 1.19)]}),
    "region_not_updated": ({}, {"B": [(420, 535), (1.05, 1.19)]}),
    "corrected_typo": ({}, {"A": [(1010, 1290)], "B": [(485, 615)]}),
    "new_region": ({}, {"B": [(465, 635), (1, 2)]}),
    "last_week_spike": ({}, {"B": [None, None, (480, 1080)]}),
    "visit_after_report": ({"date": "visit_date", "report_date": "report_date"}, {"all": [(370, 480)]}),
    "off_schedule": ({}, {"B": [(440, 565)]}),
    "coverage": ({"coverage": "pct_hospitals_reporting"}, {"B": [None, (1.05, 1.19), (575, 865)]}),
    "zero_rows_omitted": ({"missing": "zero"}, {"A": [(57.8, 78.2)], "B": [(31.5, 42.5)], "C": [(40, 54)]}),
    "skipped_releases": ({}, {"B": [(532, 612)]}),
    "mixed_week_ends": ({}, {"A": [(1010, 1290)]}),
}


@pytest.mark.parametrize("name", FILES)
def test_the_files_on_which_a_release_went_wrong(shared, name):
    options, regions = FILES[name]
    found = rtflow.estimate(shared / f"cases/feeds/{name}.csv", INTERVAL, **options)
    middles = found.nowcast.query("target == 'weekly count' and output_type_id == 0.5").groupby("location")["value"]
    for region, limits in regions.items():
        row = found.summary.set_index("region").loc[region]
        for value, within in zip([middles.last().get(region), row["mean"], row["next_week"]], limits, strict=False):
            assert within is None or within[0] <= value <= within[1]


@pytest.mark.parametrize("weekly", [False, True], ids=["daily", "weekly"])
@pytest.mark.slow
def test_delays_that_shorten_in_a_falling_wave_are_followed(weekly):
    """The mean delay goes from 7 to 4 days as counts fall fivefold, in 12 weeks of daily versions or 20 of weekly."""
    days, span, errors, held = 7 * 48, 140 if weekly else 84, [], []
    delays = np.array([generation.gamma_delay(m, m, 60) for m in np.interp(range(days), [days - span, days], [7, 4])])
    for seed in range(100, 108):
        rng, tables, totals = np.random.default_rng(seed), [], {}
        for name, level in (("large", 1500), ("middling", 400), ("small", 100)):
            final = rng.poisson(level * 0.2 ** ((np.arange(days) - days + span).clip(min=0) / span))
            rows = outbreaks.versions(final, delays * rng.gamma(20, 1, delays.shape), rng)
            totals[name] = pd.Series(final, rows["date"].unique()).rolling(7).sum()
            if weekly:
                wide = rows.pivot(index="date", columns="as_of", values="count").ffill(axis=1)
                rows = wide.rolling(7).sum().iloc[6::7, 2::7].stack().dropna().rename("count").reset_index()
            tables.append(rows.assign(region=name))
        found = rtflow.nowcast(pd.concat(tables), origins=16 if weekly else 60).nowcast
        last = found.query("target == 'weekly count' and horizon == 0")
        for (name, date), values in last.groupby(["location", "target_end_date"])["value"]:
            errors.append(np.log(values.iloc[11] / totals[name][date]))
            held.append(values.iloc[2] <= totals[name][date] <= values.iloc[20])
    print(f"bias {np.mean(errors):+.3f}, 90% coverage {np.mean(held):.2f}")
    assert abs(np.mean(errors)) < 0.05 and 0.85 <= np.mean(held) <= 0.95
