"""The manual's recipes for new data, run on the published sources with less effort."""

import re

import pandas as pd
import pytest
import yaml

from rtflow.core.files import checksum
from rtflow.data.reader.jhu import country_increments, read_jhu

pytestmark = pytest.mark.slow
LESS_EFFORT = {
    "abry": {"convergence": {"tuned_iterations": 500, "pgdual_iterations": 5000}},
    "donnat": {
        "variants": {"published": None},
        "validation_repeats": 10,
        "forecast_runs": 200,
        "experiments": {"deaths": {"runs": 500}},
    },
    "johnson": {"histories": 20, "validation": {"r": [1], "dispersions": [0.1, 10], "calibration_repeats": 100}},
    "champredon": {"abc": {"runs": 40_000, "strict_accept": 0.005}, "validation_runs": 20_000},
    "perriens": {"validation_repeats": 10, "runs": 500, "sampler": {"draws": 2000}},
}


@pytest.fixture
def recipe(root, shared, snakemake, tmp_path):
    """Run a paper with its recipe as the folder's config."""

    def run(paper, *arguments):
        blocks = re.findall(r"^```yaml\n(.*?)^```", (root / "docs/new-data.md").read_text(), re.DOTALL | re.MULTILINE)
        (tmp_path / "config.yaml").write_text(next(text for text in blocks if paper in yaml.safe_load(text)))
        options = {"changes": {paper: LESS_EFFORT[paper]}, "env": {"RTFLOW_MIRROR": str(shared / "sources")}}
        return snakemake(tmp_path, paper, *arguments, small=False, **options)

    return run


def nothing_is_claimed(folder):
    table = pd.read_csv(folder / "results/reproduction.csv")
    return (table["verdict"] == "not comparable").all() and table["cause"].isna().all()


@pytest.mark.parametrize(
    ("paper", "table", "column", "expected"),
    [
        ("donnat", "r", "region", "Portugal"),
        ("johnson", "windows", "region", "Italy"),
        ("champredon", "counts", "date", "2020-05-28"),
        ("perriens", "scenarios", "date", "2021-03-30"),
    ],
)
def test_another_place_and_later_dates(paper, table, column, expected, recipe, tmp_path):
    recipe(paper)
    assert expected in set(pd.read_csv(tmp_path / f"results/{paper}/{table}.csv")[column])
    assert nothing_is_claimed(tmp_path)
    run = pd.read_csv(tmp_path / f"results/{paper}/run.csv").groupby("kind")["value"].agg(" ".join)
    assert {"champredon": "QC", "donnat": "Portugal"}.get(paper, "Italy") in run["place"] and run["setting"]


def test_later_rows_are_named_and_only_other_cleaned_data_drop_the_verdicts(snakemake, shared, config, tmp_path):
    name = config["champredon"]["sources"]["fitted"]
    lines = (shared / "sources" / name).read_text().splitlines()
    last = next(line for line in reversed(lines) if line.startswith("ON,2020-04-28"))
    later = [last.replace("2020-04-28", f"{day:%Y-%m-%d}") for day in pd.date_range("2020-04-29", periods=14)]
    options = {"changes": {"sources": {name: {"path": "mine.csv"}}}, "env": {"RTFLOW_MIRROR": str(shared / "sources")}}

    def said(lines):
        (tmp_path / "mine.csv").write_text("\n".join(lines) + "\n")
        return snakemake(tmp_path, "results/champredon/run.csv", small=False, **options)

    printed = said([*lines, *later])
    assert re.search(r"14 days, 2020-04-29 to 2020-05-12, .* not fitted.*champredon\.cutoff", printed)
    assert "verdicts stand" in printed
    assert "Not the paper's: cleaned data" in said([line for line in lines if not line.startswith("ON,2020-04-20")])


def test_a_file_of_ones_own_is_recorded_and_an_edit_reruns_what_depends_on_it(recipe, shared, config, tmp_path):
    cases = country_increments(read_jhu(shared / "sources" / config["abry"]["source"]), "Italy")["2020-09":"2021-06"]
    table = pd.DataFrame({"date": cases.index, "region": "North", "cases": cases.to_numpy()})
    table.to_csv(tmp_path / "cases.csv", index=False)
    recipe("abry")
    assert set(pd.read_csv(tmp_path / "results/abry/rt.csv")["region"]) == {"North"} and nothing_is_claimed(tmp_path)
    assert checksum(tmp_path / "cases.csv") in (tmp_path / "results/provenance/sources.csv").read_text()
    table.assign(cases=table["cases"] + 1).to_csv(tmp_path / "cases.csv", index=False)
    planned = recipe("abry", "--dry-run")
    assert "rule abry_sample" in planned and "rule abry_validate" not in planned
