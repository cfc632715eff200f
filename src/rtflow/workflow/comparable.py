"""Whether a paper runs on its own data and model settings, so that its published numbers can be compared.

config/published/settings.json records the paper's own. tools/pin.py writes it.
"""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtflow.core.files import checksum
from rtflow.core.types import Settings
from rtflow.workflow.paths import locate

PAPERS = ("abry", "donnat", "johnson", "champredon", "perriens")
# These set how much work is done, or what is drawn, and not what is estimated.
EFFORT = frozenset([
    "sampler", "runs", "draws", "repeats", "histories", "short_chains", "sequential", "strict_accept", "convergence",
    "pgdual", "calibration_repeats", "validation_repeats", "validation_runs", "forecast_runs", "figure_variant",
    "figure_policies", "full_figure_policies", "label",
])  # fmt: skip
# Each entry of these is a setting of its own, so a user's further entries change nothing.
OPEN = frozenset(["variants", "scenarios", "policies", "groups", "upscale"])
SOURCES = ("source", "sources")
RECORD = Path("config/published/settings.json")


def described(root: Path, config: Settings, paper: str) -> dict[str, dict[str, str]]:
    """By dotted key: each setting's `value` in words, and a `fingerprint` in which a file counts by its content."""

    def shown(key: str, value: Any) -> str:
        if isinstance(value, dict):
            inner = {name: key if key == "sources" else name for name in value if name not in EFFORT}
            return "{" + ", ".join(f"{name}: {shown(kind, value[name])}" for name, kind in inner.items()) + "}"
        if isinstance(value, list):
            return "[" + ", ".join(shown(key, each) for each in value) + "]"
        return config["sources"].get(value, {}).get("path", value) if key in SOURCES else str(value)

    def content(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: content(key if key == "sources" else name, value[name]) for name in value.keys() - EFFORT}
        if isinstance(value, list):
            return [content(key, each) for each in value]
        if key in SOURCES:
            source = config["sources"].get(value, {})
            return checksum(source["path"]) if "path" in source else source.get("sha256")
        if key in ("file", "groups") and locate(root, value).is_file():
            return hashlib.sha256(locate(root, value).read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        return float(value) if type(value) is int else value

    def entry(key: str, value: Any) -> dict[str, str]:
        fingerprint = hashlib.sha256(json.dumps(content(key, value), sort_keys=True).encode()).hexdigest()[:8]
        return {"value": shown(key, value), "fingerprint": fingerprint}

    def entries(path: str, block: Settings) -> Iterator[tuple[str, dict[str, str]]]:
        for key in sorted(block.keys() - EFFORT):
            if key in OPEN and isinstance(block[key], dict):
                yield from entries(f"{path}.{key}", block[key])
            else:
                yield f"{path}.{key}", entry(key, block[key])

    found = dict(entries(paper, config[paper]))
    if paper == "donnat":
        found["hospital"] = entry("hospital", config["hospital"])
    return found


def changes(root: Path, config: Settings, paper: str) -> list[dict[str, str]]:
    """Each `key` that is not the paper's, with its `value`, the `published` one, and its `kind`.

    The kind is `setting`, or `source`. Another source may give the same cleaned data, so it is not judged here.
    """
    now, found = described(root, config, paper), []
    for key, published in json.loads((root / RECORD).read_text(encoding="utf-8"))[paper].items():
        ours = now.get(key, {"value": "left out", "fingerprint": ""})
        if ours["fingerprint"] != published["fingerprint"]:
            kind = "source" if key.removeprefix(f"{paper}.") in SOURCES else "setting"
            value = ours["value"] + (", with other content" if ours["value"] == published["value"] else "")
            found.append({"kind": kind, "key": key, "value": value, "published": published["value"]})
    return found


def changed(root: Path, config: Settings, paper: str) -> list[str]:
    """The keys of the settings that are not the paper's."""
    return [each["key"] for each in changes(root, config, paper) if each["kind"] == "setting"]
