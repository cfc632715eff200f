"""The nowcast, on simulated versions whose final counts are known."""

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.core import generation
from rtflow.core.tables import read_table
from rtflow.models.estimators.registry import ESTIMATORS
from rtflow.studies import outbreaks

INTERVAL, DAYS = (5, 2), 84
GROWTH = float(generation.growth_from_r(np.array(1.2), generation.discretised(*INTERVAL)))
DELAY = generation.gamma_delay(3, 2, 14)
DATES = pd.date_range("2022-02-07", periods=DAYS)


def growing(seed, level=400, days=DAYS):
    """The final counts at R = 1.2, and their versions."""
    rng = np.random.default_rng(seed)
    final = rng.poisson(level * np.exp(GROWTH * np.arange(1 - days, 1)))
    return final, outbreaks.versions(final, np.tile(DELAY, (days, 1)), rng)


def additions(versions):
    return versions.assign(count=versions.groupby("date")["count"].diff().fillna(versions["count"]).astype(int))


def whole(versions, every=1):
    """Each version with all its dates."""
    wide = versions.pivot(index="as_of", columns="date", values="count").ffill().iloc[::-every]
    return wide.stack().dropna().rename("count").reset_index()


def width(result):
    return (result.summary["q95"] - result.summary["q05"]).iloc[0]


def test_every_form_of_the_same_reports_gives_the_same_nowcast():
    _, versions = growing(0, level=40)
    added = additions(versions)
    triangle = added.assign(delay=(added["as_of"] - added["date"]).dt.days).pivot(
        index="date", columns="delay", values="count"
    )
    cases = added.loc[added.index.repeat(added["count"]), ["date", "as_of"]].set_axis(["onset", "told"], axis=1)
    forms = [
        (whole(versions), {}),
        (versions.rename(columns={"as_of": "release"}), {"as_of": "release"}),
        (added.rename(columns={"as_of": "told"}), {"report_date": "told"}),
        (cases.reset_index(drop=True), {"report_date": "told"}),
        (triangle.add_prefix("delay_"), {}),
        (triangle.fillna(0).cumsum(axis=1).add_prefix("delay_"), {}),
        (whole(versions).assign(count=lambda rows: rows.groupby("as_of")["count"].cumsum()), {"cumulative": True}),
    ]
    expected = rtflow.nowcast(versions, reporting_delay=None).nowcast.query("horizon == -3")["value"].to_numpy()
    for table, options in forms:
        found = rtflow.nowcast(table, **options)
        assert found.counts["count"].sum() == added["count"].sum()
        assert found.nowcast.query("horizon == -3")["value"].to_numpy() == pytest.approx(expected, rel=0.08)


def test_the_table_has_the_last_29_days_or_5_weeks():
    _, versions = growing(0)
    daily = rtflow.nowcast(versions).nowcast
    assert daily.groupby("target")["horizon"].agg(set).tolist() == [set(range(-28, 1))] * 2
    assert (daily["target_end_date"] - daily["reference_date"]).dt.days.equals(daily["horizon"])
    weeks = whole(versions, every=7).assign(date=lambda rows: rows["date"] + pd.offsets.Week(0, weekday=6))
    weekly = rtflow.nowcast(weeks.groupby(["as_of", "date"], as_index=False).sum()).nowcast
    assert weekly.groupby("target")["horizon"].agg(set).to_dict() == {"weekly count": set(range(-4, 1))}


def test_later_rows_change_no_nowcast_and_no_forecast():
    table = pd.concat(growing(seed)[1].assign(region=f"r{seed}") for seed in range(2))
    changed = table.assign(count=table["count"].where(table["as_of"] <= DATES[-3], table["count"] * 3 + 5))
    for run in (
        lambda rows: rtflow.nowcast(rows, origins=3).nowcast,
        lambda rows: rtflow.backtest(rows, INTERVAL, origins=3).forecast,
    ):
        before, after = run(table), run(changed)
        early = before["reference_date"] == DATES[-3]
        assert early.any() and before[early].equals(after[early]) and not before[~early].equals(after[~early])


def test_counts_that_are_never_revised_are_left_as_they_are(rng):
    plain = pd.DataFrame({"date": DATES, "count": rng.poisson(100, DAYS)})
    with_versions, without = (rtflow.estimate(table, INTERVAL) for table in (plain.assign(as_of=DATES), plain))
    assert with_versions.rt.equals(without.rt) and with_versions.forecast.equals(without.forecast)
    last = with_versions.nowcast.query("target == 'daily count' and horizon == 0")
    assert set(last["value"]) == {plain["count"].iloc[-1]}


def test_one_clean_up_is_not_expected_again(rng):
    first = pd.DataFrame({"date": DATES, "as_of": DATES, "count": rng.poisson(100, DAYS)})
    clean_up = first[:70].assign(as_of=DATES[70], count=first["count"] * 2)
    summary = rtflow.nowcast(pd.concat([first, clean_up])).summary.iloc[0]
    assert summary["expected"] == pytest.approx(summary["reported"], rel=0.01)


def test_counts_that_are_revised_down_are_nowcast_down(rng):
    final = pd.DataFrame({"date": DATES, "as_of": DATES + pd.Timedelta(days=7), "count": rng.poisson(500, DAYS)})
    first = final.assign(as_of=DATES, count=final["count"] + rng.poisson(100, DAYS))
    summary = rtflow.nowcast(pd.concat([first, final[:-7]])).summary.iloc[0]
    assert summary["q05"] < final["count"][-7:].sum() < summary["q95"] < summary["reported"]


def test_few_versions_are_said_to_be_few_and_widen_the_intervals():
    versions = whole(growing(0)[1])
    many, few = rtflow.nowcast(versions), rtflow.nowcast(versions[versions["as_of"] >= DATES[-3]])
    assert "too few versions" in few.notes[-1] and "too few" not in " ".join(many.notes)
    assert width(few) > 1.5 * width(many)
    one = rtflow.estimate(versions[versions["as_of"] == DATES[-1]], INTERVAL, model="cori")
    assert "too few versions" in " ".join(one.notes) and one.nowcast.empty


def test_a_young_file_allows_for_delays_that_it_has_not_seen(rng):
    final = rng.poisson(500, 7)
    versions = outbreaks.versions(final, np.tile(generation.gamma_delay(6, 4, 30), (7, 1)), rng)
    summary = rtflow.nowcast(versions).summary.iloc[0]
    assert summary["q05"] < final.sum() < summary["q95"]


def test_an_outbreak_after_quiet_weeks_is_not_pulled_back_to_them(rng):
    final = rng.poisson(np.append(np.full(56, 0.2), 8 * np.exp(0.2 * np.arange(14))))
    summary = rtflow.nowcast(outbreaks.versions(final, np.tile(DELAY, (70, 1)), rng)).summary.iloc[0]
    assert abs(summary["expected"] - final[-7:].sum()) < (final[-7:].sum() - summary["reported"]) / 2


def test_end_limits_the_nowcast_and_the_backtest():
    _, versions = growing(0)
    assert rtflow.nowcast(versions, end=DATES[-5].date()).nowcast["target_end_date"].max() == DATES[-5]
    forecast = rtflow.backtest(versions, INTERVAL, model="cori", end=DATES[-20].date(), origins=1).forecast
    assert set(forecast["reference_date"]) == {DATES[-20]}
    naive = forecast.query("model_id == 'baseline' and horizon == 1 and output_type_id == 0.5")["value"].iloc[0]
    assert naive == pytest.approx(growing(0)[0][-26:-19].sum(), rel=0.15)


def test_a_small_region_borrows_from_a_large_one():
    alone, together = [], []
    large = growing(99, level=5000)[1].assign(region="large")
    for seed in range(12):
        final, small = growing(seed, level=8)
        for errors, table in ((alone, small), (together, pd.concat([large, small.assign(region="small")]))):
            errors.append(abs(rtflow.nowcast(table).summary["expected"].iloc[-1] - final[-7:].sum()))
    assert np.mean(together) < np.mean(alone)


@pytest.mark.parametrize("means", [(9, 4), (4, 9), (6, 6)], ids=["shorten", "lengthen", "stay"])
def test_drifting_delays_are_followed(means, rng):
    days, tables = 240, []
    delays = np.array([generation.gamma_delay(mean, mean, 60) for mean in np.interp(range(days), [60, 200], means)])
    for region, level in enumerate([1500, 150, 15]):
        final = rng.poisson(level * np.exp(np.sin(np.arange(days) / 25 + 2 * region)))
        versions = outbreaks.versions(final, delays * rng.gamma(20, 1, delays.shape), rng)
        tables.append(versions.assign(region=f"r{region}"))
    table = pd.concat(tables)
    scores = rtflow.nowcast(table, origins=120).scores.query("model == 'nowcast' and horizon >= -7")
    print(f"{means}: relative score {scores['relative_log_wis'].mean():.2f}, 90% cover {scores['cover90'].mean():.2f}")
    assert (scores["relative_log_wis"] < 0.5).all() and scores["cover90"].mean() > 0.75


@pytest.mark.parametrize("model", ESTIMATORS)
def test_every_model_is_corrected_and_widened(model):
    final, versions = growing(1, days=49)
    found, raw = (rtflow.estimate(versions, INTERVAL, model=model, nowcast=use) for use in (True, False))
    exact = rtflow.estimate(pd.DataFrame({"date": DATES[:49], "count": final}), INTERVAL, model=model).summary.iloc[0]
    row = found.summary.iloc[0]
    assert row["mean"] == pytest.approx(exact["mean"], abs=0.06) and raw.summary["mean"].iloc[0] < 1.05
    assert row["q975"] - row["q025"] > 1.02 * (exact["q975"] - exact["q025"])
    assert row["next_week_q95"] / row["next_week_q05"] > 1.02 * exact["next_week_q95"] / exact["next_week_q05"]
    assert found.counts.equals(raw.counts) and raw.nowcast.empty and raw.summary["note"].iloc[0] == ""


@pytest.mark.parametrize("seed", range(4))
def test_without_versions_a_stated_delay_corrects_and_its_lack_is_pointed_out(seed, rng):
    means = 400 * np.exp(GROWTH * np.arange(1 - DAYS, 1)) * np.append(np.ones(DAYS - 15), DELAY.cumsum()[::-1])
    table = pd.DataFrame({"date": DATES, "cases": np.random.default_rng(seed).poisson(means)})
    stated, plain = (
        rtflow.estimate(table, INTERVAL, reporting_delay=delay).summary.iloc[0] for delay in ((3, 2), None)
    )
    assert stated["mean"] == pytest.approx(1.2, abs=0.08) and stated["note"] == ""
    assert plain["trend"] == "unknown" and "--reporting-delay" in plain["note"]


@pytest.mark.parametrize("seed", range(4))
def test_a_partial_week_gets_no_trend(seed):
    weeks = np.random.default_rng(seed).poisson(200 * np.exp(7 * GROWTH * np.arange(13)) * ([1] * 12 + [4 / 7]))
    table = pd.DataFrame({"date": pd.date_range("2024-02-04", periods=13, freq="7D"), "cases": weeks})
    assert rtflow.estimate(table, INTERVAL).summary["trend"].iloc[0] == "unknown"
    assert rtflow.estimate(table, INTERVAL, exclude="2024-04-28").summary["mean"].iloc[0] == pytest.approx(
        1.2, abs=0.06
    )


def test_parts_that_did_not_change_stay_in_a_sum():
    rows = [("2024-03-01", "young", 5), ("2024-03-01", "old", 7), ("2024-03-02", "young", 6)]
    table = pd.DataFrame(rows, columns=["as_of", "age", "count"]).assign(date="2024-03-01")
    with pytest.raises(rtflow.InputError, match="'age'"):
        rtflow.read(table)
    assert rtflow.read(table, sum_repeats=True)["count"].tolist() == [13]


def test_two_columns_of_dates_bring_up_the_options():
    versions = growing(0, level=20)[1].set_axis(["onset", "told", "count"], axis=1)
    for options in ({}, {"date": "onset"}):
        with pytest.raises(rtflow.InputError, match=r"--as-of.*--report-date") as refusal:
            rtflow.read(versions, **options)
        assert "--sum-repeats" not in str(refusal.value)
    assert "--report-date" in " ".join(rtflow.read(versions[["onset", "told"]], date="onset").attrs["notes"])


def test_a_blank_addition_is_pointed_out():
    table = pd.DataFrame({"date": DATES[0], "told": DATES[:3], "count": [4, np.nan, 2]})
    counts = rtflow.read(table, report_date="told")
    assert counts["count"].tolist() == [6] and "add no cases: 1, from row 3" in " ".join(counts.attrs["notes"])


def test_a_stray_report_date_is_refused():
    versions = growing(0)[1]
    versions.loc[5, "as_of"] = pd.Timestamp("2032-02-09")
    with pytest.raises(rtflow.InputError, match=r"row 7: 2032-02-09 .* long after"):
        rtflow.read(versions)


def test_the_command(rtflow, tmp_path):
    growing(0)[1].assign(region="<b>x").to_csv(tmp_path / "in.csv", index=False)
    printed = rtflow("nowcast", "in.csv", "--origins", "30", "--out", "out").stdout
    assert "reported" in printed and "relative_log_wis" in printed
    assert read_table(tmp_path / "out/nowcast.csv")["reference_date"].nunique() == 30
    page = (tmp_path / "out/report.html").read_text()
    assert "still expected" in page and "<b>x" not in page
    assert "holds a nowcast" in rtflow("estimate", "in.csv", "--generation-time", "5,2", "--out", "out", code=2).stderr
    (tmp_path / "plain.csv").write_text(rtflow("example").stdout)
    assert "--reporting-delay" in rtflow("nowcast", "plain.csv", code=2).stderr
