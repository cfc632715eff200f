"""The hubverse's and Delphi's layouts, and one weekly file with versions in every container."""

import decimal
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt

import rtflow
from rtflow import InputError
from rtflow.core.files import checksum

WEEKS = pd.date_range("2024-10-05", periods=16, freq="7D")
FINAL = {"01": [1200 + 170 * (at % 4) for at in range(16)], "06": [300 + 40 * (at % 3) for at in range(16)]}
ROWS = pd.DataFrame(
    [
        (week, place, week + pd.Timedelta(days=4 + 7 * wait), counts[at] - short)
        for place, counts in FINAL.items()
        for at, week in enumerate(WEEKS)
        for wait, short in enumerate([90, 0])
    ],
    columns=["week_ending", "location", "as_of", "admissions"],
)
TEXT = ROWS.astype({"week_ending": str, "as_of": str})
SERIAL = ROWS.assign(**{name: (ROWS[name] - pd.Timestamp("1899-12-30")).dt.days for name in ("week_ending", "as_of")})
BY_PLACE = [(name, rows.drop(columns="location")) for name, rows in TEXT.groupby("location")]
LAST = ROWS.drop_duplicates(["week_ending", "location"], keep="last").reset_index(drop=True)


def check(counts, versions=True):
    assert counts.groupby("region")["count"].agg(list).to_dict() == FINAL
    assert counts["date"].tolist() == 2 * list(WEEKS)
    assert any("17 versions" in note for note in counts.attrs["notes"]) == versions


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for row, cells in enumerate([ROWS.columns, *ROWS.astype(object).to_numpy()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="D-MMM-YY" if column % 2 == 0 else "General"))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods():
    def cell(kind, value):
        field = {"date": "date-value", "string": "string-value", "float": "value"}[kind]
        return f'<table:table-cell office:value-type="{kind}" office:{field}="{value}"/>'

    rows = [[cell("string", name) for name in TEXT]]
    rows += [map(cell, ["date", "string", "date", "float"], row) for row in TEXT.to_numpy()]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    content = f'<office:document-content><table:table table:name="data">{body}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


FORMS = {
    "records": TEXT.to_json(orient="records", indent=1),
    "lines": TEXT.to_json(orient="records", lines=True),
    "columns": TEXT.to_json(),
    "epoch": json.dumps(
        ROWS.assign(**{name: ROWS[name].dt.as_unit("ms").astype(int) for name in ("week_ending", "as_of")}).to_dict(
            "list"
        )
    ),
    "answer of a service": json.dumps({"result": 1, "links": [], "page": {"data": TEXT.to_dict("records")}}),
    "split": TEXT.to_json(orient="split"),
    "series in places": json.dumps([{"state": name, "series": rows.to_dict("records")} for name, rows in BY_PLACE]),
    "zip": zipped({"README.txt": "Counts.", "__MACOSX/._a.csv": "\0", "data/a.csv": TEXT.to_csv(index=False)}),
    "xls": xls(),
    "xls in a zip": zipped({"a.xls": xls()}),
    "ods": ods(),
    "serial dates": SERIAL.to_csv(index=False),
    "decimals": ROWS.assign(admissions=[decimal.Decimal(f"{count}.000") for count in ROWS["admissions"]]).to_parquet(),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_a_weekly_file_with_versions_reads_in_every_form(read, content):
    check(read(content))


@pytest.mark.parametrize("form", ["records", "zip", "xls", "ods"])
def test_a_download_that_was_cut_short_is_named(read, form):
    with pytest.raises(InputError, match="cut short"):
        read(FORMS[form][: len(FORMS[form]) // 2])


def test_lists_that_are_keyed_by_place_lose_none(read):
    content = json.dumps({name: {"data": rows.to_dict("records")} for name, rows in BY_PLACE})
    with pytest.raises(InputError, match=r"rtflow read .* --region key"):
        read(content)
    check(read(content, region="key"))


def test_one_of_several_tables_in_a_zip_is_chosen_like_a_sheet(read):
    content = zipped({"places.csv": "location,people\n01,5\n", "counts.csv": TEXT.to_csv(index=False)})
    with pytest.raises(InputError, match=r"rtflow read .* --sheet counts\.csv"):
        read(content)
    check(read(content, sheet="counts.csv"))


def test_a_folder_of_parquet_files_is_one_table_whose_checksum_follows_its_files(tmp_path):
    TEXT.to_parquet(tmp_path, partition_cols=["as_of", "location"])
    check(rtflow.read(tmp_path))
    before = checksum(tmp_path)
    next(tmp_path.rglob("*.parquet")).unlink()
    assert checksum(tmp_path) != before


def test_the_hubverses_time_series_needs_only_its_target():
    rows = ROWS.rename(columns={"week_ending": "target_end_date", "admissions": "observation"})
    rows = rows.assign(target="wk inc flu hosp", weekly_rate=rows["observation"] / 70, population=7e6)
    check(rtflow.read(rows))
    both = pd.concat([rows, rows.assign(target="wk inc flu prop ed visits", observation=0.01)], ignore_index=True)
    with pytest.raises(InputError, match="--where 'target=wk inc flu hosp'"):
        rtflow.read(both)


def test_an_oracles_copies_and_chances_are_left_out():
    rows = LAST.drop(columns="as_of").rename(columns={"week_ending": "target_end_date", "admissions": "oracle_value"})
    copies = [rows.assign(horizon=at, output_type=kind) for at in range(3) for kind in ("quantile", "mean")]
    chances = rows.assign(horizon=0, output_type="pmf", output_type_id="increase", oracle_value=1)
    check(rtflow.read(pd.concat([chances, *copies], ignore_index=True).assign(target="hosp")), versions=False)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d", "epiweeks"])
@pytest.mark.parametrize("rows", [ROWS, LAST], ids=["every issue", "the last issues"])
def test_delphis_files_need_no_options(rows, form):
    def spelt(dates):
        if form != "epiweeks":
            return dates.dt.strftime(form)
        weeks = (dates + pd.Timedelta(days=1)).dt.isocalendar()  # At this turn of the year, that gives MMWR's weeks.
        return weeks["year"] * 100 + weeks["week"]

    frame = pd.DataFrame({"geo_value": rows["location"], "signal": "admissions", "geo_type": "state"})
    frame = frame.assign(
        time_value=spelt(rows["week_ending"]), issue=spelt(rows["as_of"]), lag=np.arange(len(rows)) % 2
    )
    check(rtflow.read(frame.assign(value=rows["admissions"], stderr=0.5, sample_size=9000)), versions=rows is ROWS)


def test_tests_in_rows_follow_their_own_versions():
    tests = LAST.assign(kind="tests", admissions=5000, as_of=LAST["as_of"] - pd.Timedelta(days=7))
    counts = rtflow.read(pd.concat([ROWS.assign(kind="positive"), tests], ignore_index=True), tests="kind=tests")
    check(counts)
    assert set(counts["tests"]) == {5000}
