"""One message for all that is open, and the choices that rest on a column's values."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow import InputError

WEEKS = pd.date_range("2024-10-05", periods=20, freq="7D")
COUNTS = np.random.default_rng(1).poisson(300 + 200 * np.sin(np.arange(20) / 2))


def advice(source, **options):
    with pytest.raises(InputError) as refusal:
        rtflow.read(source, **options)
    return str(refusal.value)


def followed(source, **options):
    """The counts under the likeliest answers, as the message gives them for Python."""
    return eval(advice(source, **options).splitlines()[-1], {"rtflow": rtflow, "table": source})


def test_the_terminal_shows_the_users_own_command_with_every_answer(rtflow, tmp_path):
    rows = [
        (f"{week:%Y-%m-%d}", age, share * total, 7 + at % 3)
        for at, (week, total) in enumerate(zip(WEEKS, COUNTS.cumsum(), strict=True))
        for age, share in (("0-17", 1), ("18+", 2), ("all ages", 3))
    ]
    pd.DataFrame(rows, columns=["date", "age", "confirmed", "probable"]).to_csv(tmp_path / "it's.csv", index=False)
    message = rtflow("estimate", tmp_path / "it's.csv", "--disease", "influenza", "--no-report", code=2).stderr
    assert "3 things are open" in message
    command = shlex.split(message.splitlines()[-1])
    assert command[:2] == ["rtflow", "estimate"] and "--cumulative" in command
    rtflow(*command[1:], "--out", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/counts.csv")["count"].tolist() == (3 * COUNTS).tolist()


def test_a_fault_behind_a_question_is_told_with_it_and_no_command_is_promised():
    message = advice(pd.DataFrame({"date": WEEKS, "confirmed": [*COUNTS[1:], "many"], "probable": COUNTS // 9}))
    assert "--count" in message and "'many' is not a number" in message and "likeliest" not in message


def test_the_message_survives_a_trip_between_processes():
    with pytest.raises(InputError) as refusal:
        rtflow.read(pd.DataFrame({"date": WEEKS, "cases": COUNTS.cumsum()}))
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_likeliest_order_of_day_and_month_keeps_the_dates_together(form):
    days = pd.date_range("2024-03-01", periods=10)
    assert followed(pd.DataFrame({"date": days.strftime(form), "cases": COUNTS[:10]}))["date"].tolist() == list(days)


@pytest.mark.parametrize("shares", [(0.6, 0.9, 1.0), (0.6, 0.3, 0.1)], ids=["as they stood", "as added"])
def test_versions_are_told_from_additions(shares):
    rows = [
        (week + pd.Timedelta(days=4 + 7 * wait), week, 10 * count * share)
        for week, count in zip(WEEKS, COUNTS, strict=True)
        for wait, share in enumerate(shares)
    ]
    assert followed(pd.DataFrame(rows, columns=["sent", "when", "cases"]).round({"cases": 0}))[
        "count"
    ].tolist() == list(10 * COUNTS)


def test_a_year_that_nothing_shows_is_left_for_the_user():
    assert "year=YEAR" in advice(pd.DataFrame({"week": range(30, 50), "cases": COUNTS}))


def test_weeks_53_that_fit_no_system_lead_to_the_years_that_do():
    rows = [(year, week) for year in range(2009, 2016) for week in range(1, 53 + (year in (2009, 2014)))]
    frame = pd.DataFrame(rows, columns=["year", "week"]).assign(cases=np.resize(COUNTS, len(rows)))
    counts = followed(frame)
    assert counts["date"].iloc[0] == pd.Timestamp("2010-01-09") and counts["count"].notna().all()


def breakdowns(rng, unknown):
    rows = []
    for week, count in zip(WEEKS, COUNTS, strict=True):
        ages, sexes = rng.multinomial(count, [0.2, 0.5, 0.3]), rng.multinomial(count, [0.5, 0.5 - unknown, unknown])
        rows += [(week, "age", *each) for each in zip(["0-17", "18-64", "65+"], ages, strict=True)]
        rows += [(week, "sex", *each) for each in zip("FM", sexes, strict=False)]
    return pd.DataFrame(rows, columns=["date", "breakdown", "variable", "admissions"])


@pytest.mark.parametrize("unknown", [0, 0.05])
@pytest.mark.parametrize("options", [{}, {"sum_repeats": True}])
def test_several_breakdowns_of_the_same_cases_are_not_added(unknown, options):
    frame = breakdowns(np.random.default_rng(2), unknown)
    assert "list of cases" not in advice(frame, **options)
    assert followed(frame, **options).groupby("date")["count"].sum().tolist() == COUNTS.tolist()


def test_two_halves_of_much_the_same_size_are_added():
    rng = np.random.default_rng(3)
    rows = [
        (week, half, f"{half}{part}", rng.poisson(count))
        for week, count in zip(WEEKS, COUNTS, strict=True)
        for half in "AB"
        for part in "xyz"
    ]
    frame = pd.DataFrame(rows, columns=["date", "trust", "ward", "cases"])
    assert rtflow.read(frame, sum_repeats=True)["count"].sum() == frame["cases"].sum()


def mixed():
    years = pd.DataFrame(
        {"start": ["2022-01-01", "2023-01-01"], "end": ["2022-12-31", "2023-12-31"], "cases": [9e3, 8e3]}
    )
    weeks = pd.DataFrame({"start": WEEKS - pd.Timedelta(days=6), "end": WEEKS, "cases": COUNTS})
    return pd.concat([years.assign(per="year"), weeks.astype(str).assign(per="week")], ignore_index=True)


def test_a_years_total_is_never_one_week():
    assert followed(mixed())["count"].tolist() == COUNTS.tolist()
    assert rtflow.read(mixed().drop(columns="per"))["days"].tolist() == [365, 365] + [7] * 20


def test_a_mistyped_start_leaves_a_weekly_file_weekly():
    frame = mixed().iloc[2:].reset_index(drop=True)
    frame.loc[5, "start"] = "2023-11-03"
    assert set(rtflow.read(frame)["days"]) == {7}


@pytest.mark.parametrize(
    "others",
    [
        {"cases_male": COUNTS // 2, "cases_hospitalised_late": COUNTS // 7},
        {"rainfall": COUNTS[::-1] % 31},
    ],
)
def test_cases_are_found_beside_their_parts_and_the_weather(others):
    name = "disease_cases" if "rainfall" in others else "cases"
    assert rtflow.read(pd.DataFrame({"date": WEEKS, **others, name: COUNTS}))["count"].tolist() == COUNTS.tolist()


@pytest.mark.parametrize("other", [COUNTS / 7.3, 50_000, 20_240_000 + np.arange(20)], ids=["rate", "fixed", "key"])
def test_values_show_the_count_where_headings_say_nothing(other):
    frame = pd.concat(pd.DataFrame({"date": WEEKS, "region": name, "b": other, "a": COUNTS}) for name in "NS")
    assert rtflow.read(frame.reset_index(drop=True))["count"].tolist() == 2 * COUNTS.tolist()


def test_a_count_under_a_heading_of_weeks_makes_no_list_of_cases():
    frame = pd.concat(pd.DataFrame({"date": WEEKS, "region": name, "Current week": COUNTS}) for name in "NS")
    assert rtflow.read(frame.reset_index(drop=True))["count"].tolist() == 2 * COUNTS.tolist()


def test_a_constant_column_gives_way_to_the_one_that_names_the_places():
    frame = pd.concat(
        pd.DataFrame({"date": WEEKS, "region": "WPRO", "name": name, "cases": COUNTS + ord(name)}) for name in "AB"
    )
    assert set(followed(frame.reset_index(drop=True))["region"]) == {"A", "B"}


def test_each_choice_is_printed_with_its_reason():
    notes = rtflow.read(pd.DataFrame({"date": WEEKS, "cases": COUNTS, "deaths": COUNTS // 9})).attrs["notes"]
    assert "Count column: 'cases', as its heading says that it counts cases." in notes


@pytest.mark.parametrize(("heading", "noun"), [("oracle_value", ""), ("ILITOTAL", ""), ("weekly_visits", "visits")])
def test_only_a_heading_that_names_something_is_a_noun(heading, noun):
    assert rtflow.estimate(pd.DataFrame({"date": WEEKS, heading: COUNTS}), (3, 2), horizon=0).count_name == noun


@pytest.mark.parametrize("twice", [["children"], ["F", "M"]], ids=["a subtotal", "another breakdown"])
def test_rows_that_count_others_again_are_not_added(twice):
    young, older, adults = np.random.default_rng(4).poisson([[30], [60], [200]], (3, 20))
    again = [young + older] if len(twice) == 1 else [adults - 9, young + older + 9]
    series = dict(zip(["0-4", "5-17", "18+", *twice], [young, older, adults, *again], strict=True))
    frame = pd.DataFrame(series, WEEKS).rename_axis(index="date", columns="age").stack().rename("cases").reset_index()
    assert followed(frame, sum_repeats=True)["count"].tolist() == (young + older + adults).tolist()


def test_a_months_total_gives_way_to_its_weeks():
    month = pd.DataFrame({"start": ["2024-11-01"], "end": ["2024-11-30"], "cases": [2000]})
    assert rtflow.read(pd.concat([mixed().iloc[2:, :3], month], ignore_index=True))["count"].tolist() == COUNTS.tolist()


def test_keys_and_constants_are_no_regions():
    frame = pd.DataFrame({"date": WEEKS, "order": range(20), "form": 2, "Leeds": COUNTS, "York": COUNTS // 2})
    assert set(rtflow.read(frame)["region"]) == {"Leeds", "York"}
