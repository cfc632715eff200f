import re
import resource
import subprocess
import sys

import pandas as pd
import pytest

from rtflow import example

OPTIONS = ["--generation-time", "2.6,1.5", "--model", "cori", "--out", "out"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_help_loads_no_heavy_library():
    script = "import sys, rtflow.cli; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_reading_loads_no_models_library():
    heavy = "{'numba', 'scipy.stats', 'lightgbm', 'matplotlib'}"
    script = f"import sys, rtflow; rtflow.read(rtflow.example()); print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_estimate_writes_its_files_and_ends_with_plain_lines(rtflow, tmp_path):
    printed = rtflow("estimate", example(), *OPTIONS, "--end", "2009-05-12").stdout
    assert re.search(
        r"R 1\.\d\d \(95% interval .*\n  Trend: growing, doubling every .*\n  Next week: \d+ cases", printed
    )
    assert {"counts.csv", "rt.csv", "forecast.csv", "skipped.csv", "report.html"} <= contents(tmp_path / "out").keys()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv", *OPTIONS], "absent.csv: cannot open it"),
        ([example(), "--out", "out"], "--generation-time"),
        ([example(), *OPTIONS, "--generation-time", "0.5,1"], "above 1 day"),
        ([example(), *OPTIONS, "--count", "case"], "Did you mean 'cases'"),
        ([example(), *OPTIONS, "--end", "2009-04-30"], "needs 8 days, and has 4"),
        ([example(), "--out", "out", "--disease", "flu"], "Choose from chikungunya"),
        ([example(), *OPTIONS, "--disease", "mpox"], "not both"),
        (["out/counts.csv", *OPTIONS], "would overwrite"),
    ],
)
def test_bad_input_exits_2_and_keeps_earlier_results(rtflow, tmp_path, arguments, words):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/rt.csv").write_text("earlier")
    assert words in rtflow("estimate", *arguments, code=2).stderr
    assert contents(tmp_path / "out") == {"rt.csv": b"earlier"}


def test_a_write_that_fails_midway_keeps_earlier_results(rtflow, tmp_path):
    rtflow("estimate", example(), *OPTIONS, "--window", "5")
    before = contents(tmp_path / "out")
    done = rtflow(
        "estimate",
        example(),
        *OPTIONS,
        code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert "Cannot write out: " in done.stderr and contents(tmp_path / "out") == before


def test_region_names_stay_text(rtflow, tmp_path):
    names, flu = ["../x", "<script>alert(1)</script>", "=1+1", "\x1b[2J"], pd.read_csv(example())
    pd.concat(flu.assign(region=name) for name in names).to_csv(tmp_path / "in.csv", index=False)
    assert "\x1b" not in rtflow("estimate", "in.csv", *OPTIONS).stdout
    page = (tmp_path / "out/report.html").read_text()
    assert "<script>alert" not in page and "&lt;script&gt;" in page
    assert "'=1+1" in set(pd.read_csv(tmp_path / "out/rt.csv")["region"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out"]


def test_help_starts_with_an_example_and_puts_every_option_under_a_heading(rtflow):
    printed = rtflow("estimate", "--help").stdout
    assert printed.startswith("Example: rtflow estimate")
    first_group = printed.partition("Files and output:")[2].partition("\n\n")[0]
    assert re.findall(r"^  (--\w+)", first_group, re.MULTILINE) == ["--out", "--report", "--help"]


def test_a_disease_gives_its_published_value_and_every_output_names_the_study(rtflow, tmp_path):
    assert re.search(r"h1n1pdm09 +2.51 +1.55 .*Ghani", rtflow("diseases").stdout)
    rtflow("estimate", example(), *OPTIONS, "--generation-time", "2.51,1.55")
    for command in ("estimate", "backtest"):
        said = rtflow(command, example(), "--disease", "H1N1pdm09", "--model", "cori", "--out", command).stderr
        for text in (said, *((tmp_path / command / name).read_text() for name in ("report.html", "rtflow-notes.txt"))):
            assert re.search("mean 2.51 days, sd 1.55, from .*Ghani et al. 2009", text)
    assert contents(tmp_path / "estimate")["rt.csv"] == contents(tmp_path / "out")["rt.csv"]


def test_many_regions_give_a_short_table(rtflow, tmp_path):
    flu = pd.read_csv(example()).head(16)
    pd.concat(flu.assign(region=f"R{number}") for number in range(53)).to_csv(tmp_path / "in.csv", index=False)
    printed = rtflow("estimate", "in.csv", *OPTIONS, "--no-report").stdout
    assert "in 53 regions, to 12 May 2009" in printed and "53 growing" in printed and "38 more" in printed
    assert printed.count("\n") < 30
