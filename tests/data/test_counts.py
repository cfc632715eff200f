"""Which numbers are taken as the counts, and what is said of them."""

import html

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow import InputError

DATES = pd.date_range("2021-03-01", periods=42)
WAVY = [300 + 40 * (day % 5) for day in range(42)]
SMALL = [20 + day % 3 for day in range(42)]
FRACTIONS = [count / 16 + 0.01 for count in WAVY]


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(DATES.date, *columns, strict=False))])


@pytest.mark.parametrize(
    "content",
    [
        table("date,ILITOTAL,TOTAL PATIENTS", SMALL, WAVY),
        table("date,n,viral_load", SMALL, FRACTIONS),
        table("date,n,positivity_rate", WAVY, FRACTIONS[::-1]),
        table("date,value,rate", FRACTIONS, FRACTIONS),
        table("date,n,signal,forecast", SMALL, FRACTIONS, FRACTIONS),
        table("date,inc,inc_low,inc100", WAVY, SMALL, SMALL),
        table("date,tests,percent_positive", WAVY, SMALL),
        table("date,temperature,deaths", SMALL, SMALL),
        table("date,imported,zachorowania", SMALL, WAVY),
    ],
)
def test_a_count_that_does_not_say_so_is_not_chosen_among_others(read, content):
    with pytest.raises(InputError, match=f"could be the count.*{content.split(',')[1]}.*--count"):
        read(content)


@pytest.mark.parametrize("header", ["value,weekly_rate", "value,percent", "new,avg", "n,rate", "total,rolling_7d"])
def test_a_whole_number_beside_its_own_rate_is_the_count(read, header):
    assert read(table(f"date,{header}", WAVY, FRACTIONS))["count"].tolist() == WAVY


def test_measures_beside_regions_are_left_out(read):
    places = ["New York", "Region 7", "Upper Austria", "District 100", "Genesee", "PER", "HI", "Total"]
    counts = read(table(",".join(["date", *places, "new_deaths", "rate_per_100k"]), *[WAVY] * 9, FRACTIONS))
    assert set(counts["region"]) == set(places)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([950, '"1,020"', 1100, '"1,250"', 1300], [950, 1020, 1100, 1250, 1300]),
        ([950, "1.048", 1100, 870], [950, 1048, 1100, 870]),
        ([950, "1.048", 12.5, 870], [950, 1.048, 12.5, 870]),
        ([9, "X", 4, "n.d.", 7], [9, np.nan, 4, np.nan, 7]),
    ],
)
def test_counts_are_whole_unless_the_column_shows_otherwise(read, cells, expected):
    np.testing.assert_array_equal(read(table("date,cases", cells))["count"], expected)


@pytest.mark.parametrize(
    ("cells", "middle"), [([9, "<5", 7], 2), ([0, "<5", 7], 2.5), ([0, "≤5", 7], 3), ([9, "1-4", 7], 2.5)]
)
def test_a_suppressed_count_is_the_middle_of_its_range(read, cells, middle):
    for counts in (read(table("date,cases", cells)), read(table("date,North,South", cells, cells), only=["South"])):
        assert counts["count"][1] == middle and counts["flag"].tolist() == ["", "suppressed", ""]
        assert any("Suppressed counts: 1" in note for note in counts.attrs["notes"])
        pd.testing.assert_frame_equal(rtflow.read(counts), counts)


def test_a_row_of_hxl_tags_is_passed_over(read):
    content = table("date,cases", WAVY).replace("\n", "\n#date +report,#affected+infected\n", 1)
    assert read(content, date="date")["count"].tolist() == WAVY


@pytest.mark.parametrize(
    ("heading", "kinds"),
    [("kind", ["tests", "detections"]), ("variable", ["new_cases", "new_deaths"]), ("indicator", ["a", "b"])],
)
def test_rows_that_measure_different_things_are_never_added(read, heading, kinds):
    rows = [f"{day},N,{kind},{3 + at}\n" for day in DATES.date for at, kind in enumerate(kinds)]
    content = f"date,region,{heading},value\n" + "".join(rows)
    with pytest.raises(InputError, match="measure different things"):
        read(content, sum_repeats=True)
    with pytest.raises(InputError, match="--where") as refusal:
        read(content)
    assert "--sum-repeats" not in str(refusal.value)


@pytest.mark.parametrize("kinds", [["confirmed", "probable"], ["hospital", "community"], ["0-17", "18+"]])
def test_kinds_of_cases_are_added(read, kinds):
    rows = [f"{day},N,{kind},{3 + at}\n" for day in DATES.date for at, kind in enumerate(kinds)]
    with pytest.raises(InputError, match="--sum-repeats"):
        read(content := "date,region,kind,cases\n" + "".join(rows))
    assert set(read(content, sum_repeats=True)["count"]) == {7}


def test_a_list_of_cases_with_a_number_on_each_is_not_offered_a_sum(read):
    content = "onset,weight\n" + "".join(f"{day},70\n" * (1 + at % 4) for at, day in enumerate(DATES.date))
    with pytest.raises(InputError, match=r"list of cases.*--line-list") as refusal:
        read(content)
    assert "--sum-repeats" not in str(refusal.value)


@pytest.mark.parametrize("names", [("St. Louis", "St Louis"), ("Ｔｏｋｙｏ", "Tokyo"), ("Al-Jawf", "Al Jawf")])
def test_names_that_look_alike_are_pointed_out(read, names):
    notes = read(table(",".join(["date", *names, "Other"]), WAVY, WAVY, WAVY)).attrs["notes"]
    assert any("look alike" in note and all(name in note for name in names) and "Other" not in note for note in notes)


@pytest.mark.parametrize("model", ["combined", "cori"])
@pytest.mark.parametrize(
    ("heading", "options", "words"),
    [
        ("cases_avg", {}, "rates or averages"),
        ("cases_last_7_days", {}, "rolling totals"),
        ("total_cases", {"imported": "imported"}, "--includes-imported"),
    ],
)
def test_a_caution_outlasts_naming_the_column(tmp_path, heading, options, words, model):
    frame = pd.DataFrame({heading: WAVY, "imported": SMALL}, DATES)
    result = rtflow.estimate(frame, (5, 2), count=heading, model=model, **options)
    result.save(tmp_path)
    assert words in result.summary["note"].item()
    assert words in html.unescape((tmp_path / "report.html").read_text())
    assert words in " ".join(rtflow.read(tmp_path / "counts.csv").attrs["notes"])


def test_a_rising_rolling_total_is_no_running_total():
    counts = rtflow.read(pd.DataFrame({"cases_7_days": np.cumsum(SMALL)}, DATES), count="cases_7_days")
    assert set(counts["flag"]) == {"rolling_total"}


def test_seven_day_totals_a_week_apart_are_no_rolling_total():
    counts = rtflow.read(pd.DataFrame({"cases_7_days": WAVY[:6]}, DATES[::7]), count="cases_7_days")
    assert set(counts["flag"]) == {""}


def test_a_total_that_includes_its_imports_gives_the_local_cases(read):
    content = table("date,total_cases,imported", WAVY, SMALL)
    counts = read(content, imported="imported", includes_imported=True)
    assert (counts["count"] + counts["imported"]).tolist() == WAVY and set(counts["flag"]) == {""}
    assert set(read(content, imported="imported", includes_imported=False)["flag"]) == {""}
    with pytest.raises(InputError, match="row 2 has more imported cases"):
        read(content, count="imported", imported="total_cases", includes_imported=True)


def test_negative_lags_are_called_a_serial_interval():
    with pytest.raises(InputError, match=r"negative lags.*serial interval.*generation time"):
        rtflow.estimate(rtflow.example(), {-1: 0.2, 1: 0.5, 2: 0.3})
