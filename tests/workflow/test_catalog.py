"""The catalog's route: snakedeploy writes a Snakefile that uses the repository as a module, at a tag."""

import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

pytestmark = pytest.mark.slow
DEPLOYED = """
configfile: "config/config.yaml"

module rtflow:
    snakefile: gitfile("{root}", path="workflow/Snakefile", commit="HEAD")
    config: config

use rule * from rtflow
"""


@pytest.fixture
def deployed(root, tmp_path):
    folder = tmp_path / "deployed"
    for name in ("config", "profiles"):
        shutil.copytree(root / name, folder / name)
    (folder / "workflow").mkdir()
    (folder / "workflow/Snakefile").write_text(DEPLOYED.format(root=root))

    def run(python, *arguments):
        command = [python, "-m", "snakemake", "--cores", "1", *arguments, "--config", "simulated=true"]
        environment = {**os.environ, "PYTHONPATH": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr

    return run


def test_without_the_package_it_says_what_to_install(deployed, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    # A path listed this way does not bring the checkout's editable install with it.
    (next(tmp_path.glob("bare/lib/*/site-packages")) / "others.pth").write_text(site.getsitepackages()[0])
    printed = deployed(tmp_path / "bare/bin/python", "--dry-run")
    assert "'rtflow' is not installed" in printed and "pip install git+" in printed, printed


def test_with_it_the_default_target_is_every_paper_and_jobs_run(deployed, tmp_path):
    assert "rule report_page" in deployed(sys.executable, "--dry-run")
    printed = deployed(sys.executable, "results/simulated/perriens/run.csv")
    assert (tmp_path / "deployed/results/simulated/perriens/run.csv").exists(), printed
