"""Crashes, full disks, races and clusters."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.slow
REPRODUCE = [sys.executable, "-m", "rtflow", "reproduce", "--workdir"]


def tables(folder):
    return {path.name: path.read_bytes() for path in (folder / "results/simulated/own/demo").glob("*.csv")}


@pytest.fixture
def folder(root, tmp_path):
    return shutil.copytree(
        root / "examples/own-folder", tmp_path / "données à moi", ignore=shutil.ignore_patterns("results", ".snakemake")
    )


@pytest.fixture(scope="module")
def expected(root, snakemake, tmp_path_factory):
    """The tables of an undisturbed local run."""
    folder = shutil.copytree(
        root / "examples/own-folder",
        tmp_path_factory.mktemp("local") / "x",
        ignore=shutil.ignore_patterns("results", ".snakemake"),
    )
    snakemake(folder, small=False)
    assert {"rt.csv", "forecast.csv", "summary.csv", "scenarios.csv"} <= set(tables(folder))
    return tables(folder)


@contextmanager
def mounted(folder, options):
    folder.mkdir(exist_ok=True)
    if subprocess.run(["mount", "-t", "tmpfs", "-o", options, "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("needs the right to mount a small file system")
    try:
        yield
    finally:
        subprocess.run(["umount", folder], check=True)


def test_one_command_finishes_the_work_after_a_kill(folder, expected):
    run = subprocess.Popen(
        [*REPRODUCE, folder], start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while not list(folder.glob("results/simulated/logs/own/demo/combined/*.log")):
        assert run.poll() is None
        time.sleep(0.02)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert "rt.csv" not in tables(folder)
    subprocess.run([*REPRODUCE, folder, "--resume"], check=True)
    assert tables(folder) == expected


# The small disk fills at a job's first table. The larger fills in mid-run, at a table or at a file of Snakemake's.
@pytest.mark.parametrize(("size", "advice"), [("12k", ". Free some space"), ("300k", "")])
def test_a_full_disk_gives_a_clear_error_and_no_half_written_result(folder, expected, size, advice):
    with mounted(folder / "results", f"size={size}"):
        done = subprocess.run([*REPRODUCE, folder, "--cores", "1"], capture_output=True, text=True)
        assert done.returncode and f"No space left on device{advice}" in done.stderr, done.stderr
        assert not list(folder.rglob(".partial-*"))
        assert tables(folder).items() <= expected.items()


def test_a_read_only_folder_gives_a_clear_error(rtflow, root, tmp_path):
    with mounted(tmp_path / "locked", "ro"):
        estimate = [
            "estimate",
            root / "examples/own-folder/cases.csv",
            "--generation-time",
            "5,2",
            "--out",
            "locked/out",
        ]
        for arguments in (estimate, ["reproduce", "--workdir", "locked"]):
            assert "Read-only file system" in rtflow(*arguments, code=1).stderr


def test_jobs_that_compile_at_once_share_a_sound_cache(tmp_path):
    script = "import rtflow; print(rtflow.estimate(rtflow.example(), (2.6, 1.5)).rt['mean'].sum())"
    options = {"env": {**os.environ, "RTFLOW_CACHE": str(tmp_path)}, "stdout": subprocess.PIPE, "text": True}
    printed = [
        job.communicate()[0] for job in [subprocess.Popen([sys.executable, "-c", script], **options) for _ in range(4)]
    ]
    compiled = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert set(printed) == {subprocess.run([sys.executable, "-c", script], check=True, **options).stdout}
    assert compiled and compiled == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}


def test_an_unwritable_cache_folder_stops_no_model(tmp_path):
    script = "import rtflow; print(len(rtflow.estimate(rtflow.example(), (2.6, 1.5), model='momentum').skipped))"
    (tmp_path / "file").touch()  # Nobody can make a folder under a file.
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "file/cache")}
    assert subprocess.run([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE).stdout == b"0\n"


@pytest.mark.xdist_group("slurm")
def test_the_test_cluster_kills_a_job_that_outgrows_its_memory(root):
    if not shutil.which("sbatch"):
        pytest.skip("needs Debian's slurm-wlm and munge")
    job = ["srun", "--mem=50", sys.executable, "-c", "import time; held = b'x' * 300_000_000; time.sleep(40)"]
    done = subprocess.run([root / "tools/with-slurm", *job], capture_output=True, text=True, timeout=200)
    assert done.returncode and "memory" in done.stderr.lower(), done.stderr


@pytest.mark.xdist_group("slurm")
def test_slurm_gives_the_same_tables_as_a_local_run(root, folder, expected):
    if not shutil.which("sbatch"):
        pytest.skip("needs Debian's slurm-wlm and munge")
    command = [root / "tools/with-slurm", *REPRODUCE, folder, "--workflow-profile", root / "workflow/profiles/slurm"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0 and "has been submitted with SLURM jobid" in done.stderr, done.stderr
    assert tables(folder) == expected
