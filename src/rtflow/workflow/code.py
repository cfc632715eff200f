"""Which code a script runs. Snakemake watches the age of a rule's script, and not the modules behind it."""

import ast
import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

import rtflow

PACKAGE = Path(rtflow.__file__).parent


@functools.cache
def imports(path: Path) -> frozenset[str]:
    """Every dotted name that a file imports, at its top or inside a function."""
    names: set[str] = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return frozenset(names)


def module_file(name: str) -> Path:
    """Where a module of rtflow would be, or a package's own code."""
    path = PACKAGE.joinpath(*name.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@functools.cache
def _uses(path: Path) -> frozenset[Path]:
    modules = [module_file(name) for name in imports(path) if name.startswith("rtflow.")]
    return frozenset(file for file in modules if file.is_file())


def closure(*paths: Path) -> set[Path]:
    """The files, and every file of rtflow that they import, directly or not."""
    found, waiting = set(), list(paths)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _uses(path)
    return found


@functools.cache
def digest(*paths: Path) -> str:
    """A fingerprint of the `closure` and its modules' JSON files, which does not depend on where it is installed."""
    files = closure(*paths)
    data = {beside for path in files for beside in path.parent.glob(f"{path.stem}.json*")}
    return fingerprint(files | data)


def fingerprint(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(sorted(path.read_bytes() for path in paths))).hexdigest()[:16]


def templates() -> str:
    """A fingerprint of the reports' templates."""
    return fingerprint(PACKAGE.glob("figures/templates/*"))
