"""What users wrote against each release, and stored with it, still works."""

import subprocess
import sys

import pytest


@pytest.mark.slow
def test_each_releases_program_runs_unchanged(shared, tmp_path):
    programs = sorted(shared.glob("released/*/program.py"))
    assert programs
    for program in programs:
        done = subprocess.run([sys.executable, program], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
