"""The workflow on a user's own folder."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.core.tables import read_table
from rtflow.studies import outbreaks
from rtflow.workflow import batches

CONFIG = "own: {mine: {file: my cases.csv, generation_time: [2.6, 1.5], models: [cori]%s}}"
NAMES = ["North", "../x", "north", "{y} =1+1"]


def ran(printed):
    return sorted(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", printed))


@pytest.fixture
def folder(tmp_path):
    flu = pd.read_csv(rtflow.example())
    pd.concat(flu.assign(region=name, cases=flu["cases"] * (at + 5)) for at, name in enumerate(NAMES)).to_csv(
        tmp_path / "my cases.csv", index=False
    )
    (tmp_path / "config.yaml").write_text(CONFIG % "")
    return tmp_path


@pytest.mark.slow
def test_new_rows_refit_one_region_and_the_summaries(snakemake, folder):
    assert ran(snakemake(folder, small=False)).count("own_fit") == 4
    with (folder / "my cases.csv").open("a") as file:
        file.write("2009-05-29,40,north\n")
    assert ran(snakemake(folder, small=False)) == ["default", "own_fit", "own_gather_1", "versions"]
    assert "Nothing to be done" in snakemake(folder, small=False)
    assert len(read_table(folder / "results/own/mine/counts.csv")) == 4 * 32 + 1
    found = read_table(folder / "results/own/mine/rt.csv").sort_values(["region", "date"], ignore_index=True)
    pd.testing.assert_frame_equal(
        found, rtflow.estimate(folder / "my cases.csv", (2.6, 1.5), model="cori").rt, check_dtype=False
    )


@pytest.mark.slow
def test_new_rows_refit_one_region_and_then_the_pooled_forecast(snakemake, folder, config):
    (folder / "config.yaml").write_text((CONFIG % ", population: 100000").replace("cori", "combined"))
    snakemake(folder, small=False)
    with (folder / "my cases.csv").open("a") as file:
        file.write("2009-05-29,4,north\n")
    assert ran(snakemake(folder, small=False)) == ["default", "own_fit", "own_forecast", "own_gather_1", "versions"]
    expected = rtflow.estimate(folder / "my cases.csv", (2.6, 1.5), population=100_000, seed=config["seed"])
    for name in ("forecast", "together"):
        found = read_table(folder / f"results/own/mine/{name}.csv")
        pd.testing.assert_frame_equal(found, getattr(expected, name), check_dtype=False)
    found = read_table(folder / "results/own/mine/rt.csv").sort_values(["region", "date"], ignore_index=True)
    pd.testing.assert_frame_equal(found, expected.rt, check_dtype=False)


@pytest.mark.slow
def test_planning_deletes_nothing_and_a_finished_run_drops_old_batches(snakemake, folder):
    def batch_files():
        return set(folder.glob(".snakemake/rtflow/mine/*.csv"))

    snakemake(folder, "--dry-run", small=False)
    before = batch_files()
    with (folder / "my cases.csv").open("a") as file:
        file.write("2009-05-29,40,north\n")
    snakemake(folder, "--dry-run", small=False)
    assert before < batch_files()
    snakemake(folder, small=False)
    assert len(before - batch_files()) == 1


def test_a_job_keeps_the_data_that_its_run_was_planned_with(folder):
    settings = {"file": str(folder / "my cases.csv"), "input": {}, "nowcast": {}, "simulated": False}
    planned = batches.plan(settings, "code", folder / "plans")
    with (folder / "my cases.csv").open("a") as file:
        file.write("2009-05-29,40,north\n")
    assert batches.plan(settings, "code", folder / "plans")["files"] != planned["files"]
    assert batches.plan(settings, "code", folder / "plans", planned["id"]) == planned


def test_the_planning_process_does_not_read_the_file(folder, monkeypatch):
    monkeypatch.setattr(batches, "read_dataset", None)
    settings = {"file": str(folder / "my cases.csv"), "input": {}, "nowcast": {}, "simulated": False}
    assert len(batches.plan(settings, "code", folder / "plans")["regions"]) == len(NAMES)
    with pytest.raises(rtflow.RtflowError, match="no column 'fälle'"):
        batches.plan(settings | {"input": {"count": "fälle"}}, "code", folder / "plans")


@pytest.mark.slow
def test_a_brief_run_shows_a_line_a_job_and_ends_with_the_report(rtflow, folder):
    (folder / "config.yaml").write_text(
        (CONFIG % ", count_name: pupils, input: {only: [North]}").replace(
            "generation_time: [2.6, 1.5]", "disease: mpox"
        )
    )
    lines = rtflow("reproduce", "--workdir", ".", "--brief").stdout.splitlines()
    assert len(lines) < 10 and any(re.fullmatch(r"\[\d/5\] own_fit .*North.*", line) for line in lines)
    assert lines[-1] == "The report is results/own/mine/report.html"
    page = (folder / "results/own/mine/report.html").read_text()
    assert "Daily pupils" in page and "Madewell" in page


@pytest.mark.slow
def test_holidays_and_excluded_dates_reach_the_fit(snakemake, folder):
    (folder / "off.csv").write_text("date\n2009-05-18\n")
    (folder / "config.yaml").write_text(CONFIG % ", holidays: off.csv, exclude: [2009-05-12], input: {only: [North]}")
    snakemake(folder, small=False)
    flags = read_table(folder / "results/own/mine/rt.csv")["flag"]
    assert (flags.str.contains("holiday").sum(), flags.str.contains("excluded").sum()) == (3, 1)


@pytest.mark.slow
def test_versions_are_nowcast_as_by_the_command(snakemake, folder, rng):
    versions = outbreaks.versions(rng.poisson(300, 42), np.tile([0.2, 0.5, 0.3], (42, 1)), rng)
    versions.rename(columns={"as_of": "release"}).to_csv(folder / "my cases.csv", index=False)
    (folder / "config.yaml").write_text(CONFIG % ", as_of: release")
    snakemake(folder, small=False)
    expected = rtflow.estimate(versions, (2.6, 1.5), model="cori")
    for name in ("counts", "nowcast", "rt"):
        found = read_table(folder / f"results/own/mine/{name}.csv")
        pd.testing.assert_frame_equal(found, getattr(expected, name), check_dtype=False)


@pytest.mark.slow
def test_a_percentage_with_a_second_signal_gives_what_the_command_does(snakemake, folder, config):
    table = pd.read_csv(folder / "my cases.csv").query("region == 'North'")
    table.assign(percent=table["cases"] / 20 + 0.1).to_csv(folder / "my cases.csv", index=False)
    keys = ", input: {count: percent}, also: cases"
    (folder / "config.yaml").write_text((CONFIG % keys).replace("cori", "combined"))
    snakemake(folder, small=False)
    expected = rtflow.estimate(folder / "my cases.csv", (2.6, 1.5), count="percent", also="cases", seed=config["seed"])
    for name in ("rt", "forecast", "signals"):
        found = read_table(folder / f"results/own/mine/{name}.csv")
        pd.testing.assert_frame_equal(found, getattr(expected, name), check_dtype=False)


@pytest.mark.slow
def test_scenarios_are_the_commands_and_an_older_config_keeps_its_rates(snakemake, folder, config):
    block = (
        ", count_name: admissions, batch_size: 4, scenarios: {days: 14, policies: {less: [{kind: step, value: 0.5}]}%s}"
    )
    results = folder / "results/own/mine"
    (folder / "config.yaml").write_text((CONFIG % (block % ", stay: [5, 4]")).replace("cori", "combined"))
    snakemake(folder, small=False)
    options = {"days": 14, "stay": (5, 4), "count_name": "admissions", "seed": config["seed"]}
    expected = rtflow.what_if(folder / "my cases.csv", (2.6, 1.5), policy="less=0.5", **options).effects
    found = read_table(results / "effects.csv").sort_values("region", kind="stable", ignore_index=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0.01)

    (folder / "config.yaml").write_text((CONFIG % (block % "")).replace("cori", "combined"))
    assert "own_fit" not in ran(snakemake(folder, small=False))
    assert "icu_beds" in set(read_table(results / "scenarios.csv")["outcome"])
    assert "COVID-19 in March 2020" in (results / "report.html").read_text()


def test_a_bad_file_is_refused_before_any_job(snakemake, folder):
    (folder / "config.yaml").write_text(CONFIG % ", input: {count: case}")
    assert "Did you mean 'cases'" in snakemake(folder, small=False, fails=True)
    assert not (folder / "results").exists()


def test_a_new_region_moves_no_other_between_batches():
    regions = [f"county {number}" for number in range(3000)]
    before, after = batches.assign(regions, None), batches.assign([*regions, "new"], None)
    assert sum(before[name] != after[name] for name in after) == 1
    assert max(map(len, before.values())) < 2 * batches.BATCH_SIZE


@pytest.mark.slow
def test_the_example_folder_with_every_kind_of_model(snakemake, root, tmp_path):
    folder = shutil.copytree(
        root / "examples/own-folder", tmp_path / "mine", ignore=shutil.ignore_patterns("results", ".snakemake")
    )
    snakemake(
        folder, small=False, changes={"own": {"demo": {"models": ["regional"], "state_space": {"regions": ["North"]}}}}
    )
    results = folder / "results/simulated/own/demo"
    assert read_table(results / "skipped.csv").empty
    assert set(read_table(results / "posterior.csv")["model"]) == {"abc", "state_space"}
    beds = (
        read_table(results / "scenarios.csv")
        .query("outcome == 'beds'")
        .groupby(["region", "scenario"])["mean"]
        .last()
        .unstack()
    )
    assert (beds["30% fewer contacts"] < beds["weekend closure"]).all() and (
        beds["weekend closure"] < beds["no change"]
    ).all()
