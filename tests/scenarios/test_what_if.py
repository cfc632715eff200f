"""Policies compared from a user's own file."""

import runpy
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import rtflow
from rtflow.core.tables import read_table
from rtflow.scenarios import chance
from rtflow.scenarios.care import Care, Ledger
from rtflow.scenarios.runs import Plan, Start, simulate

INTERVAL = (4.7, 2.9)
DATES = pd.date_range("2024-01-01", periods=84)  # to 24 March
HOSTILE = "=1+1 <img src=x>"


@pytest.fixture(scope="module")
def counts():
    rng, mean = np.random.default_rng(1), 100 * np.exp(0.015 * np.arange(84))
    return pd.DataFrame({"date": DATES, "admissions": rng.poisson(mean), "beds": 2200})


def what_if(counts, **options):
    usual = {"days": 28, "count": counts.columns[1], "cumulative": False}
    return rtflow.what_if(
        counts, INTERVAL, **usual | ({} if "policies" in options else {"policy": "less=0.7"}) | options
    )


def answer(result, outcome="cases"):
    return result.policies[result.policies["outcome"] == outcome].set_index("scenario")


@pytest.fixture(scope="module")
def result(counts):
    policies = {
        "same": 1,
        "later": "0.7@2024-04-08",
        HOSTILE: 0.7,
        "brake": [{"kind": "trigger", "above": 2000, "below": 1200, "value": 0.7}],
    }
    return what_if(counts, policies=policies, stay=(5, 4), capacity="beds", days=60)


@pytest.mark.parametrize("mean", [0, 0.3, 9, 10, 400])
def test_counts_from_normal_draws_are_poisson(mean):
    levels = (np.arange(5000) + 0.5) / 5000
    assert (
        chance.poisson(np.array(mean, float), special.ndtri(levels)) == stats.poisson.ppf(levels, mean)
    ).mean() > 0.98


def test_a_policy_of_1_averts_exactly_nothing(result):
    averted = result.effects.query("scenario == 'same' and quantity == 'averted'")
    assert len(averted) == 2 and not averted.loc[:, "mean":].to_numpy().any()


def test_a_policy_acts_from_its_date_and_its_share_averted_is_narrow(result):
    paths = result.scenarios.query("outcome == 'cases'").pivot(index="date", columns="scenario", values="mean")
    assert paths.index[paths["later"] < paths["no change"]][0] == pd.Timestamp("2024-04-08")
    assert (paths[HOSTILE] / paths["no change"]).iloc[0] == pytest.approx(0.7, abs=0.01)
    same, less = answer(result).loc[["no change", HOSTILE]].itertuples()
    assert less.share_averted_q95 / less.share_averted_q05 < (same.total_q95 / same.total_q05) ** 0.5


def test_no_change_has_the_forecasts_middle_and_width(result):
    forecast = result.forecast.query("target == 'weekly count'").pivot(index="horizon", columns="output_type_id")[
        "value"
    ]
    weeks = result.scenarios.query("scenario == 'no change' and outcome == 'cases'")[["q05", "q50", "q95"]].to_numpy()
    weeks = weeks[:28].reshape(4, 7, 3).sum(axis=1)
    np.testing.assert_allclose(weeks[:, 1], forecast[0.5], rtol=0.04)
    assert np.log(weeks[3, 2] / weeks[3, 0]) == pytest.approx(np.log(forecast[0.95] / forecast[0.05])[4], rel=0.3)


def test_a_trigger_holds_the_beds_down(result):
    beds = answer(result, "beds")
    assert beds.loc["brake", "p_over_capacity"] < 0.1 < 0.7 < beds.loc["no change", "p_over_capacity"]
    assert 2000 <= beds.loc["brake", "peak"] < 2200 and 0 < beds.loc["brake", "days_triggered"] < 60


def test_beds_start_with_those_already_in_hospital(counts, result):
    first = result.scenarios.query("scenario == 'no change' and outcome == 'beds'")["q50"].iloc[0]
    assert first == pytest.approx(5 * counts["admissions"].iloc[-7:].mean(), rel=0.06)


@pytest.mark.parametrize(("size", "stay"), [(2, (5, 4)), (30, (9, 2))])
def test_beds_match_a_simulation_of_each_patient(rng, size, stay):
    admitted, runs = rng.poisson(size * (1 + np.sin(np.arange(70) / 9) ** 2)).astype(float), 1500
    ledger = Ledger(Care(stay=stay), admitted[:40], (1, runs, 30), rng)
    for day in range(30):
        ledger.add(day, np.full((1, runs), admitted[40 + day]))
    ours = ledger.ahead()["beds"][0]
    arrives = np.arange(70).repeat(admitted.astype(int))
    leaves = arrives + np.rint(rng.gamma((stay[0] / stay[1]) ** 2, stay[1] ** 2 / stay[0], (runs, len(arrives))))
    theirs = np.array([((arrives <= day) & (day < leaves)).sum(axis=1) for day in range(40, 70)]).T
    np.testing.assert_allclose(ours.mean(axis=0), theirs.mean(axis=0), rtol=0.02)
    np.testing.assert_allclose(ours.std(axis=0), theirs.std(axis=0), rtol=0.1)
    np.testing.assert_allclose(
        *(np.quantile(each.max(axis=1), [0.1, 0.9]) for each in (ours, theirs)), atol=1, rtol=0.01
    )


@pytest.mark.parametrize("days_ago", [1, 4])
def test_a_spike_in_the_last_week_changes_little(counts, days_ago):
    spiked = counts.assign(admissions=counts["admissions"] * np.where(counts.index == 84 - days_ago, 8, 1))
    before, after = (answer(what_if(each))["total"] for each in (counts, spiked))
    np.testing.assert_allclose(after, before, rtol=0.05)


def test_cases_get_hospital_outcomes_only_from_a_signal_or_a_rate(counts, rng):
    cases = counts[["date"]].assign(cases=20 * counts["admissions"], admissions=rng.poisson(counts["admissions"]))
    plain = what_if(cases, stay=(5, 4))
    assert set(plain.policies["outcome"]) == {"cases"} and "There are no beds" in plain.notes[-1]
    for given in ({"also": "admissions"}, {"admission_rate": 0.05}):
        found = what_if(cases, stay=(5, 4), **given)
        ratio = answer(found, "admissions")["total"] / answer(found)["total"]
        assert ratio["no change"] == pytest.approx(0.05, rel=0.06) and len(answer(found, "beds")) == 2


def test_only_a_policy_that_never_acts_is_said_to_have_no_effect(counts):
    late, never = {"kind": "step", "value": 1, "start": 200}, {"kind": "trigger", "outcome": "cases", "above": 1e9}
    found = what_if(counts, policies={"a": [never | {"value": 0.7}, late], "b": [late]})
    assert [note[:14] for note in found.notes if "no effect" in note] == ["The policy 'b'"]
    assert answer(found)["days_triggered"].dropna().to_dict() == {"a": 0}


def test_the_population_bounds_the_total(counts):
    people = counts["admissions"].sum() + 3000
    assert what_if(counts, population=people, days=200).effects.query("quantity == 'total'")["q975"].max() <= 3000


def test_a_population_may_be_a_whole_number():
    start = Start(*np.ones((5, 1)), imports=0, dispersion=1, left=50, log_r=1, doubt=0, drift=0, level_doubt=0)
    assert simulate(start, [Plan(np.ones(60))], Care(), None, np.random.default_rng(1))["cases"].sum() <= 50


def test_imports_go_on_when_local_spread_has_stopped(counts):
    daily = what_if(counts.assign(imported=30), imported="imported", policy="less=0.1", days=60, stay=(5, 4)).scenarios
    cases, beds = daily.query("scenario == 'less'").groupby("outcome", sort=False)["mean"].last()
    assert cases == pytest.approx(30 * 0.1 / 0.9, rel=0.3) and beds == pytest.approx(5 * (30 + cases), rel=0.05)


def test_a_weekly_percentage_keeps_its_unit_and_has_no_beds(counts):
    weekly = pd.DataFrame(
        {"date": DATES[6::7], "percent": counts["admissions"].to_numpy().reshape(-1, 7).mean(axis=1) / 70}
    )
    found = what_if(weekly, stay=(5, 4))
    assert set(found.policies["outcome"]) == {"cases"}
    assert 0.9 < answer(found).loc["no change", "total"] / weekly["percent"].iloc[-1] < 1.5


def test_another_model_gives_r_and_a_caution_says_if_the_forecast_differs(counts):
    found = what_if(counts, model="cori", population=counts["admissions"].sum() + 3000)
    assert "well below the forecast, since this model's" in found.policies["note"].iloc[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"policy": "a=70"}, "from 0 to 10"),
        ({"policy": "a=nan"}, "from 0 to 10"),
        ({"policy": "0.7"}, "NAME=FACTOR"),
        ({"policy": "a=0.7@2024-02-30"}, "must be a date"),
        ({"policy": "a=0.7@2024-03-01"}, "already in R"),
        ({"policy": "a=0.7@2025-03-01"}, "no effect"),
        ({"policy": ["a=0.7", "a=0.5"]}, "Two policies"),
        ({"policy": "no change=0.7"}, "always there"),
        ({"policy": ()}, "Give a --policy"),
        ({"policies": "absent.yaml"}, "no file"),
        ({"policies": {"a": [{"kind": "step", "valeu": 1}]}}, "Did you mean 'value'"),
        ({"policies": {"a": [{"kind": "trigger", "above": 5, "value": 0.5}]}}, "need --stay"),
        ({"policies": {"a": [{"kind": "vaccination", "amount": 0.5, "days": 1}]}}, "must be at least 0"),
        ({"policies": {"a": [{"kind": "step", "value": 70}]}}, "from 0 to 10"),
        ({"policies": {"a": [{"kind": "ramp", "start": 9, "end": 3, "value": 0.5}]}}, "not after its start"),
        ({"policies": {"b": 0.5}, "policy": "a=0.7@2024-03-01"}, "already in R"),
        ({"stay": "5"}, "two numbers"),
        ({"capacity": "cots"}, "--capacity: there is no column"),
        ({"admission_rate": 5}, "maximum of 1"),
    ],
)
def test_bad_input_gets_a_clear_error(counts, given, message):
    with pytest.raises(rtflow.InputError, match=message):
        what_if(counts, **given)


def test_a_policys_name_stays_text(result, tmp_path):
    result.save(tmp_path)
    assert (
        "<img" not in (tmp_path / "report.html").read_text() and f"'{HOSTILE}" in (tmp_path / "effects.csv").read_text()
    )
    assert HOSTILE in set(read_table(tmp_path / "effects.csv")["scenario"])
    assert len(result.plot().axes) == 2


def test_the_command_takes_a_file_of_policies(rtflow, counts, tmp_path):
    counts.to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/steps.csv").write_text("date,value\n2024-04-01,0.5\n")
    (tmp_path / "plans/p.yaml").write_text("no: [{kind: table, file: steps.csv}]\n007: 0.5@2024-04-01\n")
    options = ["--count", "admissions", "--disease", "covid-19", "--policies", "plans/p.yaml", "--out", "x"]
    printed = rtflow("what-if", "a.csv", *options).stdout
    totals = read_table(tmp_path / "x/policies.csv").set_index("scenario")["total"]
    assert "your assumption" in printed and totals["no"] == totals["007"] < totals["no change"]
    hub = ["--hub", "a.csv", "--target", "t", "--name", "team-model", "--out", "y"]
    assert "holds a what-if" in rtflow("export", "x", *hub, code=2).stderr


@pytest.mark.slow
def test_intervals_hold_the_truth_where_a_policy_is_really_applied(root):
    held = runpy.run_path(str(root / "benchmarks/score_what_if.py"))["held"]
    trials = product(range(1000, 1060), (True, False), (1, 7))  # the seed, whether R drifts, and the days in a count
    found = pd.DataFrame(held(*each, 28) for each in trials).astype(float).mean()
    assert found.drop("disagrees").between(0.85, 0.95).all(), found
