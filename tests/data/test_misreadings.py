"""Files that are easy to read wrongly."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow import InputError

DAYS = [dt.date(2021, 3, 8) + dt.timedelta(day) for day in range(8)]


def table(header, *columns, dates=None):
    dates = pd.date_range("2021-03-01", periods=len(columns[0])).strftime("%Y-%m-%d") if dates is None else dates
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(dates, *columns, strict=True))])


WAVY = [300 + 40 * (day % 5) for day in range(42)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table("date,cases,tests", ["*"] * 42, WAVY), "column 'cases': '.' is not a number"),
        (table("date,cases,deaths", [""] * 42, WAVY), "it has no counts"),
        (table("date,weekly_cases", WAVY), "rolling total"),
        ("Country,Province," + ",".join(map(str, DAYS)) + "\nA,B,9,4,8,3,7,2,6,1", "often fall.*--no-cumulative"),
        (table("date,cases", WAVY) + "\n2021-12-04,300", "row 44: 2021-12-04 is 237 days"),
        (
            table(
                "date,cases",
                WAVY,
                dates=[f"{day:%Y-%d-%m}" if day.day < 13 else day.date() for day in pd.date_range(DAYS[0], periods=42)],
            ),
            "swapped day and month",
        ),
    ],
)
def test_a_file_that_would_be_misread_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        table("date,total_specimens,tested_positive", WAVY[::-1], WAVY),
        table("date,newCasesBySpecimenDate,contacts", WAVY, WAVY[::-1]),
        table("date,measles,deaths_after_a_positive_test,icu,popsize", WAVY, *[WAVY[::-1]] * 3),
        table("date,influenza,provisional", WAVY, [""] * 39 + ["*"] * 3),
        table("fecha,contagios,defunciones", WAVY, WAVY[::-1]),
        table("Date,OBJECTID,ConfirmedCases", range(42), WAVY),
        table("date,cases", WAVY, dates=pd.date_range("2021-03-01", periods=42).strftime("%y/%m/%d")),
    ],
)
def test_the_cases_and_their_dates_are_found(read, content):
    counts = read(content)
    assert counts["count"].tolist() == WAVY and counts["date"].iloc[-1] == pd.Timestamp("2021-04-11")


@pytest.mark.parametrize("names", ["DK,ID,NO", "Long Island,Monthey,Poplar", "1001,1002,14"])
def test_a_wide_table_loses_no_region(read, names):
    assert ",".join(read(table(f"date,{names}", WAVY, WAVY, WAVY))["region"].unique()) == names


@pytest.mark.parametrize(
    ("later", "days"),
    [
        ({14: 5000, 28: 5200}, [14, 14]),
        ({7: 2600, 15: 3000, 21: 2200}, [7, 8, 6]),
        ({7: 2600, 21: 2700}, [7, 7]),
        ({6: 2000, 7: 2300}, [1, 1]),
    ],
    ids=["fortnightly", "a day late", "a week skipped", "a surge during a gap"],
)
def test_the_size_of_a_count_shows_whether_it_holds_the_gap_before_it(read, later, days):
    rows = "".join(f"\n{dt.date(2021, 4, 11) + dt.timedelta(day)},{count}" for day, count in later.items())
    assert read(table("date,cases", WAVY) + rows).dropna()["days"].tolist()[42:] == days


def test_an_age_band_with_half_the_cases_is_no_total(read):
    rows = [f"{day},{age},{count}\n" for day in DAYS for age, count in (("0-17", 30), ("18-64", 51), ("65+", 19))]
    assert set(read("date,age,cases\n" + "".join(rows), sum_repeats=True)["count"]) == {100}


def test_two_columns_can_name_a_region(read):
    content = "date,county,state,cases\n" + "".join(
        f"2021-01-01,{place},4\n" for place in ("Lake,Ohio", "Lake,Utah", "Cook,Ohio")
    )
    with pytest.raises(InputError, match="--region 'county,state'"):
        read(content, region="county")
    assert read(content, region="county,state")["region"].tolist() == ["Cook, Ohio", "Lake, Ohio", "Lake, Utah"]


def test_a_list_of_cases_keeps_its_dates_under_only_and_may_be_weekly(read):
    content = "date,region\n" + "".join(f"{DAYS[0] + dt.timedelta(7 * week)},N\n" * 2 for week in range(5))
    counts = read(content + f"{DAYS[0]},S\n", only=["S"])
    assert counts["count"].sum() == 1 and counts["date"].iloc[-1].date() == DAYS[0] + dt.timedelta(28)
    assert read(content)[["days", "count"]].to_numpy().tolist() == [[7, 2]] * 5


def test_rtflows_own_table_keeps_an_opening_total(read):
    counts = read(table("date,cases", 50_000 + np.cumsum(WAVY)), cumulative=True)
    assert counts["flag"].iloc[0] == "opening_total"
    pd.testing.assert_frame_equal(rtflow.read(counts), counts)


def test_monthly_dates_with_short_years_keep_their_order(read):
    months = pd.date_range("2018-01-01", periods=42, freq="MS")
    assert read(table("date,cases", WAVY, dates=months.strftime("%d.%m.%y")))["date"].tolist() == list(months)


def test_growth_that_went_on_in_a_gap_is_no_total(read):
    counts = [round(20 * np.exp(0.12 * day)) if not 30 <= day < 44 else "" for day in range(45)]
    assert set(read(table("date,cases", counts), cumulative=False)["days"]) == {1}


def test_percent_signs_are_the_values_under_any_heading():
    table = pd.DataFrame({"week": pd.date_range("2024-01-07", periods=4, freq="7D"), "ILI": ["1.5%", "2%", "1%", "3%"]})
    assert rtflow.read(table)[["count", "unit"]].iloc[0].tolist() == [1.5, "percent"]
