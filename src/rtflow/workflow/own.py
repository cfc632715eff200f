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
AGE_SHARES = [30, 40, 12, 18]
SCENARIO_TABLES = ("scenarios", "effects", "policies")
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

    def final(self, model: str, table: str) -> list[str]:
        """The files that hold one model's table, after any pooled stage."""
        if table in ("rt", "forecast", "summary") and model in self.pooled_forecasts:
            return [f"<results>/own/{self.name}/parts/{model}/{table}.csv"]
        return self.fits(model, f"{table}.csv")

    def first_fit(self, batch: str, table: str) -> list[str]:
        """The first model's table for a batch, from which its scenarios start."""
        files = self.final(self.models[0], table)
        return files if len(files) == 1 else [files[list(self.batches).index(batch)]]

    def parts(self) -> dict[str, list[str]]:
        """The batches' tables that make up each of the dataset's tables."""
        folder = f"<results>/own/{self.name}/parts"
        parts = {
            table: [file for model in self.models for file in self.final(model, table)]
            for table in ("rt", "forecast", "summary", "outliers", "skipped")
        }
        if self.pooled_forecasts:
            parts["together"] = [f"{folder}/{model}/together.csv" for model in self.pooled_forecasts]
        parts |= {table: list(self.plan[table].values()) for table in batches.TABLES}
        if "scenarios" in self.block:
            for table in (*SCENARIO_TABLES, "skipped"):
                parts.setdefault(table, []).extend(f"{folder}/scenarios/{batch}/{table}.csv" for batch in self.batches)
        for method, region in self.mechanistic:
            for table in ("posterior", "projection", "skipped"):
                parts.setdefault(table, []).append(f"{folder}/{method}/{region}/{table}.csv")
        return parts

    def options(self, *models: str) -> dict[str, Any]:
        """The model options that these models take."""
        taken = [*MODEL_OPTIONS, *(option for model in models for option in registry.ESTIMATORS[model].options)]
        return {"seed": self.config["seed"], **{key: self.block[key] for key in taken if key in self.block}}

    def pooling_options(self, model: str) -> dict[str, Any]:
        """Those of a model's pooled stages. A change to the last two refits no region."""
        return self.options(model) | {key: self.block[key] for key in ("pool", "no_pool") if key in self.block}

    def option_files(self) -> list[str]:
        """The files that the options name."""
        delays = [value for key in ("generation_time", "delay") if isinstance(value := self.block.get(key), str)]
        tables = ("delay.csv", "weights.csv")  # of a folder that `rtflow delay` wrote
        delays = [
            file
            for each in delays
            for file in ([f"{each}/{name}" for name in tables] if Path(each).is_dir() else [each])
        ]
        holidays = self.block.get("holidays")
        return delays + ([holidays] if isinstance(holidays, str) and Path(holidays).is_file() else [])

    def scenarios(self) -> dict[str, Any]:
        given = self.block["scenarios"]
        policies = {name: policy.with_tables(pieces, self.locate) for name, pieces in given["policies"].items()}
        about = {"count_name": self.plan["count_name"], "populations": self.block.get("populations", {})}
        return {"age_shares": AGE_SHARES, **given, **about, "policies": policies, "rates": self.config["hospital"]}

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
