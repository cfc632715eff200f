"""The whole workflow, on simulated sources with small settings."""

import re
import shutil
import socket

import numpy as np
import pandas as pd
import pytest
import yaml

from rtflow.core.draws import arviz
from rtflow.core.summary import RT_COLUMNS

pytestmark = pytest.mark.xdist_group("built")

# The other branches take longer to validate, so they and the report are left to the slow tests.
QUICK = ["abry"]


@pytest.fixture(scope="module")
def quick(snakemake, tmp_path_factory):
    workdir = tmp_path_factory.mktemp("quick") / "résultats à moi"
    snakemake(workdir, *QUICK)
    return workdir


@pytest.fixture(params=["quick", pytest.param("built", marks=pytest.mark.slow)])
def finished(request):
    """A folder in which a run has finished, and that run's targets."""
    return request.getfixturevalue(request.param), QUICK if request.param == "quick" else []


def planned(printed):
    """The rules that a dry run would run, without the targets that only name their files."""
    return set(re.findall(r"^(?:local)?rule (\w+):", printed, re.MULTILINE)) - set(QUICK)


def tables(workdir):
    results = workdir / "results" / "simulated"
    return {path.relative_to(results): path for path in results.rglob("*.csv") if path.parent.name != "sources"}


def test_everything_is_marked_as_simulated(finished):
    built, _ = finished
    assert [path.name for path in (built / "results").iterdir()] == ["simulated"]
    for path in tables(built).values():
        assert (pd.read_csv(path)["data"] == "simulated").all(), path
    for path in (built / "results").rglob("*.nc"):
        assert arviz().from_netcdf(path).posterior.attrs["data"] == "simulated"


def test_abry_has_all_five_estimates(quick):
    rt = pd.read_csv(quick / "results/simulated/abry/rt.csv")
    assert list(rt.columns[: len(RT_COLUMNS)]) == RT_COLUMNS
    assert rt.groupby("model").size().to_dict() == dict.fromkeys(["mle", "cori", "map", "fixed", "hierarchical"], 42)


@pytest.mark.slow
def test_a_policy_added_in_the_config_runs_under_every_r(built):
    stops = pd.read_csv(built / "results/simulated/donnat/stopping_times.csv")
    own = stops[(stops["policy"] == "a user's own") & stops["model"].isin(["spatial", "full"])]
    assert len(own) == 12 and set(own["r_from"]) == {"France", "US", "World"}


def test_the_resolved_config_is_saved(quick):
    saved = yaml.safe_load((quick / "results/simulated/provenance/config.yaml").read_text())
    assert saved["abry"]["sampler"] == {"chains": 4, "draws": 1000, "warmup": 400}


def test_the_versions_are_those_that_the_jobs_recorded(snakemake, quick, tmp_path):
    copy = shutil.copytree(quick, tmp_path / "copy", symlinks=True)
    provenance = copy / "results/simulated/provenance"
    record = next(provenance.glob("jobs/abry/*.json"))
    record.write_text(record.read_text().replace(f'"numpy": "{np.__version__}"', '"numpy": "0.1"'))
    snakemake(copy, *QUICK, "--forcerun", "versions")
    found = pd.read_csv(provenance / "versions.csv", dtype=str).query("package == 'numpy'")
    assert set(found["version"]) == {"0.1", np.__version__}


@pytest.mark.slow
def test_another_workflow_can_use_it_as_a_module(snakemake, root, tmp_path):
    text = re.search(r"```snakemake\n(.*?)```", (root / "docs/workflow.md").read_text(), re.DOTALL)[1]
    (tmp_path / "Snakefile").write_text(text.replace("PATH/TO/rtflow", str(root)))
    (tmp_path / "settings.yaml").write_text(
        yaml.safe_dump({"rtflow": yaml.safe_load((root / "tests/small.yaml").read_text())})
    )
    (tmp_path / "tests").symlink_to(root / "tests")
    snakemake(tmp_path, "results/simulated/abry/counts.csv", small=False, source=tmp_path)
    assert len(pd.read_csv(tmp_path / "results/simulated/abry/counts.csv")) > 42
    assert "abry_sample" in snakemake(tmp_path, "--dry-run", small=False, source=tmp_path)


def test_a_second_run_does_nothing(snakemake, finished):
    assert "Nothing to be done" in snakemake(finished[0], *finished[1])


def test_a_changed_setting_reruns_only_what_depends_on_it(snakemake, quick):
    printed = snakemake(quick, *QUICK, "--dry-run", changes={"abry": {"prior_cv": {"lambda_o": 0.015}}})
    expected = {
        "abry_sample",
        "abry_model",
        "describe_run",
        "abry_convergence",
        "abry_tables",
        "abry_figures",
        "reproduction",
        "provenance",
        "versions",
    }
    assert planned(printed) == expected
    assert "model=fixed" not in printed


@pytest.fixture
def reinstalled(root, tmp_path):
    """A copy of the workflow that is newer than the results, and in another place."""
    for name in ("src", "scripts", "workflow", "profiles", "envs", "config"):
        shutil.copytree(
            root / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"), copy_function=shutil.copy
        )
    shutil.copy(root / "Snakefile", tmp_path)
    return tmp_path


def test_the_manuals_new_rule_runs(snakemake, reinstalled, root):
    rule, script = re.findall(r"```(?:snakemake|py)\n(.*?)```", (root / "docs/architecture.md").read_text(), re.DOTALL)
    with (reinstalled / "workflow/rules/johnson.smk").open("a") as rules:
        rules.write(rule)
    (reinstalled / "scripts/johnson/totals.py").write_text(script)
    totals = "results/simulated/johnson/countries/Austria/totals.csv"
    snakemake(reinstalled / "work", totals, source=reinstalled)
    assert pd.read_csv(reinstalled / "work" / totals, index_col="region").loc["Austria", "count"] > 0


def test_a_changed_module_reruns_only_what_depends_on_it(snakemake, quick, reinstalled):
    arguments = [*QUICK, "--dry-run"]
    moved = planned(
        snakemake(quick, *arguments, source=reinstalled)
    )  # The published tables are inputs, and have moved.
    assert moved <= {"describe_run", "abry_tables", "abry_figures", "reproduction", "versions"}
    with (reinstalled / "src/rtflow/models/robust/pgdual.py").open("a") as module:
        module.write("TARGET_ACCEPTANCE = 0.3\n")
    assert planned(snakemake(quick, *arguments, source=reinstalled)) == moved | {"abry_convergence"}


@pytest.mark.slow
def test_one_countrys_fit_reruns_alone(snakemake, built, tmp_path):
    copy = shutil.copytree(built, tmp_path / "copy", symlinks=True)
    table = "results/simulated/johnson/countries/Austria/hindsight_rt.csv"
    assert planned(snakemake(copy, "--force", table)) == {"johnson_forecast"}
    assert (copy / table).read_bytes() == (built / table).read_bytes()


def test_a_changed_window_reruns_only_its_own_fits(snakemake, quick, tmp_path):
    copy = shutil.copytree(quick, tmp_path / "copy", symlinks=True)
    windows = yaml.safe_load((copy / "config.yaml").read_text())["abry"]["windows"]
    windows[0]["days"] += 1
    printed = snakemake(copy, "abry", "--dry-run", changes={"abry": {"windows": windows}})
    assert printed.count("rule abry_sample:") == 2 and "region=France" in printed and "region=South" not in printed


def test_an_unconverged_fit_stops_its_branch(snakemake, quick, tmp_path):
    shutil.copytree(quick, tmp_path / "copy", symlinks=True)
    printed = snakemake(tmp_path / "copy", "abry", changes={"abry": {"sampler": {"draws": 20}}}, fails=True)
    assert re.search("posterior for (France|South Korea) did not converge.*Raise abry.sampler.draws", printed)
    assert len(list(tmp_path.glob("copy/results/simulated/abry/regions/*/*_rt.csv"))) < 4


@pytest.fixture
def offline(config):
    """Settings under which no source can be had: no mirror, and URLs on a closed local port."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        sources = {name: {"url": url + name} for name in config["sources"]}
        yield {"simulated": False, "download": {"mirrors": [], "retries": 0}, "sources": sources}


def test_a_missing_source_stops_snakemake(snakemake, tmp_path, offline):
    printed = snakemake(tmp_path, "download", changes=offline, fails=True)
    assert re.search(r"Cannot get the source file \S+csv.*RTFLOW_MIRROR", printed)
    assert not list(tmp_path.glob("results/**/*.csv"))


@pytest.mark.slow
def test_make_simulates_a_missing_source_but_not_a_damaged_one(rtflow, tmp_path, offline, config, monkeypatch):
    monkeypatch.setenv("RTFLOW_MIRROR", "mirror")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(offline))
    arguments = ["reproduce", "--workdir", ".", "--or-simulate", "download"]
    assert "SIMULATED data instead" in rtflow(*arguments).stdout
    assert (tmp_path / "results/simulated/sources" / config["abry"]["source"]).exists()
    (tmp_path / "mirror").mkdir()
    for name in config["sources"]:
        (tmp_path / "mirror" / name).write_text("damaged")
    assert "must have the SHA-256" in rtflow(*arguments, code=1).stderr


@pytest.mark.slow
def test_snakemakes_own_report_has_the_captions_and_each_rules_code(snakemake, built, root, tmp_path):
    snakemake(built, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "The right-hand panels enlarge" in page
    for script in ("donnat/fit", "perriens/sensitivity", "abry/sample", "common/report_page"):
        assert re.match(r'"""([\w ,-]+)', (root / f"scripts/{script}.py").read_text())[1] in page


@pytest.mark.slow
def test_a_side_fit_that_fails_is_flagged_and_stops_nothing(snakemake, built, tmp_path):
    copy = shutil.copytree(built, tmp_path / "copy", symlinks=True)
    changes = {"perriens": {"sensitivity": {"recoveries": [1e9], "draws": 50}}}
    assert snakemake(copy, changes=changes).count("flagged and left out") == 2
    results = copy / "results/simulated"
    table = pd.read_csv(results / "perriens/sensitivity.csv")
    assert (table["mean"].isna() == (table["flag"] == "unconverged")).all()
    assert table.dropna(subset="mean")["case"].unique().tolist() == ["as configured"]
    assert "“constant policy” did not converge" in (results / "report.html").read_text()


@pytest.mark.slow
def test_one_core_gives_the_same_tables_as_two(snakemake, built, tmp_path):
    """Each kind of fit runs again, and whatever rests on it."""
    copy = shutil.copytree(built, tmp_path / "copy", symlinks=True)
    again = ["abry_sample", "johnson_chains", "champredon_fit", "comparison_fit", "donnat_experiments", "perriens_fit"]
    printed = snakemake(copy, "--forcerun", *again, "results/simulated/donnat/draws/full/corrected_full.nc", cores=1)
    assert {*again, "donnat_fit"} <= planned(printed)
    expected, found = tables(built), tables(copy)
    assert expected.keys() == found.keys()
    assert [name for name in expected if expected[name].read_bytes() != found[name].read_bytes()] == []
