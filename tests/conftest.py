import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import settings
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("needs the published data and reference values in ../shared")
    return folder


@pytest.fixture(scope="session")
def config():
    from rtflow.workflow import settings

    return settings.resolve(ROOT, {})


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The tests already run in parallel, and idle BLAS threads spin."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def snakemake():
    """Run the workflow in a folder, by default with the small simulated config, and return what it printed."""

    def run(workdir, *arguments, small=True, cores=2, fails=False, source=ROOT, changes=None, env=None):
        workdir.mkdir(exist_ok=True, parents=True)
        if small:
            (workdir / "config.yaml").write_bytes((ROOT / "tests" / "small.yaml").read_bytes())
            if not (workdir / "tests").exists():
                (workdir / "tests").symlink_to(ROOT / "tests")
        command = [sys.executable, "-m", "snakemake", *map(str, arguments), "--cores", str(cores)]
        command += ["--snakefile", str(source / "Snakefile"), "--directory", str(workdir)]
        if changes:
            (workdir / "changes.yaml").write_text(yaml.safe_dump(changes))
            command += ["--configfile", str(workdir / "changes.yaml")]
        environment = {**os.environ, "RTFLOW_MIRROR": "", **(env or {})}
        done = subprocess.run(command, capture_output=True, text=True, env=environment)
        assert (done.returncode != 0) == fails, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def built(snakemake, tmp_path_factory):
    """A folder in which the whole workflow has run on simulated sources."""
    workdir = tmp_path_factory.mktemp("built") / "résultats à moi"
    snakemake(workdir, "--skip-script-cleanup")  # The tests of the environments replay its jobs.
    return workdir


@pytest.fixture
def rtflow(tmp_path):
    """Run the command in a scratch folder."""

    def run(*arguments, code=0, **options):
        command = [sys.executable, "-m", "rtflow", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)
        assert done.returncode == code, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run
