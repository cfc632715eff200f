"""Percentages, rates, wastewater and several signals, on simulations whose R is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtflow
from rtflow import InputError
from rtflow.core import generation
from rtflow.core.series import Series
from rtflow.models.combined.observations import Samples
from rtflow.studies import outbreaks

INTERVAL, DAYS = (4, 2), 182
WEIGHTS = generation.discretised(*INTERVAL)
DATES = pd.date_range("2024-03-03", periods=DAYS)
WEEKS = DATES[6::7]


def epidemic(seed):
    """R in waves or in steps, and the infections of a large place."""
    rng = np.random.default_rng(seed)
    r = (outbreaks.stepped_r if seed % 2 else outbreaks.wavy_r)(DAYS, rng)
    return r, outbreaks.infections(r, 20_000, WEIGHTS, 100, rng), rng


def weekly(infections):
    return infections.reshape(-1, 7).sum(axis=1)


def judged(found, r):
    """After the first three weeks: the errors in ln R, and whether the 90% intervals held."""
    rt = found.rt[found.rt["date"] > DATES[20]]
    truth = pd.Series(r, DATES)[rt["date"]].to_numpy()
    return np.log(rt["q50"].to_numpy() / truth), ((rt["q05"] <= truth) & (truth <= rt["q95"])).to_numpy()


def percentages(seed, visits=20_000, digits=2):
    r, infections, rng = epidemic(seed)
    share = 0.02 * weekly(infections) / weekly(infections).mean()
    return r, pd.DataFrame({"date": WEEKS, "percent": (100 * rng.binomial(visits, share) / visits).round(digits)})


def test_the_unit_does_not_change_the_answer():
    table = percentages(0)[1]
    found = {
        factor: rtflow.estimate(table[["date"]].assign(**{heading: factor * table["percent"]}), INTERVAL)
        for heading, factor in (("percent", 1), ("proportion", 0.01), ("per_100k", 1000))
    }
    assert [each.forecast["unit"].iloc[0] for each in found.values()] == ["percent", "proportion", "rate"]
    for factor, each in found.items():
        assert each.rt[["mean", "q025"]].to_numpy() == pytest.approx(found[1].rt[["mean", "q025"]].to_numpy(), rel=1e-6)
        assert each.summary["next_week"].item() == pytest.approx(
            factor * found[1].summary["next_week"].item(), rel=1e-3
        )


@pytest.mark.parametrize(
    ("visits", "digits"), [(1000, 2), (200_000, 2), (200_000, 0)], ids=["noisy", "smooth", "whole"]
)
def test_a_percentages_noise_is_learnt(visits, digits):
    held = []
    for seed in range(12):
        r, table = percentages(seed, visits, digits)
        held += list(judged(rtflow.estimate(table, INTERVAL, horizon=0), r)[1])
    print(f"90% coverage {np.mean(held):.2f}")
    assert np.mean(held) > 0.85


def test_small_percentages_are_not_too_few_cases(rtflow, shared, tmp_path):
    options = ["--count", "percent_visits_influenza", "--where", "county=All", "--only", "United States"]
    done = rtflow("estimate", shared / "agency/nssp.parquet", *options, "--end", "2024-12-21", "--disease", "influenza")
    assert "Trend: growing" in done.stdout and "% (90% interval" in done.stdout and "Unit: percent" in done.stderr
    assert "3.25% reported" in (tmp_path / "rtflow-results/report.html").read_text()


def test_no_percentage_passes_100_even_where_zeros_are_filled_in():
    values = pd.Series(np.minimum(4 * 1.15 ** np.arange(26), 97).round(1), WEEKS)
    rows = [
        (week, week + pd.Timedelta(days=4), value * (at % 3 > 0)) for at, (week, value) in enumerate(values.items())
    ]
    rows += [(week, week + pd.Timedelta(days=11), value) for week, value in values[:-1].items()]
    found = rtflow.estimate(pd.DataFrame(rows, columns=["date", "as_of", "percent"]), INTERVAL)
    assert (
        80
        < found.summary["next_week"].item()
        <= 100
        == max(found.forecast["value"].max(), found.nowcast["value"].max())
    )


def test_a_backtest_of_daily_percentages_scores_weekly_means():
    _, infections, rng = epidemic(0)
    table = pd.DataFrame({"date": DATES, "pct": rng.binomial(5000, 0.02 * infections / infections.mean()) / 50})
    found = rtflow.backtest(table, INTERVAL, origins=8)
    first = found.scores.query("model == 'combined' and horizon == 1").iloc[0]
    assert first["wis"] < 0.5 * table["pct"][-56:].mean()  # Sums of seven days would miss by six times that mean.


@pytest.mark.parametrize("model", ["cori", "robust", "momentum", "regional"])
def test_a_model_of_counts_refuses_a_percentage(model):
    assert "takes only counts" in rtflow.estimate(percentages(0)[1], INTERVAL, model=model).skipped["reason"].item()


def test_a_rate_in_whole_numbers_keeps_its_caution_where_it_is_taken_for_counts():
    table = pd.DataFrame({"date": DATES, "cases_per_100k": epidemic(0)[1] // 100})
    notes = rtflow.estimate(table, INTERVAL, model=["combined", "cori"], horizon=0).summary["note"]
    assert ["rates or averages" in note for note in notes] == [False, True]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"unit": "proportion"}, "row .*cannot be above 1"),
        ({"unit": "share"}, "--unit must be one of"),
        ({"unit": "percent", "population": 900}, "need counts"),
        ({"unit": "percent", "flow": "percent"}, "for concentrations"),
        ({"also": "visits"}, "no file or column 'visits'"),
    ],
)
def test_options_that_do_not_fit_the_unit_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        rtflow.read(percentages(0)[1], **{"count": "percent"} | options)


def test_a_sample_under_its_limit_has_the_likelihood_of_all_values_below():
    series = Series(np.arange(2), np.ones(2, dtype=int), np.array([50.0, 300]), np.zeros(2), limit=np.array([100.0, 0]))
    log_means, step = np.log([150.0, 150]), 1e-5
    found, moved = (Samples(series).penalty(log_means + each, 0.6) for each in (0, step))
    assert found.cost[0] == pytest.approx(-stats.lognorm(0.6, scale=150).logcdf(100))
    assert (moved.cost - found.cost) / step == pytest.approx(found.slope, rel=1e-4)
    assert (moved.slope - found.slope) / step == pytest.approx(found.weight, rel=1e-4)


def wastewater(seed, shedding):
    """Two samples in most weeks, diluted by rain, with a noise of 0.5 in logs. A tenth are under the limit."""
    r, infections, rng = epidemic(seed)
    load = np.convolve(np.pad(infections, (len(shedding) - 1, 0), "edge"), shedding, "valid")
    flow, sampled = rng.lognormal(3, 0.3, DAYS), np.isin(np.arange(DAYS) % 7, [1, 4]) & (rng.random(DAYS) < 0.95)
    copies = load / flow * rng.lognormal(0, 0.5, DAYS)
    limit = round(np.quantile(copies, 0.1))
    cells = [f"{value:.1f}" if value > limit else f"<{limit}" for value in copies]
    return r, pd.DataFrame({"date": DATES, "copies_per_l": cells, "flow": flow})[sampled].reset_index(drop=True)


def test_r_from_wastewater_is_covered():
    held = {"waves": [], "steps": []}
    for seed in range(40):
        r, table = wastewater(seed, generation.gamma_delay(5, 3, 20))
        found = rtflow.estimate(table, INTERVAL, flow="flow", delay=(5, 3), horizon=0)
        held["steps" if seed % 2 else "waves"] += list(judged(found, r)[1])
    print("90% coverage", {kind: np.mean(each).round(2) for kind, each in held.items()})
    assert 0.85 <= np.mean(held["waves"] + held["steps"]) <= 0.95
    assert set(found.counts["days"]) == {1} and set(found.counts["flag"]) == {"", "below_limit"}
    assert not found.rt["flag"].str.contains("backlog").any()
    pd.testing.assert_frame_equal(rtflow.read(found.counts), found.counts)


def test_limits_zeros_and_replicates_of_samples_are_read():
    days = DATES[[0, 3, 3, 30, 32, 40]]
    table = pd.DataFrame({"date": days, "viral_load": ["900", "700", "1100", "ND", "500", "<0.5"]})
    counts = rtflow.read(table, detection_limit=500)
    assert counts["count"].tolist() == [900, 900, 0, 500, 0.5]
    np.testing.assert_array_equal(counts["limit"], [np.nan, np.nan, 500, 500, 0.5])


def two_signals(seed, lag=0, noise=0.2):
    r, infections, rng = epidemic(seed)
    later = np.pad(infections, (lag, 0), "edge")[:DAYS]
    seen = [rng.poisson(weekly(each) / 300 * rng.lognormal(0, noise, len(WEEKS))) for each in (infections, later)]
    return r, pd.DataFrame({"date": WEEKS, "cases": seen[0], "calls": seen[1]})


def test_a_second_signal_sharpens_r():
    errors, held = {"one": [], "two": []}, []
    for seed in range(30):
        r, table = two_signals(seed, noise=(0.05, 0.1, 0.2)[seed % 3])
        errors["one"] += list(judged(rtflow.estimate(table, INTERVAL, count="cases", horizon=0), r)[0])
        misses, inside = judged(rtflow.estimate(table, INTERVAL, also="calls", horizon=0), r)
        errors["two"], held = [*errors["two"], *misses], [*held, *inside]
    ratio = np.abs(errors["two"]).mean() / np.abs(errors["one"]).mean()
    print(f"error {ratio:.3f} of one signal's, 90% coverage {np.mean(held):.2f}")
    assert ratio < 0.9 and np.mean(held) > 0.85


@pytest.mark.parametrize("shifted", ["cases", "calls"])
@pytest.mark.parametrize("weeks", [1, 3, 6])
def test_when_one_signals_reporting_halves_r_holds_or_the_note_says_so(shifted, weeks):
    for seed in range(4):
        _, table = two_signals(seed, noise=0.05)
        before = rtflow.estimate(table, INTERVAL, also="calls", horizon=0).summary.iloc[0]
        table.loc[len(table) - weeks :, shifted] //= 2
        after = rtflow.estimate(table, INTERVAL, also="calls", horizon=0).summary.iloc[0]
        assert "disagree" not in before["note"]
        assert "disagree" in after["note"] or before["q025"] < after["mean"] < before["q975"]


def test_a_signal_that_leads_is_found_drawn_and_used(tmp_path):
    _, table = two_signals(3, lag=14, noise=0.03)
    table[["date", "cases"]].to_csv(tmp_path / "early.csv", index=False)
    main = table[["date", "calls"]].rename(columns={"calls": "deaths"})
    found = rtflow.estimate(main, INTERVAL, also=tmp_path / "early.csv")
    assert found.signals["lag"].iloc[0] == pytest.approx(-14, abs=2)
    assert found.signals["ratio"].median() == pytest.approx(1, abs=0.05)
    assert found.rt["date"].max() == WEEKS[-1] and found.to_arviz().posterior["R"].size
    found.save(tmp_path / "out")
    assert "Deaths per early" in (tmp_path / "out/report.html").read_text()
    scores = [rtflow.backtest(main, INTERVAL, also=also).scores for also in ((), tmp_path / "early.csv")]
    alone, led = (each.query("model == 'combined' and horizon <= 2")["log_wis"].mean() for each in scores)
    assert led < 0.9 * alone


def test_a_useless_signal_leaves_the_forecast_alone():
    scores = []
    for seed in range(3):
        table = two_signals(seed)[1].assign(
            calls=two_signals(seed)[1]["calls"].sample(frac=1, random_state=1).to_numpy()
        )
        scores.append(
            [
                rtflow.backtest(table, INTERVAL, count="cases", also=also, origins=6).scores["log_wis"].sum()
                for also in ((), "calls")
            ]
        )
    assert np.sum(scores, axis=0)[1] <= 1.01 * np.sum(scores, axis=0)[0]


def test_wastewater_beside_counts_leaves_the_forecast_alone(tmp_path):
    wastewater(0, np.ones(1))[1].to_csv(tmp_path / "plant.csv", index=False)
    table = two_signals(0)[1][["date", "cases"]].tail(18)
    alone, both = (rtflow.estimate(table, INTERVAL, also=also) for also in ((), tmp_path / "plant.csv"))
    assert not both.rt.equals(alone.rt) and both.forecast.equals(alone.forecast)


@pytest.mark.parametrize("factor", [0, 1], ids=["zeros", "a copy"])
def test_a_signal_that_adds_nothing_is_not_used(factor):
    table = two_signals(0)[1]
    found = rtflow.estimate(table.assign(calls=factor * table["cases"]), INTERVAL, count="cases", also="calls")
    assert "'calls' is not used" in " ".join(found.notes)
    assert found.rt.equals(rtflow.estimate(table, INTERVAL, count="cases").rt)


def test_percent_signs_are_read_and_logarithms_are_refused():
    table = percentages(0)[1]
    assert rtflow.read(table.assign(percent=table["percent"].astype(str) + " %")).equals(rtflow.read(table))
    with pytest.raises(InputError, match="logarithms"):
        rtflow.read(table.rename(columns={"percent": "log10_concentration"}))
