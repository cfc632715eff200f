"""The pooled forecast, on simulated series whose future is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.analysis import run
from rtflow.analysis.options import ModelOptions
from rtflow.core import generation, renewal
from rtflow.core.scores import HUB_LEVELS, bias
from rtflow.forecast import shipped, stage
from rtflow.forecast.evidence import MEMBERS
from rtflow.forecast.outlook import LastWeek, Outlook
from rtflow.forecast.panel import Panel

SEEDS = range(100, 112)


def table(counts, step=1, **columns):
    return pd.DataFrame(
        {"date": pd.date_range("2021-03-07", periods=len(counts), freq=f"{step}D"), "cases": counts, **columns}
    )


def weeks(counts, interval, step=1, **options):
    """The 5%, 50% and 95% quantiles of each coming week."""
    found = counts if isinstance(counts, pd.DataFrame) else table(counts, step)
    forecast = rtflow.estimate(found, interval, cumulative=False, **options).forecast
    return forecast.query("target == 'weekly count'")["value"].to_numpy().reshape(-1, 23)[:, [2, 11, 20]].T


def outbreak(r, interval, first, seed, people=np.inf, imports=0):
    """A Poisson branching process, from `first` cases on the day before."""
    rng, left = np.random.default_rng(seed), [people]

    def advance(day, infectiousness):
        new = min(rng.poisson(r[day] * infectiousness * (1 if np.isinf(people) else left[0] / people)), left[0])
        left[0] -= new
        return new + imports

    return renewal.project(np.array([first]), generation.discretised(*interval), len(r), advance) - imports


def judged(r, interval, first, people=np.inf):
    """Over the seeds: the share of weeks inside the 90% interval, and the median ratio of forecast to outcome."""
    inside, ratios = [], []
    for seed in SEEDS:
        counts = outbreak(r, interval, first, seed, people)
        low, middle, high = weeks(counts[:-28], interval, **({} if np.isinf(people) else {"population": people}))
        came = counts[-28:].reshape(4, 7).sum(axis=1)
        assert middle.sum() <= people - counts[:-28].sum() + 0.1 and high.max() <= people - counts[:-28].sum()
        inside.append((low.round() <= came) & (came <= high.round()))
        ratios.append((middle + 1) / (came + 1))
    print(f"covered {np.mean(inside):.2f}; forecast over outcome {np.median(ratios, axis=0).round(2)}")
    return np.mean(inside), np.median(ratios, axis=0)


def test_a_measles_outbreak_is_forecast_to_grow():
    covered, ratios = judged(np.full(84, 2.7), (12, 2), 12)
    assert covered >= 0.8 and (ratios[:3] > 1 / 3).all() and ratios[3] > 1 / 6


def test_a_fast_outbreak_that_is_over_is_forecast_to_end():
    covered, ratios = judged(np.repeat([1.6, 0.4], [10, 35]), (1.8, 1), 15)
    assert covered >= 0.8 and (ratios < 4).all()


def test_an_ending_wave_is_forecast_to_fall():
    covered, ratios = judged(np.repeat([1.6, 0.5], [35, 56]), (5, 2), 60)
    assert covered >= 0.8 and ratios[0] < 1.5


def test_a_closed_population_runs_out():
    covered, ratios = judged(np.full(58, 2.2), (5, 2), 10, people=2000)
    assert covered >= 0.75 and ratios[:2] == pytest.approx(1, abs=0.4)


def test_imports_keep_local_cases_steady():
    tables = [table(outbreak(np.full(70, 0.5), (5, 2), 100, seed, imports=20), imported=20) for seed in SEEDS]
    summary = pd.concat(
        rtflow.estimate(each, (5, 2), imported="imported", model=["combined", "cori"]).summary for each in tables
    )
    assert (
        summary["mean"].mean() == pytest.approx(0.5, abs=0.03) and (summary["trend"] == "no clear trend").mean() > 0.85
    )
    assert np.mean([weeks(each, (5, 2), imported="imported")[1] for each in tables], axis=0) == pytest.approx(
        140, rel=0.12
    )


def test_a_steady_series_gets_narrower_intervals_than_a_noisy_one():
    def scored(noise):
        inside, widths = [], []
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            counts = rng.poisson(1000 * rng.lognormal(0, noise, 64))
            low, _, high = weeks(counts[:60], (5, 2), step=7)
            inside.append((low <= counts[60:]) & (counts[60:] <= high))
            widths.append(np.log(high / low) / (2 * 1.645 * np.hypot(noise, 1000**-0.5)))
        print(f"noise {noise}: covered {np.mean(inside):.2f}, width over the ideal {np.mean(widths, axis=0).round(2)}")
        return np.mean(inside), np.mean(widths)

    for covered, width in map(scored, (0.01, 0.05, 0.2)):
        assert 0.8 < covered < 0.97 and width < 1.3


def test_one_empty_week_is_no_habit(rng):
    assert weeks(np.append(rng.poisson(700, 25), 0), (5, 2), step=7)[1] == pytest.approx(700, rel=0.15)


def waves(regions, rng, weeks=120):
    level = np.exp(2 * np.sin(2 * np.pi * np.arange(weeks) / 52.18))
    return {f"r{index}": rng.poisson(level * rng.uniform(20, 200)) for index in range(regions)}


def outlooks(series):
    counts = rtflow.read(pd.concat(table(each, 7, region=name) for name, each in series.items()))
    return next(iter(run.fit_all(run.jobs(counts, ModelOptions((3.2, 2.1))))[1].values())).outlooks


def test_a_total_among_its_parts_changes_no_part(rng):
    parts = waves(4, rng)
    without, with_total = (
        stage.forecast("m", outlooks(each), 28) for each in (parts, parts | {"US": sum(parts.values())})
    )
    assert with_total.query("location != 'US'")["value"].to_numpy() == pytest.approx(
        without["value"].to_numpy(), abs=0.011
    )
    assert with_total["location"].nunique() == 5


def test_a_past_forecast_uses_only_the_weeks_up_to_it(rng):
    found = outlooks(waves(3, rng))
    changed = [replace(each, history=np.append(each.history[:-3], [5.0, 900, 40])) for each in found]
    for member in MEMBERS.values():
        before, after = (member.forecast(Panel.from_outlooks(each), shipped.load()).past for each in (found, changed))
        assert before[:, 3:] == pytest.approx(after[:, 3:], nan_ok=True) and before[:, 2] != pytest.approx(after[:, 2])


def test_past_years_show_a_coming_turn(rng):
    counts = waves(1, rng, weeks=225)["r0"]  # Week 221 is just before a peak.
    long, short = (weeks(counts[first:221], (3.2, 2.1), step=7)[1] for first in (0, 206))
    assert np.abs(np.log(long / counts[221:])).mean() < np.abs(np.log(short / counts[221:])).mean()


def test_a_noisy_region_leans_on_the_common_growth(rng):
    small = rng.poisson(8, 30)
    rising, flat = (
        stage.forecast("m", outlooks({"small": small} | {name: rng.poisson(means) for name in "abc"}), 28)
        for means in (500 * np.exp(0.3 * (np.arange(30) - 25).clip(min=0)), np.full(30, 500))
    )
    chosen = "location == 'small' and target == 'weekly count' and output_type_id == 0.5"
    assert rising.query(chosen)["value"].sum() > 1.15 * flat.query(chosen)["value"].sum()


def test_regions_may_end_on_other_dates_and_the_horizon_may_be_long(rng):
    found = pd.concat([table(rng.poisson(50, 60), region="a"), table(rng.poisson(500, 44), region="b")])
    forecast = rtflow.estimate(found, (5, 2), horizon=366).forecast
    assert forecast.groupby("location")["reference_date"].first().diff().iloc[1] == pd.Timedelta(days=-16)
    values = forecast["value"].to_numpy().reshape(-1, 23)
    assert len(values) == 2 * (366 + 52) and np.isfinite(values).all() and (np.diff(values) >= 0).all()


def test_an_outlook_survives_being_stored(rng):
    found = outlooks(waves(2, rng))
    stored = [Outlook.from_json(each.to_json()) for each in found]
    assert stage.forecast("m", stored, 28).equals(stage.forecast("m", found, 28))


def test_the_summary_claims_no_trend_that_the_forecast_denies(rng):
    from rtflow.analysis.latest import latest

    result = rtflow.estimate(table(rng.poisson(400 * np.exp(0.04 * np.arange(49)))), (5, 2), cumulative=False)
    row = latest(result.rt, result.forecast, {("combined", "all"): LastWeek(1e6, 1)}).iloc[0]
    assert result.summary["trend"].iloc[0] == "growing"
    assert row["trend"] == "no clear trend" and "expects a turn" in row["note"]


@pytest.mark.parametrize(("population", "words"), [(0, "at least 1"), ("people", "no column 'people'")])
def test_a_bad_population_is_refused(population, words):
    with pytest.raises(rtflow.InputError, match=words):
        rtflow.read(table([5, 6, 4]), population=population)


def test_more_cases_than_people_are_refused():
    result = rtflow.estimate(table([50] * 20, people=600), (5, 2), population="people")
    assert "exceed its --population" in result.skipped["reason"].iloc[0]


@pytest.mark.parametrize(
    ("observed", "expected"), [(0.5, 0), (0.32, 0.4), (0.3, 0.4), (0.82, -0.7), (0.001, 1), (2, -1)]
)
def test_bias_is_scoringutils(observed, expected):
    """For a uniform forecast, by hand: one less twice the nearest level at or beyond the outcome."""
    assert bias(HUB_LEVELS, np.array(observed)) == pytest.approx(expected)
