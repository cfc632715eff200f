"""Running the workflow from a checkout or from an installed package."""

import os
import subprocess
import sys
from pathlib import Path

from rtflow.cli import brief
from rtflow.core.files import check_writable
from rtflow.data.sources import UNAVAILABLE
from rtflow.workflow.paths import installed_root

SIMULATING = """
The published data cannot be had here, for the reason above.
Running the same workflow on SIMULATED data instead, into results/simulated/.
Those results show that rtflow runs. They say nothing about any paper or country.
"""


def run(workdir: Path, arguments: list[str], or_simulate: bool, resume: bool, briefly: bool = False) -> int:
    """Run Snakemake in `workdir`, and return its exit code."""
    check_writable(workdir)
    # A later --cores among the user's arguments overrides this one.
    command = [sys.executable, "-m", "snakemake", "--cores", "all"]
    command += ["--snakefile", str(installed_root() / "Snakefile"), "--directory", str(workdir), *arguments]
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    if mirrors := os.environ.get("RTFLOW_MIRROR"):
        folders = [str(Path(folder).resolve()) for folder in mirrors.split(os.pathsep) if folder]
        environment["RTFLOW_MIRROR"] = os.pathsep.join(folders)
    if resume:
        subprocess.run([*command, "--unlock"], env=environment, capture_output=True)
        for leftover in (workdir / "results").rglob(".partial-*"):
            leftover.unlink()
        command.append("--rerun-incomplete")

    def work(results: str) -> int:
        if not briefly:
            return subprocess.run(command, env=environment).returncode
        code = brief.run(command, environment)
        if not code and not {"-n", "--dry-run", "--dryrun"} & set(arguments):
            pages = [*workdir.glob(f"{results}/own/*/report.html"), *workdir.glob(f"{results}/report.html")]
            print("\n".join(f"The report is {page}" for page in pages) or f"The results are in {workdir / results}")
        return code

    usual = "results/simulated" if "simulated=true" in arguments else "results"
    if not or_simulate:
        return work(usual)

    print("Fetching the published data...", flush=True)
    fetch = subprocess.run([*command, "--until", "download_source"], env=environment, capture_output=True, text=True)
    reasons = [line for line in fetch.stderr.splitlines() if line.startswith("[download_source]")]
    if fetch.returncode == 0:
        return work(usual)
    if not reasons or not all(UNAVAILABLE in reason for reason in reasons):
        print("\n".join(reasons) or fetch.stdout + fetch.stderr, file=sys.stderr)
        return fetch.returncode
    print(reasons[0], SIMULATING, sep="\n", flush=True)
    command += [] if "--config" in command else ["--config"]
    command.insert(command.index("--config") + 1, "simulated=true")
    code = work("results/simulated")
    print("\nThese results are from SIMULATED data. They are in results/simulated/.")
    return code
