"""Each step's environment pins what the step imports. Conda itself is not run."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import venv
from collections import defaultdict
from importlib import metadata
from pathlib import Path

import pytest
import yaml

from rtflow.models.estimators import registry
from rtflow.workflow import code

ROOT = Path(__file__).parents[2]
ENVIRONMENTS = sorted(path.stem for path in (ROOT / "envs").glob("*.yaml"))
RULES = {
    rule or "own_gather_1": (environment, ROOT / "scripts" / script)
    for path in (ROOT / "workflow" / "rules").glob("*.smk")
    for rule, environment, script in re.findall(
        r"rule ?(\w*):.*?envs/(\w+)\.yaml.*?scripts/(\w+\.py)", path.read_text(), re.DOTALL
    )
}
LOADED_BY_NAME = {"arviz", "h5netcdf", "h5py"}

# Runs a script on the job that the first line of a log describes.
REPLAY = """
import json, runpy, sys, types
script, log = sys.argv[1:]
sys.path.append(script.rpartition("/")[0])
job = types.SimpleNamespace(**json.loads(open(log).readline()), log=["replay.log"])
runpy.run_path(script, {"snakemake": job}, "__main__")
"""


def pins(environment):
    last = yaml.safe_load((ROOT / "envs" / f"{environment}.yaml").read_text())["dependencies"][-1]
    return last["pip"] if isinstance(last, dict) else []


@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_pins_are_imported_and_match_the_requirements(environment):
    required = {line.split(" ;")[0] for line in (ROOT / "requirements.txt").read_text().splitlines()}
    assert set(pins(environment)) <= required
    scripts = [script for used, script in RULES.values() if used == environment]
    assert scripts
    if environment == "estimate":  # The registry loads estimators by name.
        scripts += [code.module_file(registry.module_name(name)) for name in registry.ESTIMATORS]
    modules = {name.split(".")[0] for path in code.closure(*scripts) for name in code.imports(path)}
    packages = metadata.packages_distributions()
    imported = {package.lower().replace("_", "-") for name in modules for package in packages.get(name, [])}
    if code.module_file("rtflow.core.draws") in code.closure(*scripts):
        imported |= LOADED_BY_NAME
    assert {pin.split("==")[0] for pin in pins(environment)} <= imported


@pytest.fixture(scope="module")
def built(built, tmp_path_factory):
    """A copy, since replaying rewrites the results."""
    return shutil.copytree(built, tmp_path_factory.mktemp("replay") / "work", symlinks=True)


@pytest.fixture(scope="module")
def logs(snakemake, built):
    """The logs of a finished run, by rule, with one download from a mirror of simulated files."""

    source = next((built / "results/simulated/sources").iterdir())
    pin = {source.name: {"sha256": hashlib.sha256(source.read_bytes()).hexdigest()}}
    changes = {"simulated": False, "sources": pin, "download": {"mirrors": [str(source.parent)]}}
    snakemake(built, f"results/sources/{source.name}", changes=changes)
    own = yaml.safe_load((ROOT / "examples/own-folder/config.yaml").read_text())
    own["own"]["demo"]["file"] = str(ROOT / "examples/own-folder/cases.csv")
    snakemake(built, changes=own)
    by_rule = defaultdict(list)
    for log in sorted((built / "results").rglob("*.log")):
        by_rule[json.loads(log.read_text().partition("\n")[0])["rule"]].append(log)
    return by_rule


@pytest.mark.slow
@pytest.mark.xdist_group("built")
@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_each_step_runs_with_its_pins_alone(environment, built, logs, tmp_path):
    venv.create(tmp_path, symlinks=True)
    python = str(tmp_path / "bin" / "python")
    if pins(environment):
        install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]
        subprocess.run([*install, "--constraint", ROOT / "requirements.txt", *pins(environment)], check=True)
    assert RULES.keys() <= logs.keys()
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for rule, (used, script) in RULES.items():
        for log in logs[rule][: None if rule == "comparison_fit" else 1] if used == environment else []:
            done = subprocess.run([python, "-c", REPLAY, script, log], cwd=built, env=clean)
            assert done.returncode == 0, (built / "replay.log").read_text()
