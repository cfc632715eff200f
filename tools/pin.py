"""Write what is derived from requirements.txt and the config:  .venv/bin/python tools/pin.py

envs/NAME.yaml pins the packages that its scripts use, and all that those need in turn.
config/published/settings.json records the settings under which the papers' numbers can be compared.
"""

import json
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from rtflow.workflow import comparable, settings

ROOT = Path(__file__).resolve().parents[1]
TABLES = ["numpy", "pandas"]
READING = [*TABLES, "scipy", "charset-normalizer", "epiweeks", "openpyxl", "pyarrow", "python-calamine"]
COMPILED = [*TABLES, "scipy", "numba", "filelock"]
DRAWS = ["arviz", "h5netcdf", "h5py", "xarray"]
ANALYSIS = [*READING, *COMPILED, "holidays", "threadpoolctl"]
USED = {
    "download": [],
    "tables": TABLES,
    "provenance": [*TABLES, "pyyaml"],
    "prepare": READING,
    "simulate": [*COMPILED, *DRAWS],
    "robust": [*COMPILED, *DRAWS, "clarabel"],
    "pymc": [*COMPILED, *DRAWS, "nutpie", "pymc"],
    "estimate": [*ANALYSIS, *DRAWS, "clarabel", "lightgbm"],
    "mechanistic": [*ANALYSIS, *DRAWS, "nutpie", "pymc"],
    "figures": [*TABLES, "scipy", "matplotlib", "seaborn", "xarray", "h5netcdf", "h5py"],
    "report": [*READING, "holidays", "jinja2", "markupsafe", "threadpoolctl"],
}
HEAD = "# tools/pin.py writes this file.\nchannels:\n  - conda-forge\n  - nodefaults\ndependencies:\n  - python=3.11\n"
LINUX_3_11 = {"python_version": "3.11", "python_full_version": "3.11.9", "sys_platform": "linux", "extra": ""}


def applies(requirement: Requirement) -> bool:
    return requirement.marker is None or requirement.marker.evaluate(LINUX_3_11)


def needed(packages: Iterable[str]) -> set[str]:
    """These and their dependencies, as the installed versions state them."""
    found, waiting = set[str](), list(packages)
    while waiting:
        if (name := canonicalize_name(waiting.pop())) not in found:
            found.add(name)
            waiting += [each.name for each in map(Requirement, metadata.requires(name) or []) if applies(each)]
    return found


def environments() -> dict[Path, str]:
    required = map(Requirement, (ROOT / "requirements.txt").read_text().splitlines())
    pins = {each.name: f"{each.name}{each.specifier}" for each in required if applies(each)}
    lines = {name: "".join(f"      - {pins[each]}\n" for each in sorted(needed(used))) for name, used in USED.items()}
    return {
        ROOT / "envs" / f"{name}.yaml": HEAD + (text and f"  - pip\n  - pip:\n{text}") for name, text in lines.items()
    }


def paper_settings() -> dict[Path, str]:
    config = json.loads(json.dumps(settings.load(ROOT / "config/config.yaml"), default=str))
    found = {paper: comparable.described(ROOT, config, paper) for paper in comparable.PAPERS}
    return {ROOT / comparable.RECORD: json.dumps(found, indent=1, ensure_ascii=False) + "\n"}


if __name__ == "__main__":
    for path, text in (environments() | paper_settings()).items():
        path.write_text(text)
