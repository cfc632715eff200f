"""What follows from the counted cases, day by day: admissions, deaths, and beds in use."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from rtflow.core import generation
from rtflow.core.types import Array
from rtflow.scenarios import chance


@dataclass(frozen=True)
class Link:
    """An outcome is `ratio` times the cases, spread over a `delay` from lag 0. `doubt` is the sd of the ratio's log.

    `past` has the outcome's own last days, with NaN where they are unknown.
    """

    ratio: float
    delay: Array
    doubt: float = 0.0
    past: Array = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def after(cls, ratio: float, days: float) -> "Link":
        return cls(ratio, generation.usual_delay(days) if days >= 1 else np.ones(1))

    def expected(self, cases: Array) -> Array:
        """On each of the days of `cases`. Before those, cases are taken to have been as on the first."""
        return self.ratio * np.convolve(np.pad(cases, (len(self.delay) - 1, 0), "edge"), self.delay, "valid")


def still_in_bed(mean: float, sd: float) -> Array:
    """The chance of being in bed 0, 1, ... days after admission, for a gamma stay that is rounded to whole days."""
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    days = np.arange(min(special.gammainccinv(shape, 1e-4) * scale + 1, generation.MAX_LAG))
    return special.gammaincc(shape, (days + 0.5) / scale)


@dataclass(frozen=True)
class Care:
    """`links` are by outcome. With a `stay` but no link for admissions, the cases are themselves admissions.

    Imported cases need care too. `arrivals` has those of the last days, and `imports` come on each day after.
    """

    links: Mapping[str, Link] = field(default_factory=dict)
    stay: tuple[float, float] | None = None
    arrivals: Array = field(default_factory=lambda: np.zeros(0))
    imports: float = 0.0

    @property
    def outcomes(self) -> list[str]:
        return ["cases", *self.links, *["beds"] * bool(self.stay)]


class Ledger:
    """Each outcome as (policy, run, day), from the known past on. `add` fills one day of all of them."""

    def __init__(self, care: Care, past: Array, shape: tuple[int, int, int], rng: np.random.Generator) -> None:
        self._care, runs, days = care, *shape[1:]
        self._staying = still_in_bed(*care.stay) if care.stay else np.ones(1)
        self._first = max(7, len(self._staying), *(len(link.delay) for link in care.links.values()))
        self._all = {name: np.zeros((*shape[:2], self._first + days)) for name in care.outcomes}
        self._z = {name: rng.standard_normal((days, runs)) for name in care.outcomes[1:]}
        self._ratios = {name: link.ratio * rng.lognormal(0, link.doubt, runs) for name, link in care.links.items()}

        self._imported = np.append(_last(care.arrivals, self._first, 0.0), np.full(days, care.imports))
        self._all["cases"][..., : self._first] = _last(past, self._first, 0.0)
        past = past + _last(care.arrivals, len(past), 0.0)
        for name, link in care.links.items():
            known, expected = _last(link.past, self._first, np.nan), _last(link.expected(past), self._first, 0.0)
            self._all[name][..., : self._first] = np.where(np.isnan(known), expected, known)
        if care.stay:
            self._z["beds"] = _lasting(self._z["beds"], self._staying)
            self._all["beds"][..., self._first - 1] = self._beds(self._first, 0.0)

    def add(self, day: int, cases: Array) -> None:
        stop = self._first + day + 1
        self._all["cases"][..., stop - 1] = cases
        for name, link in self._care.links.items():
            earlier, ratio = self._ill(stop, len(link.delay)) @ link.delay[::-1], self._ratios[name]
            is_part = len(link.delay) == 1 and link.ratio <= 1  # of that day's cases, so it cannot exceed them
            z = self._z[name][day]
            found = (
                chance.share_of(np.rint(earlier), ratio.clip(max=1), z)
                if is_part
                else chance.poisson(ratio * earlier, z)
            )
            self._all[name][..., stop - 1] = found
        if self._care.stay:
            self._all["beds"][..., stop - 1] = self._beds(stop, self._z["beds"][day])

    def _ill(self, stop: int, days: int) -> Array:
        """Local and imported cases on so many days before `stop`."""
        return self._all["cases"][..., stop - days : stop] + self._imported[stop - days : stop]

    def _beds(self, stop: int, z: Array | float) -> Array:
        """On the day before `stop`. Each patient is still there or not, so the mean and the variance are exact."""
        staying = self._staying[::-1]
        linked = self._all.get("admissions")
        admitted = self._ill(stop, len(staying)) if linked is None else linked[..., stop - len(staying) : stop]
        return np.rint(admitted @ staying + z * np.sqrt(admitted @ (staying * (1 - staying)))).clip(min=0)

    def before(self, day: int, outcome: str) -> Array:
        """What a trigger sees on that morning: the beds in use, or another outcome's total over the last week."""
        stop = self._first + day
        return self._all[outcome][..., stop - (1 if outcome == "beds" else 7) : stop].sum(axis=-1)

    def ahead(self) -> dict[str, Array]:
        return {name: values[..., self._first :] for name, values in self._all.items()}


def _last(daily: Array, days: int, before: float) -> Array:
    return np.pad(daily[-days:], (max(days - len(daily), 0), 0), constant_values=before)


def _lasting(z: Array, staying: Array) -> Array:
    """Standard normals by day, correlated as the beds' chance part is: a patient who stays long stays on."""
    kept = staying[1:] @ (1 - staying[:-1]) / (staying @ (1 - staying) + 1e-12)
    for day in range(1, len(z)):
        z[day] = kept * z[day - 1] + np.sqrt(1 - kept**2) * z[day]
    return z
