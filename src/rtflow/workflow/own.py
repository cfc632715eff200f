"""One of the user's datasets, as the rules need it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from rtflow.core.errors import InputError
from rtflow.core.files import file_name
from rtflow.core.types import Settings
from rtflow.data import diseases
from rtflow.models.estimators import registry
from rtflow.scenarios import policy
from rtflow.workflow import batches, code

ALL = "all"  # The one batch of a model that pools its regions.
MODEL_OPTIONS = (
    "generation_time",
    "disease",
    "generation_time_uncertainty",
    "horizon",
    "holidays",
    "exclude",
    "nowcast",
    "no_nowcast",
)
NOWCAST_OPTIONS = ("reporting_delay", "nowcast", "no_nowcast")
# Input options that may also stand beside `input`.
COLUMN_OPTIONS = (
    "tests",
    "coverage",
    "population",
    "as_of",
    "report_date",
    "count_name",
    "unit",
    "also",
    "flow",
    "detection_limit",
)
FIRM_FIRST_STATE = 10_000  # Counts that are not scaled up are tiny shares, and a looser prior makes the chains diverge.
SCENARIOS = {"days": 90, "runs": 500, "age_shares": [30, 40, 12, 18]}
ABC_KEYS = ("susceptible_share", "generation_time", "dispersion", "report_cv", "seed_days", "lag", "cascade", "priors")


@dataclass(frozen=True)
class Dataset:
    name: str
    config: Settings
    locate: Callable[[str], Path]
    planned: str | None = None  # in a cluster job, the id of its run's plan

    @property
    def block(self) -> Settings:
        return self.config["own"][self.name]

    @cached_property
    def plan(self) -> dict[str, Any]:
        keys, reader = (
            ("file", "input", "batch_size", *batches.EXTRA_COLUMNS),
            code.digest(code.module_file(batches.__name__)),
        )
        settings = {
            "simulated": self.config["simulated"],
            **{key: self.block[key] for key in keys if key in self.block},
        }
        settings["input"] = settings.get("input", {}) | {
            key: self.block[key] for key in COLUMN_OPTIONS if key in self.block
        }
        settings["nowcast"] = {key: self.block[key] for key in NOWCAST_OPTIONS if key in self.block}
        return batches.plan(settings, reader, Path(".snakemake") / "rtflow" / self.name, self.planned)

    @property
    def batches(self) -> dict[str, list[str]]:
        return self.plan["regions"]

    @property
    def models(self) -> list[str]:
        return self.block.get("models", [registry.DEFAULT])

    @property
    def pooled_forecasts(self) -> list[str]:
        """The models whose forecast is made by the pooled stage."""
        return [model for model in self.models if not registry.ESTIMATORS[model].forecasts_from_r]

    def batches_of(self, model: str) -> list[str]:
        return [ALL] if registry.ESTIMATORS[model].pooled else list(self.batches)

    def files(self, batch: str = ALL) -> list[str]:
        """The files that hold a job's counts."""
        return list(self.plan["files"].values()) if batch == ALL else [self.plan["files"][batch]]

    def fits(self, model: str, file: str) -> list[str]:
        """One output of each of a model's batches."""
        return [f"<results>/own/{self.name}/parts/{model}/{batch}/{file}" for batch in self.batches_of(model)]

    def first_fit(self, batch: str) -> str:
        """The `rt` table of the first model, from which a batch's scenarios start."""
        model = self.models[0]
        return f"<results>/own/{self.name}/parts/{model}/{batch if batch in self.batches_of(model) else ALL}/rt.csv"

    def parts(self) -> dict[str, list[str]]:
        """The batches' tables that make up each of the dataset's tables."""
        folder = f"<results>/own/{self.name}/parts"
        parts: dict[str, list[str]] = {table: [] for table in ("rt", "forecast", "summary", "outliers", "skipped")}
        for table, files in parts.items():
            for model in self.models:
                pooled = table in ("forecast", "summary") and model in self.pooled_forecasts
                files += [f"{folder}/{model}/{table}.csv"] if pooled else self.fits(model, f"{table}.csv")
        parts |= {table: list(self.plan[table].values()) for table in batches.TABLES}
        if "scenarios" in self.block:
            parts["scenarios"] = [f"{folder}/scenarios/{batch}/scenarios.csv" for batch in self.batches]
            parts["skipped"] += [f"{folder}/scenarios/{batch}/skipped.csv" for batch in self.batches]
        for method, region in self.mechanistic:
            for table in ("posterior", "projection", "skipped"):
                parts.setdefault(table, []).append(f"{folder}/{method}/{region}/{table}.csv")
        return parts

    def options(self, *models: str) -> dict[str, Any]:
        """The model options that these models take."""
        taken = [*MODEL_OPTIONS, *(option for model in models for option in registry.ESTIMATORS[model].options)]
        return {"seed": self.config["seed"], **{key: self.block[key] for key in taken if key in self.block}}

    def option_files(self) -> list[str]:
        """The files that the options name."""
        delays = [value for key in ("generation_time", "delay") if isinstance(value := self.block.get(key), str)]
        holidays = self.block.get("holidays")
        return delays + ([holidays] if isinstance(holidays, str) and Path(holidays).is_file() else [])

    def scenarios(self) -> dict[str, Any]:
        given = self.block["scenarios"]
        policies = {name: policy.with_tables(pieces, self.locate) for name, pieces in given["policies"].items()}
        return {**SCENARIOS, **given, "policies": policies, "hospital": self.config["hospital"]}

    def populations(self, batch: str) -> dict[str, float]:
        return {
            region: size for region, size in self.block.get("populations", {}).items() if region in self.batches[batch]
        }

    @cached_property
    def mechanistic(self) -> dict[tuple[str, str], dict[str, Any]]:
        """The params of each (method, region's file name) that the dataset asks for."""
        jobs, homes = {}, {region: batch for batch, regions in self.batches.items() for region in regions}
        if unknown := sorted(self.block.get("populations", {}).keys() - homes.keys()):
            raise InputError(f"own.{self.name}.populations: the file has no region {unknown[0]!r}.")
        priors = self.config["perriens"]["priors"]
        defaults = {
            "abc": {**{key: self.config["champredon"][key] for key in ABC_KEYS}, "runs": 100_000, "accept": 0.02},
            "state_space": {
                **{key: self.config["perriens"][key] for key in ("sampler", "weeks")},
                "priors": priors | {"first_state": max(priors["first_state"], FIRM_FIRST_STATE)},
                "upscale": {"cases": 1, "recoveries": 1},
            },
        }
        for method in defaults.keys() & self.block.keys():
            given = self.block[method]
            settings = (
                defaults[method]
                | given
                | {
                    "horizon": self.block.get("horizon", 28),
                    "policy": policy.with_tables(given.get("policy", []), self.locate),
                }
            )
            if method == "abc":
                interval = self.block.get("generation_time") or diseases.named(self.block["disease"])[1:3]
                settings["generation_time"] = {
                    "mean": interval[0],
                    "sd": interval[1],
                    "lags": round(interval[0] + 5 * interval[1]),
                }
            for region in given["regions"]:
                own = {"regions": None, "population": self.block["populations"][region]}
                jobs[method, file_name(region)] = {
                    "region": region,
                    "files": self.files(homes[region]),
                    "settings": settings | own,
                }
        return dict(sorted(jobs.items()))
