"""Each step's environment pins what the step imports. Conda itself is not run."""

import ast
import hashlib
import json
import os
import pickle
import re
import runpy
import shutil
import subprocess
import sys
import venv
from collections import defaultdict
from importlib import metadata
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
ENVIRONMENTS = sorted(path.stem for path in (ROOT / "envs").glob("*.yaml"))
SCRIPTS = {
    script: environment
    for path in (ROOT / "workflow" / "rules").glob("*.smk")
    for environment, script in re.findall(
        r'envs/(\w+)\.yaml.*?"../../scripts/([\w/]+)\.py"', path.read_text(), re.DOTALL
    )
}

# Runs a script on a job's files and settings, with nothing of Snakemake's on the path.
REPLAY = """
import json, runpy, sys, types
script, library, job = sys.argv[1:]
sys.path.append(library)
class Named(dict):
    def __getattribute__(self, name):
        return self[name] if name in self else super().__getattribute__(name)
job = {key: Named(value) if isinstance(value, dict) else value for key, value in json.loads(job).items()}
runpy.run_path(script, {"snakemake": types.SimpleNamespace(**job, log=["logs/replay.log"])}, "__main__")
"""


def pins(environment):
    last = yaml.safe_load((ROOT / "envs" / f"{environment}.yaml").read_text())["dependencies"][-1]
    return last["pip"] if isinstance(last, dict) else []


def test_each_rule_names_its_script_and_the_digest_of_that_one():
    for path in (ROOT / "workflow" / "rules").glob("*.smk"):
        for rule in re.split(r"^ *rule\b", path.read_text(), flags=re.MULTILINE):
            if "script:" in rule and "download_source.py" not in rule:
                assert re.search(r'digest\("([\w/.]+)".*script:\s+"../../scripts/\1"', rule, re.DOTALL), rule


def test_every_script_has_an_environment():
    assert {ROOT / "scripts" / f"{name}.py" for name in SCRIPTS} == set(ROOT.glob("scripts/*/[!_]*.py"))
    assert sorted(set(SCRIPTS.values())) == ENVIRONMENTS


@pytest.mark.skipif(sys.version_info[:2] != (3, 11) or sys.platform != "linux", reason="the pins are for 3.11 on Linux")
def test_the_pinned_files_are_up_to_date():
    pin = runpy.run_path(ROOT / "tools/pin.py")
    expected = pin["environments"]() | pin["paper_settings"]()
    assert [path.name for path, text in expected.items() if path.read_text() != text] == [], "Run tools/pin.py."


@pytest.fixture(scope="module")
def built(built, tmp_path_factory):
    """A copy, since replaying rewrites the results."""
    return shutil.copytree(built, tmp_path_factory.mktemp("replay") / "work", symlinks=True)


@pytest.fixture(scope="module")
def jobs(snakemake, built):
    """The jobs of a finished run, by script, with a download, a local source and the optional target."""

    source = next((built / "results/simulated/sources").iterdir())
    pin = {source.name: {"sha256": hashlib.sha256(source.read_bytes()).hexdigest()}}
    changes = {"simulated": False, "sources": pin, "download": {"mirrors": [str(source.parent)]}}
    snakemake(built, f"results/sources/{source.name}", "--skip-script-cleanup", changes=changes)
    own = yaml.safe_load((ROOT / "examples/own-folder/config.yaml").read_text())
    own["own"]["demo"]["file"] = str(ROOT / "examples/own-folder/cases.csv")
    local = {"sources": {"mine.csv": {"path": own["own"]["demo"]["file"]}}}
    snakemake(built, "own", "abry_pgdual", "--skip-script-cleanup", changes=own | local)
    by_script = defaultdict(list)
    for kept in sorted((built / ".snakemake/scripts").glob("*.py")):  # Each opens with its job, pickled.
        job = pickle.loads(ast.literal_eval(re.search(r"pickle\.loads\((b(['\"]).*?(?<!\\)\2)\)", kept.read_text())[1]))
        given = {name: dict(getattr(job, name).items()) for name in ("input", "output", "params", "wildcards")}
        given |= {"config": job.config, "rule": job.rule, "scriptdir": job.scriptdir}
        by_script[f"{Path(job.scriptdir).name}/{kept.name.split('.')[1]}"].append(json.dumps(given, default=str))
    return by_script


def link(pin, folder):
    """Bring an installed package of exactly that version into a site-packages folder."""
    name, version = pin.split("==")
    package = metadata.distribution(name)
    assert package.version == version
    for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
        if not (folder / top).exists():
            (folder / top).symlink_to(package.locate_file(top))


@pytest.mark.slow
@pytest.mark.xdist_group("built")
@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_each_step_runs_with_its_pins_alone(environment, built, jobs, tmp_path):
    venv.create(tmp_path, symlinks=True)
    for pin in pins(environment):
        link(pin, next(tmp_path.glob("lib/*/site-packages")))
    assert SCRIPTS.keys() == jobs.keys()
    (built / "logs").mkdir(exist_ok=True)
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for script in [name for name, used in SCRIPTS.items() if used == environment]:
        for job in jobs[script][: None if script == "comparison/fit" else 1]:
            command = [tmp_path / "bin/python", "-c", REPLAY, ROOT / "scripts" / f"{script}.py", ROOT / "src", job]
            assert subprocess.run(command, cwd=built, env=clean).returncode == 0, (
                built / "logs/replay.log"
            ).read_text()
