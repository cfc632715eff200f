import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtflow
from rtflow.core import generation
from rtflow.core.posteriors import GammaPosterior
from rtflow.core.scores import HUB_LEVELS
from rtflow.models.estimators.registry import ESTIMATORS

INTERVAL = (4.7, 2.9)


def frame(counts, step=1, region="a"):
    return pd.DataFrame(
        {"date": pd.date_range("2021-02-07", periods=len(counts), freq=f"{step}D"), "region": region, "cases": counts}
    )


def estimate(table, model, **options):
    return rtflow.estimate(table, INTERVAL, model=model, cumulative=False, **options)


@pytest.fixture
def growing(rng):
    return frame(rng.poisson(400 * np.exp(0.03 * np.arange(49))).astype(float))


@pytest.mark.parametrize(
    ("name", "interval", "options"), [("flu2009", (2.6, 1.5), {}), ("mers2014", (6.8, 4.1), {"imported": "imported"})]
)
def test_cori_matches_epiestim(shared, name, interval, options):
    expected = pd.read_csv(shared / f"reference/epiestim/{name}_rt.csv", parse_dates=["date"]).rename(
        columns={"median": "q50"}
    )
    rt = rtflow.estimate(shared / f"reference/epiestim/{name}_counts.csv", interval, model="cori", **options).rt
    pd.testing.assert_frame_equal(rt[expected.columns], expected, check_dtype=False, rtol=0, atol=1e-6)


def test_fast_gamma_quantiles_match_scipy():
    shape = np.geomspace(0.5, 1e7, 200)
    assert GammaPosterior(shape, shape).summary()["q025"].to_numpy() == pytest.approx(
        stats.gamma.ppf(0.025, shape) / shape, rel=1e-8
    )


@pytest.mark.parametrize("model", ESTIMATORS)
def test_every_model_finds_a_known_growth_rate_and_forecasts_it(model, growing):
    result = estimate(growing, model, horizon=10)
    last, week = result.rt.iloc[-1], result.summary.iloc[0]
    assert last["mean"] == pytest.approx(
        generation.r_from_growth(np.array(0.03), generation.discretised(*INTERVAL)), abs=0.04
    )
    assert (last["growth_rate"], last["trend"], last["flag"]) == (pytest.approx(0.03, abs=0.008), "growing", "")
    assert last["doubling_time"] == pytest.approx(np.log(2) / last["growth_rate"])
    assert week["next_week"] == pytest.approx(400 * np.exp(0.03 * np.arange(49, 56)).sum(), rel=0.1)
    assert result.forecast.groupby("target")["horizon"].max().to_dict() == {"daily count": 10, "weekly count": 1}
    assert (np.diff(result.forecast["value"].to_numpy().reshape(-1, len(HUB_LEVELS))) >= 0).all()


@pytest.mark.parametrize("model", ESTIMATORS)
def test_zeros_are_never_shown_as_an_estimate(model):
    result = estimate(frame(np.zeros(30)), model)
    assert result.rt["flag"].str.contains("too_little_information").all() and result.summary["mean"].isna().all()
    assert result.rt["mean"].notna().all() and len(result.rt) + len(result.skipped) > 0
    assert not result.skipped["reason"].str.contains("The fit failed").any()


def test_weekly_totals_are_handled_or_refused(growing):
    result = estimate(frame(growing["cases"].to_numpy().reshape(-1, 7).sum(axis=1), step=7), list(ESTIMATORS))
    assert result.summary["model"].tolist() == ["combined", "cori", "regional"]
    assert result.rt.groupby("model")["growth_rate"].nth(-14).to_numpy() == pytest.approx(0.03, abs=0.01)
    assert result.skipped["reason"].str.contains("totals over 7 days").sum() == 2


@pytest.mark.parametrize("rate", [-0.08, 0.1])
def test_cori_on_weekly_totals_finds_the_r_of_steady_growth(rate):
    """Sharing a total evenly would make R swing within each week, and miss it in windows of other lengths."""
    weekly = (1e6 * np.exp(rate * np.arange(70))).reshape(-1, 7).sum(axis=1).round()
    rt = estimate(frame(weekly, step=7), "cori", window=3).rt
    true_r = generation.r_from_growth(np.array(rate), generation.discretised(*INTERVAL))
    assert len(rt) == 70 - 9 and rt["mean"].iloc[-21:].to_numpy() == pytest.approx(true_r, rel=0.002)


def test_a_short_region_is_skipped_and_the_rest_go_on(growing):
    result = estimate(pd.concat([growing, frame([3, 4, 5], region="b")]), "cori")
    assert result.summary["region"].tolist() == ["a"]
    assert result.skipped.to_numpy().tolist() == [["cori", "b", "The series is too short: it needs 8 days, and has 3."]]


def test_flags_for_early_missing_and_negative_days(growing):
    growing.loc[[20, 30], "cases"] = [np.nan, -5000]
    rt = estimate(growing, "cori").rt
    assert rt["flag"].iloc[0] == "early" and (rt["flag"] == "filled").sum() == 14
    assert rt["mean"].iloc[15:].between(1.08, 1.22).all()


@pytest.mark.parametrize(("days", "wrong"), [([45], 0), ([45, 46], 0), ([45], 545_000)])
def test_an_opening_total_and_a_wrong_total_do_not_move_r(days, wrong):
    totals = 50_000 + 100.0 * np.arange(50)
    totals[days] = wrong
    assert rtflow.estimate(frame(totals), INTERVAL, model="cori", cumulative=True).rt["mean"].iloc[-1] == pytest.approx(
        1, abs=0.01
    )


@pytest.mark.parametrize(("zeros", "shown"), [(5, True), (20, False)])
def test_zeros_after_a_busy_week_are_taken_for_silence(zeros, shown):
    row = estimate(frame([500] * 50 + [0] * zeros), "combined").summary.iloc[0]
    assert "reporting may have paused" in row["note"] and (row["mean"] == pytest.approx(1, abs=0.1)) == shown


@pytest.mark.parametrize("rate", [0.87, 1.15, 1.3])
def test_the_forecast_covers_a_steady_surge(rate):
    counts = np.rint(3000 * rate ** np.arange(-28.0, 14))
    row = estimate(frame(counts[:35]), "combined").summary.iloc[0]
    assert row["next_week_q05"] < counts[35:].sum() < row["next_week_q95"]


def test_a_flat_series_has_no_clear_trend():
    last = estimate(frame(np.full(40, 100)), "cori").rt.iloc[-1]
    assert last["trend"] == "no clear trend" and np.isnan(last["doubling_time"])


@pytest.mark.parametrize("model", ["cori", "combined"])
def test_an_uncertain_generation_time_widens_r(model, growing):
    sure, unsure = (
        estimate(growing, model, generation_time_uncertainty=doubt).rt.iloc[-10] for doubt in (None, (1, 0.3))
    )
    # To first order, R - 1 is the growth rate times the mean generation time.
    assert np.sqrt(unsure["sd"] ** 2 - sure["sd"] ** 2) == pytest.approx(0.03 * 1.15, rel=0.35)


def test_regional_pulls_a_small_region_toward_the_others(growing):
    table = pd.concat(
        [*(growing.assign(region=name) for name in "abcdefgh"), frame([0] * 40 + [1] + [0] * 8, region="z")]
    )
    alone, pooled = (estimate(table, model, horizon=0).rt.iloc[-1] for model in ("cori", "regional"))
    # The others put the prior's mean, twice its scale, near their own R, where cori's prior has mean 5.
    assert pooled["mean"] == pytest.approx(2 / (2 / 1.15 + 1 / alone["mean"] - 0.2), rel=0.15)


def test_the_cores_do_not_change_a_result(growing):
    table = pd.concat([growing.assign(region=name) for name in "abcd"])
    one, two = (estimate(table, "combined", cores=cores) for cores in (1, 2))
    assert one.rt.equals(two.rt) and one.forecast.equals(two.forecast)


def test_a_file_of_weights_starts_at_lag_1(tmp_path):
    (tmp_path / "w.csv").write_text("lag,weight\n0,0\n2,3\n")
    doubling = frame(1e6 * 2.0 ** np.arange(12))
    assert rtflow.estimate(doubling, tmp_path / "w.csv", model="cori", cumulative=False).rt["mean"].iloc[
        -1
    ] == pytest.approx(4)


def totals_on(counts, days, between):
    """A daily series as totals on some days, with another value on the days between."""
    table = frame(np.full(days[-1] + 1, float(between)))
    table.loc[days, "cases"] = np.diff(counts.cumsum()[days], prepend=0)
    return table


@pytest.mark.parametrize("between", [0, np.nan])
@pytest.mark.parametrize(
    "days",
    [
        [day for day in range(84) if day % 7 in (2, 6)],
        [day for day in range(84) if day % 7 > 1],
        list(range(6, 84, 7)),
        [*range(49), 69, 76, 83],
    ],
    ids=["twice a week", "weekdays", "weekly", "a pause of three weeks"],
)
def test_sparse_reports_give_the_r_and_the_forecast_of_daily_ones(days, between, rng):
    means = 400 * np.exp(0.015 * np.arange(91))
    row = estimate(totals_on(rng.poisson(means), days, between), "combined").summary.iloc[0]
    assert row["mean"] == pytest.approx(1.07, abs=0.06)
    assert row["next_week"] == pytest.approx(means[84:].sum(), rel=0.25)


def test_a_week_may_get_no_report_where_reports_are_rarer(rng):
    table = totals_on(rng.poisson(300, 84), list(range(13, 84, 14)), 0)
    week = estimate(table, "combined").forecast.query("target == 'weekly count' and horizon == 1")["value"]
    assert week.iloc[4] == 0 and week.iloc[-5] > 3000


def test_weekly_totals_padded_with_zeros_are_totals_to_every_model(rng):
    result = estimate(totals_on(rng.poisson(300, 56), list(range(6, 56, 7)), 0), ["cori", "robust"])
    assert result.summary["mean"].tolist() == pytest.approx([1], abs=0.07)
    assert "totals over 7 days" in result.skipped["reason"].iloc[0]


def test_an_outbreak_that_has_dwindled_is_not_taken_for_a_pause():
    row = estimate(frame([1, 3, 12, 30, 25, 10, 3, 1] + [0] * 10), "combined").summary.iloc[0]
    assert row["next_week"] < 5 and "paused" not in row["note"]


@pytest.mark.parametrize(("last", "warned"), [(100, True), (400, False)])
def test_an_incomplete_last_day_is_pointed_out(last, warned):
    assert ("--reporting-delay" in estimate(frame([500] * 30 + [last]), "cori").summary["note"].iloc[0]) == warned


@pytest.mark.parametrize("options", [{"cumulative": "no"}, {"seed": None}])
def test_an_option_of_the_wrong_kind_is_refused(options, growing):
    with pytest.raises(rtflow.InputError, match="must be"):
        rtflow.estimate(growing, INTERVAL, **options)


def test_a_burst_from_one_source_is_not_carried_on():
    assert estimate(frame([0] * 20 + [5, 60, 25] + [0] * 9), "combined").forecast["value"].iloc[11] < 20


def test_no_trend_is_carried_through_months_without_a_usable_report():
    result = estimate(frame([0] * 8 + [22_000, 23_000] + [0] * 82 + [120_000] + [0] * 5), "combined")
    week = result.forecast.query("target == 'weekly count' and horizon == 1")["value"]
    assert result.summary["mean"].isna().all() and week.iloc[11] < 1e7


def test_zeros_between_two_waves_are_real():
    counts = [30] * 30 + [12, 9, 6] + [0] * 20 + [1, 0, 1, 2, 1, 3, 2, 4, 5, 4]
    assert estimate(frame(counts), "combined").rt["mean"].iloc[-1] > 1.5


@pytest.mark.parametrize(
    ("model", "counts"),
    [
        ("combined", [100] * 63 + [0] * 7 + [800] + [100] * 13),
        ("combined", [100] * 61 + [0, 230] + [100] * 7),
        ("cori", [100] * 45 + [np.nan] * 5 + [100] + [np.nan] * 5 + [100] * 7),
    ],
)
def test_a_past_hiccup_leaves_no_mark(model, counts):
    row = estimate(frame(counts), model).summary.iloc[0]
    assert row["note"] == "" and 350 < row["next_week_q05"] < 700
