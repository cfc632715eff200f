"""Submissions, checked against each hub's own tasks.json."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtflow as library
from rtflow.analysis.export import export
from rtflow.core.errors import InputError
from rtflow.core.scores import HUB_LEVELS
from rtflow.forecast.hub import joint

HUBS = {  # the target, the last date with data, the regions, their codes, the round, and the horizons
    "flusight": (
        "wk inc flu hosp",
        "2025-01-04",
        ["US", "1", "california"],
        ["US", "01", "06"],
        "2025-01-11",
        [0, 1, 2, 3],
    ),
    "covid": ("wk inc covid hosp", "2025-01-04", ["DE", "72"], ["10", "72"], "2025-01-11", [0, 1, 2, 3]),
    "respicast": ("hospital admissions", "2025-01-05", ["DE", "GB-SCT"], ["DE", "GB-SCT"], "2025-01-15", [1, 2, 3, 4]),
}


def results(folder, last, regions, work=library.estimate, **options):
    dates, rng = pd.date_range(end=last, periods=12, freq="7D"), np.random.default_rng(1)
    table = pd.concat(pd.DataFrame({"date": dates, "region": name, "cases": rng.poisson(90, 12)}) for name in regions)
    work(table, (3.2, 2.1), **options).save(folder)
    return folder


@pytest.fixture
def tasks(shared):
    return lambda hub: shared / f"us/hub-config/{hub}_tasks.json"


@pytest.mark.parametrize("hub", HUBS)
def test_a_submission_is_what_the_hub_asks_for(hub, tasks, rtflow, tmp_path):
    target, last, regions, codes, date, horizons = HUBS[hub]
    folder = results(tmp_path / "results", last, regions, model=["cori", "combined"])
    rtflow("export", folder, "--hub", tasks(hub), "--target", target, "--name", "team-model", "--out", "out")
    found = pd.read_csv(tmp_path / f"out/{date}-team-model.csv", dtype=str).query("output_type == 'quantile'")

    listed = json.loads(tasks(hub).read_text())["rounds"][0]["model_tasks"]
    task = next(each for each in listed if target in [about["target_id"] for about in each["target_metadata"]])
    assert list(found) == [*task["task_ids"], "output_type", "output_type_id", "value"]
    for column, entry in task["task_ids"].items():
        assert set(found[column]) <= set(map(str, (entry["required"] or []) + (entry["optional"] or [])))
    levels = task["output_type"]["quantile"]["output_type_id"]["required"]
    assert found["output_type_id"].tolist() == list(map(str, levels)) * 4 * len(codes)
    assert set(found["location"]) == set(codes) and sorted(set(found["horizon"].astype(int))) == horizons
    assert pd.Timestamp(found["target_end_date"].min()) == pd.Timestamp(last) + pd.Timedelta(days=7)
    ours = pd.read_csv(folder / "forecast.csv").query("model_id == 'combined' and target == 'weekly count'")
    assert found["value"].str.isdigit().all() and sorted(found["value"].astype(int)) == sorted(ours["value"].round())


def test_a_percentage_is_submitted_as_the_hubs_proportion(tasks, tmp_path):
    dates = pd.date_range(end="2025-12-06", periods=12, freq="7D")
    found = library.estimate(
        pd.DataFrame({"date": dates, "region": "US", "percent": np.linspace(1, 3, 12)}), (3.2, 2.1)
    )
    found.save(tmp_path / "results", report=False)
    target = "wk inc flu prop ed visits"
    files, _ = export(tmp_path / "results", tasks("flusight"), target, "a-b", tmp_path / "out", None, False)
    ours = found.forecast.query("target == 'weekly count'")["value"]
    assert sorted(pd.read_csv(files[0]).query("output_type == 'quantile'")["value"]) == pytest.approx(
        sorted(ours / 100)
    )


def test_a_backtest_gives_a_file_for_each_round(tasks, tmp_path):
    folder = results(tmp_path / "results", "2025-01-04", ["01"], library.backtest, origins=2)
    files, _ = export(folder, tasks("flusight"), "wk inc flu hosp", "a-b", tmp_path / "out", None, False)
    assert [file.name for file in files] == ["2024-12-28-a-b.csv", "2025-01-04-a-b.csv"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"target": "flu"}, "has no target 'flu'.*wk inc flu hosp"),
        ({"target": "wk inc flu prop ed visits"}, "is a proportion, but the forecast is of a count"),
        ({"target": "peak inc flu hosp"}, "not a weekly value"),
        ({"target": "wk flu hosp rate change"}, "not a weekly value"),
        ({"name": "../a-b"}, "must be TEAM-MODEL"),
        ({"name": "a+b-c"}, "must be TEAM-MODEL"),
        ({"name": f"a-{'b' * 17}"}, "up to 16"),
        ({"last": "2025-01-05"}, "Sunday 2025-01-05.*Saturdays"),
        ({"last": "2019-01-05"}, "no round"),
        ({"regions": ["01", "Atlantis"]}, "no location 'Atlantis'.*--skip-unknown"),
        ({"regions": ["01", "AL"]}, "same location"),
        ({"model": "robust"}, "no forecast by robust"),
    ],
)
def test_anything_else_is_refused(change, words, tasks, tmp_path):
    given = {
        "target": "wk inc flu hosp",
        "name": "a-b",
        "last": "2025-01-04",
        "regions": ["01"],
        "model": None,
    } | change
    folder = results(tmp_path / "results", given["last"], given["regions"], model="cori")
    with pytest.raises(InputError, match=words):
        export(folder, tasks("flusight"), given["target"], given["name"], tmp_path / "out", given["model"], False)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("content", ["", "[]", '{"rounds": [{}]}', "\x00\xff"])
def test_a_file_that_is_no_tasks_json_is_refused(content, tmp_path):
    (tmp_path / "tasks.json").write_text(content)
    folder = results(tmp_path / "results", "2025-01-04", ["01"], model="cori")
    with pytest.raises(InputError, match="not a hub's tasks"):
        export(folder, tmp_path / "tasks.json", "x", "a-b", tmp_path / "out", None, False)


def test_a_forecast_that_the_summary_withholds_is_not_submitted(tasks, tmp_path):
    folder = results(tmp_path / "results", "2025-01-04", ["01"], exclude="2024-12-01:2025-01-04")
    with pytest.raises(InputError, match="withholds every"):
        export(folder, tasks("flusight"), "wk inc flu hosp", "a-b", tmp_path / "out", None, False)


def of_feed(shared, tmp_path, name, work=library.estimate, **options):
    work(shared / f"cases/feeds/{name}.csv", (4, 2), **options).save(tmp_path / "results", report=False)
    return export(tmp_path / "results", shared / "cases/feeds/tasks.json", "wk inc hosp", "a-b", tmp_path, None, False)


def test_a_regions_caution_is_repeated(shared, tmp_path):
    notes = " ".join(of_feed(shared, tmp_path, "export_doubted")[1])
    assert "Caution for 'B': the last counts are far below" in notes and "--as-of" not in notes


def test_rates_are_no_counts(shared, tmp_path):
    with pytest.raises(InputError, match="rate"):
        of_feed(shared, tmp_path, "export_rates", count="admissions_per_100k")


@pytest.mark.parametrize(("work", "options"), [(library.backtest, {"origins": 2}), (library.estimate, {})])
def test_no_round_rests_on_later_data(shared, tmp_path, work, options):
    files, _ = of_feed(shared, tmp_path, "export_hindsight", work, **options)
    assert [file.name[:10] for file in files] == ["2025-03-15", "2025-03-22"][-len(files) :]
    last = pd.read_csv(files[-1], parse_dates=["reference_date", "target_end_date"])
    assert ((last["target_end_date"] - last["reference_date"]).dt.days == 7 * last["horizon"]).all()


def test_a_region_with_too_few_cases_for_an_r_is_submitted(tasks, tmp_path):
    table = pd.DataFrame({"date": pd.date_range(end="2025-01-04", periods=12, freq="7D"), "region": "56"})
    found = library.estimate(table.assign(cases=[1, 0, 2, 1] * 3), (3.2, 2.1))
    found.save(tmp_path, report=False)
    assert "too few cases" in found.summary["note"].item()
    assert len(export(tmp_path, tasks("covid"), "wk inc covid hosp", "a-b", tmp_path / "out", None, False)[0]) == 1


def test_a_hub_may_have_comments_and_several_rounds_for_a_target(tasks, tmp_path):
    hub = json.loads(tasks("covid").read_text())
    later = json.loads(json.dumps(hub["rounds"][0]))
    for task in later["model_tasks"]:
        task["task_ids"]["reference_date"] = {"required": None, "optional": ["2031-01-04"]}
    text = json.dumps(hub | {"rounds": [*hub["rounds"], later]}, indent=1)
    (tmp_path / "tasks.json").write_text(f"// See https://example.org\n{text} // The end")
    folder = results(tmp_path / "results", "2025-01-04", ["01"], model="cori")
    files, _ = export(folder, tmp_path / "tasks.json", "wk inc covid hosp", "a-b", tmp_path / "out", None, False)
    assert [file.name for file in files] == ["2025-01-11-a-b.csv"]


def test_paths_have_their_weeks_quantiles_and_a_random_walks_correlations(rng):
    quantiles = np.array([stats.norm(100 * week, 10).ppf(HUB_LEVELS) for week in (1, 2, 4)])
    drawn = joint.paths(HUB_LEVELS, quantiles, np.array([1.0, 2, 4]), 5000, rng)
    assert pytest.approx(quantiles, abs=0.1) == np.quantile(drawn, HUB_LEVELS, axis=1).T
    assert np.corrcoef(drawn)[0] == pytest.approx([1, 0.5**0.5, 0.5], abs=0.03)


@pytest.mark.parametrize(
    ("people", "change", "category"),
    [
        (1e7, 29, "stable"),
        (1e7, 31, "increase"),
        (1e7, 171, "large_increase"),
        (1e7, -169, "decrease"),
        (1e5, -9, "stable"),
        (1e5, -10, "large_decrease"),
    ],
)
def test_a_change_is_judged_by_its_rate_and_its_count(people, change, category):
    days = pd.to_datetime(["2025-01-04", "2025-01-11"])
    weeks = pd.DataFrame({"horizon": [-1, 0], "target_end_date": days, "value": [500.0, 500 + change]})
    rows = weeks.merge(pd.DataFrame({"output_type_id": HUB_LEVELS}), "cross")
    found = joint.categories(rows.assign(location="01", reference_date=days[0]), {"01": people})
    assert found.loc[found["value"] == 1, "output_type_id"].tolist() == [category]


def test_flusight_gets_the_past_week_samples_and_categories(shared, tasks, tmp_path):
    versions = pd.read_csv(shared / "us/flu-2024/vintages.csv.gz", dtype=str).query("as_of < '2025-01-11'")
    result = library.estimate(versions, (3.2, 2.1), only=["06", "56"], start="2024-09-01")
    result.save(tmp_path, report=False)
    files, _ = export(tmp_path, tasks("flusight"), "wk inc flu hosp", "a-b", tmp_path / "out", None, False)
    found = pd.read_csv(files[0], dtype={"location": str})
    quantiles, samples, chances = (found[found["output_type"] == kind] for kind in ("quantile", "sample", "pmf"))

    middles = quantiles[quantiles["output_type_id"] == "0.5"].set_index(["location", "horizon"])["value"]
    nowcast = result.nowcast.query("location == '06' and horizon == 0 and output_type_id == 0.5")
    assert middles["06", -1] == round(nowcast["value"].item())
    assert samples.groupby("output_type_id")["horizon"].agg(list).tolist() == [[-1, 0, 1, 2, 3]] * 200
    assert samples.groupby(["location", "horizon"])["value"].median().tolist() == pytest.approx(
        middles.tolist(), abs=2, rel=0.005
    )
    assert set(chances["target"]) == {"wk flu hosp rate change"}
    assert chances.groupby(["location", "horizon"])["value"].sum().tolist() == pytest.approx([1] * 8)
