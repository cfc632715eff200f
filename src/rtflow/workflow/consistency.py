"""What a schema cannot check: that one setting agrees with another."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.types import Array, Settings
from rtflow.data.diseases import DISEASES
from rtflow.models.estimators.registry import ESTIMATORS
from rtflow.scenarios import policy
from rtflow.workflow import schema
from rtflow.workflow.paths import installed_root

Locate = Callable[[str], Path]


def faults(config: Settings, locate: Locate) -> Iterator[str]:
    """A message for each setting that contradicts another."""
    for check in (_sources, _abry, _donnat, _johnson, _champredon, _perriens, _comparison, _own):
        yield from check(config, locate)


def _sources(config: Settings, _locate: Locate) -> Iterator[str]:
    for name, source in config["sources"].items():
        if set("{}") & set(source.get("path", "")):
            yield f"sources.{name}.path: Snakemake takes braces for a wildcard, so rename {source['path']}"


def _abry(config: Settings, _locate: Locate) -> Iterator[str]:
    yield from _unknown("abry.source", [config["abry"]["source"]], config["sources"])
    regions = [window["region"] for window in config["abry"]["windows"]]
    yield from _repeated("abry.windows", regions)
    for key in ("convergence", "pgdual"):
        yield from _unknown(f"abry.{key}.region", [config["abry"][key]["region"]], regions)


def _donnat(config: Settings, locate: Locate) -> Iterator[str]:
    block, scenarios = config["donnat"], config["donnat"]["scenarios"]
    yield from _unknown("donnat.sources", block["sources"].values(), config["sources"])
    yield from _unknown("donnat.figure_variant", [block["figure_variant"]], block["variants"])
    try:
        with locate(block["groups"]).open(encoding="utf-8-sig") as stream:
            regions = [row["region"] for row in csv.DictReader(stream)]
    except (OSError, KeyError, UnicodeError) as error:
        yield f"donnat.groups: {block['groups']} must be a CSV table with a column named region ({error})"
        return
    yield from _repeated("donnat.groups", regions)
    yield from _unknown("donnat.scenarios.groups", {*scenarios["groups"], *scenarios["groups"].values()}, regions)
    # The paper's own names may stay beside other groups or policies, and are then passed over.
    shipped = schema.load(installed_root() / "config/config.yaml")["donnat"]
    policies = scenarios["policies"]
    for key, known in (("not_pooled", regions), ("figure_policies", policies), ("full_figure_policies", policies)):
        yield from _unknown(f"donnat.{key}", set(block.get(key, [])) - set(shipped[key]), known)
    for name in ("admission_pct", "icu_pct", "death_pct"):
        if len(config["hospital"][name]) != 4:
            yield f"hospital.{name}: needs one value for each of the four age bands"
    for name, variant in block["variants"].items():
        if variant["fitted_days"] >= min(block["days"], scenarios["days"]):
            yield f"donnat.variants.{name}.fitted_days: must be less than donnat.days and donnat.scenarios.days"
            return
    future = _dates(block["start"], scenarios["days"])[min(v["fitted_days"] for v in block["variants"].values()) :]
    yield from _policies("donnat.scenarios.policies", scenarios["policies"], future, locate)


def _johnson(config: Settings, _locate: Locate) -> Iterator[str]:
    block = config["johnson"]
    yield from _unknown("johnson.source", [block["source"]], config["sources"])
    origins, delay = _dates(block["first_origin"], block["origins"], 7), block["delay"]
    earliest = origins[0] - block["window"] - block["generation_time"]["lags"] - round(delay["mean"])
    latest = origins[-1] + 7 + round(delay["mean"]) + delay["lags"]
    if np.datetime64(block["start"]) > earliest or np.datetime64(block["end"]) < latest:
        yield f"johnson.start, johnson.end: these origins need reports from {earliest} to {latest}"


def _champredon(config: Settings, locate: Locate) -> Iterator[str]:
    block = config["champredon"]
    yield from _unknown("champredon.sources", block["sources"].values(), config["sources"])
    yield from _unknown("champredon.main_scenario", [block["main_scenario"]], block["scenarios"])
    dates = _dates(block["start"], block["days"])
    if not block["start"] < block["growth_phase"]["end"] <= block["cutoff"] < str(dates[-1] - 7):
        yield "champredon: start, growth_phase.end, cutoff and the last week of days must come in that order"
    if late := [date for date in block["forecast"]["deaths_by"] if not block["start"] <= date <= str(dates[-1])]:
        yield f"champredon.forecast.deaths_by: {late[0]} is outside the days that are simulated"
    for name, (kind, first, second) in block["priors"].items():
        low, high = {"epsilon": (-np.inf, np.inf), "reduction": (0, 1), "rho": (0, 1)}.get(name, (0, np.inf))
        valid = {
            "uniform": low <= first < second <= high,
            "beta": min(first, second) > 0,
            "normal": second > 0 and high > 1,
        }
        if not valid[kind]:
            yield f"champredon.priors.{name}: [{kind}, {first}, {second}] is no distribution between {low} and {high}"
    policies = {name: scenario["policy"] for name, scenario in block["scenarios"].items()}
    yield from _policies("champredon.scenarios", policies, dates, locate, fitted=0.0)


def _perriens(config: Settings, locate: Locate) -> Iterator[str]:
    block = config["perriens"]
    yield from _unknown("perriens.sources", block["sources"].values(), config["sources"])
    fitted, future = np.split(_dates(block["first_week"], block["weeks"] + block["horizon"], 7), [block["weeks"]])
    if any(isinstance(piece.get("start", 0), int) for piece in block["policy"] if piece["kind"] != "table"):
        yield "perriens.policy: each piece needs a start date, since it spans the fit and the scenarios"
    yield from _policies("perriens", {"policy": block["policy"]}, fitted, locate, highest=1)
    whole = {name: block["policy"] + pieces + block["every_scenario"] for name, pieces in block["scenarios"].items()}
    yield from _policies("perriens.scenarios", whole, future, locate, highest=1)


def _comparison(config: Settings, _locate: Locate) -> Iterator[str]:
    yield from _unknown("comparison.source", [config["comparison"]["source"]], config["sources"])


def _own(config: Settings, locate: Locate) -> Iterator[str]:
    for name, block in config["own"].items():
        yield from _unknown(f"own.{name}.models", block.get("models", []), ESTIMATORS)
        if ("generation_time" in block) == ("disease" in block):
            yield f"own.{name}: needs either generation_time or disease"
        elif "disease" in block:
            yield from _unknown(f"own.{name}.disease", [block["disease"].casefold()], DISEASES)
        for method in {"abc", "state_space"} & block.keys():
            for region in set(block[method]["regions"]) - block.get("populations", {}).keys():
                yield f"own.{name}.populations: {method} needs the population of {region!r}"
        if "state_space" in block and "recovered" not in block:
            yield f"own.{name}.recovered: state_space needs the name of a column of recoveries"
        if "abc" in block and isinstance(block.get("generation_time"), str):
            yield f"own.{name}.generation_time: abc needs it as [mean, sd], not as a file"
        for label, pieces in block.get("scenarios", {}).get("policies", {}).items():
            if any(piece.get("value") == policy.FITTED for piece in pieces):
                yield f"own.{name}.scenarios.policies.{label}: nothing is fitted here, so give the value as a number"
            try:
                policy.check(policy.with_tables(pieces, locate))
            except InputError as error:
                yield f"own.{name}.scenarios.policies.{label}: {error}"


def _dates(first: str, count: int, step: int = 1) -> Array:
    return np.datetime64(first) + step * np.arange(count)


def _policies(key: str, named: Settings, dates: Array, locate: Locate, **options: float) -> Iterator[str]:
    for name, pieces in named.items():
        try:
            policy.factor(policy.with_tables(pieces, locate), dates, **options)
        except InputError as error:
            yield f"{key}.{name}: {error}"


def _unknown(key: str, names: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    known = list(known)
    return (f"{key}: {name!r} is not one of {', '.join(known)}" for name in names if name not in known)


def _repeated(key: str, names: Iterable[str]) -> Iterator[str]:
    return (f"{key}: {name!r} appears more than once" for name, times in Counter(names).items() if times > 1)
