"""Delays from pairs of dates."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import rtflow
from rtflow.models import delays

COLUMNS = {
    "covid_serial_nishiura.csv": ("infector_onset", "infectee_onset"),
    "covid_serial_du.csv": ("infector_onset_day", "infectee_onset_day"),
    "covid_incubation_lauer.csv": ("exposure_from,exposure_to", "onset_from,onset_to"),
    "ebola_onset_to_test.csv": ("onset", "sample_tested"),
}


def pairs(rng, growth=0.0, size=100, days=40):
    """Day numbers of pairs that were complete by day 39, with a gamma delay of mean 5 and sd 3."""
    first = rng.choice(times := np.arange(0, days, 0.01), 6 * size, p=special.softmax(growth * times))
    second = first + rng.gamma(25 / 9, 9 / 5, len(first))
    return pd.DataFrame({"a": first, "b": second})[second < days].head(size).astype(int)


def mean_of(result):
    return result.delay.iloc[0][["value", "q025", "q975"]].to_numpy(float)


@pytest.mark.parametrize(
    ("family", "same"),
    [
        ("gamma", stats.gamma(3, scale=2)),
        ("lognormal", stats.lognorm(0.6, scale=4)),
        ("weibull", stats.weibull_min(1.7, scale=6)),
        ("normal", stats.norm(4, 5)),
    ],
)
def test_the_closed_forms_agree_with_quadrature(family, same):
    ours = delays.Distribution(family, np.array([same.mean()]), np.array([same.std()]))
    windows = np.array([[0.0, 3, 2, 6.5]])
    chance = integrate.quad(lambda first: same.cdf(6.5 - first) - same.cdf(2 - first), 0, 3)[0]
    seen = integrate.quad(lambda first: same.cdf(9 - first), 0, 3)[0]
    assert delays.Pairs(windows, observed_to=9).log_likelihood(ours) == pytest.approx(np.log(chance / seen), abs=1e-4)
    assert ours.quantile(0.95) == pytest.approx(same.ppf(0.95), rel=1e-4)


def test_every_published_value(shared):
    for (file, settings), rows in pd.read_csv(shared / "pairs/expected.csv").groupby(["file", "settings"]):
        found = {"start": "onset from (.{10})", "observed_to": "up to (.{10})", "where": r"(link=\w+)"}
        options = {name: match[1] for name, pattern in found.items() if (match := re.search(pattern, settings))}
        family = settings.partition(";")[0]
        result = rtflow.delay(shared / "pairs" / file, *COLUMNS[file], family=family, exact=True, **options)
        ours = result.delay.set_index("quantity").loc[rows["quantity"], "value"].to_numpy()
        assert (np.abs(ours - rows["value"]) <= rows["tolerance"]).all(), (file, settings, ours)


@pytest.mark.slow
@pytest.mark.parametrize("growth", [0, 0.1, 0.2])
def test_truncation_removes_the_bias_of_growth(rng, growth):
    found = np.array([mean_of(rtflow.delay(pairs(rng, growth), "a", "b", observed_to=39)) for _ in range(200)])
    bias, coverage = found[:, 0].mean() / 5 - 1, ((found[:, 1] < 5) & (found[:, 2] > 5)).mean()
    print(growth, bias, coverage)
    assert abs(bias) < 0.03 and coverage >= 0.92


def test_growth_is_warned_of_and_either_option_corrects_it(rng):
    table = pairs(rng, 0.2, 3000)
    plain = rtflow.delay(table, "a", "b")
    assert mean_of(plain)[0] < 4 and any("growing outbreak" in text for text in plain.cautions)
    for option in ({"observed_to": 39}, {"growth_rate": 0.2}):
        assert mean_of(rtflow.delay(table, "a", "b", **option))[0] == pytest.approx(5, rel=0.06)
    with pytest.raises(rtflow.InputError, match="twice"):
        rtflow.delay(table, "a", "b", observed_to=39, growth_rate=0.2)


def test_a_family_is_chosen_only_where_the_data_can(rng):
    assert "cannot choose" in rtflow.delay(pairs(rng, size=20), "a", "b").cautions[0]
    first = rng.uniform(0, 200, 2000)
    many = rtflow.delay(pd.DataFrame({"a": first, "b": first + rng.lognormal(1.5, 0.7, 2000)}).astype(int), "a", "b")
    assert many.delay["family"].iloc[0] == "lognormal" and not many.cautions


def test_dates_that_share_a_weekday_are_weeks(rng):
    found = rtflow.delay(pairs(rng, size=3000, days=400) // 7 * 7, "a", "b", family="gamma").delay["value"]
    assert found[:2].tolist() == pytest.approx([5, 3], rel=0.1)


def test_a_mistyped_year_is_pointed_out(rng):
    table = pairs(rng, size=300, days=300)
    table.iloc[7, 1] += 365
    assert any("far beyond the fit: 1," in text for text in rtflow.delay(table, "a", "b").cautions)


def test_negative_intervals_are_accounted_for(rng):
    table = pd.DataFrame({"a": (first := rng.integers(0, 90, 400)), "b": first + rng.normal(4, 4, 400).round()})
    kept, dropped = rtflow.delay(table, "a", "b"), rtflow.delay(table, "a", "b", family="gamma")
    assert set(kept.delay["family"]) == {"normal"} and "They are kept" in kept.cautions[0]
    assert "left out" in dropped.cautions[0] and mean_of(kept)[1] < 4 < mean_of(kept)[2] < mean_of(dropped)[0]
    notes = rtflow.estimate(rtflow.example(), kept, horizon=0).notes
    assert any("no pair is dropped" in note for note in notes)


def test_a_saved_delay_is_a_generation_time_with_its_doubt_and_a_delay(rng, tmp_path):
    (found := rtflow.delay(pairs(rng, size=15), "a", "b")).save(tmp_path)
    counts = pd.DataFrame(
        {"date": pd.date_range("2024-03-01", periods=40), "cases": rng.poisson(50 * 1.1 ** np.arange(40))}
    )
    given = [tmp_path, tuple(found.delay["value"][:2])]
    unsure, sure = (rtflow.estimate(counts, each, horizon=0, cumulative=False).rt.iloc[-10] for each in given)
    assert unsure["mean"] == pytest.approx(sure["mean"], rel=0.03) and unsure["sd"] > 1.5 * sure["sd"]
    for option in ("delay", "reporting_delay"):
        by_folder, by_file = (
            rtflow.estimate(counts, (4, 2), horizon=0, cumulative=False, **{option: each}).rt["mean"]
            for each in (tmp_path, tmp_path / "weights.csv")
        )
        np.testing.assert_allclose(by_folder, by_file)


def test_the_command_reads_windows_of_dates(rtflow, rng, tmp_path):
    days = pairs(rng, size=300, days=300).map(lambda day: pd.Timestamp("2024-01-01") + pd.Timedelta(days=day))
    before = days["a"] - pd.to_timedelta(rng.integers(0, 3, 300), "D")
    days.assign(early=before, late=before + pd.Timedelta(days=2)).to_csv(
        tmp_path / "a.csv", date_format="%d/%m/%Y", index=False
    )
    printed = rtflow("delay", "a.csv", "--first", "early,late", "--second", "b", "--out", "x").stdout
    assert float(re.search(r"mean ([\d.]+)", printed)[1]) == pytest.approx(5, abs=0.5)
    assert "<svg" in (tmp_path / "x/report.html").read_text()


@pytest.mark.parametrize(
    ("cells", "first", "message"),
    [
        (["2024-01-0x", "2024-01-09", "2024-01-12"], "a", "row .*'2024-01-0x' is no date"),
        (["2024-01-10", "2024-01-09", "2024-01-12"], "a,b", "ends before it starts"),
        (["1924-01-10", "2024-01-09", "2024-01-12"], "a", "ten years"),
        (["2024-01-10", "2024-01-09", "2024-01-12"], "c", "same column"),
    ],
)
def test_bad_pairs_get_a_clear_error(cells, first, message):
    table = pd.DataFrame([["2024-01-01", "2024-01-02", "2024-01-05"]] * 9 + [cells], columns=list("abc"))
    with pytest.raises(rtflow.InputError, match=message):
        rtflow.delay(table, first, "c")


def test_a_range_of_day_numbers_in_one_cell_is_refused():
    with pytest.raises(rtflow.InputError, match="'2-8' is not one day"):
        rtflow.delay(pd.DataFrame({"a": [*range(9), "2-8"], "b": range(9, 19)}), "a", "b")


@pytest.mark.parametrize("form", [None, "%Y-%m-%d %H:%M", "%Y-%m-%d %I:%M %p", "%Y-%m-%d %Hh%M"])
def test_exact_windows_keep_their_times_of_day(rng, form):
    first = pd.Series(pd.date_range("2024-01-01 02:00", periods=200))
    second = first + pd.to_timedelta(rng.gamma(9, 1.4 / 9, 200), "D").round("min")
    hour = pd.Timedelta(hours=1)
    table = pd.DataFrame({"a": first, "b": first + hour, "c": second, "d": second + hour})
    table = table.apply(lambda times: times.dt.strftime(form)) if form else table
    found = mean_of(rtflow.delay(table, "a,b", "c,d", exact=True))
    assert found[0] == pytest.approx((second - first).mean() / pd.Timedelta(days=1), rel=0.02)
