"""The manual's commands run, and its links and lists are true.

Blocks marked sh, python and yaml are run here. Those marked console are run by .ci/run or by their own tests.
"""

import dataclasses
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import rtflow
from rtflow.analysis.options import ModelOptions
from rtflow.data.reader.options import ReadOptions
from rtflow.workflow import settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_configs(page):
    assert [
        link for link in re.findall(r"\]\(([^)#:]+)[^):]*\)", page.read_text()) if not (page.parent / link).exists()
    ] == []
    for text in blocks(page, "yaml"):
        settings.resolve(ROOT, yaml.safe_load(text))


def test_every_public_name_and_option_is_listed():
    assert [name for name in rtflow.__all__ if f"`{name}" not in (ROOT / "docs/api.md").read_text()] == []
    options = [each.name.replace("_", "-") for kind in (ReadOptions, ModelOptions) for each in dataclasses.fields(kind)]
    assert [name for name in options if f"`--{name}" not in (ROOT / "docs/reference.md").read_text()] == []


@pytest.mark.slow
@pytest.mark.xdist_group("built")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.name)
def test_commands(page, built, tmp_path):
    """They run in a stand-in for the checkout, which holds a finished run on simulated sources."""
    checkout = shutil.copytree(built, tmp_path / "checkout", symlinks=True)
    (checkout / "Snakefile").write_text((ROOT / "Snakefile").read_text())
    for name in ("config", "envs", "examples", "profiles", "scripts", "src", "workflow"):
        (checkout / name).symlink_to(ROOT / name)
    options = {
        "cwd": checkout,
        "check": True,
        "env": {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
    }
    subprocess.run(["bash", "-euc", "".join(blocks(page, "sh"))], **options)
    subprocess.run([sys.executable, "-c", "".join(blocks(page, "python"))], **options)
    assert not (checkout / "results/sources").exists(), "The folder's config.yaml, which simulates, was passed over."
    for picture in re.findall(r"\]\((?:docs/)?images/([\w-]+\.png)\)", page.read_text()):
        assert (checkout / picture).is_file(), "A page's pictures are made by its own commands."
