"""What an estimate shows: its five-step trend, its report, its plots and its draws."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.core import trend
from rtflow.data.diseases import DISEASES, named
from rtflow.figures import region
from rtflow.figures.answer import Answer
from rtflow.figures.counts import recent_start

HOSTILE = "</script><img src=x onerror=alert(1)> $x$"


@pytest.fixture(scope="module")
def weekly(root):
    return root / "examples/weekly/admissions.csv"


@pytest.fixture(scope="module")
def result(weekly):
    return rtflow.estimate(weekly, disease="influenza")


def test_the_five_steps_and_their_edges():
    chances = np.array([0.901, 0.9, 0.751, 0.75, 0.25, 0.249, 0.1, 0.099, np.nan])
    steps = [0, 1, 1, 2, 2, 3, 3, 4]
    assert trend.category(chances).tolist() == [*(trend.CATEGORIES[step] for step in steps), "unknown"]


def test_the_diseases_have_the_published_values(shared):
    for row in pd.read_csv(shared / "notes/generation_times.csv").itertuples():
        assert named(row.disease)[1:] == (row.mean, row.sd, row.study, row.doi, row.kind)
    assert all(name == name.casefold() for name in DISEASES)


@pytest.mark.parametrize("model", ["combined", "cori"])
def test_the_fitted_counts_follow_a_known_mean(model, rng):
    mean = 300 * np.exp(0.02 * np.arange(70))
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=70), "cases": rng.poisson(mean)})
    assert rtflow.estimate(table, (4, 2), model=model).rt["fitted"].tail(30).to_numpy() == pytest.approx(
        mean[-30:], rel=0.06
    )


def test_a_weekly_chart_is_by_the_week_and_holds_the_whole_50_percent_band(result):
    tables = {name: getattr(result, name) for name in ("counts", "rt", "forecast", "nowcast", "summary")}
    ((_, own),) = region.split(tables, ["North"])
    chart, _ = region.charts(own, {"combined": "blue"}, result.count_name, recent_start(own["counts"]))
    assert chart.label == "Weekly simulated admissions"
    reported = next(layer for layer in chart.layers if layer.kind == "bars" and len(layer.high) > 20)
    assert reported.high.tolist() == own["counts"]["count"].tail(32).tolist()
    assert chart.top == own["forecast"].query("target == 'weekly count' and output_type_id == 0.75")["value"].max()


def test_the_reports_past_scores_are_those_of_a_backtest(result, weekly, tmp_path):
    result.save(tmp_path)
    shown = re.search(r"error was <b>([\d.]+) times", (tmp_path / "report.html").read_text())[1]
    scores = rtflow.backtest(weekly, disease="influenza", origins=11).scores
    assert float(shown) == pytest.approx(scores["relative_log_wis"].iloc[0], abs=0.005)


def test_a_shared_caution_is_said_once_and_a_rare_one_needs_a_look(rng, tmp_path):
    counts = pd.DataFrame(rng.poisson(200, (70, 6)), pd.date_range(end="2024-01-02", periods=70), list("abcdef"))
    counts.iloc[-20:, 0] = 0
    found = rtflow.estimate(counts, (4, 2), model="cori", wide=True)
    found.save(tmp_path)
    assert (tmp_path / "report.html").read_text().count("span the turn of the year") == 1
    assert Answer(found.summary, found.skipped, found.counts, "").need_a_look == ["a"]


def test_draws_agree_with_the_table_and_survive_pickling(result):
    draws = pickle.loads(pickle.dumps(result)).to_arviz("South").posterior["R"]
    rt = result.rt[result.rt["region"] == "South"]
    assert draws["date"].to_numpy().tolist() == rt["date"].to_numpy().tolist()
    assert draws.mean(["chain", "draw"]).to_numpy() == pytest.approx(rt["mean"].to_numpy(), rel=0.03)
    with pytest.raises(rtflow.InputError, match=r"Choose a region.*'East'"):
        result.to_arviz()


@pytest.mark.parametrize("work", [rtflow.estimate, rtflow.backtest, rtflow.nowcast])
def test_each_result_plots_and_shows_and_names_stay_text(work, weekly, tmp_path):
    table = pd.read_csv(weekly).replace("West", HOSTILE)
    options = {} if work is rtflow.nowcast else {"disease": "influenza", "model": "cori"}
    found = work(table, count_name=HOSTILE, **options)
    figure = found.plot(HOSTILE, log=True)
    figure.savefig(tmp_path / "plot.png")
    assert figure.axes[0].get_title("left").startswith(f"{HOSTILE}: Weekly {HOSTILE}")
    found.save(tmp_path)
    for page in (found._repr_html_(), (tmp_path / "report.html").read_text()):
        assert "<table" in page and "<img" not in page


def test_a_report_is_written_when_nothing_could_be_fitted(tmp_path):
    rtflow.estimate(rtflow.example(), (2.6, 1.5), end="2009-04-30").save(tmp_path)
    assert "needs 8 days" in (tmp_path / "report.html").read_text()
