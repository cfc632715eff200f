"""Surveillance files as agencies published them."""

import re
import shlex

import pandas as pd
import pytest
from typer.main import get_command

import rtflow
from rtflow.cli import app

FILES = 35
# The user's own choice, which no file can settle. These differ from the likeliest answer.
CHOICES = {
    "cdc_nhsn_hrd.csv": ("totalconfc19newadm", "totalconfflunewadm"),
    "ecdc_erviss.csv": ("pathogentype=Influenza", "pathogentype=RSV"),
    "nssp.parquet": ("percent_visits_ari", "percent_visits_influenza"),
}


def read(path, arguments):
    given = get_command(app).commands["read"].make_context("read", [str(path), *arguments]).params
    return rtflow.read(path, **{name: value for name, value in given.items() if value and name != "file"})


@pytest.fixture(params=range(FILES))
def case(shared, request):
    expected = pd.read_csv(shared / "agency/expected.csv", keep_default_na=False)
    return expected.iloc[request.param], shared / "agency" / expected["file"][request.param]


def check(counts, expected, region):
    start = re.search(r"--start (\S+)", expected["options"])
    counts = counts[(counts["region"] == region) & (counts["date"] >= (start[1] if start else "1900"))]
    assert counts.loc[counts["date"] == expected["date"], "count"].tolist() == [expected["count"]]
    assert counts["count"].sum() == pytest.approx(expected["region_total"], abs=0.005)


def test_it_reads_with_its_options(case):
    expected, path = case
    check(read(path, shlex.split(expected["options"])), expected, expected["region"] or "all")


def test_the_command_in_the_first_message_gives_the_right_counts(case):
    expected, path = case
    try:
        counts = read(path, [])
    except rtflow.InputError as error:
        command = re.search(r"^  rtflow read (.*)", str(error), re.MULTILINE)[1]
        counts = read(path, shlex.split(command.replace(*CHOICES.get(path.name, ("", ""))))[1:])
    # Without its --where, each of the wastewater's pathogens is a series.
    check(counts, expected, "Influenza A" if "amelag" in path.name else expected["region"] or "all")


def test_tests_in_rows_are_those_of_the_same_pathogen_and_week(shared):
    path, where = shared / "agency/erviss_sari.csv", ["indicator=detections", "pathogentype=Influenza"]
    assert "--tests 'indicator=tests'" in " ".join(rtflow.read(path, where=where).attrs["notes"])
    counts = rtflow.read(path, where=where, tests="indicator=tests").set_index(["region", "date"])
    rows = pd.read_csv(path).query("indicator == 'tests' and pathogentype == 'Influenza' and yearweek == '2025-W50'")
    assert counts.xs("2025-12-14", level="date")["tests"].to_dict() == rows.set_index("countryname")["value"].to_dict()


@pytest.mark.parametrize(
    ("file", "count", "offered"),
    [("rvdss_positive_tests.csv", "flu_positive_tests", ["flu_tests"]), ("isciii_ccaa.csv", "num_casos", [])],
)
def test_only_the_counts_own_tests_are_offered(shared, file, count, offered):
    notes = " ".join(rtflow.read(shared / "agency" / file, count=count).attrs["notes"])
    assert re.findall(r"--tests '(\w+)'", notes) == offered


def test_a_key_to_sort_by_is_not_offered_as_the_count(shared):
    with pytest.raises(rtflow.InputError, match="Gonorrhea, Current week") as refusal:
        rtflow.read(shared / "agency/nndss.csv")
    assert "Sort" not in str(refusal.value)
