"""Where the workflow's files are, and where the files that a config names are looked for."""

from pathlib import Path


def installed_root() -> Path:
    """The folder with the Snakefile: inside the package if it came as a wheel, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def locate(root: Path, path: str) -> Path:
    """A file that the config names: in the working folder if it is there, or else in the workflow's."""
    return Path(path) if Path(path).exists() or not (root / path).exists() else root / path
