"""The options of the models, checked, with the delays that they describe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data import diseases, lags
from rtflow.data.lags import Delay
from rtflow.models.estimators.registry import DEFAULT, ESTIMATORS
from rtflow.reporting.calendar import Calendar
from rtflow.reporting.nowcast.counts import NowcastOptions

MAX_HORIZON = 366
NEGATIVE_GENERATIONS = (
    "Generation times cannot be negative, as some of those pairs were. So a gamma from day 1 with the same mean and sd "
    "stands in, and no pair is dropped. Serial intervals spread more than generation times do, so R may be too near 1."
)
MAX_SEED = 2**63


def check_whole(value: object, option: str, low: int, high: int) -> None:
    if not (isinstance(value, int | np.integer) and low <= value <= high):
        raise InputError(f"{option} must be a whole number from {low} to {high}.")


@dataclass(frozen=True)
class ModelOptions(Calendar, NowcastOptions):
    """docs/reference.md explains each."""

    generation_time: Delay | None = None
    model: str | Sequence[str] = (DEFAULT,)
    generation_time_uncertainty: str | Sequence[float] | None = None
    delay: Delay | None = None
    window: int | None = None
    dispersion: float | None = None
    learn_lambda: bool = False
    horizon: int = 28
    seed: int = 1
    disease: str | None = None
    pool: bool = True
    no_pool: bool = False

    def __post_init__(self) -> None:
        for name in self.models:
            if name not in ESTIMATORS:
                raise InputError(f"There is no model {name!r}. Choose from {', '.join(ESTIMATORS)}.")
        if self.window is not None:
            check_whole(self.window, "--window", 1, 366)
        check_whole(self.horizon, "--horizon", 0, MAX_HORIZON)
        check_whole(self.seed, "--seed", 0, MAX_SEED)
        if self.dispersion is not None and not 1e-3 <= self.dispersion <= 1e6:
            raise InputError("--dispersion must be from 0.001 to 1,000,000.")
        Calendar.__post_init__(self)
        NowcastOptions.__post_init__(self)
        self.intervals(1), self.delay_weights

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys([self.model] if isinstance(self.model, str) else self.model or [DEFAULT]))

    @property
    def pools(self) -> bool:
        return self.pool and not self.no_pool

    @property
    def interval(self) -> Delay:
        """The generation time as given, or that of the disease."""
        if self.generation_time is not None and self.disease is not None:
            raise InputError("Pass --generation-time or --disease, not both.")
        if self.generation_time is not None:
            return self.generation_time
        if self.disease is None:
            raise InputError(
                "Pass --generation-time MEAN,SD, or a --disease that `rtflow diseases` lists. "
                "There is no default, since a wrong generation time gives a wrong R."
            )
        disease = diseases.named(self.disease)
        return disease.mean, disease.sd

    @cached_property
    def _fitted(self) -> lags.Fitted | None:
        return lags.fitted(self.interval, "--generation-time")

    @cached_property
    def _mean_and_sd(self) -> tuple[float, float] | None:
        return lags.pair(self.interval, "--generation-time")

    @property
    def _uncertainty(self) -> str | Sequence[float] | None:
        """As given, or that of a result of `rtflow delay`."""
        given = self.generation_time_uncertainty
        return self._fitted.doubts if given is None and self._fitted else given

    def certain(self) -> "ModelOptions":
        """The same, with the generation time taken as known."""
        interval = self._mean_and_sd or self.interval
        return replace(self, generation_time=interval, disease=None, generation_time_uncertainty=None)

    @property
    def interval_in_words(self) -> str:
        mean = generation.mean_lag(self.weights)
        spread = np.sqrt(self.weights @ (np.arange(1, len(self.weights) + 1) - mean) ** 2)
        mean, sd = self._mean_and_sd or (mean, spread)
        source = diseases.named(self.disease).source if self.disease else self._fitted and "your pairs"
        return f"mean {mean:.3g} days, sd {sd:.3g}" + (f", from {source}" if source else "")

    def described(self) -> list[str]:
        """The delays in words, for the report."""
        doubt = ", taken as uncertain" if self._uncertainty is not None else ""
        dated = (
            "infection where the model takes a delay" if self.delay is not None else "report, so it trails infections"
        )
        notes = [f"Generation time: {self.interval_in_words}{doubt}. R is dated by {dated}."]
        if self._fitted and self._fitted.family == "normal":
            notes.append(NEGATIVE_GENERATIONS)
        if (delay := lags.fitted(self.delay, "--delay")) and delay.family == "normal":
            notes.append("The --delay leaves out its fit's lags under 0, so its mean is higher than the fit's.")
        return notes + self.holiday_notes()

    def unused(self, population: bool = False, also: bool = False) -> list[str]:
        """A note for each option that some of the chosen models do not take."""
        given = [name for name in ("window", "dispersion", "delay", "learn_lambda") if getattr(self, name)]
        deaf = {name: [model for model in self.models if name not in ESTIMATORS[model].options] for name in given}
        deaf["population"] = [model for model in self.models if population and ESTIMATORS[model].forecasts_from_r]
        deaf["also"] = [model for model in self.models if also and ESTIMATORS[model].counts_only]
        return [
            f"--{name.replace('_', '-')} has no effect on {', '.join(models)}."
            for name, models in deaf.items()
            if models
        ]

    @cached_property
    def weights(self) -> Array:
        """The generation interval, from lag 1."""
        if self._mean_and_sd:
            return generation.discretised(*self._mean_and_sd)
        weights = lags.by_lag(self.interval, "--generation-time")
        if weights[0]:
            raise InputError(
                "--generation-time: lag 1 is the first day, so lag 0 must have no weight. "
                "For a result of `rtflow delay`, give its folder."
            )
        return weights[1:]

    @cached_property
    def delay_weights(self) -> Array | None:
        """The delay from infection to report, from lag 0."""
        return None if self.delay is None else lags.delay_weights(self.delay, "--delay")

    def intervals(self, count: int) -> list[Array]:
        """The generation interval, or `count` of them, spread evenly over the uncertainty in its mean and sd."""
        if self._uncertainty is None:
            return [self.weights]
        centre = self._mean_and_sd
        spread = lags.pair(self._uncertainty, "--generation-time-uncertainty", least=0)
        if not (centre and spread):
            raise InputError(
                "--generation-time-uncertainty takes SD_OF_MEAN,SD_OF_SD, and needs a generation time given as MEAN,SD."
            )
        # A lattice with the golden ratio pairs each stratum of the mean with one of the sd.
        strata = np.arange(count), np.argsort(np.arange(count) * 0.6180339887 % 1)
        means = _truncated_normal(centre[0], spread[0], 1.01, (strata[0] + 0.5) / count)
        sds = _truncated_normal(centre[1], spread[1], 0.05, (strata[1] + 0.5) / count)
        return [generation.discretised(mean, sd) for mean, sd in zip(means, sds, strict=True)]


def _truncated_normal(mean: float, sd: float, least: float, levels: Array) -> Array:
    below = special.ndtr((least - mean) / sd) if sd else 0.0
    return mean + sd * special.ndtri(below + (1 - below) * levels)
