"""R pooled over regions, against known truth."""

import runpy

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.core import generation
from rtflow.core.summary import is_shown
from rtflow.pooling import departures

INTERVAL = (4.7, 2.9)
DAYS = np.arange(84)


def table(means, rng, step=1):
    counts = {name: rng.poisson(mean).reshape(-1, step).sum(axis=1) for name, mean in means.items()}
    dates = pd.date_range("2024-02-01", periods=len(next(iter(means.values()))))[step - 1 :: step]
    return (
        pd.DataFrame(counts, dates.rename("date")).rename_axis(columns="region").stack().rename("cases").reset_index()
    )


def estimate(counts, **options):
    return rtflow.estimate(counts, INTERVAL, cumulative=False, **{"horizon": 0} | options)


@pytest.fixture(scope="module")
def counts():
    """Six regions and a tiny one grow by 2% a day. One more has had an outbreak for three weeks."""
    rise = np.exp(0.02 * (DAYS - 83))
    means = {f"r{size}": size * rise for size in (20, 40, 80, 120, 200, 300)} | {"tiny": 0.2 * rise}
    return table(means | {"outbreak": 40 * rise * np.exp(0.12 * (DAYS - 62).clip(min=0))}, np.random.default_rng(1))


@pytest.fixture(scope="module")
def pooled(counts):
    return estimate(counts)


def test_a_tiny_region_borrows_its_r(counts, pooled):
    true = generation.r_from_growth(np.array(0.02), generation.discretised(*INTERVAL))
    tiny = pooled.rt.query("region == 'tiny'").iloc[-1]
    assert tiny["flag"] == "borrowed" and tiny["q05"] < true < tiny["q95"] and np.isnan(tiny["own_mean"])
    assert "borrowed" in pooled.summary.set_index("region").loc["tiny", "note"]
    assert estimate(counts, no_pool=True).summary.set_index("region")["mean"].isna().to_dict()["tiny"]


def test_each_regions_own_r_is_what_no_pool_gives(counts, pooled):
    alone = estimate(counts, pool=False).rt
    shown = is_shown(alone)
    np.testing.assert_array_equal(pooled.rt["own_mean"][shown], alone["mean"][shown])
    assert (pooled.rt["mean"] != alone["mean"]).all()


def test_the_report_opens_with_the_whole_and_names_the_outbreak(pooled, tmp_path):
    assert pooled.summary.loc[pooled.summary["note"].str.contains("stands"), "region"].tolist() == ["outbreak"]
    pooled.save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.index("The regions together") < page.index("of 8 regions") < page.index("R stands above the rest")
    assert pooled.together["trend_category"].iloc[-1] == "growing"


def test_some_of_the_regions_are_never_shown_as_the_whole(counts):
    calls = counts["cases"].where(counts["region"].isin(["r200", "r300"]))
    assert estimate(counts.assign(calls=calls), count="cases", also="calls").together.empty


def test_draws_are_of_the_pooled_r(pooled):
    draws = pooled.to_arviz("tiny").posterior["R"].to_numpy()[0]
    np.testing.assert_allclose(np.median(draws, axis=0), pooled.rt.query("region == 'tiny'")["q50"], rtol=0.03)


def test_a_backtests_trend_is_the_pooled_one(counts):
    trend = rtflow.backtest(counts, INTERVAL, origins=1, cumulative=False).trend.set_index("region")
    then = estimate(counts, end=trend["reference_date"].iloc[0]).summary.set_index("region")
    np.testing.assert_allclose(trend["mean"], then["mean"])


def test_doubt_in_the_generation_time_widens_r_and_not_the_trend(counts, pooled):
    unsure, sure = (each.summary.iloc[0] for each in (estimate(counts, generation_time_uncertainty=(1, 0.3)), pooled))
    assert unsure["region"] == "outbreak" and unsure["trend_category"] == "growing"
    assert unsure["q975"] / unsure["q025"] > 1.1 * sure["q975"] / sure["q025"]


def test_the_other_hemisphere_is_left_alone(rng):
    wave = np.cos(2 * np.pi * (np.arange(7 * 117) / 365 - 1 / 3))
    means = {f"north {at}": 20 * np.exp(2.5 * wave) for at in range(5)} | {"south": 20 * np.exp(-2.5 * wave)}
    counts = table(means, rng, step=7)
    among, alone = estimate(counts, horizon=28), estimate(counts, horizon=28, only="south")
    south = among.rt.query("region == 'south'")
    assert south["flag"].str.contains("unrelated").all() and (south["mean"] == south["own_mean"]).all()
    query = "location == 'south' and target == 'weekly count' and output_type_id == 0.5"
    np.testing.assert_allclose(*(each.forecast.query(query)["value"] for each in (among, alone)), rtol=0.2)


def test_the_smoother_agrees_with_a_dense_gaussian_process(rng):
    """δ and the log share are jointly normal, so their posterior can also be had in one solve."""
    blocks, kind = 12, departures.Kind(0.2, 32, 1)
    shares = departures.Shares(
        rng.normal(size=(1, blocks)), np.full((1, blocks), 0.05), np.full((1, blocks), 1e12), 1, 5.0
    )
    fine = np.arange(0, blocks + 0.001, 0.02)
    kernel = kind.spread**2 * np.exp(-np.abs(fine[:, None] - fine) / kind.memory)
    at = 50 * np.arange(1, blocks + 1)
    seen = (fine < fine[at, None]) * 0.02 / 5.0 + departures.AT_ONCE * np.eye(len(fine))[at]
    gain = np.linalg.solve(seen @ kernel @ seen.T + departures.UNKNOWN + 0.05 * np.eye(blocks), seen @ kernel[:, at]).T
    mean, variance, _ = departures._smoothed(shares, kind)[:, 0]
    np.testing.assert_allclose(mean, gain @ shares.logs[0], atol=0.01)
    np.testing.assert_allclose(variance, np.diag(kernel[np.ix_(at, at)] - gain @ seen @ kernel[:, at]), rtol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("weekly", [False, True])
def test_italys_thinned_provinces(shared, root, monkeypatch, weekly):
    monkeypatch.syspath_prepend(root / "benchmarks")
    found = runpy.run_path(str(root / "benchmarks/score_small.py"))["italy"](weekly)
    has, error, coverage, score = pd.read_csv(shared / "small/expected.csv").itertuples()
    assert found["has an R"] >= has.value - has.tolerance and found["error"] <= error.value + error.tolerance
    assert abs(found["90% coverage"] - coverage.value) <= coverage.tolerance
    assert found["interval score"] <= score.value + score.tolerance
