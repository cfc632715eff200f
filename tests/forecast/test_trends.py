"""A backtest's trends, and the total that opens a report."""

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.forecast import trends

INTERVAL = (3.2, 2.1)
WEEKS = pd.date_range("2024-03-02", periods=40, freq="7D")


def wave(size):
    """It rises for 32 weeks, and then falls."""
    return pd.DataFrame({"date": WEEKS, "cases": np.rint(size * np.exp(-0.15 * np.abs(np.arange(40) - 32)))})


@pytest.mark.parametrize("model", ["combined", "cori"])
def test_a_past_trend_is_what_an_estimate_said_on_that_day(model):
    past = rtflow.backtest(wave(9000), INTERVAL, model=model, origins=12).trend.set_index("reference_date")
    for day in past.index[[0, -1]]:
        then = rtflow.estimate(wave(9000), INTERVAL, model=model, end=day, cumulative=False).summary.iloc[0]
        assert past.loc[day, "mean"] == pytest.approx(then["mean"], abs=0.01)
        assert past.loc[day, "trend_category"] == then["trend_category"]


def test_a_withheld_r_is_empty_and_is_not_judged(tmp_path):
    found = rtflow.backtest(wave(1.4), INTERVAL, origins=3)
    assert len(found.trend) == 3 and found.trend["mean"].isna().all()
    found.save(tmp_path)
    assert "came true" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("model", ["combined", "cori", "regional"])
def test_a_region_that_lags_behind_keeps_its_forecast(model):
    table = pd.concat([wave(9000).assign(region="a"), wave(5000)[:-2].assign(region="late")])
    found = rtflow.backtest(table, INTERVAL, model=model, origins=1)
    assert found.skipped.empty and found.trend["region"].tolist() == ["a", "late"]


def test_each_step_is_set_against_the_next_week():
    said = {30: "growing", 31: "growing", 32: "growing", 35: "declining", 36: "unknown", 39: "declining"}
    rows = {"reference_date": WEEKS[list(said)], "trend_category": said.values()}
    trend = pd.DataFrame(rows).assign(model="m", region="all", p_above_1=0.5)
    found = trends.outcomes(trend, rtflow.read(wave(9000)))
    assert found[["trend_category", "times", "rose"]].to_numpy().tolist() == [
        ["growing", 3, 2 / 3],
        ["declining", 1, 0],
    ]


@pytest.mark.parametrize(("largest", "is_total"), [(6000, True), (4000, False)])
def test_a_report_opens_with_the_files_total(largest, is_total, tmp_path):
    sizes = {"a": 1000, "b": 2000, "c": 3000, "Nation": largest}
    table = pd.concat(wave(size).assign(region=name) for name, size in sizes.items())
    rtflow.estimate(table, INTERVAL, model="cori", horizon=0).save(tmp_path)
    opening = (tmp_path / "report.html").read_text().partition("regions are growing")[0]
    assert ("The total, " in opening and ">Nation<" in opening) == is_total
