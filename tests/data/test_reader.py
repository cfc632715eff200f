import datetime as dt
import gzip
import io
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rtflow
from rtflow import InputError
from rtflow.data.reader import limits

DAYS = [dt.date(2021, 3, 8) + dt.timedelta(day) for day in range(8)]
COUNTS = {"Kärnten": [1200, 950, 2700, 30, 1410, 0, 875, 1020], "NA": [5, 3, 8, 1, 9, 2, 7, 4]}


def long(date="%Y-%m-%d", number=str, sep=",", header=("date", "region", "cases")):
    rows = [
        (f"{day:{date}}", name, number(counts[at])) for at, day in enumerate(DAYS) for name, counts in COUNTS.items()
    ]
    return "".join(sep.join(row) + "\n" for row in [header, *rows])


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Cases by state"],
        [],
        ["Date", *COUNTS],
        *zip(DAYS, *COUNTS.values(), strict=True),
        ["Source: a test"],
    ]:
        book.active.append(list(row))
    book.save(stream)
    return stream.getvalue()


def jhu():
    lines = ["Province/State,Country/Region,Lat,Long," + ",".join(f"{day.month}/{day.day}/21" for day in DAYS)]
    for province, country, share in (("A", "Kärnten", 0.5), ("", "Kärnten", 0.5), ("", "NA", 1)):
        lines.append(f"{province},{country},1.5,2.5," + ",".join(map(str, share * np.cumsum(COUNTS[country]))))
    return "\n".join(lines)


FORMS = {
    "plain": long(),
    "gzip": gzip.compress(long().encode()),
    "utf-16 with tabs": long(sep="\t").encode("utf-16"),
    "german": long(
        "%d.%m.%Y 00:00:00", lambda n: f"{n:,}".replace(",", "."), ";", ("Datum", "Bundesland", "Fälle")
    ).encode("cp1252"),
    "american": long("%m/%d/%y", lambda n: f'"{n:,}"', header=("DATE", " State", "New Cases")).replace("\n", "\r\n"),
    "month names": long('"%a, %b %d, %Y"', lambda n: f"{n:,}.0".replace(",", " ")),
    "title and notes": "Daily cases\nUpdated,2021-03-20\n\n"
    + long()
    + "\n,,\nTotal,,8224\nSource: a test, with commas\n",
    "newest first": "\n".join([long().splitlines()[0], *long().splitlines()[:0:-1]]),
    "workbook": workbook(),
    "parquet": pd.read_csv(io.StringIO(long()), keep_default_na=False, parse_dates=["date"]).to_parquet(),
    "hxl": long().replace("\n", "\n#date,#adm1+name,#affected\n", 1),
    "jhu": jhu(),
    "line list": "id,onset,region,age\n"
    + "".join(f"1,{day},{name},40\n" * counts[at] for at, day in enumerate(DAYS) for name, counts in COUNTS.items()),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(read, content):
    counts = read(content)
    assert counts.groupby("region")["count"].agg(list).to_dict() == COUNTS
    assert counts["date"].dt.date.tolist() == 2 * DAYS
    assert set(counts["days"]) == {1} and set(counts["flag"]) == {""}


def test_a_dataframe_and_rtflows_own_table_read_the_same(read):
    counts = read(long())
    for frame in (counts, pd.DataFrame(COUNTS, pd.DatetimeIndex(DAYS))):
        pd.testing.assert_frame_equal(rtflow.read(frame), counts)


@pytest.mark.parametrize(
    ("content", "words", "mend"),
    [
        ("date,confirmed,probable\n2021-01-01,1,2\n", "'confirmed', 'probable'.*--count", {"count": "probable"}),
        ("date,cases\n01/02/2021,1\n02/02/2021,2\n", "either way.*--day-first", {"day_first": True}),
        ("date,cases\n2021-01-01,1\n2021-01-01,2\n", "rows 2 and 3.*--sum-repeats", {"sum_repeats": True}),
        (
            "date,cases\n" + "".join(f"{day},{at * at}\n" for at, day in enumerate(DAYS)),
            "cumulative",
            {"cumulative": False},
        ),
        ("date,cases\n2021-01-01,1\n,2\n2021-01-03,1\n", "row 3: the date is blank", {"skip_undated": True}),
        (
            "date,cases\n2021-01-01,1\n2021-01-02,2\n2021-02-30,1\n",
            "row 4: '2021-02-30' is no date",
            {"skip_undated": True},
        ),
        (
            "date,cases\n2021-01-01,1\n2021-01-02,2\n2202-01-03,1\n",
            "row 4: 2202-01-03 is 181 years",
            {"end": "2022-01-01"},
        ),
        ("date,cases\n2021-01-01,1.234\n2021-01-02,2.345\n", "--decimal", {"decimal": ","}),
        (
            "date,cases\n2021-01-01,4\n2021-01-02,*\n",
            "row 3, column 'cases': '.' is not a number. Write the range",
            {"where": {"cases": 4}},
        ),
        ("date,cumulative_cases\n2021-01-01,5\n2021-01-02,4\n", "cumulative", {"cumulative": True}),
        ("date,cases\n2021-01-01,987\n2021-01-02,1,204\n", "row 3 has more cells", {"where": {"cases": 987}}),
        ("date,cases_avg\n2021-01-01,5.4\n", "no column holds plain counts", {"count": "cases_avg"}),
        ("onset,report,cases\n2021-01-01,2021-01-03,1\n2021-01-02,2021-01-05,1\n", "--date", {"date": "ONSET"}),
    ],
)
def test_an_ambiguity_is_named_with_the_option_that_settles_it(read, content, words, mend):
    with pytest.raises(InputError, match=f"in.csv: .*{words}"):
        read(content)
    assert len(read(content, **mend))


@pytest.mark.parametrize("total", ["All ages", "0-99"])
def test_a_total_is_never_added_to_its_parts(read, total):
    rows = [f"{day},x,{age},{count}\n" for day in DAYS for age, count in (("0-17", 3), ("18-99", 4), (total, 7))]
    with pytest.raises(InputError, match=f"age={total}.*twice"):
        read("date,region,age,cases\n" + "".join(rows), sum_repeats=True)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [(1, 5, ""), (1, -1, "missing"), (1, -1, "missing"), (1, 9, ""), (1, -2, "negative")]),
        ({"missing": "zero"}, [(1, 5, ""), (1, 0, ""), (1, 0, ""), (1, 9, ""), (1, -2, "negative")]),
        ({"missing": "accumulate"}, [(1, 5, ""), (3, 9, ""), (1, -2, "negative")]),
        ({"cumulative": True}, [(1, 5, ""), (3, 4, ""), (1, -11, "negative")]),
        ({"cumulative": True, "start": "2021-01-04"}, [(3, 4, ""), (1, -11, "negative")]),
    ],
)
def test_blank_and_absent_days(read, options, expected):
    counts = read("date,cases\n2021-01-01,5\n2021-01-02,\n2021-01-04,9\n2021-01-05,-2\n", **options)
    assert list(counts.fillna({"count": -1})[["days", "count", "flag"]].itertuples(index=False, name=None)) == expected


@pytest.mark.parametrize(
    ("content", "last_days"),
    [
        ("week,cases\n2020-W53,3\n2021-W01,2\n", ["2021-01-03", "2021-01-10"]),
        ("epiweek,cases\n202053,3\n202101,2\n", ["2021-01-02", "2021-01-09"]),
        ("MMWR year,MMWR week,cases\n2020,53,3\n2021,1,2\n", ["2021-01-02", "2021-01-09"]),
        ("week_start,cases\n2020-12-28,3\n2021-01-04,2\n", ["2021-01-03", "2021-01-10"]),
        (
            "date,cases\n2021-01-03,3\n2021-01-10,2\n2021-01-24,1\n2021-01-31,4\n",
            pd.date_range("2021-01-03", "2021-01-31", freq="7D"),
        ),
    ],
)
def test_weeks_are_dated_by_their_last_day(read, content, last_days):
    counts = read(content)
    assert counts["date"].tolist() == list(pd.to_datetime(last_days)) and set(counts["days"]) == {7}


def test_one_report_of_a_weeks_worth_is_weekly(read):
    rows = "".join(f"{date},100\n" for date in DAYS) + f"{DAYS[-1] + dt.timedelta(7)},"
    assert [read(f"date,cases\n{rows}{count}\n")["days"].iloc[-1] for count in (700, 110)] == [7, 1]


def test_a_list_of_cases_says_which_are_imported_in_known_words(read):
    content = "date,origin\n2021-01-01,imported\n2021-01-01,local\n2021-01-01,Local\n"
    assert read(content, imported="origin")[["count", "imported"]].to_numpy().tolist() == [[2, 1]]
    with pytest.raises(InputError, match="row 2, column 'origin': 'travel'"):
        read(content.replace("imported", "travel"), imported="origin")


def test_a_daily_file_can_turn_weekly(read):
    dates = [*DAYS, *(DAYS[-1] + dt.timedelta(7 * week) for week in (1, 2, 3))]
    counts = read("date,cases\n" + "".join(f"{date},{5 + at % 2}\n" for at, date in enumerate(dates)))
    assert counts["days"].tolist() == [1] * 8 + [7] * 3


def test_a_region_called_01_keeps_its_name(read):
    assert read("date,fips,cases\n2021-01-01,01,4\n2021-01-01,02,5\n", only=["01"])["region"].tolist() == ["01"]


def test_a_packed_file_past_the_limit_is_refused_in_little_memory(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 20_000_000)
    content = gzip.compress(b"2021-01-01,1\n" * 100_000) * 500
    tracemalloc.start()
    with pytest.raises(InputError, match="more than 20 MB once unpacked"):
        read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS", "MAX_REGIONS", "MAX_YEARS", "MAX_REGION_DAYS"])
def test_each_limit_is_enforced(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 0.001 if limit == "MAX_YEARS" else 1)
    with pytest.raises(InputError, match="the limit"):
        read(long())


HEADINGS = ["date", "cases", "region", "week", "year", "as_of", "Country/Region", "Lat", "days", "count"]
TEXTS = ["", " ", "NA", "x", '"', "é", "²", "Total", "=1+1"]
DATES = ["2021-01-01", "2021-01-02", "2021-01-09", "1/2/21", "13/1/21", "2021-W01", "0001-01-01", "9999-12-31", "2021"]
PERIODS = [
    "202101",
    "202153",
    "2021-02",
    "Jan-21",
    "2021-01-04/2021-01-10",
    "2021-01-10/2021-01-04",
    "52",
    "53",
    "month",
]
MARKS = ["<5", "<0", "1-4", "X", "#date"]
CELLS = st.sampled_from(
    [*HEADINGS, *TEXTS, *DATES, *PERIODS, *MARKS, "0", "1", "7", "-3", "1.5", "1,234", "1.234", "1e99", "44200"]
)
TABLES = st.builds(
    lambda rows, sep: "\n".join(sep.join(row) for row in rows),
    st.lists(st.lists(CELLS, max_size=5), max_size=7),
    st.sampled_from(",;\t"),
)


@st.composite
def dated_tables(draw):
    """A sound header over cells of any kind."""
    header = draw(
        st.sampled_from(["date,cases", "year,week,cases", "week,region,cases", "month,A,B", "date,as_of,cases"])
    )
    row = st.tuples(st.sampled_from([*DATES, *PERIODS]), *[CELLS] * header.count(","))
    return "\n".join([header, *map(",".join, draw(st.lists(row, min_size=1, max_size=5)))])


@st.composite
def damaged(draw):
    content = draw(st.sampled_from([form for name, form in FORMS.items() if name != "line list"]))
    content = content if isinstance(content, bytes) else content.encode()
    at = draw(st.integers(0, len(content)))
    return (
        content[:at]
        + draw(st.one_of(st.binary(max_size=3), CELLS.map(str.encode)))
        + content[at + draw(st.integers(0, 40)) :]
    )


@settings(max_examples=900, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.one_of(st.binary(max_size=60), TABLES, dated_tables(), damaged()),
    st.sampled_from(
        [
            {},
            {"cumulative": True},
            {"missing": "zero", "sum_repeats": True, "skip_undated": True},
            {"line_list": True},
            {"wide": True},
            {"year": 2021},
            {"date": "year,week"},
        ]
    ),
)
def test_any_input_gives_a_table_or_a_clear_error(read, content, options):
    try:
        counts = read(content, **options)
    except InputError as error:
        assert "in.csv: " in str(error)
    else:
        assert len(counts) and (counts["days"] >= 1).all() and not counts.duplicated(["region", "date"]).any()
