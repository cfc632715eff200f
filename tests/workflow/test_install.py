"""`rtflow reproduce` from an installed package."""

import os
import site
import subprocess
import sys
import venv

import pytest

pytestmark = pytest.mark.slow


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_package_runs_the_workflow_and_is_not_written_to(origin, root, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    package = f"git+{root.as_uri()}"
    if origin == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, root], check=True)
        package = next(tmp_path.glob("*.whl"))
    home = tmp_path / "installation"
    venv.create(home, symlinks=True)
    subprocess.run([*pip, "--python", home / "bin/python", "install", "--no-deps", package], check=True)
    # Borrow the dependencies. A path listed this way does not bring the checkout's editable install with it.
    (next(home.glob("lib/*/site-packages")) / "dependencies.pth").write_text(site.getsitepackages()[0])

    (tmp_path / "out").mkdir()
    (tmp_path / "out/tests").symlink_to(root / "tests")
    before = snapshot(home)
    command = [home / "bin/rtflow", "reproduce", "--workdir", "out", "abry", "--configfile", root / "tests/small.yaml"]
    subprocess.run(command, cwd=tmp_path, check=True, env={**os.environ, "PYTHONPATH": ""})
    assert (tmp_path / "out/results/simulated/abry/figures/fig2_estimates.png").exists()
    assert snapshot(home) == before
