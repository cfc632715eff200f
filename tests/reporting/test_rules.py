"""Each rule of the reporting stage, on the smallest series that shows it."""

import numpy as np
import pandas as pd
import pytest

import rtflow
from rtflow.reporting.calendar import Calendar
from rtflow.reporting.reports import interpret

BUSY, N = [100] * 21, np.nan


def reports(counts, start="2024-03-04", step=1, **calendar):
    dates = pd.date_range(start, periods=len(counts), freq=f"{step}D")
    table = pd.DataFrame({"date": dates, "days": step, "count": np.array(counts, dtype=float), "flag": ""})
    return interpret(table, Calendar(**calendar))


def tail(counts, **options):
    """Each report after the busy weeks, as (days, count)."""
    series = reports([*BUSY, *counts], **options).series
    return list(zip(series.length[21:].tolist(), series.count[21:].tolist(), strict=True))


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        pytest.param([0, 0, 290], [(3, 290)], id="a short silence is held by the next report"),
        pytest.param([0] * 20 + [2000], [(21, 2000)], id="a long silence that is made up for"),
        pytest.param([0] * 20 + [150, 100], [(1, 100)], id="a long silence that is not"),
        pytest.param([0] * 40 + [4000, 100], [(1, 100)], id="a silence too long for one report"),
        pytest.param([0] * 5, [], id="a silence that has not ended"),
        pytest.param([0] * 14, [(1, 0)] * 14, id="reporting has stopped"),
        pytest.param([2, 0, 0], [(1, 2), (1, 0), (1, 0)], id="an outbreak that dwindled"),
        pytest.param([2, 0, 0, 1], [(1, 2), (1, 0), (1, 0), (1, 1)], id="an outbreak that trickles on"),
        pytest.param([0] * 14 + [5], [(1, 0)] * 14 + [(1, 5)], id="a lull between two waves"),
        pytest.param([N, N, 290], [(1, 290)], id="one short absence shows no habit"),
        pytest.param([N] * 8 + [900], [(9, 900)], id="a long absence that the count holds"),
        pytest.param([N] * 8 + [130], [(1, 130)], id="a long absence that it does not"),
        pytest.param(([N] * 6 + [90]) * 3, [(7, 90)] * 3, id="a weekly habit, whatever the size"),
        pytest.param([N] * 6 + [700] + [N] * 7 + [200], [(7, 700), (8, 200)], id="a total that is a little late"),
        pytest.param([-30, 100], [(1, 100)], id="a correction hides its day"),
        pytest.param([5000, 0, -4800, 100], [(1, 100)], id="and the count that it cancels"),
    ],
)
def test_gaps_and_corrections(counts, expected):
    assert tail(counts) == expected


@pytest.mark.parametrize(("monday", "days"), [(300, 3), (110, 1)])
def test_absent_weekends_are_held_if_mondays_show_it(monday, days):
    assert reports([100, 100, 100, 100, N, N, monday] * 4).series.length[-1] == days


def test_zeros_among_few_cases_are_real():
    assert (reports([1, 2, 0, 1] * 6 + [0] * 6 + [3]).series.length == 1).all()


def test_the_first_of_padded_totals_is_a_total():
    found = reports([0, 0, 700] + ([0] * 6 + [700]) * 4)
    assert found.series.length.tolist() == [7] * 5 and found.start == np.datetime64("2024-02-29")


def test_an_excluded_day_is_held_by_no_later_report():
    assert tail([100] * 8 + [900], exclude="2024-03-25:2024-04-01") == [(1, 900)]


@pytest.mark.parametrize(
    ("code", "holiday", "days_off"),
    [("DE", "2024-03-29", 4), ("de-by", "2024-05-30", 1), ("US", "2024-05-27", 3), ("DE", "2024-05-30", 0)],
)
def test_a_holiday_takes_the_weekend_that_it_joins(code, holiday, days_off):
    assert Calendar(holidays=code).days_off(np.datetime64(holiday) + np.arange(-5, 6)).sum() == days_off


@pytest.mark.parametrize(("after", "kept"), [([100, 100, 100, 100], 3), ([180, 150, 130, 100], 1)])
def test_reports_are_left_out_while_they_catch_up_on_a_holiday(after, kept):
    assert tail([100] * 4 + [60] * 4 + after, holidays="DE") == [(1, 100)] * (4 + kept)


def test_a_week_with_a_holiday_and_the_next_are_doubted():
    doubt = reports([700] * 5, start="2024-09-22", step=7, holidays="DE").series.doubt
    assert (doubt > 0).tolist() == [False, False, True, True, False]


@pytest.mark.parametrize(
    "content", ["2024-03-29\n2024-04-01\n", "name;Datum\nKarfreitag;29.03.2024\nOstern;01.04.2024"]
)
def test_holidays_from_a_file(content, tmp_path):
    (tmp_path / "off.csv").write_text(content)
    assert reports(BUSY * 2, holidays=tmp_path / "off.csv").marks["holiday"].sum() == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"holidays": "Germany"}, "neither a country's code"),
        ({"holidays": "DE-XX"}, "has no part 'XX'.*BY"),
        ({"exclude": "2024-04-01:2024-03-01"}, "ends before it starts"),
        ({"exclude": ["2024-03-01,2024-04-01"]}, "two with a colon"),
        ({"exclude": "1 April"}, "must be a date"),
        ({"exclude": "2024-01-01:2024-12-31"}, "no counts"),
    ],
)
def test_bad_dates_are_refused(options, words):
    with pytest.raises(rtflow.InputError, match=words):
        reports(BUSY, **options)


def test_a_countrys_parts_are_named_where_they_set_the_holidays_and_any_can_be_reached():
    assert "GB-ENG" in Calendar(holidays="gb").holiday_notes()[0] and not Calendar(holidays="GB-ENG").holiday_notes()
    peace_festival = np.datetime64("2024-08-08") + np.arange(1)
    assert [Calendar(holidays=code).days_off(peace_festival)[0] for code in ("de-augsburg", "DE-BY")] == [True, False]
