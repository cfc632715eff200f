"""Variants' shares and advantages."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import rtflow
from rtflow.core import generation

WEEKS = pd.date_range("2024-01-07", periods=14, freq="7D")
DAYS = 7.0 * (np.arange(14) - 9)  # The variant is at half in the middle of the week to 10 March.
OPTIONS = {
    "alpha_switzerland.csv": {"count": "alpha", "of": "sequenced"},
    "alpha_england.csv": {"variant": "variant"},
    "omicron_denmark.csv": {"variant": "omicron,other"},
}


def sequences(rng, regions=1, rho=1e-9, logits=0.06 * DAYS, size=400):
    """Beta-binomial weekly counts, in regions whose levels and slopes differ."""
    apart = rng.normal(0, [[0.4], [0.005]], (2, regions)) * (regions > 1)
    share = special.expit(logits + apart[0, :, None] + apart[1, :, None] * DAYS)
    new = rng.binomial(size, rng.beta(share * (1 / rho - 1), (1 - share) * (1 / rho - 1)))
    index = pd.MultiIndex.from_product([[f"place, {at}" for at in range(regions)], WEEKS], names=["region", "date"])
    return pd.DataFrame({"new": new.ravel(), "tested": size}, index).reset_index()


def test_every_published_value(shared):
    for row in pd.read_csv(shared / "sequences/expected.csv").itertuples():
        only = re.findall("(.*) alone", row.settings)
        interval = list(map(float, re.findall(r"\d\.\d", row.settings)))
        found = rtflow.variants(shared / "sequences" / row.file, interval, only=only, **OPTIONS[row.file]).advantage
        assert found["r_ratio"].iloc[0] == pytest.approx(row.value, abs=row.tolerance), row.settings


def test_without_overdispersion_it_is_a_logistic_regression():
    table = pd.DataFrame({"date": WEEKS, "new": np.rint(400 * special.expit(0.06 * DAYS)), "tested": 400})

    def loss(values):
        logits = values[0] + values[1] * DAYS / 10
        return (400 * np.logaddexp(0, logits) - table["new"] * logits).sum()

    best = optimize.minimize(loss, [0, 0]).x
    found = rtflow.variants(table, (4.7, 2.9), count="new", of="tested").advantage.iloc[0]
    assert found["growth_rate"] == pytest.approx(best[1] / 10, rel=1e-3) and found["against"] == "other"
    assert found["r_ratio"] == pytest.approx(
        generation.r_from_growth(best[1] / 10, generation.discretised(4.7, 2.9)), rel=1e-3
    )
    assert found["half_date"] == pd.Timestamp("2024-03-07")


@pytest.mark.slow
@pytest.mark.parametrize(("regions", "rho"), [(1, 0.02), (6, 0.02), (6, 0.1)])
def test_intervals_hold_the_truth_under_overdispersion(rng, regions, rho):
    results = [rtflow.variants(sequences(rng, regions, rho), count="new", of="tested") for _ in range(150)]
    rows = pd.DataFrame(each.advantage.iloc[0] for each in results)
    coverage = ((rows["growth_q025"] < 0.06) & (rows["growth_q975"] > 0.06)).mean()
    drifts = np.mean([bool(each.cautions) for each in results])
    print(regions, rho, coverage, drifts)
    assert coverage >= 0.9 and drifts < 0.05


def test_a_drifting_advantage_is_said(rng):
    bent = np.interp(DAYS, [-63, -20, 28], [-3.5, 0.5, 0.5])
    assert "drifts" in rtflow.variants(sequences(rng, logits=bent), count="new", of="tested").cautions[0]
    assert not rtflow.variants(sequences(rng), count="new", of="tested").cautions


def test_a_new_variant_is_not_lost_among_many(rng):
    means = {f"L{at}": np.full(14, 50) for at in range(12)} | {"new": 100 * np.exp(0.15 * (DAYS - DAYS[-1]))}
    table = pd.DataFrame({name: rng.poisson(mean) for name, mean in means.items()}).assign(date=WEEKS)
    found = rtflow.variants(table.melt("date", var_name="lineage"), variant="lineage").advantage.set_index("variant")
    assert found.loc["new", "growth_rate"] == pytest.approx(0.15, abs=0.03) and found["against"].iloc[0] != "other"


def test_every_layout_gives_the_same(rng):
    table = sequences(rng, 2, size=30)
    wide = table.assign(other=table["tested"] - table["new"]).drop(columns="tested")
    long = wide.melt(["region", "date"], var_name="lineage", value_name="count").query("count > 0")
    listed = long.loc[long.index.repeat(long["count"])].drop(columns="count")
    expected = rtflow.variants(table, count="new", of="tested").advantage
    assert expected["region"].tolist() == ["all", "place, 0", "place, 1"]
    for source, options in ((wide, {"variant": "new,other"}), (long, {}), (listed, {"line_list": True})):
        pd.testing.assert_frame_equal(rtflow.variants(source, **{"variant": "lineage"} | options).advantage, expected)


def test_a_blank_region_is_kept_and_a_lone_one_can_be_named(rng):
    table = sequences(rng, 2).assign(old=lambda rows: rows["tested"] - rows["new"]).drop(columns="tested")
    long = table.melt(["region", "date"], var_name="lineage").replace({"place, 0": "UK", "place, 1": ""})
    assert set(rtflow.variants(long, variant="lineage").advantage["region"]) == {"all", "UK", "no region"}
    assert len(rtflow.variants(long.query("region == 'UK'"), variant="lineage", only="UK").advantage)


def test_a_variant_is_a_policy(rng, tmp_path):
    rtflow.variants(sequences(rng, logits=0.06 * (DAYS - 40), size=4000), count="new", of="tested").save(tmp_path)
    counts = pd.DataFrame({"date": pd.date_range(end=WEEKS[-1], periods=60), "cases": rng.poisson(5000, 60)})
    daily = rtflow.what_if(counts, (4.7, 2.9), policy=f"new={tmp_path}", days=40).scenarios
    same, rise = daily.groupby("scenario", sort=False)["q50"].last()
    # While the total is steady, the old variant shrinks by the advantage times the new one's share.
    share = special.expit(0.06 * (DAYS[-1] + 3 - 40))
    assert rise / same == pytest.approx((1 - share + share * np.exp(0.06 * 40)) * np.exp(-0.06 * share * 40), rel=0.1)


def test_the_command_keeps_a_variants_name_as_text(rtflow, rng, tmp_path):
    table = sequences(rng).assign(old=lambda rows: rows["tested"] - rows["new"]).drop(columns=["tested", "region"])
    table.rename(columns={"new": "=<img src=x>"}).melt("date", var_name="lineage").to_csv(
        tmp_path / "a.csv", index=False
    )
    assert "passed half" in rtflow("variants", "a.csv", "--variant", "lineage", "--out", "x").stdout
    assert (
        "<img" not in (tmp_path / "x/report.html").read_text()
        and "'=<img" in (tmp_path / "x/advantage.csv").read_text()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--variant COL"),
        ({"count": "new", "of": "tested", "seed": -1}, "--seed"),
        ({"count": "tested", "of": "new"}, "is more than"),
        ({"count": "new", "of": "tested", "against": "delta"}, "there is no 'delta'"),
        ({"count": "new", "of": "tested", "end": "2024-01-14"}, "3 dates"),
    ],
)
def test_bad_input_gets_a_clear_error(rng, options, message):
    with pytest.raises(rtflow.InputError, match=message):
        rtflow.variants(sequences(rng), **options)
