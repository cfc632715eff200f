import math

import pytest

from rtflow.studies.reproduction import Finding, compare


@pytest.mark.parametrize(
    ("printed", "allowance", "finding", "verdict"),
    [
        ("2.6", "", Finding("x", 2.649), "reproduced"),
        ("2.60", "", Finding("x", 2.649), "differs"),
        ("2.60", "", Finding("x", 2.649, mc_error=0.015), "reproduced"),
        ("100", "5%", Finding("x", 105), "close"),
        ("100", "4", Finding("x", 105), "differs"),
        ("100", "", Finding("x", math.nan), "differs"),
        ("NA", "", Finding("x", math.nan), "reproduced"),
        ("NA", "", Finding("x", 3), "differs"),
        ("NA", "", Finding("other", 3), "not comparable"),
        ("", "", Finding("x", 3, holds=False), "qualitative"),
    ],
)
def test_the_verdict_is_computed(tmp_path, printed, allowance, finding, verdict):
    (tmp_path / "p.csv").write_text(
        f"item,published,allowance,note,if_differs,counted\nx,{printed},{allowance},,Because.,\n"
    )
    row = compare("paper", [finding], tmp_path / "p.csv", simulated=False).iloc[0]
    assert row["verdict"] == verdict
    assert bool(row["note"]) == (verdict != "reproduced")


def judged(tmp_path, text, *findings, **options):
    (tmp_path / "p.csv").write_text(
        "item,published,error,draws,allowance,if_differs,without,inferred,incomparable,note,counted\n" + text
    )
    return compare("paper", findings, tmp_path / "p.csv", simulated=False, **options)


def test_only_the_papers_own_error_reproduces_and_other_settings_drop_the_causes(tmp_path):
    text, findings = "a,100,5,,,,,,,,\nb,100,,,5,Chains.,,,,,\nc,100,,,,,,,,,\n", [Finding(item, 104) for item in "abc"]
    same = judged(tmp_path, text, *findings)
    assert same["verdict"].tolist() == ["reproduced", "close", "differs"]
    assert same["cause"].tolist() == ["", "guess", "unknown"]
    moved = judged(tmp_path, text, *findings, changed=["paper.start"])
    assert (moved["verdict"] == "not comparable").all() and (moved["cause"] == "").all()
    assert (moved["ours"] == 104).all() and not moved["note"].str.contains("Chains").any()


def test_the_tolerance_holds_both_samplers_errors_and_a_jump(tmp_path):
    row = judged(tmp_path, "a,100,,900,,,,,,,\n", Finding("a", 104, 0.3, draws=1600, jump=1)).iloc[0]
    assert (row["their_mc_error"], row["tolerance"]) == pytest.approx((0.4, 0.5 + 3 * 0.5 + 1))


@pytest.mark.parametrize(("ours", "near"), [(101, False), (103, True), (104, True), (108, False), (113, True)])
def test_a_row_is_marked_where_another_seed_could_change_it(tmp_path, ours, near):
    assert judged(tmp_path, "a,100,,,10,,,,,,\n", Finding("a", ours, 1.0))["near_boundary"].item() == near


def test_a_loose_row_is_not_reproduced(tmp_path):
    rows = judged(tmp_path, "a,0.38,,,,,,,,,\nb,0.97,,,,,,,,,\n", Finding("a", 0.56, 0.061), Finding("b", 0.94, 0.029))
    assert rows["verdict"].tolist() == ["close", "reproduced"] and "Too loose" in rows["note"][0]


@pytest.mark.parametrize(
    ("without", "cause"), [("101", "tested"), ("near", "tested"), ("120", "guess"), ("far", "guess"), ("", "guess")]
)
def test_a_cause_is_tested_only_if_a_run_without_it_narrows_the_gap(tmp_path, without, cause):
    findings = Finding("a", 110), Finding("near", 99), Finding("far", 80)
    assert judged(tmp_path, f"a,100,,,,A cause.,{without},,,,\n", *findings)["cause"].item() == cause


def test_inferred_and_incomparable_rows_say_so(tmp_path):
    rows = judged(tmp_path, "a,1,,,,,,the delay,,,\nb,1,,,,,,,Another model.,,\n", Finding("a", 1), Finding("b", 1))
    assert rows["verdict"].tolist() == ["reproduced", "not comparable"] and not rows["counted"][0]
    assert "the delay was inferred" in rows["note"][0] and rows["note"][1] == "Another model."
